package workbook

import (
	"slices"
	"strconv"

	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/markup"
)

// splicer copies a sheet's XML, and writes some of its cells anew on the way.
// The XML has been scanned once already, so it is known to be sound.
type splicer struct {
	*cellWriter
	sheet   *sheet
	data    []byte
	scanner *markup.Scanner // of data
	prefix  string          // of the sheet's elements
	out     []byte
	done    int // how much of data has been dealt with
}

// splice returns the XML of s with the given cells, which are in reading order, rewritten or added.
func (w *cellWriter) splice(s *sheet, cells []formula.Cell) []byte {
	const roomPerCell = 40
	l := &s.layout
	x := &splicer{
		cellWriter: w, sheet: s, data: l.data, scanner: markup.NewScanner(l.data, 0), prefix: l.sheetData.Prefix(),
		out: make([]byte, 0, len(l.data)+roomPerCell*len(cells)),
	}
	x.widenDimension(cells)
	x.open(&l.sheetData)
	for rows := l.rows; len(cells) > 0; {
		row, count := cells[0].Row, 1
		for count < len(cells) && cells[count].Row == row {
			count++
		}
		for len(rows) > 0 && rows[0].number < row {
			rows = rows[1:]
		}
		switch {
		case !slices.ContainsFunc(cells[:count], func(at formula.Cell) bool { return s.cell(at).start == 0 }):
			x.editKnownCells(cells[:count])
		case len(rows) == 0:
			x.copyTo(l.rowsEnd)
			x.newRow(cells[:count])
		case rows[0].number > row:
			x.copyTo(rows[0].start)
			x.newRow(cells[:count])
		default:
			x.editRow(rows[0].start, cells[:count])
		}
		cells = cells[count:]
	}
	if l.sheetData.Empty {
		x.endTag("sheetData")
	}
	x.copyTo(len(x.data))
	return x.out
}

func (x *splicer) copyTo(offset int) {
	if offset > x.done {
		x.out, x.done = append(x.out, x.data[x.done:offset]...), offset
	}
}

func (x *splicer) apply(edit markup.Edit) {
	x.copyTo(edit.Start)
	x.out, x.done = append(x.out, edit.Text...), edit.End
}

func (x *splicer) write(texts ...string) {
	for _, text := range texts {
		x.out = append(x.out, text...)
	}
}

func (x *splicer) endTag(name string) { x.write("</", x.prefix, name, ">") }

// open turns <a/> into <a>, so that it can take content. The caller must end it.
func (x *splicer) open(tag *markup.Tag) {
	if tag.Empty {
		x.apply(markup.Edit{Start: tag.End - len("/>"), End: tag.End, Text: ">"})
	}
}

// widenDimension keeps the sheet's stated range true, since some readers stop at its edge.
func (x *splicer) widenDimension(cells []formula.Cell) {
	tag := &x.sheet.layout.dimension
	stated, ok := formula.ParseRange(x.sheet.index, tag.Attr("ref"))
	if !ok || tag.Start > x.sheet.layout.sheetData.Start {
		return
	}
	used := stated
	for _, at := range cells {
		used = used.Span(at.Range(1, 1))
	}
	if used != stated {
		x.apply(tag.SetAttr("ref", used.String()))
	}
}

func (x *splicer) newRow(cells []formula.Cell) {
	x.write("<", x.prefix, `row r="`, strconv.Itoa(cells[0].Row), `">`)
	for _, at := range cells {
		x.newCell(at, "")
	}
	x.endTag("row")
}

// editKnownCells is editRow where there is no need to search the row.
func (x *splicer) editKnownCells(cells []formula.Cell) {
	for _, at := range cells {
		x.scanner.MoveTo(int(x.sheet.cell(at).start))
		x.scanner.Child(0)
		x.editCell(at)
	}
}

func (x *splicer) editRow(start int, cells []formula.Cell) {
	s := x.scanner
	s.MoveTo(start)
	s.Child(0)
	row, rowStyle := s.Tag, ""
	if row.Flag("customFormat") {
		rowStyle = row.Attr("s")
	}
	if spans := row.Attr("spans"); spans != "" && !spansHold(spans, cells) {
		x.apply(row.SetAttr("spans", "")) // it is only a hint
	}
	x.open(&row)
	at, end := formula.Cell{Sheet: x.sheet.index, Row: cells[0].Row}, row.End
	for len(cells) > 0 && s.Child(1) {
		if !s.Is("c") {
			continue
		}
		tag, _ := readCellTag(&s.Tag, at)
		for at = tag.at; len(cells) > 0 && cells[0].Col < at.Col; cells = cells[1:] {
			x.copyTo(s.Start)
			x.newCell(cells[0], rowStyle)
		}
		if len(cells) > 0 && cells[0] == at {
			x.editCell(at)
			cells = cells[1:]
		}
		s.Skip(2)
		_, end = s.Ends()
	}
	for _, at := range cells {
		x.copyTo(end)
		x.newCell(at, rowStyle)
	}
	if row.Empty {
		x.endTag("row")
	}
}

// spansHold reports whether a row's spans, such as "1:8", take in the cells.
func spansHold(spans string, cells []formula.Cell) bool {
	r, ok := formula.ParseRange(0, spans) // it reads like a range of rows
	return ok && r.Top <= cells[0].Col && cells[len(cells)-1].Col <= r.Bottom
}

// newCell adds a cell, in the style that Excel shows for the empty position.
func (x *splicer) newCell(at formula.Cell, style string) {
	styles := x.sheet.layout.styles
	if i := slices.IndexFunc(styles, func(s columnStyle) bool { return s.first <= at.Col && at.Col <= s.last }); i >= 0 && style == "" {
		style = styles[i].style
	}
	x.write("<", x.prefix, `c r="`, at.String(), `"`)
	if style != "" {
		x.write(` s="`, markup.Escape(style), `"`)
	}
	c := x.sheet.cell(at)
	kind := x.typeAttribute(c, at)
	x.write(">")
	x.value(kind, c.value(at))
	x.endTag("c")
}
