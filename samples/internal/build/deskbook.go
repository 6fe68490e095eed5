package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/internal/workbook"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// deskStyle is how a cell of the desk workbook looks.
type deskStyle struct {
	format, align, colour, fill string
	size                        float64
	bold, ruled                 bool
}

var (
	asText         = deskStyle{align: "left"}
	asWord         = deskStyle{align: "right"}
	asWhole        = deskStyle{align: "right", format: "#,##0"}
	asDecimal      = deskStyle{align: "right", format: "#,##0.00"}
	asFine         = deskStyle{align: "right", format: "0.0000"}
	asPercent      = deskStyle{align: "right", format: "0.00%"}
	asDate         = deskStyle{align: "right", format: "yyyy-mm-dd"}
	asNote         = deskStyle{align: "left", colour: "666666", size: 9}
	asTitle        = deskStyle{bold: true, size: 14}
	asSection      = deskStyle{bold: true}
	asHeading      = deskStyle{align: "left", colour: "FFFFFF", fill: "1F3864", bold: true}
	asRightHeading = deskStyle{align: "right", colour: "FFFFFF", fill: "1F3864", bold: true}
)

// typed marks an input.
func (s deskStyle) typed() deskStyle {
	s.colour = "0000FF"
	return s
}

func (s deskStyle) total() deskStyle {
	s.bold, s.ruled = true, true
	return s
}

// deskBook is the desk workbook as a script would write it: formulas as they
// are typed, with no values. It gathers errors until it is written.
type deskBook struct {
	file *excelize.File
	err  error
}

type deskSheet struct {
	*deskBook
	tab string
}

func newDeskBook() *deskBook { return &deskBook{file: excelize.NewFile()} }

func (d *deskBook) check(err error) { d.err = errors.Join(d.err, err) }

// write has recalc bind the formulas, spill them and store their values.
func (d *deskBook) write(w io.Writer) error {
	var typed bytes.Buffer
	if err := errors.Join(d.err, d.file.SetDocProps(&excelize.DocProperties{Creator: "levysheet"}), d.file.Write(&typed), d.file.Close()); err != nil {
		return err
	}
	p, err := xlsx.Read(typed.Bytes())
	if err != nil {
		return err
	}
	report, err := workbook.Recalculate(context.Background(), p, workbook.Options{All: true})
	if err != nil {
		return err
	}
	if len(report.Errors)+len(report.Stale) > 0 {
		return fmt.Errorf("failed: %#v; stale: %#v", report.Errors, report.Stale)
	}
	return p.Write(w)
}

// sheet adds a sheet with the given widths of columns.
func (d *deskBook) sheet(tab string, widths ...float64) deskSheet {
	const unnamed = "Sheet1"
	if d.file.GetSheetName(0) == unnamed {
		d.check(d.file.SetSheetName(unnamed, tab))
	}
	_, err := d.file.NewSheet(tab)
	d.check(err)
	for i, width := range widths {
		col := string(rune('A' + i))
		d.check(d.file.SetColWidth(tab, col, col, width))
	}
	d.check(d.file.SetSheetView(tab, 0, &excelize.ViewOptions{ShowGridLines: new(false)}))
	d.check(d.file.SetSheetProps(tab, &excelize.SheetPropsOptions{FitToPage: new(true)}))
	d.check(d.file.SetPageLayout(tab, &excelize.PageLayoutOptions{Orientation: new("landscape")}))
	return deskSheet{d, tab}
}

func at(col string, row int) string { return col + strconv.Itoa(row) }

func (s deskSheet) style(from, to string, look deskStyle) {
	style := excelize.Style{
		Font:      &excelize.Font{Family: "Calibri", Size: cmp.Or(look.size, 11), Bold: look.bold, Color: look.colour},
		Alignment: &excelize.Alignment{Horizontal: look.align},
	}
	if look.format != "" {
		style.CustomNumFmt = &look.format
	}
	if look.fill != "" {
		style.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{look.fill}}
	}
	if look.ruled {
		style.Border = []excelize.Border{{Type: "top", Style: 1, Color: "1F3864"}}
	}
	id, err := s.file.NewStyle(&style)
	s.check(errors.Join(err, s.file.SetCellStyle(s.tab, from, to, id)))
}

// put writes values and formulas along a row.
func (s deskSheet) put(first string, look deskStyle, contents ...any) {
	for i, content := range contents {
		cell := string(first[0]+byte(i)) + first[1:]
		if text, ok := content.(string); ok && strings.HasPrefix(text, "=") {
			s.check(s.file.SetCellFormula(s.tab, cell, text[1:]))
		} else {
			s.check(s.file.SetCellValue(s.tab, cell, content))
		}
		s.style(cell, cell, look)
	}
}

// spill writes a formula, and styles the cells that it will fill.
func (s deskSheet) spill(first, last string, look deskStyle, formula string) {
	s.put(first, look, formula)
	s.style(first, last, look)
}

func (s deskSheet) title(title, note string) {
	s.put("A1", asTitle, title)
	s.put("A2", asNote, note)
}

// headings writes a heading for labels, and after it those for numbers.
func (s deskSheet) headings(first, label string, rest ...any) {
	s.put(first, asHeading, label)
	s.put(string(first[0]+1)+first[1:], asRightHeading, rest...)
}

func (s deskSheet) name(name, cells string) {
	s.check(s.file.SetDefinedName(&excelize.DefinedName{Name: name, RefersTo: s.tab + "!" + cells}))
}

// input writes a label in column A, and a named value beside it.
func (s deskSheet) input(row int, label, name string, value any, look deskStyle) {
	s.put(at("A", row), asText, label)
	s.put(at("B", row), look.typed(), value)
	s.name(name, at("$B$", row))
}
