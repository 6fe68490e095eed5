package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/keyval"
	"github.com/levysheet/levysheet/internal/quotes/grid"
	"github.com/levysheet/levysheet/internal/workbook/markup"
)

// rowWriter writes cells as a worksheet holds them.
type rowWriter struct {
	styles  []int   // the workbook's number for each style
	epoch   float64 // of its dates
	dynamic int     // the cm of a dynamic array formula
	letters []string
}

// appendRows appends rows, each of which row puts in the slice it is given.
func (w *rowWriter) appendRows(part []byte, rows int, row func(at int, cells []cell) []cell) []byte {
	const sample = 256 // rows, from which the size of the rest is judged
	var cells []cell
	start := len(part)
	for at := range rows {
		if at == sample {
			part = slices.Grow(part, (len(part)-start)/sample*(rows-sample)*9/8)
		}
		if cells = row(at, cells[:0]); len(cells) == 0 {
			continue
		}
		number := strconv.Itoa(at + 1)
		part = append(append(part, `<row r="`...), number...)
		if height := rowHeights[cmp.Or(cells[0].style, cells[min(1, len(cells)-1)].style)]; height > 0 {
			part = append(part, `" customHeight="1" ht="`+strconv.Itoa(height)...)
		}
		part = append(part, `">`...)
		for col, c := range cells {
			if col == len(w.letters) {
				w.letters = append(w.letters, grid.ColumnName(col))
			}
			if c.Kind != grid.Blank || c.style >= headStyle {
				part = w.appendCell(part, w.letters[col], number, c)
			}
		}
		part = append(part, "</row>"...)
	}
	return part
}

// appendCell writes text as an inline string, which is never run as a formula.
func (w *rowWriter) appendCell(part []byte, letters, row string, c cell) []byte {
	part = append(append(append(part, `<c r="`...), letters...), row...)
	if c.style != plainStyle {
		part = strconv.AppendInt(append(part, `" s="`...), int64(w.styles[c.style]), 10)
	}
	switch {
	case c.Kind == grid.Blank:
		return append(part, `"/>`...)
	case c.Kind == grid.Text && c.formula == "":
		return append(append(append(part, `" t="inlineStr"><is><t>`...), cellText(c.Text)...), "</t></is></c>"...)
	case c.Kind == grid.Text:
		return append(append(append(w.appendFormula(append(part, `" t="str`...), letters, row, c.formula), "<v>"...), cellText(c.Text)...), "</v></c>"...)
	case c.Kind == grid.Date:
		c.Number -= w.epoch
	}
	part = append(w.appendFormula(part, letters, row, c.formula), "<v>"...)
	return append(strconv.AppendFloat(part, c.Number, 'G', -1, 64), "</v></c>"...)
}

// appendFormula closes a cell's start tag, and adds its formula if it has one.
// Excel stores a call of an add-in's function as a dynamic array.
func (w *rowWriter) appendFormula(part []byte, letters, row, formula string) []byte {
	switch {
	case formula == "":
		return append(part, `">`...)
	case strings.Contains(formula, "_xldudf_"):
		part = append(part, `" cm="`+strconv.Itoa(w.dynamic)+`"><f t="array" ref="`+letters+row+`">`...)
	default:
		part = append(part, `"><f>`...)
	}
	return append(append(part, markup.EscapeCell(formula)...), "</f>"...)
}

// cellText escapes as much of text as a cell holds.
func cellText(text string) string {
	return markup.EscapeCell(text[:min(len(text), keyval.MaxLength)])
}
