package secant

import (
	"math"
	"testing"
)

func TestRising(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(float64) float64
		want float64
	}{
		"smooth":       {func(x float64) float64 { return x*x - 2 }, math.Sqrt2},
		"flat nearby":  {func(x float64) float64 { return math.Tanh(50 * (x - 40)) }, 40},
		"a jump":       {func(x float64) float64 { return x - 3 + math.Copysign(1, x-3) }, 3},
		"always above": {func(x float64) float64 { return x + 1 }, 0},
		"always below": {func(x float64) float64 { return -1 / (1 + x) }, 100},
	} {
		root, left, err := Rising(func(x float64) (float64, error) { return c.f(x), nil }, 0, 1, 100)
		if err != nil || math.Abs(root-c.want) > 1e-10 || left != c.f(root) {
			t.Errorf("%s: got %g with %g left, %v; want %g", name, root, left, err, c.want)
		}
	}
}
