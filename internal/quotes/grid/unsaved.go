package grid

import (
	"context"
	"slices"

	"github.com/levysheet/levysheet/internal/workbook"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// calculateUnsaved works out the formulas that a script wrote with no values.
// It does so in a copy of the workbook, so the user's sheets stay as they are.
// A formula that it cannot vouch for stays Unsaved.
func (f *File) calculateUnsaved(ctx context.Context, data []byte, tabs []xlsx.Sheet) error {
	scratch, err := xlsx.Read(data)
	if err != nil {
		return err
	}
	report, err := workbook.Recalculate(ctx, scratch, workbook.Options{All: true})
	if err != nil {
		return ctx.Err() // any other fault matters only if such a cell is a quote, which is then named
	}
	calculated, _, err := readSheets(scratch, tabs, true)
	if err != nil {
		return err
	}
	doubted := map[workbook.Place]bool{}
	for _, doubt := range slices.Concat(report.Stale, report.Kept) {
		doubted[doubt.Place] = true
	}
	for i, sheet := range f.Sheets {
		for row, cells := range sheet.Rows {
			for col, cell := range cells {
				if cell.Kind == Unsaved && !doubted[workbook.Place{Sheet: sheet.Name, Cell: Address(row, col)}] {
					cells[col] = calculated[i].At(row, col)
				}
			}
		}
	}
	return nil
}
