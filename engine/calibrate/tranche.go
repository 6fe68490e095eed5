package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/internal/lsq"
	"github.com/levysheet/levysheet/engine/tranche"
	"github.com/levysheet/levysheet/internal/keyval"
)

// TrancheWeighting says in what unit each quote's error is measured. A fit
// minimises the sum of their squares.
type TrancheWeighting int

// The weightings.
const (
	// UsualWeighting, for a ladder, is Absolute or half a quote's bid-ask,
	// whichever is less. For a model of few parameters it is ByBidAsk if any
	// quote has one, and otherwise Relative.
	UsualWeighting TrancheWeighting = iota
	// ByBidAsk uses each quote's bid-ask. One that has none is taken to be as
	// wide, for its size, as the median of the others.
	ByBidAsk
	// Relative uses the quote itself, but for an upfront at least 2 points.
	Relative
	// Absolute uses 1 bp for a spread, and 0.05 points for an upfront.
	Absolute
)

const (
	leastUpfrontSize = 0.02
	absoluteUpfront  = 0.0005
)

// TrancheRequest asks for the model that best fits quotes on one pool, all
// tranches and maturities together.
type TrancheRequest struct {
	Model     string // one of TrancheModels
	Pool      *tranche.Pool
	Quotes    []TrancheQuote
	Weighting TrancheWeighting
	// ClusterSizes are a ladder's rungs, rising. By default they come from the
	// numbers of defaults that exhaust the quoted tranches.
	ClusterSizes []int
}

// TrancheFit is a fitted model, and how well it fits.
type TrancheFit struct {
	Model tranche.Model  // rounded as its text is
	Legs  []tranche.Legs // one for each quote
	// RMSE is the root mean square of the errors as running spreads, over the
	// quotes that the model's parameters affect.
	RMSE float64
	// Converged is false if the search ran out of steps while it still gained.
	Converged bool
}

// String returns the model's text, with rmse_bp so that a poor fit is seen.
func (f TrancheFit) String() string {
	const decimals = 1e4
	return f.Model.String() + " rmse_bp=" + keyval.Format(math.Round(f.RMSE*bpPerUnit*decimals)/decimals)
}

// TrancheModels lists the models that Tranches fits.
func TrancheModels() []string {
	return []string{"subordinator", "gaussian", "ladder_pool", "ladder_mixed"}
}

// Tranches fits a model to tranche quotes, with no starting guess. Only
// ladder_pool fits the index quotes; the other models take the index from the pool.
func Tranches(ctx context.Context, r TrancheRequest) (TrancheFit, error) {
	f, err := newTrancheFitter(ctx, r)
	if err != nil {
		return TrancheFit{}, err
	}
	var fit TrancheFit
	switch f.Model {
	case "subordinator":
		fit, err = f.search(subordinatorFamily)
	case "gaussian":
		fit, err = f.search(gaussianFamily)
	default:
		fit, err = f.ladder()
	}
	if err != nil {
		return TrancheFit{}, err
	}
	if fit.Model, err = tranche.Parse(fit.Model.String()); err != nil {
		return TrancheFit{}, err
	}
	if fit.Legs, err = priceTrancheQuotes(ctx, fit.Model, r.Pool, r.Quotes); err != nil {
		return TrancheFit{}, err
	}
	for i, q := range r.Quotes {
		if f.affects(q) {
			miss := cds.Quote{Spread: q.Spread, Upfront: q.Upfront}.Miss(fit.Legs[i].Legs)
			fit.RMSE += miss * miss / float64(len(f.targets))
		}
	}
	fit.RMSE = math.Sqrt(fit.RMSE)
	return fit, nil
}

// trancheFitter holds a checked request.
type trancheFitter struct {
	TrancheRequest
	ctx     context.Context
	targets []TrancheQuote // the quotes to fit, each with the unit of its error in BidAsk
}

func newTrancheFitter(ctx context.Context, r TrancheRequest) (*trancheFitter, error) {
	at, err := keyval.Choose("model to calibrate", r.Model, TrancheModels())
	if err != nil {
		return nil, err
	}
	r.Model = TrancheModels()[at]
	if r.Pool == nil {
		return nil, errors.New("the request has no pool; give one")
	}
	if err := checkTrancheQuotes(r.Quotes, r.Pool.Calendar()); err != nil {
		return nil, err
	}
	f := &trancheFitter{TrancheRequest: r, ctx: ctx}
	if len(r.ClusterSizes) > 0 && !f.isLadder() {
		return nil, fmt.Errorf("cluster_sizes is for the ladders, not %s; leave it out", r.Model)
	}
	if f.targets = trancheQuotesWhere(r.Quotes, f.affects); len(f.targets) == 0 {
		return nil, fmt.Errorf("the quotes are all for the index, whose price does not depend on %s; add tranche quotes", r.Model)
	}
	// A fixed order makes the fit independent of the order of the quotes.
	slices.SortFunc(f.targets, compareTrancheQuotes)
	return f, f.weigh()
}

func compareTrancheQuotes(a, b TrancheQuote) int {
	return cmp.Or(cmp.Compare(a.Maturity, b.Maturity), cmp.Compare(a.Detach, b.Detach), cmp.Compare(a.Attach, b.Attach))
}

