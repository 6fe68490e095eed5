package cds

import (
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/levy"
)

// Pricer values the same contracts under many Lévy processes, as a calibration
// must. Both legs are linear in a process's passages at a few times, and a
// Pricer holds the weights.
//
// It is exact for a continuous premium at a flat rate. Otherwise it is good to
// about 0.001 bp on ordinary curves, but unlike Curve.Legs it does not check.
// Many goroutines may share one.
type Pricer struct {
	times  []float64
	direct []directContract
	linear []linearContract
}

// linearContract has the sums riskless + Σ weights·passages.
type linearContract struct {
	terms
	riskless sums
	weights  []passageWeights // for the times up to its maturity
}

type passageWeights struct{ ofDefault, ofIntegral sums }

// NewPricer prepares the contracts that end at maturities, for processes whose
// Rate is the given one.
func NewPricer(m Market, rate float64, maturities []float64) (*Pricer, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	p := &Pricer{times: make([]float64, len(maturities))}
	for i, maturity := range maturities {
		if err := m.checkMaturity(maturity); err != nil {
			return nil, err
		}
		p.times[i] = m.snap(maturity)
	}
	if m.direct(rate) {
		for _, maturity := range maturities {
			p.direct = append(p.direct, newDirectContract(m, maturity))
		}
		return p, nil
	}
	p.times = gradedTimes(p.times, m.Discount.Times)
	for _, maturity := range maturities {
		p.linear = append(p.linear, newLinearContract(m, rate, maturity, p.times))
	}
	return p, nil
}

// Times returns the times at which Legs needs passages. The caller must not
// change them.
func (p *Pricer) Times() []float64 { return p.times }

// Legs sets legs, one for each maturity, from a process's passages at Times.
// It allocates nothing.
func (p *Pricer) Legs(passages []levy.Passage, legs []Legs) {
	for i, contract := range p.direct {
		legs[i] = contract.legs(passages[i])
	}
	for i := range p.linear {
		contract := &p.linear[i]
		total := contract.riskless
		for j, w := range contract.weights {
			total.add(passages[j].Default, w.ofDefault)
			total.add(passages[j].Integral, w.ofIntegral)
		}
		legs[i] = contract.legs(total)
	}
}

// gradedTimes returns in order the maturities, the pillars among them, and
// enough times between that no step is much longer than a quarter or than half
// the time before it. Very short times are dear, and their pillars matter little.
func gradedTimes(maturities, pillars []float64) []float64 {
	const firstStep, growth, slack, shortestPillar = 0.25, 0.5, 0.2, 0.08
	stops := slices.Clone(maturities)
	for _, pillar := range pillars {
		if pillar >= shortestPillar && len(maturities) > 0 && pillar < slices.Max(maturities) {
			stops = append(stops, pillar)
		}
	}
	slices.Sort(stops)
	var times []float64
	t := 0.0
	for _, stop := range stops {
		for t < stop {
			steps := math.Ceil((stop-t)/max(firstStep, growth*t) - slack)
			if t += (stop - t) / steps; steps <= 1 {
				t = stop
			}
			times = append(times, t)
		}
	}
	return times
}

func newLinearContract(m Market, rate, maturity float64, times []float64) linearContract {
	var buffer [usualPieces]piece
	pieces, terms := m.resolve(buffer[:0], maturity, times)
	c := linearContract{terms: terms, weights: make([]passageWeights, after(times, m.snap(maturity)))}
	from := 0.0
	for j := range c.weights {
		to := times[j]
		n := countBefore(pieces, to)
		riskless, powers := powerSums(m.Discount, pieces[:n], from, to)
		c.riskless.add(1, riskless)
		// Each weight is the response to a passage of 1, the others being 0.
		respond := func(weight *sums, first, last levy.Passage) {
			for k, coefficient := range fitParabola(rate, from, to, first, last) {
				weight.add(coefficient, powers[k])
			}
		}
		respond(&c.weights[j].ofDefault, levy.Passage{}, levy.Passage{Default: 1})
		respond(&c.weights[j].ofIntegral, levy.Passage{}, levy.Passage{Integral: 1})
		if j > 0 {
			respond(&c.weights[j-1].ofDefault, levy.Passage{Default: 1}, levy.Passage{})
			respond(&c.weights[j-1].ofIntegral, levy.Passage{Integral: 1}, levy.Passage{})
		}
		pieces, from = pieces[n:], to
	}
	return c
}

// powerSums returns the sums of pieces if D is 0, and what D = 1, u and u² add
// to them, where u goes from 0 to 1 between the times from and to.
func powerSums(d Discount, pieces []piece, from, to float64) (riskless sums, powers [3]sums) {
	for _, p := range pieces {
		discount, base := d.Factor(p.start), p.under(parabola{})
		riskless.add(discount, base)
		for k := range powers {
			var power parabola
			power[k] = 1
			powers[k].add(discount, p.under(power.part((p.start-from)/(to-from), (p.end-from)/(to-from))))
			powers[k].add(-discount, base)
		}
	}
	return riskless, powers
}
