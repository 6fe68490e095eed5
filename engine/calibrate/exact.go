package calibrate

import (
	"context"
	"math"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/cds"
)

const (
	// exactTarget is the miss, as a spread, at which a knot is taken as found,
	// and exactLimit the largest that is ever returned: 1e-6 bp.
	exactTarget = 1e-13
	exactLimit  = 1e-10
	// leastTick is the least model time between knots, in years: a minute.
	leastTick = 2e-6
)

// fitClock returns the change of time under which a Lévy curve reprices quotes,
// which are in order of maturity. It has a knot at each, found shortest first
// as a hazard rate is in a bootstrap: a later reading means more defaults, and
// leaves every shorter contract as it was.
func fitClock(ctx context.Context, curve cds.Curve, quotes []cds.Quote) (cds.Clock, error) {
	var clock cds.Clock
	from, reading := 0.0, 0.0
	for i, q := range quotes {
		if curve.Dated() {
			q.Maturity = curve.Years(curve.Date(q.Maturity))
		}
		clock.Times, clock.Model = append(clock.Times, q.Maturity), append(clock.Model, 0)
		curve.Clock = clock
		miss := func(x float64) (float64, error) {
			clock.Model[i] = x
			legs, err := curve.Legs(ctx, []float64{q.Maturity})
			if err != nil {
				return 0, err
			}
			return q.Miss(legs[0]), nil
		}
		x, left, err := solveRising(miss, reading+leastTick, reading+q.Maturity-from, cds.MaxTime)
		switch label := curve.Label(q.Maturity); {
		case err != nil:
			return cds.Clock{}, err
		case math.Abs(left) <= exactLimit:
			clock.Model[i], from, reading = x, q.Maturity, x
		case left > 0 && x <= reading+leastTick:
			return cds.Clock{}, engine.NoSolution("exact=true cannot fit the quote for %s: it is so low that it implies a negative hazard rate; check it and the shorter quotes", label)
		case left < 0 && x >= cds.MaxTime:
			return cds.Clock{}, engine.NoSolution("exact=true cannot fit the quote for %s: it needs more defaults than this %s curve has in %g years; check it, or try another model or hazard", label, curve.Model(), cds.MaxTime)
		default:
			return cds.Clock{}, engine.NoSolution("exact=true comes no nearer than %.2g bp to the quote for %s; try another model, or hazard", bpPerUnit*math.Abs(left), label)
		}
	}
	return clock, nil
}

// solveRising looks for the root of a rising f in [low, high], from a guess, by
// secant steps that are kept inside the bracket found so far. It returns the
// point at which f was smallest, and f there; without a root that is an end.
func solveRising(f func(float64) (float64, error), low, guess, high float64) (root, left float64, err error) {
	const maxSteps, firstStep = 100, 0.02
	below, above := math.Inf(-1), math.Inf(1)
	x, previous, before := min(max(guess, low), high), 0.0, 0.0
	left = math.Inf(1)
	for step := range maxSteps {
		y, err := f(x)
		if err != nil {
			return 0, 0, err
		}
		if y > 0 {
			above = x
		} else {
			below = x
		}
		if above <= low || below >= high {
			return x, y, nil
		}
		if math.Abs(y) < math.Abs(left) {
			root, left = x, y
		}
		next := x - math.Copysign(firstStep*(x-low)+leastTick, y)
		if step > 0 {
			next = x - y*(x-previous)/(y-before)
		}
		// After many steps the secant is crawling, so every other one bisects.
		const patience = 12
		if !(next > below && next < above) || step > patience && step%2 == 0 {
			next = (below + above) / 2
		}
		// f may be flat or dear far away, so a step at most triples the distance from low.
		next = min(max(next, low), low+3*(x-low)+leastTick, high)
		if math.Abs(y) <= exactTarget || math.Abs(next-x) <= 1e-14*x {
			break
		}
		x, previous, before = next, x, y
	}
	return root, left, nil
}
