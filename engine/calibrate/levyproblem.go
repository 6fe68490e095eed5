package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/internal/lsq"
	"github.com/levysheet/levysheet/engine/levy"
)

// bpPerUnit turns a spread into bp, the unit of the objective.
const bpPerUnit = 1e4

// levyFitter is one calibration. Its points x are the search coordinates of
// the free parameters, and it steers by the model's drafts.
type levyFitter struct {
	LevyRequest
	ctx          context.Context
	search       levy.Search
	process      levy.Process // Params holds the fixed ones, and the latest point
	free         []int        // the parameter behind each coordinate
	lower, upper []float64
	shares       []float64 // of each quote in the objective
	pricer       *cds.Pricer

	legs        []cds.Legs // of the latest draft
	offsets     []float64  // checked less draft errors, at the latest confirmed point
	evaluations int
}

func newLevyFitter(ctx context.Context, r LevyRequest) (*levyFitter, error) {
	if r.Model == nil {
		return nil, errors.New("the request has no model; find one with levy.Lookup")
	}
	if err := r.Market.CheckQuotes(r.Quotes); err != nil {
		return nil, err
	}
	params, err := r.fixedParams()
	if err != nil {
		return nil, err
	}
	if r.Barrier == 0 {
		r.Barrier = r.Market.Recovery
	}
	f := &levyFitter{
		LevyRequest: r, ctx: ctx, search: r.Model.Search(),
		process: levy.Process{
			Model: r.Model, Params: params, Rate: r.Market.Discount.DriftRate(),
			Barrier: r.Barrier, Monitoring: r.Monitoring, Terms: r.Terms,
		},
		legs: make([]cds.Legs, len(r.Quotes)), offsets: make([]float64, len(r.Quotes)),
	}
	for i, x := range params {
		if math.IsNaN(x) {
			f.free = append(f.free, i)
			f.lower, f.upper = append(f.lower, f.search.Lower[i]), append(f.upper, f.search.Upper[i])
		}
	}
	if f.shares, err = r.shares(len(f.free)); err != nil {
		return nil, err
	}
	if err := f.checkPrior(); err != nil {
		return nil, err
	}
	f.pricer, err = cds.NewPricer(r.Market, f.process.Rate, maturitiesOf(r.Quotes))
	return f, err
}

// checkPrior checks the prior and the start, and widens the bounds to hold them.
func (f *levyFitter) checkPrior() error {
	const furthest = 30 // a coordinate beyond this is a parameter at the very end of its domain
	if f.PriorWeights == nil {
		f.PriorWeights = f.search.PriorWeights
	}
	if err := checkWeights("prior_weights", f.PriorWeights, len(f.Model.Params), "parameter"); err != nil {
		return err
	}
	for _, params := range [][]float64{f.Prior, f.Start} {
		if params == nil {
			continue
		}
		given := levy.Process{Model: f.Model, Params: params, Barrier: cds.DefaultRecovery}
		if err := given.Validate(); err != nil {
			return fmt.Errorf("prior: %w", err)
		}
		for k, x := range f.point(params) {
			if math.Abs(x) < furthest {
				f.lower[k], f.upper[k] = min(f.lower[k], x), max(f.upper[k], x)
			}
		}
	}
	return nil
}

// point returns the coordinates of params.
func (f *levyFitter) point(params []float64) []float64 {
	x := make([]float64, len(f.free))
	for k, i := range f.free {
		x[k] = f.search.Coordinate(params, i)
	}
	return x
}

// moveTo sets the process's parameters from x.
func (f *levyFitter) moveTo(x []float64) {
	for k, i := range f.free {
		f.process.Params[i] = f.search.Parameter(f.process.Params, i, x[k])
	}
	f.evaluations++
}

// draftErrors fills misses with the drafts' errors at x, and sets f.legs.
func (f *levyFitter) draftErrors(x, misses []float64) error {
	f.moveTo(x)
	passages, err := f.process.Draft(f.ctx, f.pricer.Times())
	if err != nil {
		return err
	}
	f.pricer.Legs(passages, f.legs)
	for i, q := range f.Quotes {
		misses[i] = q.Miss(f.legs[i]) + f.offsets[i]
	}
	return nil
}

// problem returns the objective in bp, for errors from the given source.
func (f *levyFitter) problem(objective Objective, source func(x, misses []float64) error, effort levyEffort) lsq.Problem {
	quotes := len(f.Quotes)
	groups := []int{quotes}
	if objective == MAE {
		groups = slices.Repeat([]int{1}, quotes)
	}
	if f.Prior != nil {
		groups = append(groups, len(f.Prior))
	}
	return lsq.Problem{
		Groups: groups, Lower: f.lower, Upper: f.upper, Tolerance: effort.tolerance, MaxSteps: effort.steps,
		Residuals: func(x, r []float64) error {
			if err := source(x, r[:quotes]); err != nil {
				return err
			}
			f.weigh(objective, f.process.Params, r)
			return nil
		},
	}
}

// residuals returns those of a fit, under the request's objective.
func (f *levyFitter) residuals(fit Fit) []float64 {
	r := append(slices.Clone(fit.Errors), f.Prior...)
	f.weigh(f.Objective, fit.Curve.Process.Params, r)
	return r
}

// cost returns the objective of a fit, in bp.
func (f *levyFitter) cost(fit Fit) float64 {
	return f.problem(f.Objective, nil, levyEffort{}).Cost(f.residuals(fit))
}

// weigh turns the quotes' errors at the head of r into residuals, and fills
// the rest of r with the prior's.
func (f *levyFitter) weigh(objective Objective, params, r []float64) {
	for i, share := range f.shares {
		if objective != MAE {
			share = math.Sqrt(share)
		}
		r[i] *= share * bpPerUnit
	}
	for i, prior := range f.Prior {
		r[len(f.shares)+i] = f.PriorWeights[i] * (params[i] - prior)
	}
}
