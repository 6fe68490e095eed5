package quotes

import (
	"fmt"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/keyval"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// tableReader turns a block into a Table.
type tableReader struct {
	*block
	options Options
	file    *File
	table   *Table

	quotes  []quoteColumn
	kind    Kind
	rows    []int // those that hold quotes, or should
	skipped []int // the titles, notes and totals among them
	labels  []int // the columns that identify a row
	keys    []int // those of them that stay the same over a name's dates
	shown   []int // as few of the keys as tell the names apart

	lastPriced int // the last column of quotes
	unitCol    int // of each row's unit, or -1

	continued map[cellRef]grid.Cell // what blank labels stand for

	dates                  dateColumn
	parsedDates            map[grid.Cell]cds.Date
	rate, recovery, coupon term
}

func (r *tableReader) read() error {
	if r.layout == trancheRows {
		return r.readTranches()
	}
	return r.readCurves()
}

// prepare works out all that the rows have in common but the quotes' unit.
// priced are the columns of quotes, and others any more that hold numbers.
func (r *tableReader) prepare(priced []int, others ...int) error {
	r.note("Layout", "%s, with headings from %s", r.layout, r.cellName(r.header, slices.IndexFunc(r.sheet.Rows[r.header], isFilled)))
	if r.chooseRows(priced); len(r.rows) == 0 {
		return ErrNoTable
	}
	r.findKindsAndUnits()
	r.lastPriced, r.unitCol = slices.Max(priced), columnOf(r.headings, roleUnit)
	r.chooseLabels(priced)
	if err := r.findTerms(); err != nil {
		return err
	}
	if err := r.chooseDecimalMark(slices.Concat(priced, others, []int{r.rate.col, r.recovery.col, r.coupon.col})); err != nil {
		return err
	}
	if err := r.settleDates(); err != nil {
		return err
	}
	return r.settleTerms()
}

func (r *tableReader) note(topic, format string, args ...any) {
	r.table.Notes = append(r.table.Notes, Note{topic, fmt.Sprintf(format, args...)})
}

func (r *tableReader) hasValues(col int) bool {
	for row := r.first; row < r.end; row++ {
		if isFilled(r.sheet.At(row, col)) {
			return true
		}
	}
	return false
}

// soleColumn returns the column with a role that has values, or -1. Of several
// it takes the one with the earliest of the preferred words, or else the first,
// with a warning.
func (r *tableReader) soleColumn(wanted role, preferred ...string) int {
	var cols []int
	for col, h := range r.headings {
		if h.role == wanted && r.hasValues(col) {
			cols = append(cols, col)
		}
	}
	if len(cols) == 0 {
		return -1
	}
	cols = best(cols, func(col int) int {
		return slices.Index(append(preferred, r.headings[col].words), r.headings[col].words)
	})
	if len(cols) > 1 {
		r.file.warn("%s (%s) was taken, and %s (%s) was left out; to take that instead, rename the first", r.address(r.header, cols[0]),
			keyval.Quote(r.headings[cols[0]].text), r.cellName(r.header, cols[1]), keyval.Quote(r.headings[cols[1]].text))
	}
	return cols[0]
}

// fault returns the error for a cell that cannot be used.
func (r *tableReader) fault(row, col int, cure string) error {
	switch cell := r.written(row, col); cell.Kind {
	case grid.Unsaved:
		return fmt.Errorf("%s is a formula with no saved value; open the workbook in Excel and save it", r.address(row, col))
	case grid.Blank:
		return fmt.Errorf("%s is blank; %s", r.address(row, col), cure)
	case grid.Date:
		return fmt.Errorf("%s is formatted as a date; %s", r.address(row, col), cure)
	default:
		return fmt.Errorf("%s is %s; %s", r.address(row, col), keyval.Quote(cell.String()), cure)
	}
}

// overflow refuses a line of a text file that has more fields than the header,
// unless only remarks follow its quotes. A separator inside a name or a number
// has then moved every quote to the next tenor.
func (r *tableReader) overflow(row int) error {
	cells, width := r.sheet.Rows[row], max(len(r.sheet.Rows[r.header]), len(r.headings))
	if r.sheet.Separator == 0 || r.layout == tenorsDown || len(cells) <= width {
		return nil
	}
	if extra := cells[width:]; !slices.ContainsFunc(extra, isNumeric) && (!anyFilled(extra) || !isNumeric(r.sheet.At(row, r.lastPriced+1))) {
		return nil
	}
	return fmt.Errorf("line %d has %d fields but the header has %d; put quotation marks around a value that holds %q", row+1, len(cells), width, r.sheet.Separator)
}

// list writes the first few items.
func list(items []string) string {
	const most = 5
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
