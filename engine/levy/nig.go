package levy

import "math"

// nig is the normal inverse Gaussian process:
// κ(z) = δ(√(α²−β²) − √(α−β−z)·√(α+β+z)), with δ > 0 and −α < β < α−1.
var nig = &Model{
	Name:   "nig",
	Params: []string{"alpha", "beta", "delta"},
	domain: func(p []float64, i int) interval {
		return [...]interval{between(0.5, unbounded), between(-p[0], p[0]-1), positive}[i]
	},
	cumulant: func(p []float64) cumulant {
		left, right, delta := complex(p[0]+p[1], 0), complex(p[0]-p[1], 0), p[2]
		atZero := csqrt(left * right)
		return func(z complex128) (value, slope complex128) {
			root := csqrt(right-z) * csqrt(left+z)
			return scale(delta, atZero-root), scale(delta, (z+complex(p[1], 0))*inverse(root))
		}
	},
	strip: func(p []float64) (left, right float64) { return p[0] + p[1], p[0] - p[1] },
	dropDensity: func(p []float64, x float64) float64 {
		return p[2] * p[0] / (math.Pi * x) * math.Exp(-(p[0]+p[1])*x) * scaledBesselK1(p[0]*x)
	},
	search: search{
		bounds:       []interval{between(1, 60), between(0.001, 0.9), between(1e-4, 10)},
		starts:       [][]float64{{15, -11.5, 0.1}, {2.5, -0.7, 0.1}, {3, -2.6, 0.02}},
		level:        2,
		priorWeights: []float64{0.5, 0.5, 0.5},
	},
}

// scaledBesselK1 returns eˣK₁(x) = ∫₀^∞ exp(−x(cosh s − 1)) cosh s ds for
// x > 0, by the trapezoid rule, to 1e-14 relative. gonum has no K₁.
func scaledBesselK1(x float64) float64 {
	const maxNodes = 4000
	step, sum := min(0.2, 0.5/math.Sqrt(x)), 0.5
	for k := 1.0; k < maxNodes; k++ {
		half := math.Sinh(k * step / 2)
		excess := 2 * half * half // cosh s − 1
		if x*excess > 45 {
			break
		}
		sum += math.Exp(-x*excess) * (1 + excess)
	}
	return step * sum
}
