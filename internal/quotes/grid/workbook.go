package grid

import (
	"context"
	"errors"
	"fmt"

	"github.com/levysheet/levysheet/internal/workbook/markup"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// days1904 is the number of 1 January 1904, from which some workbooks count.
const days1904 = 1462

// Epoch returns what a workbook's date numbers need added to count from 1900.
func Epoch(workbook *markup.Element) float64 {
	if properties := workbook.First("workbookPr"); properties != nil && properties.Flag("date1904") {
		return days1904
	}
	return 0
}

// bookReader holds what the sheets of a workbook share.
type bookReader struct {
	strings []string
	formats []format // by style
	epoch   float64
	// placeholders is set where the writer left Excel to calculate the
	// formulas. Such a writer saves 0 as their value.
	placeholders bool
	unsaved      bool // a formula with no value has been met
	spent        budget
	buffer       []byte
}

func (f *File) readWorkbook(ctx context.Context, data []byte, wanted Chooser) (err error) {
	if f.Workbook, err = xlsx.Read(data); err != nil {
		return err
	}
	tabs, err := wanted(f.Workbook)
	if err != nil {
		return err
	}
	var unsaved bool
	if f.Sheets, unsaved, err = readSheets(f.Workbook, tabs, false); err != nil || !unsaved {
		return err
	}
	return f.calculateUnsaved(ctx, data, tabs)
}

// readSheets reads tabs, and reports whether any cell is Unsaved. calculated
// says that a formula's value of 0 is real.
func readSheets(p *xlsx.Package, tabs []xlsx.Sheet, calculated bool) (sheets []*Sheet, unsaved bool, err error) {
	root, err := p.XML(p.Workbook)
	if err != nil {
		return nil, false, err
	}
	calculation := root.First("calcPr")
	r := bookReader{epoch: Epoch(root), placeholders: !calculated && calculation != nil && calculation.Flag("fullCalcOnLoad")}
	r.strings, err = p.SharedStrings(MaxCells, errTooManyCells)
	if err := errors.Join(err, r.readStyles(p)); err != nil {
		return nil, false, err
	}
	hidden := map[string]bool{}
	for _, e := range root.All("sheets", "sheet") {
		hidden[markup.CellText([]byte(e.Attr("name")))] = e.Attr("state") == "hidden" || e.Attr("state") == "veryHidden"
	}
	for _, tab := range tabs {
		sheet := &Sheet{Name: tab.Name, Hidden: hidden[tab.Name], Epoch: r.epoch}
		data, err := p.Part(tab.Part)
		if err != nil {
			return nil, false, err
		}
		s := markup.NewScanner(data, 0)
		if err := r.readSheet(s, sheet); err != nil {
			return nil, false, fmt.Errorf("sheet %s: %w", tab.Name, err)
		} else if s.Err() != nil {
			return nil, false, xlsx.Damaged(tab.Part, s.Err())
		}
		sheets = append(sheets, sheet)
	}
	return sheets, r.unsaved, nil
}
