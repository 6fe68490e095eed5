package workbook

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/markup"
)

// layout is where things are in a sheet's XML.
type layout struct {
	data      []byte
	dimension markup.Tag // its Start is 0 if there is none
	sheetData markup.Tag
	rowsEnd   int // where sheetData's end tag starts
	rows      []rowPlace
	styles    []columnStyle
}

type rowPlace struct{ number, start int }

// columnStyle is the style that a new cell takes in some columns.
type columnStyle struct {
	first, last int
	style       string
}

// sheetScanner reads one sheet's XML.
type sheetScanner struct {
	*markup.Scanner
	book    *book
	sheet   *sheet
	masters map[string]*job          // of shared formulas, by their si
	sharers map[string][]*job        // those that come before their master
	above   map[int]*formula.Formula // the last formula in each column
	last    *formula.Formula
	buffer  []byte
}

// scan fills s from its XML.
func (s *sheet) scan(b *book, data []byte) error {
	s.layout.data = data
	x := sheetScanner{
		Scanner: markup.NewScanner(data, 0), book: b, sheet: s,
		masters: map[string]*job{}, sharers: map[string][]*job{}, above: map[int]*formula.Formula{},
	}
	if !x.Child(0) || !x.Is("worksheet") {
		return cmp.Or(x.Err(), errors.New("it is not a worksheet"))
	}
	for x.Child(1) {
		switch {
		case x.Is("dimension"):
			s.layout.dimension = x.Tag
		case x.Is("cols"):
			x.columnStyles()
		case x.Is("autoFilter"):
			x.filter()
		case x.Is("mergeCells"):
			x.mergedCells()
		case x.Is("sheetData"):
			if err := x.rows(); err != nil {
				return err
			}
		}
	}
	if x.Err() == nil && s.layout.sheetData.Start == 0 {
		return errors.New("it has no sheetData")
	}
	return x.Err()
}

func (x *sheetScanner) columnStyles() {
	for x.Child(2) {
		first, _ := strconv.Atoi(x.Attr("min"))
		last, _ := strconv.Atoi(x.Attr("max"))
		if style := x.Attr("style"); style != "" && style != "0" {
			x.sheet.layout.styles = append(x.sheet.layout.styles, columnStyle{first, last, style})
		}
	}
}

func (x *sheetScanner) filter() {
	r, ok := formula.ParseRange(x.sheet.index, x.Attr("ref"))
	for ok && x.Child(2) {
		if x.Is("filterColumn") && x.Child(3) {
			x.sheet.filtered = append(x.sheet.filtered, r)
		}
	}
}

func (x *sheetScanner) mergedCells() {
	for x.Child(2) {
		if r, ok := formula.ParseRange(x.sheet.index, x.Attr("ref")); ok {
			x.sheet.merged = append(x.sheet.merged, r)
		}
	}
}

func (x *sheetScanner) rows() error {
	l := &x.sheet.layout
	if l.sheetData.Start > 0 {
		return errors.New("it has sheetData twice")
	}
	l.sheetData = x.Tag
	for row := 0; x.Child(2); {
		if !x.Is("row") {
			continue
		}
		previous := row
		row++
		if number := x.Attr("r"); number != "" {
			row, _ = strconv.Atoi(number)
		}
		if row <= previous || row > formula.MaxRows {
			return fmt.Errorf("the row after row %d is out of order, or beyond the sheet", previous)
		}
		if x.Flag("hidden") {
			x.sheet.hidden = append(x.sheet.hidden, row)
		}
		l.rows = append(l.rows, rowPlace{row, x.Start})
		if err := x.cells(row); err != nil {
			return err
		}
	}
	l.rowsEnd, _ = x.Ends()
	return nil
}

// cellTag is the attributes of a cell's start tag.
type cellTag struct {
	at            formula.Cell
	kind          []byte
	dynamic, rich bool
}

// readCellTag reads the tag of the cell that follows previous in a row.
func readCellTag(tag *markup.Tag, previous formula.Cell) (cellTag, error) {
	c, ok := cellTag{at: previous}, true
	c.at.Col++
	for name, value := range tag.Attributes {
		switch string(name) {
		case "r":
			c.at, ok = formula.ParseCell(previous.Sheet, value)
		case "t":
			c.kind = value
		case "cm":
			c.dynamic = string(value) != "0"
		case "vm":
			c.rich = string(value) != "0"
		}
	}
	if !ok || c.at.Row != previous.Row || c.at.Col <= previous.Col || c.at.Col > formula.MaxCols {
		return c, fmt.Errorf("a cell of row %d is out of order, or has the wrong address", previous.Row)
	}
	return c, nil
}

