package tranche

import "context"

// Distribution is the law of a pool's loss at one time, as a fraction of its notional.
type Distribution struct{ loss scaledLaw }

// Distribution returns the law of the pool's loss by horizon, in years.
func (p *Pricer) Distribution(ctx context.Context, horizon float64) (Distribution, error) {
	if err := checkMaturity(p.pool.Calendar(), horizon); err != nil {
		return Distribution{}, err
	}
	f, err := p.forecast(ctx, horizon, false)
	if err != nil {
		return Distribution{}, err
	}
	return Distribution{scaledLaw{f.laws[len(f.laws)-1], p.pool.MaxLoss()}}, nil
}

// Mean returns the expected loss.
func (d Distribution) Mean() float64 { return d.loss.excess(0) }

// Above returns the probability that the loss exceeds level.
func (d Distribution) Above(level float64) float64 {
	const rounding = 1e-12
	switch {
	case !(level >= 0):
		return 1
	case level >= d.loss.most-rounding:
		return 0
	}
	return d.loss.law.above(level / d.loss.most)
}

// Levels returns equally spaced losses from 0 to the greatest. For a finite
// pool they are the points of its lattice: with equal names, one for each
// number of defaults. For the large pool there are 101.
func (d Distribution) Levels() []float64 {
	steps := 100.0
	if l, ok := d.loss.law.(*latticeLaw); ok {
		steps = l.cells
	}
	levels := make([]float64, int(steps)+1)
	for i := range levels {
		levels[i] = d.loss.most * float64(i) / steps
	}
	return levels
}
