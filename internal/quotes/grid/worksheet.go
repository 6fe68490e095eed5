package grid

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/workbook/markup"
)

func (r *bookReader) readSheet(s *markup.Scanner, sheet *Sheet) (err error) {
	for s.Child(0); err == nil && s.Child(1); {
		switch {
		case s.Is("sheetData"):
			err = r.readRows(s, sheet)
		case s.Is("mergeCells"):
			for err == nil && s.Child(2) {
				err = r.fillMerged(sheet, s.Attr("ref"))
			}
		}
	}
	return err
}

func (r *bookReader) readRows(s *markup.Scanner, sheet *Sheet) error {
	var cells []Cell
	for row := 0; s.Child(2); row++ {
		if number, err := strconv.Atoi(s.Attr("r")); err == nil && number > 0 {
			row = number - 1
		}
		cells = cells[:0]
		for col := 0; s.Child(3); col++ {
			cell := r.readCell(s, &col)
			switch {
			case cell.Kind == Blank:
			case col >= MaxColumns:
				return fmt.Errorf("row %d has more than %d columns; open the workbook in Excel and save it again", row+1, MaxColumns)
			default:
				cells = put(cells, col, cell)
			}
		}
		if len(cells) == 0 {
			continue
		}
		if err := r.spent.spend(row, len(cells)); err != nil {
			return err
		}
		sheet.Rows = put(sheet.Rows, row, slices.Clone(cells))
	}
	return nil
}

// put sets an item of a list, which it lengthens if need be.
func put[T any](list []T, at int, item T) []T {
	if at >= len(list) {
		list = append(list, make([]T, at+1-len(list))...)
	}
	list[at] = item
	return list
}

// readCell reads a <c>, and moves col to it if it has an address.
func (r *bookReader) readCell(s *markup.Scanner, col *int) Cell {
	var kind []byte
	style := 0
	for name, value := range s.Attributes {
		switch string(name) {
		case "r":
			_, *col = parseAddress(value)
		case "t":
			kind = value
		case "s":
			style, _ = strconv.Atoi(string(value))
		}
	}
	formula, saved := false, false
	r.buffer = r.buffer[:0]
	for depth := s.Depth(); s.Child(depth); {
		switch {
		case s.Is("f"):
			formula = true
		case s.Is("v"):
			r.buffer, saved = s.Text(r.buffer), true
		case s.Is("is"):
			r.buffer = s.RichText(r.buffer[:0])
			return textCell(markup.CellText(r.buffer))
		}
	}
	empty := len(r.buffer) == 0 && string(kind) != "str"
	if formula && (!saved || empty || r.placeholders && string(r.buffer) == "0") {
		r.unsaved = true
		return Cell{Kind: Unsaved}
	}
	return r.value(string(kind), style)
}

// value returns the cell whose <v> is in the buffer.
func (r *bookReader) value(kind string, style int) Cell {
	switch {
	case len(r.buffer) == 0:
		return Cell{}
	case kind == "e":
		return Cell{Kind: Error, Text: string(r.buffer)}
	case kind == "b":
		return textCell(strings.ToUpper(strconv.FormatBool(string(r.buffer) != "0")))
	case kind == "s":
		if at, err := strconv.Atoi(string(r.buffer)); err == nil && at >= 0 && at < len(r.strings) {
			return textCell(r.strings[at])
		}
		return Cell{Kind: Error, Text: "#REF!"}
	}
	x, err := strconv.ParseFloat(string(bytes.TrimSpace(r.buffer)), 64)
	if kind != "" && kind != "n" || err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return textCell(markup.CellText(r.buffer))
	}
	cell := Cell{Kind: Number, Number: x}
	if style < 0 || style >= len(r.formats) {
		return cell
	}
	switch f := r.formats[style]; f.kind {
	case Text:
		return textCell(cell.String() + f.unit)
	case Date:
		cell.Number += r.epoch
	}
	cell.Kind = r.formats[style].kind
	return cell
}

// parseAddress reads a name such as B7, counting from 0. What is out of range
// comes back as the limit.
func parseAddress(address []byte) (row, col int) {
	for _, b := range address {
		if letter := b &^ ('a' - 'A'); letter >= 'A' && letter <= 'Z' {
			col = min(26*col+int(letter-'A')+1, MaxColumns+1)
		} else if b >= '0' && b <= '9' {
			row = min(10*row+int(b-'0'), MaxRows+1)
		}
	}
	return max(row-1, 0), max(col-1, 0)
}

// fillMerged repeats a merged cell down its rows, as a name beside its dates
// is meant. It is not repeated across: a title would then look like headings.
func (r *bookReader) fillMerged(sheet *Sheet, area string) error {
	first, last, _ := strings.Cut(area, ":")
	top, col := parseAddress([]byte(first))
	bottom, _ := parseAddress([]byte(last))
	cell := sheet.At(top, col)
	for row := top + 1; cell.Kind != Blank && row <= bottom && row < len(sheet.Rows); row++ {
		if err := r.spent.spend(row, max(1, col+1-len(sheet.Rows[row]))); err != nil {
			return err
		}
		sheet.Rows[row] = put(sheet.Rows[row], col, cell)
	}
	return nil
}
