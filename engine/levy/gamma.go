package levy

import "math"

// gamma falls by a gamma process: κ(z) = −a ln(1 + z/b), with a, b > 0.
// Madan and Schoutens, "Break on Through to the Single Side".
var gamma = &Model{
	Name:     "gamma",
	Params:   []string{"a", "b"},
	oneSided: true,
	domain:   box(positive, positive),
	cumulant: func(p []float64) cumulant {
		a, perB := p[0], 1/p[1]
		return func(z complex128) (value, slope complex128) {
			x := 1 + scale(perB, z)
			return scale(-a, clog(x)), scale(-a*perB, inverse(x))
		}
	},
	strip:       func(p []float64) (left, right float64) { return p[1], unbounded },
	power:       func([]float64) float64 { return -1 },
	dropDensity: func(p []float64, x float64) float64 { return p[0] * math.Exp(-p[1]*x) / x },
	search: search{
		bounds:       []interval{between(1e-6, 1e3), between(1e-3, 200)},
		starts:       [][]float64{{0.8, 4.5}, {0.03, 0.7}, {8, 15}, {0.01, 0.08}},
		priorWeights: []float64{2, 0.5},
	},
}
