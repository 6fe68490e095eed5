package quotes

import (
	"cmp"
	"maps"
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
	asks                           map[int]int // the column of asks beside each of bids

	points, widths    Unit // of bare attachment points, and of an upfront's bare bid-ask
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
	priced = append(priced, slices.Sorted(maps.Values(t.asks))...)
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
		t.refuseBareCoupons(rows, set.Quotes)
		r.table.Tranches = append(r.table.Tranches, set)
	}
	return nil
}

func (r *tableReader) newTrancheReader() *trancheReader {
	t := &trancheReader{
		tableReader: r,
		attach:      columnOf(r.headings, roleAttach), detach: columnOf(r.headings, roleDetach), tranche: columnOf(r.headings, roleTranche),
		bidAsk: columnOf(r.headings, roleBidAsk), asks: map[int]int{},
	}
	var upfronts, runnings, others []int
	for col, h := range r.headings {
		switch {
		case h.role != roleUnknown || !h.isQuote():
		case kindOf(h.words) == Upfront, h.words == "" && strings.Contains(letters(h.text), "points"):
			upfronts = append(upfronts, col)
		case strings.Contains(h.words, "running"):
			runnings = append(runnings, col)
		case h.words != "":
			others = append(others, col)
		}
	}
	t.upfront, t.running, t.quote = t.choose(upfronts), t.choose(runnings), t.choose(others)
	if t.running < 0 && t.quote < 0 {
		t.running = columnOf(r.headings, roleCoupon)
	}
	return t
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
		if match := trancheRange.FindStringSubmatch(t.sheet.At(row, t.tranche).Text); match != nil && min(t.attach, t.detach) < 0 && decimalOf(match[2]) > 1 {
			t.points = Percent
		}
		const widest = 0.1 // as a fraction
		if v, _ := t.readCell(row, t.bidAsk); upfront >= 0 && v.unit == "" && v.value >= widest {
			t.widths = Percent
		}
	}
	if byKind {
		t.note(UnitsTopic, "each quote as its row says, under %s", t.cellName(t.header, max(t.kinds, t.unitCol)))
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
			power := -t.points.power()
			if strings.Contains(cell.Text, "%") {
				power = -Percent.power()
			}
			attach, detach = shift(decimalOf(match[1]), power), shift(decimalOf(match[2]), power)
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
