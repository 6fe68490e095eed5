package quotes

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// trancheReader reads a table of tranche quotes. It has columns of upfronts and
// running spreads, or one of quotes with another that gives each one's kind.
// Columns that it lacks are -1.
type trancheReader struct {
	*tableReader
	attach, detach, tranche        int
	upfront, running, quote, kinds int
	bidAsk                         int

	points, widths    Unit // of bare attachment points, and of an upfront's bid-ask
	upfronts, spreads scale
}

// trancheRange is a tranche such as 3-7% or 3% to 7%.
var trancheRange = regexp.MustCompile(`(\d+(?:[.,]\d+)?)\s*%?\s*(?:[-–—/]|to)\s*(\d+(?:[.,]\d+)?)`)

func (r *tableReader) readTranches() error {
	t := r.newTrancheReader()
	priced := slices.DeleteFunc([]int{t.upfront, t.running, t.quote}, func(col int) bool { return col < 0 })
	if len(priced) == 0 {
		return ErrNoTable
	}
	if err := r.prepare(priced, t.attach, t.detach, t.bidAsk); err != nil {
		return err
	}
	t.kinds = columnOf(r.headings, roleKind)
	if err := t.settleUnits(); err != nil {
		return err
	}
	r.continueLabels()
	r.settleLabels()
	for _, rows := range r.group(r.identity()) {
		set := TrancheSet{Market: r.market(rows[0])}
		for _, row := range rows {
			set.Quotes = append(set.Quotes, t.read(row, set.Market))
			set.Err = cmp.Or(set.Err, r.checkTerms(rows[0], row))
		}
		r.table.Tranches = append(r.table.Tranches, set)
	}
	return nil
}

func (r *tableReader) newTrancheReader() *trancheReader {
	t := &trancheReader{
		tableReader: r, upfront: -1, running: -1, quote: -1,
		attach: columnOf(r.headings, roleAttach), detach: columnOf(r.headings, roleDetach), tranche: columnOf(r.headings, roleTranche),
		bidAsk: columnOf(r.headings, roleBidAsk),
	}
	for col, h := range slices.Backward(r.headings) {
		switch {
		case h.role != roleUnknown || h.words == "" || !h.isQuote() || h.side() >= bid:
		case kindOf(h.words) == Upfront:
			t.upfront = col
		case strings.Contains(h.words, "running"):
			t.running = col
		default:
			t.quote = col
		}
	}
	if t.running < 0 && t.quote < 0 {
		t.running = columnOf(r.headings, roleCoupon)
	}
	return t
}

// cellsOf returns the columns of a row's upfront, or -1, and of its running spread.
func (t *trancheReader) cellsOf(row int) (upfront, running int) {
	given := func(col int) bool { return !isMissing(t.sheet.At(row, col)) }
	upfront, running = t.upfront, t.quote
	if kindNamed(t.sheet.At(row, t.kinds)) == Upfront && t.quote >= 0 {
		upfront, running = t.quote, -1
	}
	if v, err := t.readCell(row, upfront); v.value == 0 && err == nil {
		upfront = -1
	}
	if !given(running) && (t.quote < 0 || upfront >= 0) || upfront >= 0 && given(t.running) {
		running = t.running
	}
	return upfront, running
}

// scaleAt lets a kind such as upfront_pct give the unit of its row's quote.
func (t *trancheReader) scaleAt(s scale, row, col int) scale {
	if col == t.quote {
		s.forced = cmp.Or(s.forced, parseHeading(t.sheet.At(row, t.kinds).Text).unit)
	}
	return s
}

func (t *trancheReader) settleUnits() (err error) {
	var upfronts, spreads []cellRef
	t.points, t.widths = Decimal, Decimal
	byKind := false
	for _, row := range t.rows {
		upfront, running := t.cellsOf(row)
		stated := t.scaleAt(scale{}, row, t.quote).forced != ""
		if byKind = byKind || stated; !stated || upfront != t.quote {
			upfronts = append(upfronts, cellRef{row, upfront})
		}
		if !stated || running != t.quote {
			spreads = append(spreads, cellRef{row, running})
		}
		if v, _ := t.readCell(row, t.detach); v.unit == "" && v.value > 1 {
			t.points = Percent
		}
		const widest = 0.1 // as a fraction
		if v, _ := t.readCell(row, t.bidAsk); upfront >= 0 && v.unit == "" && v.value >= widest {
			t.widths = Percent
		}
	}
	if byKind {
		t.note(UnitsTopic, "each quote as its kind says, under %s", t.cellName(t.header, t.kinds))
	}
	// One flag cannot serve both: it is for the spreads if it says bp, and else for the upfronts.
	ofSpreads, ofUpfronts := Unit(""), t.options.Units
	if ofUpfronts == BasisPoints {
		ofSpreads, ofUpfronts = ofUpfronts, ""
	}
	if t.upfronts, err = t.newScale(upfronts, true, ofUpfronts); err != nil {
		return err
	}
	t.spreads, err = t.newScale(spreads, false, ofSpreads)
	return err
}

