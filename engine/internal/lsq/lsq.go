// Package lsq fits a few bounded parameters to residuals, by the method of
// Levenberg and Marquardt. gonum's optimisers have neither bounds nor a
// least-squares method, and need ten times the evaluations on these problems.
//
// The cost is a sum of Euclidean norms of groups of residuals. One group gives
// least squares, a group for each residual gives least absolute errors, and a
// further group gives a penalty. Each step minimises that sum for the
// linearised residuals, so its corners are reached rather than smoothed over.
package lsq

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Problem is a cost to minimise. Scale the coordinates so that 1 is a large
// move in each, as with logarithms.
type Problem struct {
	// Residuals fills r at x. An error makes x a point to stay away from.
	Residuals func(x, r []float64) error
	// Groups are the lengths of the runs of residuals whose norms are summed.
	Groups       []int
	Lower, Upper []float64
	// Tolerance is the fall in cost that is not worth another step. It shrinks
	// by up to a hundred times as the fit nears an exact one.
	Tolerance float64
	MaxSteps  int
}

// Result is the best point found.
type Result struct {
	X, Residuals []float64
	Cost         float64
	Converged    bool // false if the steps ran out while the cost still fell
}

const (
	difference   = 1e-5 // the step of the forward differences
	longestStep  = 1.5  // in any one coordinate
	firstDamping = 1e-4 // as a share of the largest curvature
	leastDamping = 1e-14
	maxTrials    = 24 // of one step, at different dampings
)

var errNotFinite = errors.New("the errors are not finite numbers")

// Minimise descends from start, which it first moves inside the bounds. It
// fails only if ctx ends or there are no residuals at the start.
func (p Problem) Minimise(ctx context.Context, start []float64) (Result, error) {
	s := newSolver(p, len(start))
	for i, x := range start {
		s.here.X[i] = min(max(x, p.Lower[i]), p.Upper[i])
	}
	if err := s.evaluate(&s.here); err != nil {
		return Result{}, err
	}
	for steps, slight := 0, 0; steps < p.MaxSteps; steps++ {
		before := s.here.Cost
		moved := len(start) > 0 && before > s.negligible() && s.differentiate() && s.advance()
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		if slight++; before-s.here.Cost > s.negligible() {
			slight = 0
		}
		if !moved || slight == 2 {
			s.here.Converged = !s.blind
			break
		}
	}
	return s.here, nil
}

// Cost returns the sum of the norms of the groups of r.
func (p Problem) Cost(r []float64) float64 {
	cost := 0.0
	for _, size := range p.Groups {
		cost += norm(r[:size])
		r = r[size:]
	}
	return cost
}

func norm(r []float64) float64 {
	sum := 0.0
	for _, x := range r {
		sum += x * x
	}
	return math.Sqrt(sum)
}

type solver struct {
	Problem
	here, trial, corrected Result
	model                  linearModel
	shifted                []float64
	damping                float64
	blind                  bool // the residuals could not be differentiated
}

func newSolver(p Problem, n int) *solver {
	m := 0
	for _, size := range p.Groups {
		m += size
	}
	point := func() Result {
		both := make([]float64, n+m)
		return Result{X: both[:n:n], Residuals: both[n:]}
	}
	return &solver{
		Problem: p, here: point(), trial: point(), corrected: point(),
		model: newLinearModel(p.Groups, n, m), shifted: make([]float64, m), damping: firstDamping,
	}
}

// negligible returns the fall in cost that is not worth a step from here.
func (s *solver) negligible() float64 {
	const share = 1e-3
	return min(s.Tolerance, max(share*s.here.Cost, s.Tolerance/100))
}

func (s *solver) evaluate(point *Result) error {
	point.Cost = math.Inf(1)
	if err := s.Residuals(point.X, point.Residuals); err != nil {
		return err
	}
	cost := s.Cost(point.Residuals)
	if !(cost < math.Inf(1)) {
		return errNotFinite
	}
	point.Cost = cost
	return nil
}

// differentiate sets the linear model at the present point, stepping backward
// where it cannot step forward.
func (s *solver) differentiate() bool {
	for i, x := range s.here.X {
		step := difference
		if x+step > s.Upper[i] {
			step = -step
		}
		copy(s.trial.X, s.here.X)
		if s.trial.X[i] = x + step; s.evaluate(&s.trial) != nil {
			step = -step
			if s.trial.X[i] = x + step; s.trial.X[i] < s.Lower[i] || s.trial.X[i] > s.Upper[i] || s.evaluate(&s.trial) != nil {
				s.blind = true
				return false
			}
		}
		floats.Scale(1/step, floats.SubTo(s.model.columns[i], s.trial.Residuals, s.here.Residuals))
		s.model.lower[i], s.model.upper[i] = max(s.Lower[i]-x, -longestStep), min(s.Upper[i]-x, longestStep)
	}
	return true
}

// advance moves to a point of lower cost, and reports whether it found one.
func (s *solver) advance() bool {
	const good, poor = 0.7, 0.2 // shares of the predicted fall
	rejected := false
	for range maxTrials {
		predicted := s.here.Cost - s.Cost(s.model.minimise(s.here.Residuals, s.damping))
		if predicted <= s.negligible() {
			if rejected || s.damping <= leastDamping {
				return false
			}
			s.damping = max(s.damping/1000, leastDamping)
			continue
		}
		if s.try(&s.trial) && s.here.Cost-s.trial.Cost < good*predicted {
			s.correct()
		}
		fall := s.here.Cost - s.trial.Cost
		if fall >= good*predicted {
			s.damping = max(s.damping/10, leastDamping)
		} else if fall < poor*predicted {
			s.damping = max(s.damping*4, s.model.dampingToShorten())
		}
		if fall > 0 {
			s.here, s.trial = s.trial, s.here
			return true
		}
		rejected = true
	}
	return false
}

// try evaluates the model's latest step.
func (s *solver) try(point *Result) bool {
	for i, x := range s.here.X {
		point.X[i] = min(max(x+s.model.step[i], s.Lower[i]), s.Upper[i])
	}
	return s.evaluate(point) == nil
}

// correct solves for the step again, allowing for the curvature that the trial
// met, and keeps the better of the two. This follows a curved valley in far
// fewer steps.
func (s *solver) correct() {
	const maxCorrections = 2
	for range maxCorrections {
		copy(s.shifted, s.trial.Residuals)
		for i, column := range s.model.columns {
			floats.AddScaled(s.shifted, s.here.X[i]-s.trial.X[i], column)
		}
		hoped := s.trial.Cost - s.Cost(s.model.minimise(s.shifted, s.damping))
		if hoped <= s.negligible() || !s.try(&s.corrected) || s.corrected.Cost >= s.trial.Cost {
			return
		}
		if s.trial, s.corrected = s.corrected, s.trial; s.trial.Cost < s.here.Cost {
			return
		}
	}
}
