package calibrate

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/internal/lsq"
)

// levyEffort says when a descent stops: at a fall in the objective of
// tolerance bp, or after so many steps.
type levyEffort struct {
	tolerance float64
	steps     int
}

var (
	scouting  = levyEffort{1e-3, 20}  // from each start, to rank the valleys
	polishing = levyEffort{1e-5, 150} // in the best one
	refitting = levyEffort{1e-11, 150}
	rescuing  = levyEffort{1e-3, 10} // on checked prices, where drafts mislead
)

// Below exactFit bp a fit is exact. Below nearFit the quotes may have come from
// the model itself, and it is worth polishing every valley to find the exact one.
const exactFit, nearFit = 1e-4, 0.07

// explore returns the low points found from each start, best first.
func (f *levyFitter) explore() ([]lsq.Result, error) {
	if given := cmp.Or(len(f.Start), len(f.Prior)); given > 0 {
		return []lsq.Result{{X: f.point(slices.Concat(f.Start, f.Prior)[:given])}}, nil
	}
	var found []lsq.Result
	var failure error
	problem := f.problem(RMSE, f.draftErrors, scouting)
	for _, start := range f.search.Starts {
		x, market := f.matchLevel(f.point(start))
		result, err := problem.Minimise(f.ctx, x)
		if err != nil {
			failure = err
			continue
		}
		if found = append(found, result); f.goodEnough(result, market) {
			break
		}
	}
	if err := f.ctx.Err(); err != nil || len(found) == 0 {
		return nil, cmp.Or(err, failure)
	}
	slices.SortStableFunc(found, func(a, b lsq.Result) int { return cmp.Compare(a.Cost, b.Cost) })
	return found, nil
}

// andNeighbours yields the candidates, and then points further along the valley
// of the best fit so far, where that stays level: such a valley can hold
// several dips, a few hundredths of a bp deep. With more than three parameters
// that would treble the cost of a fit, for thousandths of a bp.
func (f *levyFitter) andNeighbours(candidates []lsq.Result, best *Fit) iter.Seq[lsq.Result] {
	return func(yield func(lsq.Result) bool) {
		for _, candidate := range candidates {
			if !yield(candidate) {
				return
			}
		}
		if best.Legs == nil || f.Start != nil || f.Prior != nil || len(f.free) > 3 {
			return
		}
		for k, i := range f.free {
			if i == f.search.Level {
				continue
			}
			for _, stride := range []float64{0.6, -0.6, 1.8, -1.8} {
				neighbour, err := f.stepAside(f.point(best.Curve.Process.Params), k, stride)
				if err == nil && neighbour.Cost <= 2*nearFit && !yield(neighbour) {
					return
				}
			}
		}
	}
}

// stepAside moves coordinate k of x, and refits the others.
func (f *levyFitter) stepAside(x []float64, k int, stride float64) (lsq.Result, error) {
	const room = 2e-5 // for the solver's differences
	held := f.problem(RMSE, f.draftErrors, scouting)
	held.Lower, held.Upper = slices.Clone(f.lower), slices.Clone(f.upper)
	held.Lower[k] = min(max(x[k]+stride, f.lower[k]), f.upper[k]-room)
	held.Upper[k] = held.Lower[k] + room
	return held.Minimise(f.ctx, x)
}

// goodEnough reports whether further starts are pointless: the fit is exact,
// or two parameters fit a rising curve closely. It is flat and falling curves
// that two parameters can fit in two ways, by rare large jumps or by many.
func (f *levyFitter) goodEnough(result lsq.Result, market []float64) bool {
	const rising, closeShare = 1.3, 0.05
	short, long := market[0], market[len(market)-1]
	return result.Cost <= exactFit ||
		len(f.free) <= 2 && result.Converged && long > rising*short && result.Cost < closeShare*long*bpPerUnit
}

