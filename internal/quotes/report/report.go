// Package report writes a run's results: as CSV, or as sheets of a workbook
// with a summary and charts.
//
// excelize makes the sheets, styles and charts. The rows are written here,
// because it rounds numbers to 15 digits and cannot write a formula in the form
// that binds to the add-in, with its value.
package report

import (
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// cell is a value, with the formula that gives it if there is one.
type cell struct {
	grid.Cell
	formula string
	style   style
}

func text(s string, style style) cell {
	if s == "" {
		return cell{style: style}
	}
	return cell{Cell: grid.Cell{Kind: grid.Text, Text: s}, style: style}
}

// number is blank for NaN.
func number(x float64, style style) cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return cell{style: style}
	}
	return cell{Cell: grid.Cell{Kind: grid.Number, Number: x}, style: style}
}

func date(d cds.Date) cell {
	if d == 0 {
		return cell{}
	}
	return cell{Cell: grid.Cell{Kind: grid.Date, Number: float64(d)}, style: dateStyle}
}

// copied returns a cell of the user's, in a format that suits its kind.
func copied(c grid.Cell) cell {
	switch c.Kind {
	case grid.Date:
		return cell{Cell: c, style: dateStyle}
	case grid.Percent:
		return cell{Cell: c, style: percentStyle}
	case grid.Number:
		return cell{Cell: c}
	}
	return text(c.Text, textStyle)
}

// table is a sheet of results, or a CSV file.
type table struct {
	columns []column
	rows    int
	labels  int // the first columns, which identify a row
}

type column struct {
	heading string
	width   float64 // in characters; 0 suits a number
	cell    func(row int) cell
	// formula, if there is one, returns the cell's formula or "".
	formula func(row int) string
}

func (t *table) add(columns ...column) { t.columns = append(t.columns, columns...) }

// index returns the place of the column with one of our headings.
func (t *table) index(heading string) int {
	return t.labels + slices.IndexFunc(t.columns[t.labels:], func(c column) bool { return c.heading == heading })
}

// ref returns the address of a row's cell under a heading.
func (t *table) ref(heading string, row int) string { return grid.Address(row+1, t.index(heading)) }

// labelled is a row's table and its cells under that table's headings.
type labelled func(row int) (*quotes.Table, []grid.Cell)

// addLabels puts the identifying columns of all tables before ours. The file
// and the sheet are among them if there are several.
func (t *table) addLabels(tables []*quotes.Table, labels labelled) {
	var columns []column
	source := func(heading string, of func(*quotes.Table) string) {
		if slices.ContainsFunc(tables, func(other *quotes.Table) bool { return of(other) != of(tables[0]) }) {
			columns = append(columns, column{heading: heading, cell: func(row int) cell {
				table, _ := labels(row)
				return text(of(table), textStyle)
			}})
		}
	}
	source("file", func(table *quotes.Table) string { return filepath.Base(table.Path) })
	source("sheet", func(table *quotes.Table) string { return table.Sheet })
	places := map[string]map[*quotes.Table]int{}
	for _, table := range tables {
		for i, heading := range t.distinct(table.Headings, columns[:len(columns)-len(places)]) {
			key := strings.ToLower(heading)
			if places[key] == nil && len(places) == quotes.MaxLabels {
				continue
			}
			if places[key] == nil {
				place := map[*quotes.Table]int{}
				places[key] = place
				columns = append(columns, column{heading: heading, cell: func(row int) cell {
					table, cells := labels(row)
					if at, has := place[table]; has {
						return copied(cells[at])
					}
					return cell{}
				}})
			}
			places[key][table] = i
		}
	}
	for i := range columns {
		columns[i].width = t.fitted(columns[i])
	}
	t.columns, t.labels = append(columns, t.columns...), len(columns)
}

// distinct renames a user's headings where they repeat, or are also ours.
func (t *table) distinct(headings []string, sources []column) (renamed []string) {
	taken := map[string]bool{}
	for _, c := range slices.Concat(t.columns, sources) {
		taken[strings.ToLower(c.heading)] = true
	}
	for _, heading := range headings {
		for taken[strings.ToLower(heading)] {
			heading = "input_" + heading
		}
		taken[strings.ToLower(heading)], renamed = true, append(renamed, heading)
	}
	return renamed
}

// fitted returns a width that shows the first rows of a column.
func (t *table) fitted(c column) float64 {
	const sample, narrowest, widest = 500, 9, 36
	width := narrowest
	for row := range min(t.rows, sample) {
		width = max(width, len([]rune(c.cell(row).Text)))
	}
	return float64(min(width, widest) + 4)
}
