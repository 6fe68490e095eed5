package formula

import (
	"cmp"
	"strconv"
	"strings"
)

// The size of a sheet.
const (
	MaxRows = 1 << 20
	MaxCols = 1 << 14
)

// Cell is a position. Sheet counts from 0; Row and Col count from 1.
type Cell struct{ Sheet, Row, Col int }

// Range is a rectangle of cells, with its edges included.
type Range struct{ Sheet, Top, Left, Bottom, Right int }

// String returns the address without the sheet, such as B2.
func (c Cell) String() string { return string(corner{row: c.Row, col: c.Col}.appendTo(nil)) }

// Compare orders cells as they are read: by sheet, then row by row.
func (c Cell) Compare(other Cell) int {
	return cmp.Or(c.Sheet-other.Sheet, c.Row-other.Row, c.Col-other.Col)
}

// Range returns the range of the given size that starts at c.
func (c Cell) Range(rows, cols int) Range {
	return Range{c.Sheet, c.Row, c.Col, c.Row + rows - 1, c.Col + cols - 1}
}

// First returns the top left cell.
func (r Range) First() Cell { return Cell{r.Sheet, r.Top, r.Left} }

// Size returns the number of rows and columns.
func (r Range) Size() (rows, cols int) { return r.Bottom - r.Top + 1, r.Right - r.Left + 1 }

// Count returns the number of cells.
func (r Range) Count() int {
	rows, cols := r.Size()
	return max(rows, 0) * max(cols, 0)
}

// Contains reports whether c lies in r.
func (r Range) Contains(c Cell) bool {
	return c.Sheet == r.Sheet && r.Top <= c.Row && c.Row <= r.Bottom && r.Left <= c.Col && c.Col <= r.Right
}

// Cells yields every cell, row by row.
func (r Range) Cells(yield func(Cell) bool) {
	for row := r.Top; row <= r.Bottom; row++ {
		for col := r.Left; col <= r.Right; col++ {
			if !yield(Cell{r.Sheet, row, col}) {
				return
			}
		}
	}
}

// Span returns the smallest range that holds r and other.
func (r Range) Span(other Range) Range {
	return Range{r.Sheet, min(r.Top, other.Top), min(r.Left, other.Left), max(r.Bottom, other.Bottom), max(r.Right, other.Right)}
}

// Meets reports whether two ranges have a cell in common.
func (r Range) Meets(other Range) bool { return r.Sheet == other.Sheet && r.Overlap(other).Count() > 0 }

// Overlap returns the cells common to r and other; its Count may be 0.
func (r Range) Overlap(other Range) Range {
	return Range{r.Sheet, max(r.Top, other.Top), max(r.Left, other.Left), min(r.Bottom, other.Bottom), min(r.Right, other.Right)}
}

// String returns the address without the sheet, such as B2 or B2:C9.
func (r Range) String() string {
	if r.Count() == 1 {
		return r.First().String()
	}
	return r.First().String() + ":" + Cell{Row: r.Bottom, Col: r.Right}.String()
}

// ParseCell reads an address such as B2 or $B$2 on the given sheet.
func ParseCell[T string | []byte](sheet int, text T) (Cell, bool) {
	c, n := scanCorner(text)
	return Cell{sheet, c.row, c.col}, n == len(text) && c.row > 0 && c.col > 0
}

// ParseRange reads an address such as B2 or B2:C9 on the given sheet.
func ParseRange(sheet int, text string) (Range, bool) {
	from, to, n := scanArea(text)
	return area(sheet, from, to), n > 0 && n == len(text)
}

// corner is one end of a reference as it is written. A whole column has no
// row, and a whole row has no col.
type corner struct {
	row, col           int
	rowFixed, colFixed bool
}

// scanCorner reads $B$2, B or 2 from the start of text, and returns its length.
func scanCorner[T string | []byte](text T) (c corner, n int) {
	skipDollar := func() int {
		if n < len(text) && text[n] == '$' {
			return n + 1
		}
		return n
	}
	start := skipDollar()
	end := start
	for ; end < len(text) && isLetter(text[end]) && c.col <= MaxCols; end++ {
		c.col = c.col*26 + int((text[end]|0x20)-'a') + 1
	}
	if end > start {
		c.colFixed, n = start > n, end
	}
	start = skipDollar()
	for end = start; end < len(text) && isDigit(text[end]) && c.row <= MaxRows; end++ {
		c.row = c.row*10 + int(text[end]-'0')
	}
	if c.row > 0 {
		c.rowFixed, n = start > n, end
	}
	if c.row > MaxRows || c.col > MaxCols {
		return corner{}, 0
	}
	return c, n
}

// scanArea reads B2, B2:C9, B:C or 2:9 from the start of text, and returns its
// length, or 0 if text starts with something else, such as LOG10(.
func scanArea(text string) (from, to corner, n int) {
	ends := func(at int) bool {
		return at == len(text) || !isNameByte(text[at]) && !strings.ContainsRune("([!", rune(text[at]))
	}
	from, n = scanCorner(text)
	if n == 0 || !ends(n) {
		return from, from, 0
	}
	if n < len(text) && text[n] == ':' {
		to, more := scanCorner(text[n+1:])
		if more > 0 && ends(n+1+more) && (to.row == 0) == (from.row == 0) && (to.col == 0) == (from.col == 0) {
			return from, to, n + 1 + more
		}
	}
	if from.row == 0 || from.col == 0 {
		return from, from, 0
	}
	return from, from, n
}

func area(sheet int, from, to corner) Range {
	r := Range{sheet, min(from.row, to.row), min(from.col, to.col), max(from.row, to.row), max(from.col, to.col)}
	if from.row == 0 {
		r.Top, r.Bottom = 1, MaxRows
	}
	if from.col == 0 {
		r.Left, r.Right = 1, MaxCols
	}
	return r
}

// moved returns c as it reads in a formula copied from one cell to another.
// It wraps at the sheet's edges, as the references in defined names do.
func (c corner) moved(from, to Cell) corner {
	if c.row > 0 && !c.rowFixed {
		c.row = (c.row-1+to.Row-from.Row+MaxRows)%MaxRows + 1
	}
	if c.col > 0 && !c.colFixed {
		c.col = (c.col-1+to.Col-from.Col+MaxCols)%MaxCols + 1
	}
	return c
}

// pinned reports whether c stays put when its formula is copied down a column.
func (c corner) pinned() bool { return c.row == 0 || c.rowFixed }

func (c corner) appendTo(text []byte) []byte {
	if c.colFixed {
		text = append(text, '$')
	}
	var letters [4]byte
	at := len(letters)
	for col := c.col; col > 0; col = (col - 1) / 26 {
		at--
		letters[at] = byte('A' + (col-1)%26)
	}
	text = append(text, letters[at:]...)
	if c.rowFixed {
		text = append(text, '$')
	}
	if c.row > 0 {
		text = strconv.AppendInt(text, int64(c.row), 10)
	}
	return text
}

func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }
func isDigit(b byte) bool  { return '0' <= b && b <= '9' }

// isNameByte reports whether b may be part of a name, or of a sheet's name
// without quotes.
func isNameByte(b byte) bool {
	return isLetter(b) || isDigit(b) || b == '_' || b == '.' || b == '\\' || b == '?' || b >= 0x80
}
