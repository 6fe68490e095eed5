package quadrature

import (
	"context"
	"errors"
	"math"
	"testing"
)

var tight = Tolerance{Relative: 1e-12}

func TestIntegrateMatchesPrimitives(t *testing.T) {
	const width = 1e-5
	for name, c := range map[string]struct {
		f, primitive func(float64) float64
		breaks       []float64
	}{
		"smooth":       {math.Cos, math.Sin, []float64{0, 2}},
		"singular end": {math.Log, func(x float64) float64 { return x*math.Log(x) - x }, []float64{0, 2}},
		"narrow peak": {
			func(x float64) float64 { return math.Exp(-(x-1)*(x-1)/(width*width)) / width },
			func(x float64) float64 { return math.SqrtPi / 2 * math.Erfc((1-x)/width) },
			Graded(0, 2, width, 1),
		},
	} {
		in, err := Integrate(t.Context(), c.f, c.breaks, tight)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got, want := in.Total(), c.primitive(2); math.Abs(got-want) > 1e-10 {
			t.Errorf("%s: total is %v, want %v", name, got, want)
		}
		for _, x := range []float64{1e-9, 0.3, 1, 1 + width/3, 1.7, 2} {
			if got, want := in.UpTo(x), c.primitive(x); math.Abs(got-want) > 1e-10 {
				t.Errorf("%s: up to %v is %v, want %v", name, x, got, want)
			}
		}
	}
}

func TestIntegrateRefuses(t *testing.T) {
	for name, f := range map[string]func(float64) float64{
		"divergent":    func(x float64) float64 { return 1 / x },
		"not a number": func(x float64) float64 { return math.Sqrt(x - 0.5) },
	} {
		if _, err := Integrate(t.Context(), f, []float64{0, 1}, tight); !errors.Is(err, ErrNotConverged) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Integrate(ctx, math.Cos, []float64{0, 1}, tight); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: the error is %v", err)
	}
}
