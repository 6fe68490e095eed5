package quotes

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

var (
	remark    = regexp.MustCompile("(?i)^([*#`(©]|--|(sources?|notes?|nb|disclaimer|copyright|generated|exported|end of|prepared|printed|page \\d+|(last )?updated|as of|confidential)\\b)|:|(\\S+\\s+){5}")
	statistic = regexp.MustCompile(`^((sector|index|weighted)?(average|avg|mean|median)|min|minimum|max|maximum|count|stdev|stddev|sum|subtotal|grandtotal|totals)$`)
)

// chooseRows leaves out empty rows, section titles, footers and totals. A name
// that merely lacks quotes stays, so that it is reported.
func (r *tableReader) chooseRows(priced []int) {
	hasNumbers := func(row int) bool {
		return slices.ContainsFunc(priced, func(col int) bool { cell := r.sheet.At(row, col); return isNumeric(cell) || cell.Kind == grid.Unsaved })
	}
	last := r.end - 1
	for last >= r.first && !hasNumbers(last) {
		last--
	}
	var skipped []string
	footer := false
	for row := r.first; row < r.end && last >= r.first; row++ {
		cells := r.sheet.Rows[row]
		at := slices.IndexFunc(cells, isFilled)
		switch {
		case at < 0:
			footer = row > last
		case slices.Equal(cells, r.sheet.Rows[r.header]):
		case footer && !r.isMarked(row, priced), r.isDerived(row, at, priced), !hasNumbers(row) && r.isRemark(row, at, priced):
			r.skipped, skipped = append(r.skipped, row), append(skipped, r.cellName(row, at))
		default:
			r.rows = append(r.rows, row)
		}
	}
	if len(skipped) > 0 {
		r.note("Skipped", "titles, notes or totals at %s", list(skipped))
	}
}

// isMarked reports whether a row has such a mark as #N/A in place of a quote.
func (r *tableReader) isMarked(row int, priced []int) bool {
	return slices.ContainsFunc(priced, func(col int) bool {
		cell := r.sheet.At(row, col)
		return cell.Kind == grid.Error || isFilled(cell) && isMissing(cell)
	})
}

// isRemark judges a row that has no quotes by its first cell, at.
func (r *tableReader) isRemark(row, at int, priced []int) bool {
	cells := r.sheet.Rows[row]
	if !slices.ContainsFunc(cells, func(cell grid.Cell) bool { return !isMissing(cell) }) {
		return true // a rule, or a row of units that are all dashes
	}
	if anyFilled(cells[at+1:]) {
		return !r.isMarked(row, priced) && (r.layout == tenorsDown && !slices.ContainsFunc(cells, isNumeric) || !isDate(cells[at]) && remark.MatchString(cells[at].Text))
	}
	described := 0
	for col, h := range r.headings {
		if h.text != "" && !slices.Contains(priced, col) {
			described++
		}
	}
	return described > 1 || remark.MatchString(cells[at].Text)
}

// isDerived reports whether a row is a statistic of the others, or a term such
// as the rate. Total is also an oil company, so its row must add up.
func (r *tableReader) isDerived(row, at int, priced []int) bool {
	const longest = len("Recovery assumption (%)")
	text := r.sheet.Rows[row][at].Text
	if r.restatesTenors(row, at, priced) || r.isSubtotal(row, text) {
		return true
	}
	if len(text) > longest || strings.ContainsAny(text, "0123456789") {
		return false
	}
	words := letters(text)
	if words != "total" {
		// A ticker is in capitals, and may spell anything.
		return len(words) > len("max") && (statistic.MatchString(words) || isSetting(r.sheet.Rows[row])) ||
			text != strings.ToUpper(text) && statistic.MatchString(words)
	}
	roughly := func(row, col int) float64 {
		n, _ := parseNumeral(r.sheet.At(row, col))
		x, _ := n.value(cmp.Or(n.evidence(), '.'))
		return x
	}
	col := priced[0]
	sum := 0.0
	for _, above := range r.rows[max(0, len(r.rows)-maxSummed):] {
		sum += roughly(above, col)
	}
	total := roughly(row, col)
	return len(r.rows) > 1 && (math.Abs(total-sum) <= 0.01*math.Abs(sum) || len(r.rows) > maxSummed && total > sum) ||
		!slices.ContainsFunc(priced, func(col int) bool { return isNumeric(r.sheet.At(row, col)) })
}

// restatesTenors reports whether a row has the tenors again, as years or dates.
func (r *tableReader) restatesTenors(row, at int, priced []int) bool {
	if r.layout != tenorsAcross && r.layout != tenorsDown || row > r.first+1 {
		return false
	}
	words := letters(r.sheet.At(row, at).Text)
	if slices.Contains([]role{roleTenor, roleYears, roleMaturity}, roles[words]) && len(words) > len("MAT") { // Mattel's ticker
		cell := r.sheet.At(row, priced[0])
		return isNumeric(cell) || isDate(cell) || parseHeading(cell.Text).tenor > 0
	}
	return slices.Contains(priced, at) && len(priced) > 1 &&
		!slices.ContainsFunc(priced, func(col int) bool { return decimalOf(r.sheet.At(row, col).String()) != r.headings[col].tenor })
}

// isSubtotal reports whether a row among single quotes is such as a pivot table's "Acme Total".
func (r *tableReader) isSubtotal(row int, label string) bool {
	return r.layout == quotePerRow && strings.HasSuffix(label, " Total") &&
		!isFilled(r.sheet.At(row, columnOf(r.headings, roleTenor, roleYears, roleMaturity)))
}

// maxSummed bounds the work on a long history of the company called Total.
const maxSummed = 500
