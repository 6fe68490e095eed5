package workbook

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/markup"
)

// treatment is what saving does to a job's f element.
type treatment uint8

const (
	keepFormula   treatment = iota
	resizeFormula           // its spill has another range
	respell                 // its text changes, and a shared formula stays shared
	writeAfresh             // it becomes a dynamic array, or leaves its group
	dropFormula
)

// needsRewriting reports whether j is stored in a form that Excel would not
// load, or would not let spill.
func (j *job) needsRewriting() bool {
	return j.promoted || j.inScope && j.formula != nil && j.formula.Unbound()
}

// save puts the results in the package.
func (c *calculation) save() error {
	w := &cellWriter{treatments: c.treatments()}
	var rebound, promoted, reshaped bool
	for _, j := range c.jobs {
		kept := w.treatments[j.node] != dropFormula
		rebound = rebound || kept && j.needsRewriting() && j.has(formula.CallsOurs)
		promoted = promoted || kept && j.promoted
		reshaped = reshaped || !kept || j.promoted || j.filled() != j.stored
	}
	if promoted {
		cm, err := c.pack.DynamicArrays()
		if err != nil {
			return err
		}
		w.dynamicMark = strconv.Itoa(cm)
	}
	for _, s := range c.sheets {
		if cells := c.cellsWhere(s, w.needsWriting); len(cells) > 0 {
			c.pack.Put(s.Part, w.splice(s, cells))
		}
	}
	c.pack.SetComment(withStaleMark(c.pack.Comment(), c.where(func(j *job) bool { return j.staleFrom == j })))
	rebound = c.saveNames() || rebound
	err := c.saveTables()
	if reshaped {
		err = cmp.Or(err, c.pack.DropCalcChain())
	}
	switch {
	case c.options.Values:
		return cmp.Or(err, c.pack.ForgetAddin())
	case rebound:
		return cmp.Or(err, c.pack.ReferToAddin())
	}
	return err
}

func (c *calculation) treatments() []treatment {
	treatments := make([]treatment, len(c.jobs))
	for _, j := range c.jobs {
		switch {
		case j.promoted:
			treatments[j.node] = writeAfresh
		case j.needsRewriting() && (j.master == nil || j.master == j):
			treatments[j.node] = respell
		case j.filled() != j.stored:
			treatments[j.node] = resizeFormula
		}
	}
	if c.options.Values {
		// A1# means nothing once A1 is a value, so those formulas go too.
		ours := c.where(func(j *job) bool { return j.has(formula.CallsOurs) })
		readers := slices.DeleteFunc(c.graph.downstream(ours), func(j *job) bool { return !j.has(formula.ReadsSpill) })
		for _, j := range slices.Concat(ours, readers) {
			if j.evaluated || !j.valueless && (j.formula != nil || j.master == nil) {
				treatments[j.node] = dropFormula
			}
		}
	}
	for _, j := range c.jobs {
		if j.master != nil && treatments[j.master.node] >= writeAfresh { // the group has lost its text
			treatments[j.node], j.inScope = max(treatments[j.node], writeAfresh), true
		}
	}
	return treatments
}

// saveNames writes the names that were set or need rewriting, and reports
// whether any of those calls our functions.
func (c *calculation) saveNames() (rebound bool) {
	var edits []markup.Edit
	for _, name := range c.sortedNames() {
		unbound := name.formula != nil && name.formula.Unbound() && name.formula.CallsOurs()
		if rebound = rebound || unbound; name.set || unbound {
			edits = append(edits, name.element.SetContent(markup.EscapeCell(name.formula.Stored(nameOrigin))))
		}
	}
	if len(edits) > 0 {
		c.pack.Put(c.pack.Workbook, c.root.Edited(edits...))
	}
	return rebound
}

// saveTables treats the formulas that tables give their new rows as it does cells.
func (c *calculation) saveTables() error {
	for _, t := range c.tables {
		root, err := c.pack.XML(t.part)
		if err != nil {
			return err
		}
		var edits []markup.Edit
		for _, e := range root.All("tableColumns", "tableColumn", "calculatedColumnFormula") {
			switch f, err := c.parse(markup.CellText([]byte(e.Text())), nameOrigin); {
			case err != nil || !f.CallsOurs():
			case c.options.Values:
				edits = append(edits, e.Remove())
			case f.Unbound():
				edits = append(edits, e.SetContent(markup.EscapeCell(f.Stored(nameOrigin))))
			}
		}
		if len(edits) > 0 {
			c.pack.Put(t.part, root.Edited(edits...))
		}
	}
	return nil
}