// matchLevel moves the level parameter of x until the model's mean spread is
// near the market's, by the secant method on their logarithms, and returns the
// market's par spreads. With a fixed parameter that makes x invalid, it first looks for a
// valid point toward the upper bounds.
func (f *levyFitter) matchLevel(x []float64) (matched, market []float64) {
	const maxSteps, near, longestStep, floor = 12, 0.2, 1.5, 1e-9
	k := slices.Index(f.free, f.search.Level)
	misses := make([]float64, len(f.Quotes))
	market = make([]float64, len(f.Quotes))
	var lastX, lastGap float64
	for step, slope := 0, 2.0; step < maxSteps; step++ {
		if err := f.draftErrors(x, misses); err != nil {
			if len(x) == 0 || errors.Is(err, engine.ErrNoSolution) {
				break
			}
			x[0] = min(x[0]+1, f.upper[0])
			continue
		}
		var modelMean, marketMean float64
		for i, legs := range f.legs {
			market[i] = legs.ParSpread() - misses[i]
			modelMean += f.shares[i] * legs.ParSpread()
			marketMean += f.shares[i] * market[i]
		}
		gap := math.Log(max(marketMean, floor) / max(modelMean, floor))
		if k < 0 || !(math.Abs(gap) > near) {
			break
		}
		if secant := (lastGap - gap) / (x[k] - lastX); step > 0 && secant > 0.5 {
			slope = secant
		}
		lastX, lastGap = x[k], gap
		x[k] = min(max(x[k]+min(max(gap/slope, -longestStep), longestStep), f.lower[k]), f.upper[k])
	}
	return x, market
}

// confirm polishes a candidate and prices it with the checked method. Where
// the two differ, as under discrete monitoring, it adds the difference to the
// drafts and polishes again, until they agree at the minimum.
func (f *levyFitter) confirm(candidate lsq.Result) (Fit, error) {
	const maxRounds = 10
	effort := polishing
	if f.Start != nil {
		effort = refitting
	}
	problem := f.problem(f.Objective, f.draftErrors, effort)
	clear(f.offsets)
	best, leastCost := candidate.X, math.Inf(1)
	for range maxRounds {
		var err error
		if candidate, err = problem.Minimise(f.ctx, candidate.X); err != nil {
			return Fit{}, err
		}
		fit, err := f.checkedFit(candidate)
		if err != nil {
			return Fit{}, err
		}
		checked := f.residuals(fit)
		cost := problem.Cost(checked)
		if cost < leastCost {
			best, leastCost = candidate.X, cost
		}
		for i, r := range candidate.Residuals {
			checked[i] -= r
		}
		// Away from an exact fit, a small difference moves the cost only by its square.
		const negligibleShare, leastGap = 2e-3, 1e-6
		if gap := problem.Cost(checked); gap <= leastGap || f.Start == nil && gap <= effort.tolerance+negligibleShare*cost {
			return fit, nil
		}
		if err := f.updateOffsets(candidate.X, fit.Errors); err != nil {
			return Fit{}, err
		}
	}
	return f.rescue(best)
}

func (f *levyFitter) updateOffsets(x, checked []float64) error {
	drafts := make([]float64, len(checked))
	if err := f.draftErrors(x, drafts); err != nil {
		return err
	}
	for i, miss := range checked {
		f.offsets[i] += miss - drafts[i]
	}
	return nil
}

// rescue descends on checked prices alone, which is slow.
func (f *levyFitter) rescue(x []float64) (Fit, error) {
	result, err := f.problem(f.Objective, func(x, misses []float64) error {
		fit, err := f.checkedFit(lsq.Result{X: x})
		copy(misses, fit.Errors)
		return err
	}, rescuing).Minimise(f.ctx, x)
	if err != nil {
		return Fit{}, err
	}
	return f.checkedFit(result)
}

// checkedFit returns the fit at a point, from the curve's own prices.
func (f *levyFitter) checkedFit(result lsq.Result) (Fit, error) {
	const touching = 1e-6
	f.moveTo(result.X)
	curve := cds.Curve{Market: f.Market, Process: f.process}
	curve.Process.Params = rounded(f.process.Params)
	fit, err := NewFit(f.ctx, curve, f.Quotes)
	fit.Converged = result.Converged
	for k, x := range result.X {
		if x <= f.lower[k]+touching || x >= f.upper[k]-touching {
			fit.AtBound = append(fit.AtBound, f.Model.Params[f.free[k]])
		}
	}
	return fit, err
}
