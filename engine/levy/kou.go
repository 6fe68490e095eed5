package levy

import "math"

// kou is a diffusion with exponential jumps at rate λ, upward with probability
// p: κ(z) = σ²z²/2 + λ(pη↑/(η↑−z) + (1−p)η↓/(η↓+z) − 1), with η↑ > 1.
var kou = &Model{
	Name:   "kou",
	Params: []string{"sigma", "lambda", "p", "eta_up", "eta_down"},
	domain: box(positive, interval{0, unbounded, true}, interval{0, 1, true}, aboveOne, positive),
	cumulant: func(p []float64) cumulant {
		upRate, downRate := p[1]*p[2], p[1]*(1-p[2])
		etaUp, etaDown := p[3], p[4]
		return withDiffusion(p[0], func(z complex128) (value, slope complex128) {
			up, down := inverse(complex(etaUp, 0)-z), inverse(complex(etaDown, 0)+z)
			return z * (scale(upRate, up) - scale(downRate, down)),
				scale(upRate*etaUp, up*up) - scale(downRate*etaDown, down*down)
		})
	},
	strip: func(p []float64) (left, right float64) { return p[4], p[3] },
	dropDensity: func(p []float64, x float64) float64 {
		return p[1] * (1 - p[2]) * p[4] * math.Exp(-p[4]*x)
	},
	search: search{
		bounds:       []interval{between(0.015, 2), between(1e-4, 20), between(0.01, 0.99), between(2, 100), between(0.05, 100)},
		starts:       [][]float64{{0.05, 0.5, 0.2, 20, 5}, {0.13, 0.05, 0.3, 10, 2}, {0.05, 0.5, 0.5, 3, 3}, {0.04, 0.02, 0.3, 10, 0.6}},
		level:        1,
		priorWeights: []float64{2, 2, 2, 0.5, 0.5},
	},
}
