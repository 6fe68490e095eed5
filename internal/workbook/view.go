package workbook

import (
	"fmt"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/formula"
)

// These methods make a book a formula.Book. A formula asks only about cells
// that it is known to read, and their owners have finished by then.

// noValueError is the error of reading a formula that was declined, and has no stored value.
type noValueError struct{ address string }

func (e noValueError) Error() string { return e.address + " has no value" }

func (b *book) Sheet(name string) (int, bool) {
	index, ok := b.byName[strings.ToLower(name)]
	return index, ok
}

func (b *book) Name(sheet int, name string) (*formula.Formula, error) {
	if defined := b.definedName(sheet, name); defined != nil {
		return defined.formula, defined.err
	}
	return nil, nil
}

func (b *book) Table(name string, at formula.Cell) (*formula.Table, bool) {
	for _, t := range b.tables {
		if name == "" && t.Contains(at) || name != "" && strings.EqualFold(t.name, name) {
			return &t.Table, true
		}
	}
	return nil, false
}

func (b *book) Read(r formula.Range, values []formula.Value) error {
	_, cols := r.Size()
	for col, cells := range b.sheets[r.Sheet].within(r) {
		for i := range cells {
			c := &cells[i]
			at := formula.Cell{Sheet: r.Sheet, Row: int(c.row), Col: col}
			switch j := c.owner; {
			case j != nil && j.evaluated:
			case j != nil && j.valueless:
				return noValueError{b.address(j.at)}
			case j == nil && isError(c.stored) && b.sheets[r.Sheet].rich[at]:
				return fmt.Errorf("%s holds a picture or a linked data type", b.address(at))
			}
			values[(at.Row-r.Top)*cols+col-r.Left] = c.value(at)
		}
	}
	return nil
}

func (b *book) Filled(r formula.Range) formula.Range {
	filled := r.First().Range(1, 1)
	for col, cells := range b.sheets[r.Sheet].within(r) {
		for i := len(cells) - 1; i >= 0; i-- {
			c := &cells[i]
			at := formula.Cell{Sheet: r.Sheet, Row: int(c.row), Col: col}
			if !isBlank(c.value(at)) || c.owner != nil && c.owner.covers(at) {
				filled = filled.Span(at.Range(1, 1))
				break
			}
		}
	}
	return filled
}

func (b *book) Subtotalled(r formula.Range, visibleOnly bool) (parts []formula.Range, _ error) {
	s := b.sheets[r.Sheet]
	for col, cells := range s.within(r) {
		open := false // the last part may go on
		for i := range cells {
			at, j := formula.Cell{Sheet: r.Sheet, Row: int(cells[i].row), Col: col}, cells[i].owner
			_, hidden := slices.BinarySearch(s.hidden, at.Row)
			nested := j != nil && j.has(formula.IsSubtotal)
			switch {
			case hidden && !visibleOnly && !s.filters(at.Row):
				return nil, fmt.Errorf("SUBTOTAL may or may not count row %d, which is hidden outside a filter; kinds 101 to 109 leave it out", at.Row)
			case nested && (!j.evaluated || j.wanted().Count() > 1):
				return nil, fmt.Errorf("SUBTOTAL may or may not count %s", b.address(at))
			case hidden || nested:
				open = false
			case open:
				parts[len(parts)-1].Bottom = at.Row
			default:
				parts, open = append(parts, at.Range(1, 1)), true
			}
		}
	}
	return parts, nil
}

func (b *book) Spill(anchor formula.Cell) (formula.Range, error) {
	c := b.sheets[anchor.Sheet].cell(anchor)
	switch {
	case c == nil || c.owner == nil || c.owner.at != anchor:
		return formula.Range{}, nil
	case c.owner.form == formula.Plain && !c.owner.promoted && !c.owner.has(formula.CallsOurs):
		return formula.Range{}, fmt.Errorf("%s# names a formula that does not spill", b.address(anchor))
	}
	return c.owner.filled(), nil
}
