package tranche

import (
	"context"
	"math"
)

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
	final   bool // the time is the maturity
}

// eachTime returns the law that lawAt gives at each time, in order.
func (o *outlook) eachTime(ctx context.Context, lawAt func(snapshot) (law, error)) ([]law, error) {
	laws := make([]law, len(o.times))
	for i, t := range o.times {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s := snapshot{o.classes, t, o.theta[i], o.lattices.coupon, false}
		if i == len(o.times)-1 {
			s.lattice, s.final = o.lattices.maturity, true
		}
		var err error
		if laws[i], err = lawAt(s); err != nil {
			return nil, err
		}
	}
	return laws, nil
}

// defaultProbability returns 1 − e^−θ.
func defaultProbability(theta float64) float64 { return -math.Expm1(-theta) }
