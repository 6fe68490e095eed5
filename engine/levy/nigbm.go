package levy

// nigBrownian is nig plus a diffusion σ²z²/2. It and the prior's weights are
// those of Fang, Jönsson, Oosterlee and Schoutens, "Fast Valuation and
// Calibration of Credit Default Swaps Under Lévy Dynamics".
var nigBrownian = &Model{
	Name:   "nigbm",
	Params: []string{"sigma", "alpha", "beta", "delta"},
	domain: func(p []float64, i int) interval {
		if i == 0 {
			return positive
		}
		return nig.domain(p[1:], i-1)
	},
	cumulant:    func(p []float64) cumulant { return withDiffusion(p[0], nig.cumulant(p[1:])) },
	strip:       func(p []float64) (left, right float64) { return nig.strip(p[1:]) },
	dropDensity: func(p []float64, x float64) float64 { return nig.dropDensity(p[1:], x) },
	search: search{
		bounds:       append([]interval{between(0.015, 2)}, nig.search.bounds...),
		starts:       [][]float64{{0.05, 15, -11.5, 0.1}, {0.12, 3, -1, 0.08}, {0.04, 2, -0.5, 0.15}, {0.04, 3, -2.6, 0.02}, {0.5, 1.3, -0.9, 0.05}},
		level:        3,
		priorWeights: []float64{2, 0.5, 0.5, 0.5},
	},
}
