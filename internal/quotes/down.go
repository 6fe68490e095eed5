package quotes

import (
	"slices"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// scanDown looks for tenors down a column, by turning the sheet over.
func scanDown(sheet *grid.Sheet, lenient bool) []*block {
	const longest, largest = 256, 1 << 20 // in rows and in cells; a table of tenors is smaller
	if len(sheet.Rows) > longest || slices.ContainsFunc(sheet.Rows, func(cells []grid.Cell) bool { return len(cells)*len(sheet.Rows) > largest }) {
		return nil
	}
	turned := *sheet
	turned.Rows = nil
	for row, cells := range sheet.Rows {
		for col, cell := range cells {
			if col == len(turned.Rows) {
				turned.Rows = append(turned.Rows, make([]grid.Cell, len(sheet.Rows)))
			}
			turned.Rows[col][row] = cell
		}
	}
	blocks := slices.DeleteFunc(scan(&turned, lenient), func(b *block) bool { return b.layout != tenorsAcross })
	for _, b := range blocks {
		if b.layout = tenorsDown; b.first == b.end && len(blocks) == 1 { // the tenors are to the right of the names
			b.top, b.first, b.end = b.header, 0, b.header
		}
		b.upright = sheet
		b.setMarginsAside()
	}
	return blocks
}

// setMarginsAside takes the titles and settings around tenors down out of the
// turned sheet, where each would seem to belong to the name in its column.
// A row of the table itself has something for every name.
func (b *block) setMarginsAside() {
	var tenors, names []int
	for row, h := range b.headings {
		if h.tenor > 0 && h.isQuote() {
			tenors = append(tenors, row)
		}
	}
	for col := b.first; col < b.end; col++ {
		if slices.ContainsFunc(tenors, func(row int) bool { return isNumeric(b.upright.At(row, col)) }) {
			names = append(names, col)
		}
	}
	if len(names) == 0 {
		return
	}
	rows := b.upright.Rows
	full := func(row int) bool {
		return !slices.ContainsFunc(names, func(col int) bool { return !isFilled(b.upright.At(row, col)) })
	}
	start := 0
	for row, found := tenors[0]-1, false; row >= 0 && (!found || anyFilled(rows[row])); row-- {
		if full(row) {
			start, found = row, true
		}
	}
	detached := false
	for row := range rows {
		detached = detached || row > tenors[len(tenors)-1] && !anyFilled(rows[row])
		if row >= start && (!detached || full(row)) {
			continue
		}
		if b.margins = append(b.margins, row); row < len(b.headings) {
			b.headings[row] = heading{}
		}
		for _, cells := range b.sheet.Rows[min(b.top, b.first):max(b.end, b.header+1)] {
			cells[row] = grid.Cell{}
		}
	}
}

// written returns a cell as the file has it, even one that has been set aside.
func (b *block) written(row, col int) grid.Cell {
	if b.upright != nil {
		return b.upright.At(col, row)
	}
	return b.sheet.At(row, col)
}
