package report

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
	"github.com/levysheet/levysheet/internal/quotes/graft"
	"github.com/levysheet/levysheet/internal/quotes/grid"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// Workbook is a workbook of results.
type Workbook struct {
	Run *fit.Run
	// Source is the one file that the quotes came from, or nil if there are
	// several. A workbook takes the results; a text file is copied beside them.
	Source   *quotes.File
	Warnings []string
	Version  string
	Contract string // what is priced, in words
	Formulas bool
}

// builder makes our sheets in a scratch file. The first fault sticks.
type builder struct {
	Workbook
	rowWriter
	book    *graft.Book
	scratch *excelize.File
	sheets  []graft.Sheet
	err     error
}

func (b *builder) check(err error) { b.err = cmp.Or(b.err, err) }

// Write writes the workbook. It changes Source's, so it may be called only once.
func (w Workbook) Write(out io.Writer) error {
	// The sheets are a few large blocks, which cost little to collect and much to double.
	const spareHeap = 20 // percent
	defer debug.SetGCPercent(debug.SetGCPercent(spareHeap))
	var users *xlsx.Package
	if w.Source != nil {
		users = w.Source.Workbook
	}
	b, err := newBuilder(w, users)
	if err != nil {
		return err
	}
	data := b.addSummary()
	if len(w.Run.Curves) > 0 {
		b.addResults("Curves", newCurveTable(w.Run, users != nil))
	}
	if len(w.Run.Tranches) > 0 {
		b.addResults("Tranches", newTrancheTable(w.Run))
	}
	b.addTable(data.sheet, &data.table, "")
	b.fitToWidth(data.sheet, "landscape")
	if w.Source != nil && users == nil {
		b.addCopy(w.Source)
	}
	if err := cmp.Or(b.err, b.book.Graft(b.scratch, b.sheets)); err != nil {
		return err
	}
	return b.book.Write(out)
}

func newBuilder(w Workbook, users *xlsx.Package) (b *builder, err error) {
	b = &builder{Workbook: w, scratch: excelize.NewFile()}
	if b.book, err = graft.Open(users); err != nil {
		return nil, err
	}
	if b.styles, err = b.book.Styles(cellStyles()); err != nil {
		return nil, err
	}
	b.styles, b.epoch = slices.Insert(b.styles, int(plainStyle), 0), b.book.Epoch
	if w.Formulas {
		b.dynamic, err = b.book.Bind()
	}
	return b, err
}

// newSheet adds a sheet of a size, whose cells come from row.
func (b *builder) newSheet(sheet graft.Sheet, rows, cols int, row func(at int, cells []cell) []cell) {
	sheet.AppendRows = func(part []byte) []byte { return b.appendRows(part, rows, row) }
	b.sheets = append(b.sheets, sheet)
	_, err := b.scratch.NewSheet(sheet.Name)
	b.check(err)
	b.check(b.scratch.SetSheetDimension(sheet.Name, "A1:"+grid.Address(max(rows, 1)-1, max(cols, 1)-1)))
}

func (b *builder) setWidth(sheet string, col int, width float64) {
	b.check(b.scratch.SetColWidth(sheet, grid.ColumnName(col), grid.ColumnName(col), width))
}

// fitToWidth has a sheet print across one page.
func (b *builder) fitToWidth(sheet, orientation string) {
	b.check(b.scratch.SetSheetProps(sheet, &excelize.SheetPropsOptions{FitToPage: new(true), TabColorRGB: new(navy)}))
	b.check(b.scratch.SetPageLayout(sheet, &excelize.PageLayoutOptions{Orientation: &orientation, FitToWidth: new(1), FitToHeight: new(0)}))
}

// addTable adds a table under a frozen row of headings.
func (b *builder) addTable(name string, t *table, filter string) {
	b.newSheet(graft.Sheet{Name: name, Filter: filter}, t.rows+1, len(t.columns), func(at int, cells []cell) []cell {
		for _, c := range t.columns {
			cells = append(cells, b.cellAt(c, at-1))
		}
		return cells
	})
	const padding, narrowest, mostFrozen = 2, 10, 45 // characters
	frozen, frozenWidth := 0, 0.0
	for col, c := range t.columns {
		width := max(c.width, narrowest, float64(min(len(c.heading), curveWidth)+padding))
		b.setWidth(name, col, width)
		if frozenWidth += width; col < t.labels && frozenWidth <= mostFrozen {
			frozen++
		}
	}
	pane := "bottomLeft"
	if frozen > 0 {
		pane = "bottomRight"
	}
	b.check(b.scratch.SetPanes(name, &excelize.Panes{Freeze: true, XSplit: frozen, YSplit: 1, TopLeftCell: grid.Address(1, frozen), ActivePane: pane}))
}

// cellAt returns a column's cell in a row. Row -1 is the heading.
func (b *builder) cellAt(c column, row int) cell {
	switch {
	case row < 0 && c.width == 0:
		return text(c.heading, columnRightStyle)
	case row < 0:
		return text(c.heading, columnStyle)
	}
	value := c.cell(row)
	if b.Formulas && c.formula != nil && value.Kind != grid.Blank {
		value.formula = c.formula(row)
	}
	return value
}

// addResults adds a table with a filter, and with its failed and poor rows highlighted.
func (b *builder) addResults(wanted string, t *table) {
	name, last := b.book.Name(wanted), grid.ColumnName(len(t.columns)-1)
	b.addTable(name, t, fmt.Sprintf("$A$1:$%s$%d", last, t.rows+1))
	b.check(b.scratch.AutoFilter(name, fmt.Sprintf("A1:%s%d", last, t.rows+1), nil))
	b.fitToWidth(name, "landscape")
	var rules []excelize.ConditionalFormatOptions
	for _, h := range highlights {
		style, err := b.scratch.NewConditionalStyle(&excelize.Style{Font: &excelize.Font{Color: h.ink}, Fill: solid(h.fill)})
		b.check(err)
		test := fmt.Sprintf("LEFT($%s,%d)=%s", t.ref("status", 0), len(h.status), literal(h.status))
		rules = append(rules, excelize.ConditionalFormatOptions{Type: "formula", Criteria: test, Format: &style})
	}
	b.check(b.scratch.SetConditionalFormat(name, fmt.Sprintf("A2:%s%d", last, t.rows+1), rules))
}

// copyName is the sheet that a text file is copied to.
const copyName = "Quotes"

// addCopy copies a text file to a sheet of the user's, so that the workbook can be filled again.
func (b *builder) addCopy(file *quotes.File) {
	source, mark := file.Sheets[0], file.Tables[0].Decimal
	cols := len(slices.MaxFunc(source.Rows, func(a, b []grid.Cell) int { return len(a) - len(b) }))
	b.newSheet(graft.Sheet{Name: copyName, Users: true}, len(source.Rows), cols, func(at int, cells []cell) []cell {
		for _, c := range source.Rows[at] {
			next := copied(c)
			if x, ok := quotes.PlainNumber(c, mark); ok {
				next = number(x, plainStyle)
			}
			cells = append(cells, next)
		}
		return cells
	})
	b.setWidth(copyName, 0, statusWidth)
}

// sourceOf names a table in the summary.
func (w Workbook) sourceOf(table *quotes.Table) string {
	if w.Source != nil {
		return "the sheet " + cmp.Or(table.Sheet, copyName)
	}
	return strings.TrimSpace(filepath.Base(table.Path) + " " + table.Sheet)
}
