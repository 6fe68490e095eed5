package cds

import (
	"context"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/internal/secant"
	"github.com/levysheet/levysheet/engine/levy"
)

const (
	// exactLimit is the largest miss that is ever returned, as a spread: 1e-6 bp.
	exactLimit = 1e-10
	// leastTick is the least model time between knots, in years: a minute.
	leastTick = 2e-6
)

// FitClock returns the change of time under which a Lévy curve reprices quotes
// to 1e-6 bp. They must be in order of maturity. It has a knot at each, found
// shortest first as a hazard rate is in a bootstrap: a later reading means more
// defaults, and leaves every shorter contract as it was. A quote that no clock
// fits is named in an error that matches engine.ErrNoSolution.
func (c Curve) FitClock(ctx context.Context, quotes []Quote) (Clock, error) {
	if err := c.CheckQuotes(quotes); err != nil {
		return Clock{}, err
	}
	c.known = map[float64]levy.Passage{}
	var clock Clock
	from, reading := 0.0, 0.0
	for i, q := range quotes {
		q.Maturity = c.snap(q.Maturity)
		clock.Times, clock.Model = append(clock.Times, q.Maturity), append(clock.Model, 0)
		c.Clock = clock
		miss := func(x float64) (float64, error) {
			clock.Model[i] = x
			legs, err := c.Legs(ctx, []float64{q.Maturity})
			if err != nil {
				return 0, err
			}
			return q.Miss(legs[0]), nil
		}
		x, left, err := secant.Rising(miss, reading+leastTick, reading+q.Maturity-from, MaxTime)
		switch label := c.Label(q.Maturity); {
		case err != nil:
			return Clock{}, err
		case math.Abs(left) <= exactLimit:
			clock.Model[i], from, reading = x, q.Maturity, x
		case left > 0 && x <= reading+leastTick:
			return Clock{}, engine.NoSolution("exact=true cannot fit the quote for %s: it is so low that it implies a negative hazard rate; check it and the shorter quotes", label)
		case left < 0 && x >= MaxTime:
			return Clock{}, engine.NoSolution("exact=true cannot fit the quote for %s: it needs more defaults than this %s curve has in %g years; check it, or try another model or hazard", label, c.Model(), MaxTime)
		default:
			return Clock{}, engine.NoSolution("exact=true comes no nearer than %.2g bp to the quote for %s; try another model, or hazard", math.Abs(left)/basisPoint, label)
		}
	}
	return clock, nil
}

// recall returns the passages at times, and computes only those not yet known.
// A search for one knot asks again and again about the times before it, and the
// shortest are the dearest.
func recall(known map[float64]levy.Passage, times []float64, compute func([]float64) ([]levy.Passage, error)) ([]levy.Passage, error) {
	const capacity = 1 << 16
	if len(known) > capacity {
		clear(known)
	}
	unknown := slices.DeleteFunc(slices.Clone(times), func(t float64) bool { _, ok := known[t]; return ok })
	computed, err := compute(unknown)
	if err != nil {
		return nil, err
	}
	for i, t := range unknown {
		known[t] = computed[i]
	}
	passages := make([]levy.Passage, len(times))
	for i, t := range times {
		passages[i] = known[t]
	}
	return passages, nil
}
