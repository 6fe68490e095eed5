package report

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/quotes/fit"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// CheckCSV refuses a run whose results are not one table.
func CheckCSV(run *fit.Run) error {
	if len(run.Curves) > 0 && len(run.Tranches) > 0 {
		return errors.New("there are both CDS and tranche quotes, and a CSV file holds one table; write a workbook, or choose with --sheet")
	}
	return nil
}

// WriteCSV writes the results of a run that has passed CheckCSV.
func WriteCSV(w io.Writer, run *fit.Run, separator rune) error {
	t := newTrancheTable(run)
	if len(run.Curves) > 0 {
		t = newCurveTable(run, false)
	}
	out := csv.NewWriter(w)
	out.Comma = separator
	fields := make([]string, len(t.columns))
	for row := -1; row < t.rows; row++ {
		for i, c := range t.columns {
			if fields[i] = inert(c.heading); row >= 0 {
				fields[i] = field(c.cell(row).Cell)
			}
		}
		if err := out.Write(fields); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func field(c grid.Cell) string {
	switch c.Kind {
	case grid.Date:
		return cds.Date(c.Number).String()
	case grid.Number, grid.Percent:
		return functions.Number(c.Number).String()
	}
	return inert(c.Text)
}

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
func inert(text string) string {
	if strings.IndexAny(text, "=+-@\t\r＝＋－＠") == 0 {
		return "'" + text
	}
	return text
}
