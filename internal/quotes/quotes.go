// Package quotes finds the tables of CDS and tranche quotes in a file, as desks
// keep them, and reads them into the units of the cell functions. What it had
// to work out is in each table's notes; what it cannot work out is an error
// that names the cell and the flag that settles it.
//
// Below it, grid reads files as cells, fit calibrates, report writes the
// results, and graft adds them to the user's workbook.
package quotes

import (
	"cmp"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// Kind is the convention of a curve's quotes, as CALIBRATE_CURVE names it.
type Kind string

// The kinds of quote.
const (
	Par     Kind = "par"
	Quoted  Kind = "quoted"
	Upfront Kind = "upfront"
)

// Options are the flags that bear on reading. The zero value works everything out.
type Options struct {
	Sheets    []string // the only sheets to read
	Encoding  string
	Columns   string // a word in the headings of the quotes
	Units     Unit
	Decimal   byte // '.' or ','
	DateOrder DateOrder
	Quote     Kind

	// These replace the file's own. The coupon is in bp.
	Rate, Recovery, Coupon *float64
	TradeDate              cds.Date

	ISDA   bool // each row's date is its trade date
	Smooth bool // each name's dates will be chained
}

// File is a file and the tables in it.
type File struct {
	*grid.File
	Tables   []*Table
	Warnings []string

	recoveryMention func() string // the address of a cell that speaks of it, or ""
}

// Table is one table of quotes. It has curves or tranches, never both.
type Table struct {
	Path, Sheet string
	Headings    []string // of the columns that identify a row
	Curves      []Curve
	Tranches    []TrancheSet
	Notes       []Note
	Decimal     byte // the mark in its numbers that are text
}

// Note says how something in a table was read.
type Note struct{ Topic, Text string }

// UnitsTopic is the topic of the note on the quotes' unit.
const UnitsTopic = "Units"

// Number is a value from a table. If it came straight from a numeric cell, it
// is that cell times ten to the Power.
type Number struct {
	Value    float64
	Row, Col int32
	Power    int8
	Linked   bool
}

// Quote is a spread in bp, or an upfront as a fraction.
type Quote struct {
	Tenor float64 // in years
	Number
}

// Market is what curves and sets of tranches have in common.
type Market struct {
	Table          *Table
	Name           string   // for messages
	Key            string   // the same on all of a name's dates, in any table
	Date           cds.Date // 0 if there is none
	TradeDate      cds.Date // 0 for a continuous premium
	Rate, Recovery Number
	Warning        string
	Err            error // why it cannot be calibrated
}

// Title returns the name, with the date if there is one.
func (m *Market) Title() string {
	if m.Date == 0 {
		return m.Name
	}
	return m.Name + ", " + m.Date.String()
}

// Curve is the quotes of one name on one date.
type Curve struct {
	Market
	Labels []grid.Cell // under the table's Headings
	Kind   Kind
	Coupon float64 // in bp, unless Kind is Par
	Quotes []Quote // shortest first
}

// TrancheSet is the tranche quotes of one index on one date.
type TrancheSet struct {
	Market
	Quotes []TrancheQuote
}

// TrancheQuote is a row of a table of tranches, as CALIBRATE_TRANCHES takes it.
type TrancheQuote struct {
	Labels         []grid.Cell
	Maturity       float64 // years, or a date if there is a trade date
	Term           string  // the maturity as the desk calls it
	Attach, Detach float64
	Upfront        float64 // a fraction; 0 if the quote is a spread
	Running        float64 // in bp
	BidAsk         float64 // in the unit of the quote
	Err            error
}

// Price returns the upfront, or the spread if there is none; 0 is no quote.
func (q TrancheQuote) Price() float64 { return cmp.Or(q.Upfront, q.Running) }

// Coupon returns the running spread that goes with an upfront, or 0.
func (q TrancheQuote) Coupon() float64 {
	if q.Upfront == 0 {
		return 0
	}
	return q.Running
}

// IsIndex reports whether the tranche is the whole pool.
func (q TrancheQuote) IsIndex() bool { return q.Attach == 0 && q.Detach == 1 }
