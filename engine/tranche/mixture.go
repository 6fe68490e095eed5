package tranche

import (
	"context"
	"math"
)

// Masses below these are dropped from a conditional law: at maturity, and on
// the coupon dates of a pool of many curves.
const (
	fineFloor  = 1e-19
	roughFloor = 1e-13
)

// fewClasses is the most classes that are cheap enough to be treated on every
// date as they are at maturity.
const fewClasses = 4

// outlook is what a model is told of a pool.
type outlook struct {
	classes []class
	large   bool // the pool is the limit of many names of its one class
	*hazards
	lattices lattices
}

// snapshot is an outlook at one of its times.
type snapshot struct {
	classes []class
	time    float64
	theta   []float64
	lattice *lattice
	// fine asks for full accuracy. An error on a coupon date reaches the
	// protection leg only through one period's interest, so it weighs about a
	// hundredth of one at maturity.
	fine bool
}

// eachTime returns the law that lawAt gives at each time, in order.
func (o *outlook) eachTime(ctx context.Context, lawAt func(snapshot) (law, error)) ([]law, error) {
	laws := make([]law, len(o.times))
	for i, t := range o.times {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s := snapshot{o.classes, t, o.theta[i], o.lattices.coupon, len(o.classes) <= fewClasses}
		if i == len(o.times)-1 {
			s.lattice, s.fine = o.lattices.maturity, true
		}
		var err error
		if laws[i], err = lawAt(s); err != nil {
			return nil, err
		}
	}
	return laws, nil
}

// mixture builds a law from scenarios in which names default independently.
type mixture struct {
	snapshot
	p    []float64 // by class: the default probability in the next scenario
	band *band
	mass []float64
}

func newMixture(s snapshot) *mixture {
	floor := roughFloor
	if s.fine {
		floor = fineFloor
	}
	span := s.lattice.span(s.classes)
	return &mixture{s, make([]float64, len(s.classes)), newBand(span, floor), make([]float64, span)}
}

// add mixes in the scenario m.p, which has the given probability.
func (m *mixture) add(ctx context.Context, weight float64) error {
	if weight <= 0 {
		return nil
	}
	m.band.reset(weight)
	var waiting [4]float64
	held := 0
	for c, p := range m.p {
		count, s := m.classes[c].count, m.lattice.steps[c]
		switch {
		case s.extra == 0 && p >= 1:
			m.band.first += count * s.whole
		case s.extra == 0 && count > len(waiting):
			m.band.addAlike(count, s.whole, p)
		case s == oneCell:
			for range count {
				waiting[held] = p
				if held++; held == len(waiting) {
					m.band.addFour(&waiting)
					held = 0
				}
			}
		default:
			for range count {
				m.band.addName(s, p)
			}
		}
	}
	for _, p := range waiting[:held] {
		m.band.addName(oneCell, p)
	}
	m.band.addTo(m.mass)
	return ctx.Err()
}

// law returns the mixture's law, and ends its use.
func (m *mixture) law() law { return newLatticeLaw(m.lattice.cells, m.mass) }

// defaultProbability returns 1 − e^−θ.
func defaultProbability(theta float64) float64 { return -math.Expm1(-theta) }
