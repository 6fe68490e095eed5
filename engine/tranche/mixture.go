package tranche

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// leastMass is the least probability that a scenario keeps in a cell.
const leastMass = 1e-19

// mixture builds a law from scenarios in which names default independently.
type mixture struct {
	snapshot
	p    []float64 // by class: the default probability in the next scenario
	mass []float64 // the sum of the scenarios so far

	amount, count *band // of one scenario: the pool's cells, and one group's defaults
	binomial      binomial
	uncertain     []float64 // room for the probabilities of single names
}

// mixEachTime returns the law at each time, of the scenarios that fill adds.
func (o *outlook) mixEachTime(ctx context.Context, fill func(*mixture) error) ([]law, error) {
	names := countNames(o.classes)
	m := &mixture{
		p:         make([]float64, len(o.classes)),
		amount:    newBand(max(o.lattices.coupon.span, o.lattices.maturity.span)),
		count:     newBand(names + 1),
		binomial:  newBinomial(names),
		uncertain: make([]float64, names+batch),
	}
	return o.eachTime(ctx, func(s snapshot) (law, error) {
		m.snapshot, m.mass = s, make([]float64, s.lattice.span)
		if err := fill(m); err != nil {
			return nil, err
		}
		return newLatticeLaw(s.lattice.cells, m.mass), nil
	})
}

// add mixes in the scenario m.p, which has the given probability. Names that
// lose the same are first counted, since a count has far fewer cells than the pool.
func (m *mixture) add(ctx context.Context, weight float64) error {
	if weight <= 0 {
		return nil
	}
	if len(m.classes) == 1 {
		m.binomial.mix(m.mass, weight, m.classes[0].count, m.p[0], m.amount.floor)
		return ctx.Err()
	}
	m.amount.reset(weight)
	m.count.floor = m.amount.floor / weight
	for _, g := range m.lattice.groups {
		switch {
		case g.step == oneCell:
			m.addDefaults(m.amount, g)
		case g.step.extra == 0 && g.names > 1:
			m.count.reset(1)
			m.addDefaults(m.count, g)
			m.amount.addCount(m.count.first, m.count.mass, g.step.whole)
		default:
			for _, c := range g.singles {
				m.amount.addName(g.step, m.p[c])
			}
		}
	}
	m.amount.addTo(m.mass)
	return ctx.Err()
}

// addDefaults adds to b one cell for each default in g.
func (m *mixture) addDefaults(b *band, g *group) {
	for _, c := range g.crowds {
		fewest, terms, sum := m.binomial.law(m.classes[c].count, m.p[c], m.count.floor)
		floats.Scale(1/sum, terms)
		b.addCount(fewest, terms, 1)
	}
	probabilities, uncertain, held, certain := m.p, m.uncertain, 0, 0
	for _, c := range g.singles {
		switch p := probabilities[c]; {
		case p >= 1:
			certain++
		case p > 0:
			uncertain[held] = p
			held++
		}
	}
	for ; held%batch != 0; held++ {
		uncertain[held] = 0
	}
	b.first += certain
	b.addSingles(uncertain[:held])
}
