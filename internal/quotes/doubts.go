package quotes

import (
	"fmt"
	"regexp"
	"slices"
	"unicode"

	"github.com/levysheet/levysheet/internal/keyval"
)

// trancheName is a cell that can only name a tranche, such as 3-7% or Equity (0-3%).
var trancheName = regexp.MustCompile(`^[\pL ]*[(\[]?` + trancheRange.String() + `\s*%[)\]]?$`)

// checkNotTranches refuses tranches in the layout of curves, which would fit as if they were names.
func (r *tableReader) checkNotTranches() error {
	const cure = "give each tranche and maturity a row, under the headings Maturity, Tranche, Upfront and Running"
	if col := columnOf(r.headings, roleAttach); col >= 0 && r.headings[col].words != "lower" && columnOf(r.headings, roleDetach) >= 0 {
		return r.fault(r.header, col, "these are tranches, so "+cure)
	}
	for col, cell := range r.sheet.Rows[r.rows[0]] {
		headed := col == columnOf(r.headings, roleTranche) && trancheRange.MatchString(cell.Text)
		if headed || col == columnOf(r.headings, roleName) && trancheName.MatchString(cell.Text) {
			return r.fault(r.rows[0], col, "that is a tranche, so "+cure)
		}
	}
	return nil
}

// checkNamesAcross is overflow for tenors down, where one line holds a quote of every name.
func (r *tableReader) checkNamesAcross() error {
	name, last := columnOf(r.headings, roleName), r.rows[len(r.rows)-1]
	if r.layout != tenorsDown || r.sheet.Separator == 0 || name < 0 || isFilled(r.sheet.At(last, name)) {
		return nil
	}
	for _, col := range r.quoteCols() {
		if isNumeric(r.sheet.At(last, col)) {
			return r.fault(last, col, fmt.Sprintf("no name heads it, so add one, or put quotation marks around a value that holds %q", r.sheet.Separator))
		}
	}
	return nil
}

// warnOfUnreadNames points out what may be a table of tenors down, one of whose
// names is also a word for quotes, as in Tenor, Senior, Sub.
func (r *tableReader) warnOfUnreadNames() {
	if len(r.keys) > 0 {
		return
	}
	for col, h := range r.headings {
		if h.role == roleUnknown && h.words != "" && h.side() < bid && !slices.Contains(r.quoteCols(), col) && isNumeric(r.sheet.At(r.rows[0], col)) {
			r.file.warn("%s (%s) was left out; if it holds a name's quotes, head each column with a name", r.address(r.header, col), keyval.Quote(h.text))
		}
	}
}

// warnOfUnreadTenors points out numbers that may be quotes: under a tenor that
// the quotes lack or a mistyped one, or beside them under no heading.
func (r *tableReader) warnOfUnreadTenors() {
	cols := r.quoteCols()
	first, last := slices.Min(cols), slices.Max(cols)
	for col := range max(len(r.headings), last+2) {
		var h heading
		if col < len(r.headings) {
			h = r.headings[col]
		}
		unread := h.tenor > 0 && !slices.ContainsFunc(r.quotes, func(q quoteColumn) bool { return q.tenor == h.tenor })
		unheaded := h.tenor == 0 && h.role == roleUnknown && col > first && col <= last+1 && (h.text == "" || unicode.IsDigit(rune(h.text[0])))
		if !unread && !unheaded {
			continue
		}
		switch at := slices.IndexFunc(r.rows, func(row int) bool { return isNumeric(r.sheet.At(row, col)) && r.overflow(row) == nil }); {
		case at < 0:
		case h.text == "":
			r.file.warn("%s has no heading, so it was left out; head it, or check that its row has not slipped", r.address(r.rows[at], col))
		default:
			r.file.warn("%s (%s) was left out; if it holds quotes, head it like the others", r.address(r.header, col), keyval.Quote(h.text))
		}
	}
}
