package levy

import "math"

// inverseGaussian falls by an inverse Gaussian process:
// κ(z) = −a(√(2z + b²) − b), with a, b > 0.
// Madan and Schoutens, "Break on Through to the Single Side".
var inverseGaussian = &Model{
	Name:     "ig",
	Params:   []string{"a", "b"},
	oneSided: true,
	domain:   box(positive, positive),
	cumulant: func(p []float64) cumulant {
		a, b := p[0], complex(p[1], 0)
		return func(z complex128) (value, slope complex128) {
			root := csqrt(z + z + b*b)
			return scale(-a, root-b), scale(-a, inverse(root))
		}
	},
	strip: func(p []float64) (left, right float64) { return p[1] * p[1] / 2, unbounded },
	power: func([]float64) float64 { return -0.5 },
	dropDensity: func(p []float64, x float64) float64 {
		return p[0] * math.Exp(-p[1]*p[1]*x/2) / (x * math.Sqrt(2*math.Pi*x))
	},
	search: search{
		bounds:       []interval{between(1e-6, 1e3), between(1e-2, 20)},
		starts:       [][]float64{{0.7, 2.6}, {0.05, 0.7}, {4, 5}, {0.02, 0.08}},
		priorWeights: []float64{2, 0.5},
	},
}
