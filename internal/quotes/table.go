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
	r.findKinds()
	r.chooseLabels(priced)
	r.rate, r.recovery, r.coupon = r.findTerm(roleRate), r.findTerm(roleRecovery), r.findTerm(roleCoupon)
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

// fault returns the error for a cell that cannot be used.
func (r *tableReader) fault(row, col int, cure string) error {
	switch cell := r.sheet.At(row, col); cell.Kind {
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

// overflow refuses a line of a text file that has more fields than the header.
// A separator inside a name has then moved every quote to the next tenor.
func (r *tableReader) overflow(row int) error {
	cells, width := r.sheet.Rows[row], max(len(r.sheet.Rows[r.header]), len(r.headings))
	if r.sheet.Separator == 0 || r.layout == tenorsDown || len(cells) <= width || !slices.ContainsFunc(cells[width:], isNumeric) {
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
