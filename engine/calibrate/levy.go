package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/levy"
	"github.com/levysheet/levysheet/internal/keyval"
)

// Objective is the measure of error that a fit minimises.
type Objective int

// The objectives. w is a quote's weight, and e its error as a spread.
const (
	RMSE Objective = iota // √(Σ w·e² / Σ w)
	MAE                   // Σ w·|e| / Σ w
)

// LevyRequest asks for the Lévy curve that best fits some quotes.
type LevyRequest struct {
	Model  *levy.Model
	Market cds.Market
	Quotes []cds.Quote // in order of maturity

	Barrier           float64 // 0 means the recovery
	Monitoring, Terms int     // as in levy.Process

	Objective Objective
	Weights   []float64          // one for each quote; none weighs them equally
	Fixed     map[string]float64 // parameters to hold, by name in any case

	// Prior, if given, is where the search starts, and adds the penalty
	// ‖PriorWeights·(params − Prior)‖₂ to the objective in bp, as in Fang,
	// Jönsson, Oosterlee and Schoutens. Without PriorWeights, the model's serve.
	Prior, PriorWeights []float64

	// Start, if given, asks only for the minimum nearest to these parameters,
	// converged as tightly as rounding allows. Bumped fits for risk use it.
	Start []float64
}

// Fit is a calibrated curve, and how well it fits.
type Fit struct {
	Curve     cds.Curve
	Legs      []cds.Legs // of each quote's contract
	Errors    []float64  // model less market for each quote, as a spread
	RMSE, MAE float64    // of Errors, unweighted

	Converged   bool
	AtBound     []string // the parameters that rest on a bound of the search
	Evaluations int      // of the model
}

// Levy fits a Lévy model to quotes. It needs no starting guess, and the same
// request always gives the same fit. The parameters are rounded to the digits
// that curve text keeps, and the errors are those of that curve's checked prices.
func Levy(ctx context.Context, request LevyRequest) (Fit, error) {
	f, err := newLevyFitter(ctx, request)
	if err != nil {
		return Fit{}, err
	}
	candidates, err := f.explore()
	var best Fit
	leastCost := math.Inf(1)
	for candidate := range f.andNeighbours(candidates, &best) {
		fit, failure := f.confirm(candidate)
		if err = failure; err != nil {
			continue
		}
		if cost := f.cost(fit); cost < leastCost {
			best, leastCost = fit, cost
		}
		if leastCost <= exactFit || leastCost > nearFit {
			break
		}
	}
	if ctx.Err() != nil || best.Legs == nil {
		return Fit{}, cmp.Or(ctx.Err(), err, engine.NoSolution("no %s curve has finite spreads at these quotes; check them, or try the hazard model", request.Model.Name))
	}
	best.Evaluations = f.evaluations
	return best, nil
}

// NewFit prices quotes on a curve, and returns it with its errors.
func NewFit(ctx context.Context, curve cds.Curve, quotes []cds.Quote) (Fit, error) {
	legs, err := curve.Legs(ctx, maturitiesOf(quotes))
	if err != nil {
		return Fit{}, err
	}
	fit := Fit{Curve: curve, Legs: legs, Errors: make([]float64, len(quotes)), Converged: true}
	for i, q := range quotes {
		miss := q.Miss(legs[i])
		fit.Errors[i] = miss
		fit.RMSE += miss * miss / float64(len(quotes))
		fit.MAE += math.Abs(miss) / float64(len(quotes))
	}
	fit.RMSE = math.Sqrt(fit.RMSE)
	fit.Curve.Fitted, fit.Curve.RMSE = true, fit.RMSE
	return fit, nil
}

func maturitiesOf(quotes []cds.Quote) []float64 {
	maturities := make([]float64, len(quotes))
	for i, q := range quotes {
		maturities[i] = q.Maturity
	}
	return maturities
}

// fixedParams returns the parameters with NaN for each that is free.
func (r LevyRequest) fixedParams() ([]float64, error) {
	params := slices.Repeat([]float64{math.NaN()}, len(r.Model.Params))
	for _, name := range slices.Sorted(maps.Keys(r.Fixed)) {
		i, err := keyval.Choose(r.Model.Name+" parameter", name, r.Model.Params)
		if err != nil {
			return nil, fmt.Errorf("fix: %w", err)
		}
		if math.IsNaN(r.Fixed[name]) || !math.IsNaN(params[i]) {
			return nil, fmt.Errorf("fix: give %s one value", name)
		}
		params[i] = r.Fixed[name]
	}
	return params, nil
}

// shares returns each quote's weight as a share of them all, having checked
// that enough quotes count to determine the free parameters.
func (r LevyRequest) shares(free int) ([]float64, error) {
	shares := slices.Repeat([]float64{1}, len(r.Quotes))
	if r.Weights != nil {
		if err := checkWeights("weights", r.Weights, len(r.Quotes), "quote"); err != nil {
			return nil, err
		}
		copy(shares, r.Weights)
	}
	counted, total := 0, 0.0
	for _, w := range shares {
		if total += w; w > 0 {
			counted++
		}
	}
	if counted == 0 {
		return nil, errors.New("weights are all 0; give some quote a weight")
	}
	if counted < free {
		last := len(r.Model.Params) - 1
		return nil, fmt.Errorf("%s needs a quote for each of its %d free parameters (of %s), and has %d; add quotes, fix parameters as in fix=%s:%g, or use the hazard model",
			r.Model.Name, free, strings.Join(r.Model.Params, ", "), counted, r.Model.Params[last], r.Model.Search().Starts[0][last])
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares, nil
}

func checkWeights(name string, weights []float64, count int, each string) error {
	const heaviest = 1e12
	if len(weights) != count {
		return fmt.Errorf("%s has %d values; give %d, one for each %s", name, len(weights), count, each)
	}
	for _, w := range weights {
		if !(w >= 0 && w <= heaviest) {
			return fmt.Errorf("%s has %g; give weights from 0 to %g", name, w, heaviest)
		}
	}
	return nil
}
