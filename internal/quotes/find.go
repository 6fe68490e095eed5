package quotes

import (
	"slices"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// layout is the shape of a table.
type layout string

const (
	tenorsAcross layout = "tenors across"
	tenorsDown   layout = "tenors down"
	quotePerRow  layout = "one quote in each row"
	trancheRows  layout = "one tranche in each row"
)

// block is a header with the rows around it that belong to it. For tenors
// down, the sheet has been transposed.
type block struct {
	sheet    *grid.Sheet
	layout   layout
	headings []heading
	// Titles start at top, and the rows of quotes run from first to before end.
	top, header, first, end int

	upright *grid.Sheet // for tenors down, the sheet before it was turned
	margins []int       // the rows of that which hold titles and settings
}

// cellName names a cell as the user sees it.
func (b *block) cellName(row, col int) string {
	if b.layout == tenorsDown {
		row, col = col, row
	}
	return grid.Address(row, col)
}

// address is cellName with the sheet, if it has a name.
func (b *block) address(row, col int) string {
	if b.sheet.Name == "" {
		return b.cellName(row, col)
	}
	return b.sheet.Name + "!" + b.cellName(row, col)
}

// findBlocks finds the tables of a file. Any row of small numbers could be
// tenors with no Y, so it must also have a known heading, such as Name, unless
// the file has nothing better.
func findBlocks(sheets []*grid.Sheet) (blocks []*block) {
	for _, lenient := range []bool{false, true} {
		for _, sheet := range sheets {
			found := scan(sheet, lenient)
			if len(found) == 0 {
				found = scanDown(sheet, lenient)
			}
			blocks = append(blocks, found...)
		}
		if len(blocks) > 0 {
			break
		}
	}
	return blocks
}

// scan finds a sheet's headers. Each ends the table above it.
func scan(sheet *grid.Sheet, lenient bool) (blocks []*block) {
	const deepest = 200 // filled rows above a sheet's first header
	var last *block
	for row, searched := 0, 0; row < len(sheet.Rows) && searched < deepest; row++ {
		cells := sheet.Rows[row]
		repeated := last != nil && slices.Equal(cells, sheet.Rows[last.header])
		if len(cells) == 0 || last != nil && !repeated && slices.ContainsFunc(cells, isNumeric) {
			continue
		}
		b := &block{sheet: sheet, headings: parseHeader(cells, sheet.Rows[max(row-1, 0)]), header: row, first: row + 1, end: len(sheet.Rows)}
		if b.layout = b.recognise(last == nil, lenient); b.layout == "" {
			if last == nil {
				searched++
			}
			continue
		}
		switch {
		case last == nil:
		case row == last.header+1 && !repeated: // that was only the upper row of this header
			b.top, blocks = last.top, blocks[:len(blocks)-1]
		default:
			if b.top = titlesAbove(sheet, row, last.first); repeated && !slices.ContainsFunc(sheet.Rows[b.top:row], anyFilled) {
				continue // a page break, or files joined end to end
			}
			gap := slices.IndexFunc(sheet.Rows[b.top:row], func(cells []grid.Cell) bool { return !anyFilled(cells) })
			if gap > 0 && isSetting(sheet.Rows[b.top]) {
				b.top += gap // the setting touches the table above, so it is that one's
			}
			last.end = b.top
		}
		b.joinHeaderRows()
		blocks, last, row = append(blocks, b), b, b.first-1
	}
	return blocks
}

func isFilled(cell grid.Cell) bool     { return cell.Kind != grid.Blank }
func anyFilled(cells []grid.Cell) bool { return slices.ContainsFunc(cells, isFilled) }

// titlesAbove returns where the titles and settings over a header start.
func titlesAbove(sheet *grid.Sheet, header, limit int) int {
	top := header
	for top > limit && (!slices.ContainsFunc(sheet.Rows[top-1], isNumeric) || isSetting(sheet.Rows[top-1])) {
		top--
	}
	return top
}

// isSetting reports whether a row starts like "Recovery | 40%".
func isSetting(cells []grid.Cell) bool {
	at := slices.IndexFunc(cells, isFilled)
	return at >= 0 && slices.Contains([]role{roleRate, roleRecovery, roleCoupon}, roles[letters(cells[at].Text)])
}

// recognise returns the layout that the header row starts, or "".
func (b *block) recognise(first, lenient bool) layout {
	has := func(wanted ...role) bool { return columnOf(b.headings, wanted...) >= 0 }
	var written, bare []float64
	quoted, other, numbers := false, false, false
	for col, h := range b.headings {
		switch {
		case h.bare:
			bare = append(bare, h.tenor)
		case h.tenor > 0:
			written = append(written, h.tenor)
		case isNumeric(b.sheet.At(b.header, col)):
			numbers = true
		case h.words != "" && h.role == roleUnknown:
			quoted, other = quoted || h.isQuote(), true
		}
	}
	slices.Sort(written)
	slices.Sort(bare)
	tenors, plain := len(slices.Compact(written)), len(slices.Compact(bare))
	dated, labelled := has(roleTenor, roleYears, roleMaturity), has(roleName, roleDate, roleRate, roleRecovery)
	switch {
	case numbers && (tenors < 3 || !first):
		return ""
	case (has(roleTranche) || has(roleAttach) && has(roleDetach)) && dated && quoted:
		return trancheRows
	case dated && (quoted || other && has(roleName)) && tenors+plain < 2:
		return quotePerRow
	case tenors >= 3 || tenors == 2 && first || tenors == 1 && labelled && plain != 1,
		plain >= 2 && (labelled || dated) || plain >= 3 && lenient:
		return tenorsAcross
	}
	return ""
}
