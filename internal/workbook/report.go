package workbook

import (
	"cmp"
	"context"
	"slices"

	"github.com/levysheet/levysheet/internal/formula"
)

// Report says what a recalculation did. Its lists are in reading order.
type Report struct {
	Formulas  int `json:"formulas"`  // in the workbook
	Calls     int `json:"calls"`     // formulas that call our functions
	Evaluated int `json:"evaluated"` // formulas that were recalculated
	Rewritten int `json:"rewritten"` // formulas that were put in the form that Excel stores
	Unvalued  int `json:"unvalued"`  // formulas that have nothing to do with ours, and no stored value

	Changes []Change  `json:"changes"`
	Errors  []Failure `json:"errors"`
	Stale   []Doubt   `json:"stale"`
	Kept    []Doubt   `json:"kept"` // not evaluated, but with no sign of being out of date

	Unread []string `json:"unread,omitempty"` // the targets of Settings that no formula reads
}

// Place is a cell.
type Place struct {
	Sheet string `json:"sheet"`
	Cell  string `json:"cell"`
}

func (p Place) String() string { return address(p.Sheet, p.Cell) }

// Change is a cell whose value differs from the stored one.
type Change struct {
	Place
	Old formula.Value `json:"old"`
	New formula.Value `json:"new"`
}

// Failure is a cell that holds an error.
type Failure struct {
	Place
	Code    string `json:"error"`
	Message string `json:"message"`
}

// Doubt is a formula whose value we cannot vouch for.
type Doubt struct {
	Place
	Reason string `json:"reason"`
	Source string `json:"source,omitempty"` // the cell that it has the doubt from, if not itself
}

func (b *book) place(at formula.Cell) Place { return Place{b.sheets[at.Sheet].Name, at.String()} }

func (c *calculation) report() *Report {
	r := &Report{Formulas: len(c.jobs), Changes: []Change{}, Errors: []Failure{}, Stale: []Doubt{}, Kept: []Doubt{}}
	for _, j := range c.jobs {
		r.Calls += count(j.has(formula.CallsOurs))
		r.Evaluated += count(j.evaluated)
		r.Rewritten += count(j.needsRewriting() && !c.options.Values)
		r.Unvalued += count(j.valueless && !j.inScope && j.staleFrom == nil)
		switch root := j.staleFrom; {
		case root == j:
			r.Stale = append(r.Stale, Doubt{Place: c.place(j.at), Reason: c.reason(j)})
		case root != nil:
			source := c.address(root.at)
			r.Stale = append(r.Stale, Doubt{c.place(j.at), "it depends on " + source + ", which is stale: " + c.reason(root), source})
		case j.inScope && !j.evaluated:
			r.Kept = append(r.Kept, Doubt{Place: c.place(j.at), Reason: j.declined})
		}
	}
	if !slices.ContainsFunc(c.jobs, (*job).roams) {
		for _, s := range c.unread {
			r.Unread = append(r.Unread, s.target)
		}
	}
	c.reportCells(r)
	return r
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// reason says why a stale job has no result. One that is out of scope has not been tried.
func (c *calculation) reason(j *job) string {
	if j.declined == "" {
		if _, err := c.evaluator(c.today).Evaluate(context.Background(), j.formula, j.at, j.form); err != nil {
			j.declined = err.Error()
		}
	}
	return cmp.Or(j.declined, "which cells it reads is not known")
}

// reportCells lists the changes, and the errors that are ours, come from ours, or are new.
func (c *calculation) reportCells(r *Report) {
	fromOurs := make([]bool, c.graph.size)
	c.graph.walk(c.graph.dependents, fromOurs, c.where(func(j *job) bool { return j.has(formula.CallsOurs) }), func(*job) bool { return true })
	for _, s := range c.sheets {
		cells := c.cellsWhere(s, func(at formula.Cell, cell *cell) bool {
			j := cell.owner
			return j.changed || j.evaluated && isError(cell.value(at)) && (j.has(formula.CallsOurs) || fromOurs[j.node])
		})
		r.Changes = slices.Grow(r.Changes, len(cells))
		for _, at := range cells {
			cell := s.cell(at)
			old, now := cell.stored, cell.value(at)
			if cell.owner == nil {
				old = c.inputs[at]
			} else if isError(now) {
				r.Errors = append(r.Errors, Failure{c.place(at), now.Text(), now.Message()})
			}
			if !alike(old, now) {
				r.Changes = append(r.Changes, Change{c.place(at), old, now})
			}
		}
	}
}
