package tranche

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/levysheet/levysheet/internal/keyval"
)

// This file holds what the models of Gątarek, Petrov and Stavrou, "The market
// model of CDO spreads" (2015), share: shock factors, and rates that step in time.

const (
	// rankingHorizon is the time over which the shock models average a name's
	// hazard to rank it. It is fixed, so that all maturities see one model.
	rankingHorizon = 5.0
	// hazardSlack is the shortfall in a cumulative hazard that is put down to
	// the rounding and numerical error of a curve.
	hazardSlack = 1e-9
	maxPeriods  = 40
	maxClusters = 40
	// maxRate is the highest yearly rate of a shock. More is likely to be basis points.
	maxRate = 10.0
)

// shockName is one name under a shock factor.
type shockName struct {
	step step
	hit  float64 // the probability that the factor has hit it
	own  float64 // the probability that it has defaulted by itself
}

// addShockFactor returns mass convolved with the law of names that share one
// factor. In order of falling hit probability G, the factor hits exactly the
// first j with probability Gⱼ − Gⱼ₊₁, and the others default independently.
// One pass serves every j: a scenario leaves allHit for the total at its first
// name that is spared.
func addShockFactor(mass []float64, names []shockName) []float64 {
	slices.SortStableFunc(names, func(a, b shockName) int { return cmp.Compare(b.hit, a.hit) })
	span := len(mass)
	allHit, spared := newBand(span), newBand(span)
	allHit.reset(mass...)
	allHit.mass = allHit.trim(allHit.mass)
	spared.reset(0)
	previous := 1.0
	for _, name := range names {
		spared.absorb(allHit, previous-name.hit)
		spared.addName(name.step, name.own)
		allHit.addName(name.step, 1)
		previous = name.hit
	}
	spared.absorb(allHit, previous)
	clear(mass)
	spared.addTo(mass)
	return mass
}

// noDefaults returns the mass of an empty pool, with room for all of s.
func noDefaults(s snapshot) []float64 {
	mass := make([]float64, s.lattice.span)
	mass[0] = 1
	return mass
}

// comonotoneLaw is the law of names that one shock factor drives entirely.
func comonotoneLaw(s snapshot) law {
	var names []shockName
	for c, theta := range s.theta {
		for range s.classes[c].count {
			names = append(names, shockName{step: s.lattice.steps[c], hit: defaultProbability(theta)})
		}
	}
	return newLatticeLaw(s.lattice.cells, addShockFactor(noDefaults(s), names))
}

// accumulate integrates, from 0 to t, a rate that is rates[i] up to ends[i].
// The last rate goes on for ever, and a single rate needs no ends.
func accumulate(ends, rates []float64, t float64) float64 {
	total, start := 0.0, 0.0
	for i, rate := range rates {
		if i == len(rates)-1 || t <= ends[i] {
			return total + rate*(t-start)
		}
		total += rate * (ends[i] - start)
		start = ends[i]
	}
	return total
}

// checkEnds checks the ends of the periods over which rates are flat.
func checkEnds(ends []float64) error {
	if len(ends) > maxPeriods {
		return fmt.Errorf("t has %d times; the limit is %d", len(ends), maxPeriods)
	}
	previous := 0.0
	for _, t := range ends {
		if !(t > previous) {
			return fmt.Errorf("t is %s; give the ends of the periods in years, above 0 and rising", keyval.Format(ends...))
		}
		previous = t
	}
	return nil
}

// checkRates checks one rate, or one for each period.
func checkRates(key string, ends, rates []float64) error {
	if len(rates) != 1 && (len(rates) != len(ends) || len(ends) == 0) {
		return fmt.Errorf("%s has %d rates but t has %d times; give one rate, or one for each time in t", key, len(rates), len(ends))
	}
	for _, rate := range rates {
		if !(rate >= 0 && rate <= maxRate) {
			return fmt.Errorf("%s has the rate %g; give a fraction a year from 0 to %g, so that 40 bp is 0.004", key, rate, maxRate)
		}
	}
	return nil
}

// endsText returns the t of a model's text, if it has one.
func endsText(ends []float64) string {
	if len(ends) == 0 {
		return ""
	}
	return " t=" + keyval.Format(ends...)
}
