package quotes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// choose returns the column of mids, or else of bids that have asks, or -1.
func (t *trancheReader) choose(cols []int) int {
	of := func(s side) int {
		return slices.IndexFunc(cols, func(col int) bool { return t.headings[col].side() == s })
	}
	switch {
	case of(mid) >= 0:
		return cols[of(mid)]
	case of(unstated) >= 0:
		return cols[of(unstated)]
	case of(bid) >= 0 && of(ask) >= 0:
		t.asks[cols[of(bid)]] = cols[of(ask)]
		return cols[of(bid)]
	}
	return -1
}

// cellsOf returns the columns of a row's upfront, or -1, and of its running spread.
func (t *trancheReader) cellsOf(row int) (upfront, running int) {
	given := func(col int) bool { return !isMissing(t.sheet.At(row, col)) }
	upfront, running = t.upfront, t.quote
	if kindNamed(t.sheet.At(row, t.kinds)) == Upfront && t.quote >= 0 {
		upfront, running = t.quote, -1
	}
	if _, paired := t.asks[upfront]; !paired || !given(upfront) && !given(t.asks[upfront]) {
		if v, err := t.readCell(row, upfront); v.value == 0 && err == nil {
			upfront = -1
		}
	}
	if coupon := columnOf(t.headings, roleCoupon); upfront >= 0 && coupon != t.running && given(coupon) {
		return upfront, -1 // a spread beside both is only their equivalent
	}
	if !given(running) && (t.quote < 0 || upfront >= 0) || upfront >= 0 && given(t.running) {
		running = t.running
	}
	return upfront, running
}

// scaleAt lets a kind such as upfront_pct, or a column of units, give the unit of its row's quote.
func (t *trancheReader) scaleAt(s scale, row, col int) scale {
	if col == t.quote {
		s.forced = cmp.Or(s.forced, parseHeading(t.sheet.At(row, t.kinds).Text).unit)
	}
	if col == t.quote && t.upfront < 0 {
		s.forced = cmp.Or(s.forced, parseHeading(t.sheet.At(row, t.unitCol).Text).unit)
	}
	return s
}

// mayBeUpfront reports whether nothing says that a quote is a running spread.
func (t *trancheReader) mayBeUpfront(row, col int) bool {
	v, _ := t.readCell(row, col)
	return t.upfront < 0 && t.kinds < 0 && col == t.quote && v.unit != BasisPoints && (v.unit != "" || kindOf(t.headings[col].words) != Par)
}

// middle returns the quote in a column, or midway from it to its ask.
func (t *trancheReader) middle(s scale, row, col int) (x float64, present bool, err error) {
	s = t.scaleAt(s, row, col)
	n, present, err := s.quote(row, col)
	askCol, paired := t.asks[col]
	if !paired || err != nil {
		return n.Value, present, err
	}
	offer, offered, err := s.quote(row, askCol)
	if err == nil && offered != present {
		err = fmt.Errorf("%s and %s are a bid and an ask, and one is missing; give both or neither", t.address(row, col), t.cellName(row, askCol))
	}
	return (n.Value + offer.Value) / 2, present, err
}

// refuseBareCoupons fails a row of a set whose spread is likely to be a coupon
// that has lost its upfront: 500 bp on equity, or above it the coupon of
// another tranche there.
func (t *trancheReader) refuseBareCoupons(rows []int, set []TrancheQuote) {
	const equityCoupon = 500
	coupons := map[float64]bool{}
	for _, q := range set {
		if q.Attach > 0 && q.Coupon() > 0 {
			coupons[q.Coupon()] = true
		}
	}
	for i, q := range set {
		row := rows[i]
		_, col := t.cellsOf(row)
		stated := isNumeric(t.sheet.At(row, t.upfront)) || kindNamed(t.sheet.At(row, t.kinds)) == Par || col == t.quote && t.running >= 0
		if q.Err == nil && q.Upfront == 0 && !stated && !q.IsIndex() && (coupons[q.Running] || q.Attach == 0 && q.Running == equityCoupon) {
			set[i].Err = t.fault(row, col, "that looks like a coupon, so give its upfront under a heading Upfront, or 0 there if it is the whole price")
		}
	}
}

// price reads a row's quote. With none, the tranche is priced but not fitted.
func (t *trancheReader) price(row int, q *TrancheQuote) error {
	upfrontCol, runningCol := t.cellsOf(row)
	upfront, _, badUpfront := t.middle(t.upfronts, row, upfrontCol)
	running, runs, badRunning := t.middle(t.spreads, row, runningCol)
	width, badWidth := t.readCell(row, t.bidAsk)
	if err := cmp.Or(badUpfront, badRunning, badWidth); err != nil {
		return err
	}
	if q.Upfront, q.Running = upfront, running; t.bidAsk >= 0 {
		width.unit = cmp.Or(width.unit, t.headings[t.bidAsk].unit)
	}
	if q.Upfront == 0 {
		if runs && q.Attach == 0 && q.Detach < 1 && t.mayBeUpfront(row, runningCol) {
			return t.fault(row, runningCol, "an equity tranche is often quoted upfront, so put it under a heading Upfront, or if it is a spread under Running (bp)")
		}
		q.BidAsk = t.convert(row, t.bidAsk, width.value, cmp.Or(width.unit, BasisPoints), BasisPoints).Value
		return nil
	}
	q.BidAsk = t.convert(row, t.bidAsk, width.value, cmp.Or(width.unit, t.widths), Decimal).Value
	var err error
	switch {
	case math.Abs(q.Upfront) > 1:
		err = t.fault(row, upfrontCol, "an upfront cannot pass 100%, so mend it or check --units")
	case runs || isNumeric(t.sheet.At(row, runningCol)):
	case t.coupon.col >= 0 || t.options.Coupon != nil:
		q.Running, err = t.couponOf(row)
	default:
		err = fmt.Errorf("the upfront at %s has no running spread; add it under a heading Running, or give one such as --coupon 500", t.address(row, upfrontCol))
	}
	return err
}
