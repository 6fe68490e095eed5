package quotes

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// MaxLabels is the most identifying columns that the results carry.
const MaxLabels = 64

// chooseLabels finds the columns that identify a row: those with a known
// heading, and any others to the left of the quotes.
func (r *tableReader) chooseLabels(priced []int) {
	filled := func(col int) bool {
		return slices.ContainsFunc(r.rows, func(row int) bool { return isFilled(r.sheet.At(row, col)) })
	}
	other := func(h heading) bool { return h.role == roleUnknown && h.tenor == 0 && (h.words == "" || !h.isQuote()) }
	if columnOf(r.headings, roleName) < 0 {
		for col, h := range r.headings {
			if other(h) && !slices.Contains(priced, col) && r.adopt(col) {
				break
			}
		}
	}
	first := slices.Min(priced)
	for col, h := range r.headings {
		known := h.role >= roleName && h.role <= roleDate
		if len(r.labels) == MaxLabels {
			break
		}
		if (known || other(h) && col < first) && filled(col) {
			r.labels = append(r.labels, col)
		}
		if h.role == roleName || h.role == roleContract {
			r.keys = append(r.keys, col)
		}
	}
}

// adopt takes a column with an unknown heading for the dates or the names, if
// that is what it holds. It reports whether it found the names.
func (r *tableReader) adopt(col int) bool {
	h := &r.headings[col]
	at := slices.IndexFunc(r.rows, func(row int) bool { return isFilled(r.sheet.At(row, col)) })
	if at < 0 {
		return false
	}
	switch cell := r.sheet.At(r.rows[at], col); {
	case isDate(cell):
		if h.text == "" && columnOf(r.headings, roleDate) < 0 {
			h.role, h.text = roleDate, "Date"
		}
	case cell.Kind == grid.Text && !isNumeric(cell) && (r.layout != trancheRows || columnOf(r.headings, roleContract) < 0):
		h.role, h.text = roleName, cmp.Or(h.text, "Name")
	}
	return h.role == roleName
}

// settleLabels names the labels' columns in the table, and chooses the keys
// that messages show: "Acme" is enough unless Acme has two tiers.
func (r *tableReader) settleLabels() {
	keys := slices.Clone(r.keys)
	slices.SortStableFunc(keys, func(a, b int) int { return cmp.Compare(r.headings[a].role, r.headings[b].role) })
	most := 0
	for _, col := range keys {
		names, more := map[string]bool{}, append(slices.Clone(r.shown), col)
		for _, row := range r.rows {
			names[r.nameOf(row, more)] = true
		}
		if len(names) > most {
			most, r.shown = len(names), more
		}
		if most == len(r.rows) {
			break
		}
	}
	for _, col := range r.labels {
		r.table.Headings = append(r.table.Headings, cmp.Or(plain(r.headings[col].text), "Column "+grid.ColumnName(col)))
	}
}

func (r *tableReader) labelsOf(row int) []grid.Cell {
	cells := make([]grid.Cell, len(r.labels))
	for i, col := range r.labels {
		cells[i] = r.label(row, col)
		cells[i].Text = plain(cells[i].Text)
		if col != r.dates.col {
			continue
		}
		if date, err := r.dateOf(row); err == nil {
			cells[i] = grid.Cell{Kind: grid.Date, Number: float64(date)}
		}
	}
	return cells
}

// nameOf joins a row's keys. A table with none is of one name, its sheet's.
func (r *tableReader) nameOf(row int, keys []int) string {
	var parts []string
	for _, col := range keys {
		if text := plain(r.label(row, col).String()); text != "" {
			parts = append(parts, text)
		}
	}
	if len(parts) == 0 {
		return cmp.Or(r.sheet.Name, strings.TrimSuffix(filepath.Base(r.table.Path), filepath.Ext(r.table.Path)))
	}
	return strings.Join(parts, " ")
}

// plain puts text on one line, with no control characters and with accents in
// their composed form, so that it is safe to print and compares equal.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r):
			return -1
		}
		return r
	}, norm.NFC.String(text))
}
