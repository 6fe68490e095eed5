package tranche

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sort"
)

// The fewest and most paths of a simulation.
const (
	MinPaths = 100
	MaxPaths = 10_000_000
)

// simulated is a model whose default times can be drawn.
type simulated interface {
	// drawThresholds sets the cumulative hazard at which each name defaults.
	drawThresholds(random *rand.Rand, thresholds []float64)
}

// Estimate is a tranche's mean legs over simulated paths.
type Estimate struct {
	Legs
	// The variances of the two means, and their covariance.
	protectionVariance, annuityVariance, covariance float64
}

// UpfrontError returns the standard error of Upfront(coupon).
func (e Estimate) UpfrontError(coupon float64) float64 {
	variance := e.protectionVariance - 2*coupon*e.covariance + coupon*coupon*e.annuityVariance
	return math.Sqrt(max(variance, 0)) / e.Settlement
}

// SpreadError returns the standard error of ParSpread, to first order.
func (e Estimate) SpreadError() float64 {
	return e.UpfrontError(e.ParSpread()) * e.Settlement / e.Annuity
}

// Simulate values tranches of a finite pool under a Subordinator or a Gaussian
// by Monte Carlo. It uses neither the quadrature nor the lattice of Legs, and
// so is a check on both. An estimate depends on paths and seed, and not on
// which other tranches are asked for. A tranche that no path reaches has no
// loss and no standard error.
func (p *Pricer) Simulate(ctx context.Context, tranches []Tranche, paths int, seed uint64) ([]Estimate, error) {
	model, ok := p.model.(simulated)
	switch {
	case !ok:
		return nil, errors.New("only subordinator and gaussian can be simulated; leave out method=mc")
	case p.pool.large:
		return nil, errors.New("the large pool cannot be simulated; give names a number, or leave out method=mc")
	case paths < MinPaths || paths > MaxPaths:
		return nil, fmt.Errorf("paths is %d; give %d to %d", paths, MinPaths, MaxPaths)
	}
	tallies := make([]tally, len(tranches))
	var maturities []float64
	byMaturity := map[float64][]*tally{}
	for i, t := range tranches {
		if err := t.Validate(p.pool.Calendar()); err != nil {
			return nil, err
		}
		if tallies[i].Tranche = t; byMaturity[t.Maturity] == nil {
			maturities = append(maturities, t.Maturity)
		}
		byMaturity[t.Maturity] = append(byMaturity[t.Maturity], &tallies[i])
	}
	for _, maturity := range maturities {
		if err := p.simulate(ctx, model, byMaturity[maturity], paths, seed); err != nil {
			return nil, err
		}
	}
	estimates := make([]Estimate, len(tallies))
	for i := range tallies {
		estimates[i] = tallies[i].estimate()
	}
	return estimates, nil
}

// simulate adds paths to the tallies of one maturity.
func (p *Pricer) simulate(ctx context.Context, model simulated, tallies []*tally, paths int, seed uint64) error {
	s := newSchedule(p.pool.curves[0].Market, tallies[0].Maturity)
	h, err := p.pool.hazardsOn(ctx, s.times)
	if err != nil {
		return err
	}
	const stream = 0x9e3779b97f4a7c15 // any fixed number
	random := rand.New(rand.NewPCG(seed, stream))
	thresholds := make([]float64, p.pool.Size())
	pool, part := newRunoff(s), newRunoff(s)
	for range paths {
		if err := ctx.Err(); err != nil {
			return err
		}
		model.drawThresholds(random, thresholds)
		pool.realise(p.pool.classes, h, thresholds)
		for _, t := range tallies {
			for i := range s.times {
				part.lost[i] = clamp(pool.lost[i]-t.Attach, t.width())
				part.repaid[i] = clamp(pool.repaid[i]-(1-t.Detach), t.width())
			}
			t.add(s.legs(part, t.width()))
		}
	}
	return nil
}

// realise sets r to the whole pool's runoff on one path.
func (r runoff) realise(classes []class, h *hazards, thresholds []float64) {
	clear(r.lost)
	clear(r.repaid)
	final := h.theta[len(h.theta)-1]
	for c, names := range classes {
		for _, threshold := range thresholds[:names.count] {
			if threshold < final[c] {
				i := sort.Search(len(h.theta), func(i int) bool { return threshold < h.theta[i][c] })
				r.lost[i] += names.loss()
				r.repaid[i] += names.recovered()
			}
		}
		thresholds = thresholds[names.count:]
	}
	for i := 1; i < len(r.lost); i++ {
		r.lost[i] += r.lost[i-1]
		r.repaid[i] += r.repaid[i-1]
	}
}

// tally keeps a tranche's running means and sums of products, by Welford's method.
type tally struct {
	Tranche
	paths float64
	sums  Estimate
}

func (t *tally) add(path Legs) {
	t.paths++
	s := &t.sums
	protection, annuity := path.Protection-s.Protection, path.Annuity-s.Annuity
	s.Accrued, s.Settlement = path.Accrued, path.Settlement
	s.Protection += protection / t.paths
	s.Annuity += annuity / t.paths
	s.ExpectedLoss += (path.ExpectedLoss - s.ExpectedLoss) / t.paths
	s.protectionVariance += protection * (path.Protection - s.Protection)
	s.annuityVariance += annuity * (path.Annuity - s.Annuity)
	s.covariance += protection * (path.Annuity - s.Annuity)
}

func (t *tally) estimate() Estimate {
	s, pairs := t.sums, t.paths*(t.paths-1)
	return Estimate{s.Legs, s.protectionVariance / pairs, s.annuityVariance / pairs, s.covariance / pairs}
}