func (f *trancheFitter) isLadder() bool { return f.Model == "ladder_pool" || f.Model == "ladder_mixed" }

func (f *trancheFitter) affects(q TrancheQuote) bool { return !q.IsIndex() || f.Model == "ladder_pool" }

// size returns the unit of a relative error.
func (q TrancheQuote) size() float64 {
	if q.Upfront != 0 {
		return max(math.Abs(q.Upfront), leastUpfrontSize)
	}
	return q.Spread
}

// tick returns the unit of an absolute error.
func (q TrancheQuote) tick() float64 {
	if q.Upfront != 0 {
		return absoluteUpfront
	}
	return 1 / bpPerUnit
}

// weigh sets each target's BidAsk to the unit of its error.
func (f *trancheFitter) weigh() error {
	var widths []float64
	for _, q := range f.targets {
		if q.BidAsk > 0 {
			widths = append(widths, q.BidAsk/q.size())
		}
	}
	slices.Sort(widths)
	weighting := f.Weighting
	switch {
	case weighting < UsualWeighting || weighting > Absolute:
		return fmt.Errorf("the weighting is %d; give one of the named ones", weighting)
	case weighting == ByBidAsk && len(widths) == 0:
		return errors.New("no tranche quote has a bid-ask to weigh it by; add them, or choose another weighting")
	case weighting != UsualWeighting || f.isLadder():
	case len(widths) > 0:
		weighting = ByBidAsk
	default:
		weighting = Relative
	}
	for i := range f.targets {
		switch q := &f.targets[i]; {
		case weighting == Relative:
			q.BidAsk = q.size()
		case weighting == Absolute, weighting == UsualWeighting && q.BidAsk == 0:
			q.BidAsk = q.tick()
		case weighting == UsualWeighting:
			q.BidAsk = min(q.tick(), q.BidAsk/2)
		case q.BidAsk == 0:
			q.BidAsk = q.size() * widths[len(widths)/2]
		}
	}
	return nil
}

// misses sets r to the errors of model on targets, each in its own unit.
func (f *trancheFitter) misses(model tranche.Model, targets []TrancheQuote, r []float64) error {
	legs, err := priceTrancheQuotes(f.ctx, model, f.Pool, targets)
	if err != nil {
		return err
	}
	for i, q := range targets {
		r[i] = (q.PriceOf(legs[i]) - q.Price()) / q.BidAsk
	}
	return nil
}

// trancheFamily is a model of few parameters, mapped to a box.
type trancheFamily struct {
	upper  []float64 // the lower bounds are 0
	starts [][]float64
	model  func(x []float64) tranche.Model
}

// subordinatorFamily has the coordinates σ(1+μ) and μ/(1+μ).
var subordinatorFamily = trancheFamily{
	upper: []float64{1, 0.99},
	starts: [][]float64{
		{0.15, 0.02}, {0.4, 0.02}, {0.65, 0.02}, {0.9, 0.02},
		{0.3, 0.2}, {0.6, 0.2}, {0.9, 0.2}, {0.4, 0.6}, {0.9, 0.6},
	},
	model: func(x []float64) tranche.Model {
		return tranche.Subordinator{Sigma: x[0] * (1 - x[1]), Mu: x[1] / (1 - x[1])}
	},
}

var gaussianFamily = trancheFamily{
	upper:  []float64{highestBaseCorrelation},
	starts: [][]float64{{0.02}, {0.08}, {0.15}, {0.25}, {0.4}, {0.6}, {0.8}, {0.95}},
	model:  func(x []float64) tranche.Model { return tranche.Gaussian{Rho: x[0]} },
}

// search descends from the best two of a family's starts.
func (f *trancheFitter) search(family trancheFamily) (TrancheFit, error) {
	const descents, tolerance, maxSteps = 2, 1e-8, 60
	if len(f.targets) < len(family.upper) {
		return TrancheFit{}, fmt.Errorf("%s has %d parameters but there is only %d tranche quote; add more", f.Model, len(family.upper), len(f.targets))
	}
	problem := lsq.Problem{
		Residuals: func(x, r []float64) error { return f.misses(family.model(x), f.targets, r) },
		Groups:    []int{len(f.targets)},
		Lower:     make([]float64, len(family.upper)),
		Upper:     family.upper,
		Tolerance: tolerance,
	}
	points := make([]lsq.Result, len(family.starts))
	for i, start := range family.starts {
		var err error
		if points[i], err = problem.Minimise(f.ctx, start); err != nil { // with no steps, this only evaluates
			return TrancheFit{}, err
		}
	}
	byCost := func(a, b lsq.Result) int { return cmp.Compare(a.Cost, b.Cost) }
	slices.SortStableFunc(points, byCost)
	problem.MaxSteps = maxSteps
	for i := range descents {
		var err error
		if points[i], err = problem.Minimise(f.ctx, points[i].X); err != nil {
			return TrancheFit{}, err
		}
	}
	best := slices.MinFunc(points[:descents], byCost)
	return TrancheFit{Model: family.model(best.X), Converged: best.Converged}, nil
}
