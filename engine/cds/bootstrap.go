package cds

import (
	"errors"
	"fmt"
	"math"

	"github.com/levysheet/levysheet/engine"
)

const basisPoint = 1e-4

// CheckQuotes reports the first fault in m or in quotes, which must be in
// order of maturity.
func (m Market) CheckQuotes(quotes []Quote) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if len(quotes) == 0 || len(quotes) > maxPillars {
		return fmt.Errorf("there are %d quotes; give 1 to %d", len(quotes), maxPillars)
	}
	previous := 0.0
	for _, q := range quotes {
		if err := m.checkMaturity(q.Maturity); err != nil {
			return err
		}
		switch maturity := m.snap(q.Maturity); {
		case maturity < previous+closestPillars:
			return fmt.Errorf("the quote for %s does not mature after %s; give each maturity once, in increasing order", m.Label(maturity), m.Label(previous))
		case !(q.Spread >= 0 && q.Spread <= maxHazard):
			return fmt.Errorf("the spread for %s is %g bp; give 0 or more", m.Label(maturity), q.Spread/basisPoint)
		case !(math.Abs(q.Upfront) <= maxHazard):
			return fmt.Errorf("the upfront for %s is %g; give a fraction of notional", m.Label(maturity), q.Upfront)
		default:
			previous = maturity
		}
	}
	return nil
}

// snap moves a maturity to the day on which its contract ends.
func (c Calendar) snap(maturity float64) float64 {
	if !c.Dated() {
		return maturity
	}
	return c.Years(c.Date(maturity))
}

// Bootstrap returns the hazard curve that reprices quotes, with a pillar at
// each maturity. They must be in order of maturity. A quote that no hazard
// rate fits is named in an error that matches engine.ErrNoSolution.
func (m Market) Bootstrap(quotes []Quote) (Hazard, error) {
	if err := m.CheckQuotes(quotes); err != nil {
		return Hazard{}, err
	}
	n := len(quotes)
	store := make([]float64, 2*n)
	h := Hazard{Times: store[:0:n], Rates: store[n:n]}
	var buffer [usualPieces]piece
	from := 0.0
	for _, q := range quotes {
		pieces, terms := m.resolve(buffer[:0], q.Maturity, h.Times)
		settled := countBefore(pieces, from)
		known, alive := h.integrate(pieces[:settled])
		rate, err := solveHazard(q, terms, known, alive, pieces[settled:])
		if err != nil {
			return Hazard{}, m.unfitted(q, err)
		}
		from = m.snap(q.Maturity)
		h.Times, h.Rates = append(h.Times, from), append(h.Rates, rate)
	}
	return h, nil
}

// ImpliedLegs returns the legs of the quoted contract under the one flat hazard
// rate that reprices it, and that rate. This is the market's conversion: for a
// quoted spread, Upfront(coupon) of the result is the upfront; for an upfront,
// ParSpread is the quoted spread.
func (m Market) ImpliedLegs(q Quote) (legs Legs, hazard float64, err error) {
	if err := m.CheckQuotes([]Quote{q}); err != nil {
		return Legs{}, 0, err
	}
	var buffer [usualPieces]piece
	pieces, terms := m.resolve(buffer[:0], q.Maturity, nil)
	if hazard, err = solveHazard(q, terms, sums{}, 1, pieces); err != nil {
		return Legs{}, 0, m.unfitted(q, err)
	}
	total, _, _ := flatSums(pieces, hazard)
	return terms.legs(total), hazard, nil
}

var (
	errTooLow  = errors.New("it is so low that it implies a negative hazard rate; check it, and any shorter quotes")
	errTooHigh = errors.New("it is more than the protection is worth even if default is certain; check it, any shorter quotes and the recovery")
)

func (m Market) unfitted(q Quote, cause error) error {
	price := fmt.Sprintf("%.8g bp", q.Spread/basisPoint)
	if q.Upfront != 0 {
		price = fmt.Sprintf("upfront %.6g with a coupon of %s", q.Upfront, price)
	}
	return engine.NoSolution("no curve fits the quote for %s (%s): %v", m.Label(q.Maturity), price, cause)
}

// solveHazard finds the rate on pieces that reprices q, given the sums before
// them and the discounted probability of reaching them. It is Newton's method
// inside a bracket, and is good to rounding.
func solveHazard(q Quote, t terms, known sums, alive float64, pieces []piece) (float64, error) {
	const (
		maxSteps = 200
		lastStep = 1e-8  // relative; the error after it is about its square
		rounding = 2e-15 // relative to the legs
	)
	guess := q.Spread + q.Upfront/q.Maturity
	h := min(max(guess, q.Spread/4)/t.loss, maxHazard)
	if !pieces[0].continuous() {
		h *= accrualSpeed
	}
	low, high := math.Inf(-1), math.Inf(1)
	for range maxSteps {
		value, slope, _ := flatSums(pieces, h)
		total := known
		total.add(alive, value)
		legs := t.legs(total)
		excess := legs.Value(q.Spread) - q.Upfront*t.settlement
		switch {
		case math.Abs(excess) <= rounding*(legs.Protection+math.Abs(q.Upfront)):
			return h, nil
		case excess > 0 && h == 0:
			return 0, errTooLow
		case excess > 0:
			high = h
		case h >= maxHazard:
			return 0, errTooHigh
		default:
			low = h
		}
		next := h - excess/(alive*(t.loss*slope.defaults-q.Spread*slope.premium))
		switch {
		case math.Abs(next-h) <= lastStep*h:
			return min(next, maxHazard), nil
		case next > max(low, 0) && next < high:
			h = min(next, 10*h+1, maxHazard)
		case low < 0:
			h = 0
		case high > maxHazard:
			h = min(10*h+1, maxHazard)
		case high-low <= rounding*high:
			return h, nil
		default:
			h = (low + high) / 2
		}
	}
	return 0, errors.New("the search for its hazard rate did not converge; check it")
}
