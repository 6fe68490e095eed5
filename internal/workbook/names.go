package workbook

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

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
		name.formula, name.err = formula.Parse(markup.CellText([]byte(e.Text())), nameOrigin)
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
		b.tables = append(b.tables, t)
	}
	return err
}
