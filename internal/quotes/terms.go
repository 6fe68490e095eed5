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

// A rate with no unit is believed between lowestRate and highestRate, but
// above highRate it may well be a small one in percent.
const (
	lowestRate  = -0.03
	highRate    = 0.1
	highestRate = 0.25
)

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
		if where := r.file.recoveryMention(); where != "" {
			r.file.warn("%s speaks of recovery, but none could be read for the table at %s, so %g was taken; head a column Recovery, or give --recovery",
				where, r.address(r.header, 0), cds.DefaultRecovery)
		}
	}
	return nil
}

func (r *tableReader) settleRateUnit() error {
	type rate struct {
		value float64
		cellRef
	}
	var bare []rate
	for _, row := range r.rows {
		if v, at, _ := r.readTerm(r.rate, row); v.present && v.unit == "" {
			bare = append(bare, rate{v.value, at})
		}
	}
	if r.rate.unit != "" || len(bare) == 0 {
		return nil
	}
	slices.SortStableFunc(bare, func(a, b rate) int { return cmp.Compare(math.Abs(a.value), math.Abs(b.value)) })
	const cure = "that may be a rate in percent, so head the column Rate (%), or give --rate"
	switch typical := bare[(len(bare)-1)/2]; {
	case math.Abs(typical.value) >= 1:
		r.rate.unit = Percent
		r.note(UnitsTopic, "rates in percent, going by their size")
	case typical.value > highestRate || typical.value < lowestRate:
		return r.fault(typical.row, typical.col, cure)
	case typical.value > highRate:
		r.file.warn("a rate of %g%% was taken: %v", shift(typical.value, 2), r.fault(typical.row, typical.col, cure))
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
		r.note(topic, "%s, from %s", r.termCell(t, t.row), where)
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
	v, at, _ := r.readTerm(r.rate, row)
	row, col := at.row, at.col
	unit := cmp.Or(v.unit, r.rate.unit)
	if !v.present || unit == "" && (v.value > highestRate || v.value < lowestRate) {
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
	v, at, err := r.readTerm(r.recovery, row)
	row, col := at.row, at.col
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
	v, at, err := r.readTerm(r.coupon, row)
	row, col := at.row, at.col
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