func (x *sheetScanner) cells(row int) error {
	at, count := formula.Cell{Sheet: x.sheet.index, Row: row}, 0
	for x.Child(3) {
		if !x.Is("c") {
			continue
		}
		tag, err := readCellTag(&x.Tag, at)
		if err != nil {
			return err
		}
		at = tag.at
		c, err := x.cell(tag)
		if err != nil {
			return fmt.Errorf("cell %s %w", at, err)
		}
		if c.owner != nil || !isBlank(c.stored) {
			x.add(x.sheet.column(at.Col), c)
			count++
		}
	}
	return x.book.reserve(count)
}

// add appends a cell. A full column grows to what the rest of the XML suggests,
// which copies far less than append would.
func (x *sheetScanner) add(to *column, c cell) {
	const mostGrowth = 8
	if have := len(*to); have == cap(*to) && have > 0 {
		growth := float64(len(x.sheet.layout.data)-x.Start) / float64(x.Start-int((*to)[0].start))
		*to = slices.Grow(*to, int(float64(have)*min(growth*1.05, mostGrowth)))
	}
	*to = append(*to, c)
}

func (x *sheetScanner) cell(tag cellTag) (c cell, err error) {
	if c = (cell{row: int32(tag.at.Row), start: int32(x.Start)}); tag.rich {
		x.sheet.rich[tag.at] = true
	}
	for err == nil && x.Child(4) {
		switch {
		case x.Is("f"):
			if c.owner == nil {
				c.owner, err = x.formula(tag)
			}
		case x.Is("v"):
			if x.buffer = x.Text(x.buffer[:0]); string(tag.kind) != "inlineStr" || isBlank(c.stored) && len(x.buffer) > 0 {
				c.stored, err = x.book.storedValue(tag.kind, x.buffer)
			}
		case x.Is("is"):
			x.buffer = x.RichText(x.buffer[:0])
			c.stored = textValue(x.buffer)
		}
	}
	if c.owner != nil {
		c.owner.valueless = x.book.isPlaceholder(c.stored)
	}
	return c, err
}

// formula reads an f element. It returns nil for the empty one that Excel puts
// in the cells of a volatile spill.
func (x *sheetScanner) formula(tag cellTag) (*job, error) {
	kind, ref, group := x.Attr("t"), x.Attr("ref"), x.Attr("si")
	x.buffer = x.Text(x.buffer[:0])
	empty := len(bytes.TrimSpace(x.buffer)) == 0
	if empty && kind != "shared" && kind != "dataTable" {
		return nil, nil
	}
	j := &job{at: tag.at, stored: tag.at.Range(1, 1)}
	if kind == "array" || kind == "dataTable" {
		if j.form = formula.Block; tag.dynamic {
			j.form = formula.Array
		}
		if r, ok := formula.ParseRange(j.at.Sheet, cmp.Or(ref, j.at.String())); ok && r.First() == j.at {
			j.stored = r
		} else {
			return nil, fmt.Errorf("has an array formula for %.40q, which does not start there", ref)
		}
	}
	j.extent = j.stored
	x.sheet.jobs = append(x.sheet.jobs, j)
	switch {
	case kind == "dataTable":
		j.declined, j.traits = "it is a what-if data table", formula.ReadsAnywhere
	case !empty:
		x.parse(j)
	}
	if kind == "shared" {
		x.share(j, group, !empty)
	}
	return j, nil
}

// parse gives j the formula that is in the buffer. Most formulas are copies of
// a neighbour, and share its parse.
func (x *sheetScanner) parse(j *job) {
	for _, neighbour := range [...]*formula.Formula{x.above[j.at.Col], x.last} {
		if neighbour != nil && neighbour.Matches(x.buffer, j.at) {
			j.formula, x.last = neighbour, neighbour
			return
		}
	}
	text := markup.CellText(x.buffer)
	f, err := x.book.parse(text, j.at)
	if err != nil {
		j.declined, j.traits = err.Error(), formula.TraitsOfText(text)
		return
	}
	j.formula, x.above[j.at.Col], x.last = f, f, f
}

// share joins j to a group of shared formulas.
func (x *sheetScanner) share(j *job, group string, hasText bool) {
	join := func(member, master *job) {
		member.master, member.formula, member.declined, member.traits = master, master.formula, master.declined, master.traits
	}
	switch master := x.masters[group]; {
	case hasText:
		j.master, x.masters[group] = j, j
		for _, early := range x.sharers[group] {
			join(early, j)
		}
		delete(x.sharers, group)
	case master != nil:
		join(j, master)
	default:
		j.declined, j.traits = "it shares a formula that the sheet does not hold", formula.ReadsAnywhere
		x.sharers[group] = append(x.sharers[group], j)
	}
}
