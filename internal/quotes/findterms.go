package quotes

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// term is where a table has its rate, recovery or coupon: in a column, or in
// one cell around the table, after its name.
type term struct {
	row, col int // row is -1 for a column; col is -1 if there is neither
	unit     Unit
	inline   grid.Cell // the value, if it shares its name's cell, as in "Rate: 3%"
}

func (t term) at(row int) (int, int) {
	if t.row >= 0 {
		row = t.row
	}
	return row, t.col
}

// findTerms finds the rate, the recovery and the coupon. A flag settles any doubt of one.
func (r *tableReader) findTerms() error {
	var doubts error
	find := func(wanted role, flag string, given *float64) term {
		t, doubt := r.findTerm(wanted, flag)
		if given == nil {
			doubts = cmp.Or(doubts, doubt)
		}
		return t
	}
	r.rate = find(roleRate, "--rate", r.options.Rate)
	r.recovery = find(roleRecovery, "--recovery", r.options.Recovery)
	r.coupon = find(roleCoupon, "--coupon", r.options.Coupon)
	return doubts
}

// findTerm returns an error too if cells around the table disagree.
func (r *tableReader) findTerm(wanted role, flag string) (found term, doubt error) {
	if col := r.soleColumn(wanted); col >= 0 {
		return term{row: -1, col: col, unit: r.headings[col].unit}, nil
	}
	var around []int
	for row := r.top; row <= r.header; row++ {
		around = append(around, row)
	}
	terms := settingsIn(r.sheet, append(around, r.skipped...), wanted)
	terms = slices.DeleteFunc(terms, func(t term) bool { return t.row == r.header && r.headings[t.col].tenor > 0 })
	for _, t := range settingsIn(r.upright, r.margins, wanted) {
		t.row, t.col = t.col, t.row
		terms = append(terms, t)
	}
	if len(terms) == 0 {
		return term{row: -1, col: -1}, nil
	}
	found = terms[0]
	for _, t := range terms[1:] {
		if r.termCell(t, t.row) != r.termCell(found, found.row) {
			return found, r.fault(t.row, t.col, fmt.Sprintf("%s has another for the same table, so give each row its own in a column, or give %s",
				r.cellName(found.row, found.col), flag))
		}
	}
	return found, nil
}

// settingsIn returns the places in some rows where a term follows its name.
func settingsIn(sheet *grid.Sheet, rows []int, wanted role) (terms []term) {
	for _, row := range rows {
		for col, h := range parseHeadings(sheet.Rows[row]) {
			if t, ok := inlineTerm(h.text, wanted); ok {
				t.row, t.col = row, col
				terms = append(terms, t)
			} else if h.role == wanted && isOneValue(sheet, row, col+1) {
				terms = append(terms, term{row: row, col: col + 1, unit: h.unit})
			}
		}
	}
	return terms
}

// termCell returns a row's value of a term, as it is written.
func (r *tableReader) termCell(t term, row int) grid.Cell {
	return cmp.Or(t.inline, r.written(t.at(row)))
}

var namedValue = regexp.MustCompile(`^(\D+?)[\s:=]+([-−]?\d.*)$`)

// inlineTerm reads text that is only a term's name and its value.
func inlineTerm(text string, wanted role) (term, bool) {
	match := namedValue.FindStringSubmatch(text)
	if match == nil {
		return term{}, false
	}
	name, value := parseHeading(match[1]), grid.Cell{Kind: grid.Text, Text: match[2]}
	return term{unit: name.unit, inline: value}, name.role == wanted && isNumeric(value)
}

// readTerm returns a row's value of a term, and where it is.
func (r *tableReader) readTerm(t term, row int) (v reading, at cellRef, err error) {
	at.row, at.col = t.at(row)
	v, err = r.readValue(r.termCell(t, row), at.row, at.col)
	return v, at, err
}

// isOneValue reports whether a cell is a number, and not the first of several
// different ones, such as a rate for each tenor.
func isOneValue(sheet *grid.Sheet, row, col int) bool {
	first := sheet.At(row, col)
	for next := col + 1; isNumeric(sheet.At(row, next)); next++ {
		if sheet.At(row, next) != first {
			return false
		}
	}
	return isNumeric(first)
}

// findRecoveryMention returns the first cell of a file that speaks of recovery, or "".
func findRecoveryMention(sheets []*grid.Sheet) string {
	for _, sheet := range sheets {
		for row, cells := range sheet.Rows {
			for col, cell := range cells {
				text := strings.ToLower(cell.Text)
				if strings.Contains(text, "recov") || strings.HasPrefix(text, "lgd") || strings.HasPrefix(text, "loss given") ||
					cell.Text == "R" && !slices.ContainsFunc(cells, isNumeric) {
					return (&block{sheet: sheet}).address(row, col)
				}
			}
		}
	}
	return ""
}
