package calibrate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/internal/lsq"
	"github.com/levysheet/levysheet/engine/tranche"
)

const (
	// ladderUnit is the default rate a name that a coordinate of 1 adds.
	ladderUnit = 0.01
	// smallCoordinate starts a rate just off its bound of 0.
	smallCoordinate = 0.02
	// highestLadderRate is the most arrivals a year of any shock.
	highestLadderRate = 9.0
	// overshootWeight is the cost of a coordinate of 1 that ladder_mixed has no
	// room for. It only needs to lead the search back.
	overshootWeight = 0.1
)

// ladderFitter fits rates that are flat between the quoted maturities. A point
// holds, for each period, a coordinate for each shock: the default rate that it
// adds to a name, in ladderUnits.
type ladderFitter struct {
	*trancheFitter
	mixed bool
	names int
	// sizes are those of the clusters. For ladder_pool two more follow, both
	// the pool's size: the fatal shock's, and one for names' own defaults.
	sizes []int
	ends  []float64
}

// ladderStart is where a descent begins. Every coordinate is small but the last.
type ladderStart struct {
	last     float64
	byPeriod bool // fit each period in turn before all together
}

// ladderStarts are tried in order. A stressed market's junior losses can be
// put down to clusters or to names' own defaults, and a descent does not cross
// from one account to the other; so ladder_pool starts from several own rates.
// ladder_mixed has no such rate, and takes only the first.
var ladderStarts = []ladderStart{{smallCoordinate, true}, {1.5, true}, {4, false}, {0.5, true}, {6, true}}

// ladder returns the best fit from ladderStarts. There are more rates than
// quotes, so the rates are not unique, and an earlier start wins a near tie.
func (f *trancheFitter) ladder() (TrancheFit, error) {
	const exactCost, clearGain = 1e-3, 0.99
	l, err := newLadderFitter(f)
	if err != nil {
		return TrancheFit{}, err
	}
	best := lsq.Result{Cost: math.Inf(1)}
	for _, start := range ladderStarts {
		result, err := l.descend(start)
		if err != nil {
			return TrancheFit{}, err
		}
		if result.Cost < clearGain*best.Cost {
			best = result
		}
		if l.mixed || best.Cost < exactCost {
			break
		}
	}
	model, _, err := l.model(best.X)
	return TrancheFit{Model: model, Converged: best.Converged}, err
}

// descend fits all periods to all quotes. A period that is first fitted alone,
// to the quotes that end with it, starts from the one before.
func (l *ladderFitter) descend(start ladderStart) (lsq.Result, error) {
	var x []float64
	period := append(slices.Repeat([]float64{smallCoordinate}, len(l.sizes)-1), start.last)
	for _, end := range l.ends {
		if start.byPeriod {
			result, err := l.minimise(x, period, trancheQuotesWhere(l.targets, func(q TrancheQuote) bool { return q.Maturity == end }))
			if err != nil {
				return result, err
			}
			period = result.X
		}
		x = append(x, period...)
	}
	return l.minimise(nil, x, l.targets)
}

func newLadderFitter(f *trancheFitter) (*ladderFitter, error) {
	l := &ladderFitter{f, f.Model == "ladder_mixed", f.Pool.Size(), slices.Clone(f.ClusterSizes), trancheMaturities(f.targets)}
	if l.names == 0 {
		return nil, errors.New("a ladder counts names, so it has no large-pool form; give names a number, such as 125")
	}
	for _, size := range l.sizes {
		if size < 1 || size > l.names {
			return nil, fmt.Errorf("cluster_sizes has %d; give numbers of names from 1 to %d", size, l.names)
		}
	}
	if len(l.sizes) == 0 {
		l.sizes = l.usualSizes()
	}
	if !l.mixed {
		l.sizes = append(l.sizes, l.names, l.names)
	}
	return l, nil
}

// usualSizes returns the numbers of defaults that exhaust each quoted tranche.
// ladder_mixed, which has no free rate for names' own defaults, gets three more
// rungs, spaced evenly up to the whole pool.
func (l *ladderFitter) usualSizes() []int {
	const rounding, upperRungs = 1e-9, 3
	var sizes []int
	for _, q := range l.targets {
		for _, point := range [...]float64{q.Attach, q.Detach} {
			if size := int(math.Ceil(float64(l.names)*point/l.Pool.MaxLoss() - rounding)); size > 0 && size < l.names {
				sizes = append(sizes, size)
			}
		}
	}
	if l.mixed {
		top := slices.Max(append(sizes, 0))
		for i := range upperRungs {
			sizes = append(sizes, l.names-(l.names-top)*i/upperRungs)
		}
	}
	slices.Sort(sizes)
	return slices.Compact(sizes)
}

// ratePerUnit returns the rate of shock k that its coordinate of 1 stands for.
func (l *ladderFitter) ratePerUnit(k int) float64 {
	return ladderUnit * float64(l.names) / float64(l.sizes[k])
}

// model returns the ladder of as many periods as x holds. For ladder_mixed,
// rates that the pool's curves have no room for are scaled down, and overshoot
// is what that took from each period.
func (l *ladderFitter) model(x []float64) (model tranche.Model, overshoot []float64, err error) {
	shocks := make([]tranche.Cluster, len(l.sizes))
	for i, coordinate := range x {
		k := i % len(shocks)
		shocks[k] = tranche.Cluster{Size: l.sizes[k], Rates: append(shocks[k].Rates, coordinate*l.ratePerUnit(k))}
	}
	ends := l.ends[:len(x)/len(shocks)]
	overshoot = make([]float64, len(ends))
	if !l.mixed {
		n := len(shocks)
		return tranche.LadderPool{Times: ends, Idio: shocks[n-1].Rates, Fatal: shocks[n-2].Rates, Clusters: shocks[:n-2]}, overshoot, nil
	}
	ladder, err := tranche.LadderMixed{Times: ends, Clusters: shocks}.Within(l.ctx, l.Pool)
	if err != nil {
		return nil, nil, err
	}
	for k, cluster := range ladder.Clusters {
		for period, rate := range cluster.Rates {
			overshoot[period] += (shocks[k].Rates[period] - rate) / l.ratePerUnit(k)
		}
	}
	return ladder, overshoot, nil
}

// minimise fits the periods of start, which follow those of settled, to targets.
func (l *ladderFitter) minimise(settled, start []float64, targets []TrancheQuote) (lsq.Result, error) {
	tolerance, maxSteps := 1e-6, 60
	if l.mixed { // it seldom fits exactly, and a step costs a hundred times more
		tolerance, maxSteps = 1e-2, 30
	}
	upper := make([]float64, len(start))
	for i := range upper {
		upper[i] = highestLadderRate / l.ratePerUnit(i%len(l.sizes))
	}
	return lsq.Problem{
		Residuals: func(x, r []float64) error {
			model, overshoot, err := l.model(slices.Concat(settled, x))
			if err != nil {
				return err
			}
			for period, excess := range overshoot {
				r[len(targets)+period] = overshootWeight * excess
			}
			return l.misses(model, targets, r)
		},
		Groups:    []int{len(targets) + (len(settled)+len(start))/len(l.sizes)},
		Lower:     make([]float64, len(start)),
		Upper:     upper,
		Tolerance: tolerance,
		MaxSteps:  maxSteps,
	}.Minimise(l.ctx, start)
}
