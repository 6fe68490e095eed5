package lsq

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func rosenbrock(x, r []float64) error {
	r[0], r[1] = 10*(x[1]-x[0]*x[0]), 1-x[0]
	return nil
}

// distances are the residuals from x to five points on a line.
func distances(x, r []float64) error {
	for i, point := range []float64{-3, 0, 1, 2, 10} {
		r[i] = x[0] - point
	}
	return nil
}

func TestKnownMinima(t *testing.T) {
	wide, narrow := []float64{20, 20}, []float64{0.5, 20}
	for name, c := range map[string]struct {
		residuals   func(x, r []float64) error
		groups      []int
		upper, want []float64
	}{
		"valley":           {rosenbrock, []int{2}, wide, []float64{1, 1}},
		"absolute valley":  {rosenbrock, []int{1, 1}, wide, []float64{1, 1}},
		"valley and bound": {rosenbrock, []int{2}, narrow, []float64{0.5, 0.25}},
		"mean":             {distances, []int{5}, wide, []float64{2}},
		"median":           {distances, []int{1, 1, 1, 1, 1}, wide, []float64{1}},
	} {
		p := Problem{Residuals: c.residuals, Groups: c.groups, Lower: []float64{-20, -20}, Upper: c.upper, Tolerance: 1e-13, MaxSteps: 100}
		got, err := p.Minimise(context.Background(), []float64{-1.2, 1}[:len(c.want)])
		if err != nil || !got.Converged || !floats.EqualApprox(got.X, c.want, 1e-5) {
			t.Errorf("%s: got %+v, %v; want %v", name, got, err, c.want)
		}
	}
}

func TestStepsAroundFailures(t *testing.T) {
	p := Problem{Groups: []int{1}, Lower: []float64{-9}, Upper: []float64{9}, Tolerance: 1e-12, MaxSteps: 100}
	p.Residuals = func(x, r []float64) error {
		r[0] = math.Log(x[0]) + 3 // NaN where the first full step lands
		return nil
	}
	if got, err := p.Minimise(context.Background(), []float64{1}); err != nil || math.Abs(got.X[0]-math.Exp(-3)) > 1e-9 {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := p.Minimise(context.Background(), []float64{-1}); !errors.Is(err, errNotFinite) {
		t.Errorf("a start without residuals gave %v", err)
	}
	p.MaxSteps = 1
	if got, _ := p.Minimise(context.Background(), []float64{1}); got.Converged {
		t.Error("one step was called converged")
	}
}
