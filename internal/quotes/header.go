package quotes

import (
	"cmp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// joinHeaderRows completes the headings from the rows below and above.
func (b *block) joinHeaderRows() {
	if b.first < b.end && b.isSubheader(b.sheet.Rows[b.first]) {
		b.joinBelow(parseHeadings(b.sheet.Rows[b.first]))
		b.first++
	}
	if b.header > b.top && !slices.ContainsFunc(b.sheet.Rows[b.header-1], isNumeric) {
		b.joinAbove(b.sheet.Rows[b.header-1])
	}
	// The corner of a table may name the tenors and not the column under it.
	if col := columnOf(b.headings, roleTenor, roleYears, roleMaturity); col >= 0 && b.layout == tenorsAcross {
		b.headings[col] = heading{}
	}
}

// isSubheader reports whether a row says such things as "bp" or "Bid" under
// the quotes' headings, and has no numbers.
func (b *block) isSubheader(cells []grid.Cell) bool {
	if slices.ContainsFunc(cells, isNumeric) {
		return false
	}
	for col, below := range parseHeadings(cells[:min(len(cells), len(b.headings))]) {
		if h := b.headings[col]; h.text != "" && h.isQuote() && below.tenor == 0 && below.isQuote() && (below.words != "" || below.unit != "") {
			return true
		}
	}
	return false
}

func (b *block) joinBelow(row []heading) {
	var over heading // a merged cell is only in its first column
	for col, below := range row {
		if col == len(b.headings) {
			b.headings = append(b.headings, heading{})
		}
		h := &b.headings[col]
		switch {
		case h.text != "":
			over = *h
		case over.tenor > 0 && below.text != "" && below.role == roleUnknown:
			*h = over
		default:
			*h = below
			continue
		}
		if h.unit = cmp.Or(below.unit, h.unit); h.tenor > 0 && below.words != "" {
			h.text, h.words = h.text+" "+below.text, h.words+below.words
		} else if whole := parseHeading(h.text + " " + below.text); whole.role != roleUnknown && below.text != "" {
			*h = whole
		}
	}
}

func (b *block) joinAbove(cells []grid.Cell) {
	group := ""
	for col := range max(len(cells), len(b.headings)) {
		if col == len(b.headings) {
			b.headings = append(b.headings, heading{})
		}
		h, text := &b.headings[col], b.sheet.At(b.header-1, col).Text
		if whole := parseHeading(strings.TrimSpace(text + " " + h.text)); text != "" && whole.role != roleUnknown && !h.bare && !namedValue.MatchString(text) {
			*h, group = whole, "" // such as Recovery over Rate, or over nothing
			continue
		}
		group = cmp.Or(text, group)
		h.group = group
	}
}

// titles returns all the text over the header, and the sheet's name.
func (b *block) titles() string {
	texts := []string{b.sheet.Name}
	rows := slices.Clone(b.sheet.Rows[b.top:b.header])
	if b.layout == tenorsDown {
		rows = append(rows, b.sheet.Rows[b.header]) // a title may stand over the tenors, in their column
	}
	for _, row := range b.margins {
		rows = append(rows, b.upright.Rows[row])
	}
	for _, cells := range rows {
		for _, cell := range cells {
			if cell.Kind == grid.Text {
				texts = append(texts, cell.Text)
			}
		}
	}
	return fold(strings.Join(texts, "\n"))
}
