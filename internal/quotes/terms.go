package quotes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/keyval"
)

// term is where a table has its rate, recovery or coupon: in a column, or in
// one cell around the table, beside its name.
type term struct {
	row, col int // row is -1 for a column; col is -1 if there is neither
	unit     Unit
}

func (t term) at(row int) (int, int) {
	if t.row >= 0 {
		row = t.row
	}
	return row, t.col
}

func (r *tableReader) findTerm(wanted role) term {
	if col := columnOf(r.headings, wanted); col >= 0 && r.hasValues(col) {
		return term{-1, col, r.headings[col].unit}
	}
	around := slices.Clone(r.skipped)
	for row := r.top; row <= r.header; row++ {
		around = append(around, row)
	}
	for _, row := range around {
		for col, h := range parseHeadings(r.sheet.Rows[row]) {
			if h.role == wanted && r.isOneValue(row, col+1) {
				return term{row, col + 1, h.unit}
			}
		}
	}
	return term{-1, -1, ""}
}

// isOneValue reports whether a cell is a number, and neither a tenor in the
// header nor the first of several different ones, such as a rate for each tenor.
func (r *tableReader) isOneValue(row, col int) bool {
	first := r.sheet.At(row, col)
	for next := col + 1; isNumeric(r.sheet.At(row, next)); next++ {
		if r.sheet.At(row, next) != first {
			return false
		}
	}
	return isNumeric(first) && (row != r.header || r.headings[col].tenor == 0)
}

// highestRate is the most that a rate with no unit is believed to be.
const highestRate = 0.25

// settleTerms checks that there is a rate, and notes where the terms come from.
func (r *tableReader) settleTerms() error {
	if r.options.Rate == nil {
		if r.rate.col < 0 {
			return fmt.Errorf("the table at %s has no interest rate, and there is no default; add a column headed Rate, or give one such as --rate 0.04", r.address(r.header, 0))
		}
		if err := r.settleRateUnit(); err != nil {
			return err
		}
	}
	r.noteTerm("Rate", "--rate", r.rate, r.options.Rate)
	r.noteTerm("Recovery", "--recovery", r.recovery, r.options.Recovery)
	if r.recovery.col < 0 && r.options.Recovery == nil {
		r.note("Recovery", "%g, the default", cds.DefaultRecovery)
		if strings.Contains(r.titles(), "recovery") || slices.ContainsFunc(r.headings, func(h heading) bool { return strings.Contains(h.words, "recovery") }) {
			r.file.warn("the table at %s speaks of recovery, but none could be read, so %g was taken; head a column Recovery, or give --recovery",
				r.address(r.header, 0), cds.DefaultRecovery)
		}
	}
	return nil
}

func (r *tableReader) settleRateUnit() error {
	var sizes []float64
	var example cellRef
	for _, row := range r.rows {
		row, col := r.rate.at(row)
		if v, _ := r.readCell(row, col); v.present && v.unit == "" {
			if sizes = append(sizes, math.Abs(v.value)); example == (cellRef{}) && math.Abs(v.value) > highestRate {
				example = cellRef{row, col}
			}
		}
	}
	if r.rate.unit != "" || len(sizes) == 0 {
		return nil
	}
	slices.Sort(sizes)
	switch typical := sizes[(len(sizes)-1)/2]; {
	case typical >= 1:
		r.rate.unit = Percent
		r.note(UnitsTopic, "rates in percent, going by their size")
	case typical > highestRate:
		return r.fault(example.row, example.col, "that may be a rate in percent, so head the column Rate (%), or give --rate")
	}
	return nil
}

func (r *tableReader) noteTerm(topic, flag string, t term, given *float64) {
	where := ""
	if t.col >= 0 {
		where = r.cellName(t.at(r.header))
	}
	switch {
	case given != nil && t.col >= 0:
		r.file.warn("%s replaces the file's own, at %s", flag, where)
		fallthrough
	case given != nil:
		r.note(topic, "%s, from %s", keyval.Format(*given), flag)
	case t.row >= 0:
		r.note(topic, "%s, from %s", r.sheet.At(t.row, t.col), where)
	case t.col >= 0:
		r.note(topic, "each row's own, headed at %s", where)
	}
}

// market reads a row's date and terms.
func (r *tableReader) market(row int) Market {
	m := Market{Table: r.table, Name: r.nameOf(row, r.shown), Key: strings.ToLower(r.nameOf(row, r.keys)), TradeDate: r.options.TradeDate}
	var faults [3]error
	if m.Date, faults[0] = r.dateOf(row); !r.needsDates() {
		faults[0] = nil
	}
	if r.options.ISDA && m.TradeDate == 0 {
		m.TradeDate = m.Date
	}
	m.Rate, faults[1] = r.rateOf(row)
	m.Recovery, m.Warning, faults[2] = r.recoveryOf(row)
	m.Err = cmp.Or(faults[:]...)
	return m
}

func (r *tableReader) rateOf(row int) (Number, error) {
	if r.options.Rate != nil {
		return Number{Value: *r.options.Rate}, nil
	}
	row, col := r.rate.at(row)
	v, _ := r.readCell(row, col)
	unit := cmp.Or(v.unit, r.rate.unit)
	if !v.present || unit == "" && math.Abs(v.value) > highestRate {
		return Number{}, r.fault(row, col, "give the interest rate, such as 4% or 0.04")
	}
	return r.convert(row, col, v.value, unit, Decimal), nil
}

func (r *tableReader) recoveryOf(row int) (n Number, warning string, err error) {
	switch {
	case r.options.Recovery != nil:
		return Number{Value: *r.options.Recovery}, "", nil
	case r.recovery.col < 0:
		return Number{Value: cds.DefaultRecovery}, "", nil
	}
	row, col := r.recovery.at(row)
	v, err := r.readCell(row, col)
	switch {
	case !v.present:
		return Number{Value: cds.DefaultRecovery}, fmt.Sprintf("no recovery, so %g was taken", cds.DefaultRecovery), err
	case v.unit == "" && v.value > 1:
		v.unit = Percent
	case v.unit == "" && v.value > 0 && r.recovery.unit == Percent:
		return n, "", r.fault(row, col, "the heading says percent, so write 40 or 40% for a recovery of 0.4")
	}
	if n = r.convert(row, col, v.value, v.unit, Decimal); n.Value < 0 || n.Value >= 1 {
		return Number{}, "", r.fault(row, col, "give a recovery from 0 to below 100%, such as 40% or 0.4")
	}
	return n, "", nil
}

// couponOf returns a row's coupon in bp. Standard coupons are so few that 100,
// 1 and 0.01 can only be the same one.
func (r *tableReader) couponOf(row int) (float64, error) {
	if r.options.Coupon != nil {
		return *r.options.Coupon, nil
	}
	row, col := r.coupon.at(row)
	v, err := r.readCell(row, col)
	if !v.present {
		return 0, cmp.Or(err, r.fault(row, col, "give the contract's coupon, such as 100 bp"))
	}
	bySize := BasisPoints
	if v.value <= 0.1 {
		bySize = Decimal
	} else if v.value <= 10 {
		bySize = Percent
	}
	return r.convert(row, col, v.value, cmp.Or(v.unit, r.coupon.unit, bySize), BasisPoints).Value, nil
}
