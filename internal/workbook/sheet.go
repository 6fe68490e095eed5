package workbook

import (
	"cmp"
	"slices"
	"sort"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// sheet is one tab's cells, and what is needed to change them in its XML.
type sheet struct {
	xlsx.Sheet
	index    int
	columns  []column        // from column A
	jobs     []*job          // row by row
	hidden   []int           // the hidden rows, in order
	filtered []formula.Range // by filters that have criteria
	merged   []formula.Range
	rich     map[formula.Cell]bool // constants whose value stands in for a picture or a data type
	layout   layout
}

// column holds the cells that have a value or an owner, from the top.
type column []cell

// cell is what the file holds at a position.
type cell struct {
	stored formula.Value
	owner  *job // the formula that is in the cell, or that fills or once filled it
	row    int32
	start  int32 // where its element is in the XML; 0 if that is not known
}

// search returns the position of the first cell that is not above row.
func (c column) search(row int) int {
	if len(c) > 0 {
		if at := row - int(c[0].row); at >= 0 && at < len(c) && int(c[at].row) == row {
			return at // there is no gap above it
		}
	}
	return sort.Search(len(c), func(i int) bool { return int(c[i].row) >= row })
}

// within yields the number of each column that r crosses, and its cells in r.
func (s *sheet) within(r formula.Range) func(yield func(int, column) bool) {
	return func(yield func(int, column) bool) {
		for col := r.Left; col <= min(r.Right, len(s.columns)); col++ {
			c := s.columns[col-1]
			if c = c[c.search(r.Top):c.search(r.Bottom+1)]; len(c) > 0 && !yield(col, c) {
				return
			}
		}
	}
}

// filters reports whether a filter decides if a row is shown.
func (s *sheet) filters(row int) bool {
	return slices.ContainsFunc(s.filtered, func(r formula.Range) bool { return r.Top < row && row <= r.Bottom })
}

// cell returns the cell at a position, or nil. Adding cells may move it.
func (s *sheet) cell(at formula.Cell) *cell {
	if at.Col > len(s.columns) {
		return nil
	}
	c := s.columns[at.Col-1]
	if i := c.search(at.Row); i < len(c) && int(c[i].row) == at.Row {
		return &c[i]
	}
	return nil
}

func (s *sheet) column(col int) *column {
	if missing := col - len(s.columns); missing > 0 {
		s.columns = append(s.columns, make([]column, missing)...)
	}
	return &s.columns[col-1]
}

// create makes sure that every position in the ranges has a cell. It takes
// many ranges so that each column is sorted only once.
func (s *sheet) create(ranges ...formula.Range) {
	added := map[int]column{}
	for _, r := range ranges {
		for at := range r.Cells {
			if s.cell(at) == nil {
				added[at.Col] = append(added[at.Col], cell{row: int32(at.Row)})
			}
		}
	}
	for col, cells := range added {
		c := s.column(col)
		*c = append(*c, cells...)
		slices.SortFunc(*c, func(a, b cell) int { return cmp.Compare(a.row, b.row) })
		*c = slices.CompactFunc(*c, func(a, b cell) bool { return a.row == b.row })
	}
}

// value returns what the cell, which is at the given position, holds now.
func (c *cell) value(at formula.Cell) formula.Value {
	switch j := c.owner; {
	case j == nil:
		return c.stored
	case !j.covers(at):
		return formula.Value{}
	case !j.evaluated:
		return c.stored
	case j.blocked != "":
		return functions.Error(formula.CodeSpill, j.blocked)
	default:
		return formula.Stretch(j.result, at.Row-j.at.Row, at.Col-j.at.Col)
	}
}

func isBlank(v formula.Value) bool { return v.Kind() == functions.KindBlank }
func isError(v formula.Value) bool { return v.Kind() == functions.KindError }