func (t *trancheReader) read(row int, m Market) TrancheQuote {
	q := TrancheQuote{Labels: t.labelsOf(row)}
	var faults [3]error
	q.Maturity, q.Term, faults[0] = t.maturity(row, m)
	q.Attach, q.Detach, faults[1] = t.bounds(row)
	faults[2] = t.price(row, &q)
	q.Err = cmp.Or(t.overflow(row), cmp.Or(faults[:]...))
	return q
}

// maturity prefers a date or a tenor for standard contracts, and else exact years.
func (t *trancheReader) maturity(row int, m Market) (maturity float64, term string, err error) {
	col := columnOf(t.headings, roleYears, roleMaturity, roleTenor)
	if m.TradeDate != 0 {
		col = columnOf(t.headings, roleMaturity, roleTenor, roleYears)
	}
	if tenor := columnOf(t.headings, roleTenor); m.Date == 0 && m.TradeDate == 0 && tenor >= 0 && isDate(t.sheet.At(row, col)) {
		col = tenor
	}
	if date, notDate := t.dateAt(row, col); notDate != nil {
		maturity, err = t.yearsAt(row, col)
		term = TenorLabel(math.Round(12*maturity) / 12)
	} else if maturity, term = float64(date), date.String(); m.TradeDate == 0 {
		if maturity = (cds.Calendar{TradeDate: m.Date}).Years(date); m.Date == 0 {
			return 0, term, t.fault(row, col, "a maturity date needs a column headed Date, or --trade-date")
		}
	}
	if tenor := columnOf(t.headings, roleTenor); tenor >= 0 {
		if years, err := t.yearsAt(row, tenor); err == nil {
			term = TenorLabel(years)
		}
	}
	return maturity, term, err
}

func (t *trancheReader) bounds(row int) (attach, detach float64, err error) {
	col := t.detach
	if t.attach < 0 || t.detach < 0 {
		col = t.tranche
		cell := t.sheet.At(row, col)
		if match := trancheRange.FindStringSubmatch(cell.Text); match != nil && cell.Kind == grid.Text {
			attach, detach = shift(decimalOf(match[1]), -2), shift(decimalOf(match[2]), -2)
		} else if letters(cell.Text) == "index" {
			detach = 1
		}
	} else {
		var faults [2]error
		attach, faults[0] = t.point(row, t.attach)
		detach, faults[1] = t.point(row, t.detach)
		err = cmp.Or(faults[:]...)
	}
	if err == nil && (attach < 0 || detach <= attach || detach > 1) {
		err = t.fault(row, col, "a tranche runs upward between 0 and 100%, such as 3-7%")
	}
	return attach, detach, err
}

func (t *trancheReader) point(row, col int) (float64, error) {
	v, _ := t.readCell(row, col)
	if !v.present {
		return 0, t.fault(row, col, "give a point such as 3% or 0.03")
	}
	return t.convert(row, col, v.value, cmp.Or(v.unit, t.points), Decimal).Value, nil
}

// mayBeUpfront reports whether nothing says that a quote is a running spread.
func (t *trancheReader) mayBeUpfront(row, col int) bool {
	v, _ := t.readCell(row, col)
	return t.upfront < 0 && t.kinds < 0 && col == t.quote && v.unit != BasisPoints && (v.unit != "" || kindOf(t.headings[col].words) != Par)
}

// price reads a row's quote. With none, the tranche is priced but not fitted.
func (t *trancheReader) price(row int, q *TrancheQuote) error {
	upfrontCol, runningCol := t.cellsOf(row)
	upfront, _, badUpfront := t.scaleAt(t.upfronts, row, upfrontCol).quote(row, upfrontCol)
	running, runs, badRunning := t.scaleAt(t.spreads, row, runningCol).quote(row, runningCol)
	width, badWidth := t.readCell(row, t.bidAsk)
	if err := cmp.Or(badUpfront, badRunning, badWidth); err != nil {
		return err
	}
	q.Upfront, q.Running = upfront.Value, running.Value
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
