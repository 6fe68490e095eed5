package workbook

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/markup"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// everySheet is the scope of a name that is not one sheet's own.
const everySheet = -1

// nameOrigin is the cell that the relative references of a name are written from.
var nameOrigin = formula.Cell{Row: 1, Col: 1}

type nameKey struct {
	scope int
	name  string // in lower case
}

type definedName struct {
	element *markup.Element
	formula *formula.Formula
	err     error // why formula is nil
	set     bool  // a Setting has changed it
}

type table struct {
	formula.Table
	name string
	part string
}

func (b *book) readNames() {
	b.names = map[nameKey]*definedName{}
	for _, e := range b.root.All("definedNames", "definedName") {
		scope, err := strconv.Atoi(e.Attr("localSheetId"))
		if err != nil {
			scope = everySheet
		}
		name := &definedName{element: e}
		name.formula, name.err = b.parse(markup.CellText([]byte(e.Text())), nameOrigin)
		b.names[nameKey{scope, strings.ToLower(e.Attr("name"))}] = name
	}
}

// definedName finds a name as a sheet sees it: its own comes before the workbook's.
func (b *book) definedName(sheet int, name string) *definedName {
	name = strings.ToLower(name)
	if own := b.names[nameKey{sheet, name}]; own != nil {
		return own
	}
	return b.names[nameKey{everySheet, name}]
}

func (b *book) readTables(s *sheet) error {
	if !s.Worksheet {
		return nil
	}
	relations, err := b.pack.Relationships(s.Part)
	for _, r := range relations {
		if !r.Is("table") || !b.pack.Has(r.Target) {
			continue
		}
		root, err := b.pack.XML(r.Target)
		if err != nil {
			return err
		}
		t := &table{name: cmp.Or(root.Attr("displayName"), root.Attr("name")), part: r.Target}
		for _, e := range root.All("tableColumns", "tableColumn") {
			t.Columns = append(t.Columns, markup.CellText([]byte(e.Attr("name"))))
		}
		if root.Attr("headerRowCount") != "0" {
			t.HeaderRows = 1
		}
		if root.Flag("totalsRowCount") { // it is 0 or 1
			t.TotalsRows = 1
		}
		var ok bool
		if t.Range, ok = formula.ParseRange(s.index, root.Attr("ref")); !ok || t.Left+len(t.Columns)-1 > t.Right {
			return xlsx.Damaged(r.Target, errors.New("the table's range does not hold its columns"))
		}
		if len(root.All("autoFilter", "filterColumn", "filters"))+len(root.All("autoFilter", "filterColumn", "customFilters")) > 0 {
			s.filtered = append(s.filtered, t.Range)
		}
		b.tables = append(b.tables, t)
	}
	return err
}

// findNamesakes notes the functions of ours whose bare names may mean something
// else here: a named LAMBDA, or a macro. A VBA project keeps its identifiers as
// plain text, so it need not be unpacked.
func (b *book) findNamesakes() error {
	var macros []byte
	part, err := b.pack.Related(b.pack.Workbook, "vbaProject")
	if part != "" {
		macros, err = b.pack.Part(part)
	}
	macros, b.namesakes = bytes.ToUpper(macros), map[string]bool{}
	for _, f := range functions.All() {
		b.namesakes[f.Name] = bytes.Contains(macros, []byte(f.Name))
	}
	for _, e := range b.root.All("definedNames", "definedName") {
		if strings.Contains(strings.ToUpper(e.Text()), "LAMBDA(") {
			b.namesakes[strings.ToUpper(e.Attr("name"))] = true
		}
	}
	return err
}

// parse reads a formula of this workbook.
func (b *book) parse(text string, at formula.Cell) (*formula.Formula, error) {
	f, err := formula.Parse(text, at)
	if err != nil {
		return nil, err
	}
	for _, name := range f.BareCalls() {
		if b.namesakes[name] {
			return nil, fmt.Errorf("%s may be the workbook's own macro or LAMBDA; write %s.%[1]s if levysheet's is meant", name, functions.Namespace)
		}
	}
	return f, nil
}
