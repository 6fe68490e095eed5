package main

import (
	"encoding/csv"
	"errors"
	"io"
	"os"
	"strconv"
	"time"

	"github.com/xuri/excelize/v2"
)

// quoteSheet is a sample's one sheet: a title, its source and a table.
type quoteSheet struct {
	name, title, source string
	columns             []quoteColumn
	rows                [][]any
}

type quoteColumn struct {
	heading string
	width   float64
	format  string // empty for a column of text
}

func writeQuotes(w io.Writer) error {
	lines, err := readCSV("quotes.csv")
	if err != nil {
		return err
	}
	sheet := quoteSheet{
		name:    "Quotes",
		title:   "CDS par spreads in bp, 9 December 2011",
		source:  "Source: Hao, Li and Shimizu, Finite-time survival probability and credit default swaps pricing under geometric Lévy markets",
		columns: []quoteColumn{{"Name", 22, ""}, {"Index", 15, ""}, {"Rating", 9, ""}, {"Rate", 9, "0.00%"}, {"Recovery", 11, "0%"}},
	}
	for _, tenor := range lines[0][len(sheet.columns):] {
		sheet.columns = append(sheet.columns, quoteColumn{tenor, 8, "General"})
	}
	for _, line := range lines[1:] {
		row := make([]any, len(line))
		for i, text := range line {
			row[i] = cellValue(text)
		}
		sheet.rows = append(sheet.rows, row)
	}
	return sheet.write(w)
}

func writeTranches(w io.Writer) error {
	lines, err := readCSV("../internal/reference/data/tranche_market.csv")
	if err != nil {
		return err
	}
	sheet := quoteSheet{
		name:  "Tranche quotes",
		title: "Index tranche quotes; the 0-100% rows are the index",
		source: "Sources: Balakrishna, Lévy Subordinator Model of Default Dependency (2006, from Brigo, Pallavicini and Torresetti); " +
			"Gątarek, Petrov and Stavrou, The market model of CDO spreads (2008). Maturity dates and the 2008 rate are assumed.",
		columns: []quoteColumn{
			{"Index", 17, ""}, {"Date", 12, "yyyy-mm-dd"}, {"Tenor", 8, ""}, {"Years", 8, "0.00"},
			{"Attach", 9, "0%"}, {"Detach", 9, "0%"}, {"Upfront", 10, "0.00%"}, {"Running (bp)", 14, "0.00"},
			{"Bid-ask", 10, "0.00"}, {"Rate", 9, "0.00%"}, {"Recovery", 11, "0%"},
		},
	}
	for _, line := range lines[1:] {
		field := map[string]string{}
		for i, heading := range lines[0] {
			field[heading] = line[i]
		}
		upfront, running := "", field["quote"]
		if field["quote_kind"] == "upfront_pct" {
			upfront, running = field["quote"]+"e-2", field["running_bp"]
		}
		var row []any
		for _, text := range []string{
			field["index"], field["date"], field["maturity_label"], field["maturity_years"],
			field["attach"], field["detach"], upfront, running, field["bid_ask"], field["rate"], field["recovery"],
		} {
			row = append(row, cellValue(text))
		}
		sheet.rows = append(sheet.rows, row)
	}
	return sheet.write(w)
}

func readCSV(path string) ([][]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	lines, err := csv.NewReader(file).ReadAll()
	return lines, errors.Join(err, file.Close())
}

func cellValue(text string) any {
	if text == "" {
		return nil
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day
	}
	return text
}

func (s quoteSheet) write(w io.Writer) error {
	const headerRow, font = 4, "Calibri"
	book := excelize.NewFile()
	var errs []error
	check := func(err error) { errs = append(errs, err) }
	style := func(style excelize.Style) int {
		id, err := book.NewStyle(&style)
		check(err)
		return id
	}
	address := func(col, row int) string {
		name, err := excelize.CoordinatesToCellName(col+1, row)
		check(err)
		return name
	}
	put := func(col, row int, value any, style int) {
		check(book.SetCellValue(s.name, address(col, row), value))
		check(book.SetCellStyle(s.name, address(col, row), address(col, row), style))
	}

	check(book.SetSheetName("Sheet1", s.name))
	put(0, 1, s.title, style(excelize.Style{Font: &excelize.Font{Family: font, Bold: true, Size: 14}}))
	put(0, 2, s.source, style(excelize.Style{Font: &excelize.Font{Family: font, Color: "666666", Size: 9}}))
	for col, column := range s.columns {
		align, body := "left", style(excelize.Style{Alignment: &excelize.Alignment{Horizontal: "left", Indent: min(col, 1)}})
		if column.format != "" {
			align, body = "right", style(excelize.Style{CustomNumFmt: &column.format})
		}
		put(col, headerRow, column.heading, style(excelize.Style{
			Font:      &excelize.Font{Family: font, Size: 11, Bold: true, Color: "FFFFFF"},
			Fill:      excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"1F3864"}},
			Alignment: &excelize.Alignment{Horizontal: align, Indent: min(col, 1)},
		}))
		for i, row := range s.rows {
			put(col, headerRow+1+i, row[col], body)
		}
		letter := string(rune('A' + col))
		check(book.SetColWidth(s.name, letter, letter, column.width))
	}
	check(book.SetPanes(s.name, &excelize.Panes{Freeze: true, YSplit: headerRow, TopLeftCell: address(0, headerRow+1), ActivePane: "bottomLeft"}))
	return errors.Join(errors.Join(errs...), book.Write(w), book.Close())
}
