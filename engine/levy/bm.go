package levy

// brownian is the model of Black and Cox: κ(z) = σ²z²/2, with σ > 0.
var brownian = &Model{
	Name:   "bm",
	Params: []string{"sigma"},
	domain: box(positive),
	cumulant: func(p []float64) cumulant {
		return withDiffusion(p[0], func(complex128) (value, slope complex128) { return 0, 0 })
	},
	strip:       func([]float64) (left, right float64) { return unbounded, unbounded },
	dropDensity: func([]float64, float64) float64 { return 0 },
	search: search{
		bounds:       []interval{between(0.01, 5)},
		starts:       [][]float64{{0.25}},
		priorWeights: []float64{2},
	},
}

// withDiffusion adds σ²z²/2 to a cumulant.
func withDiffusion(sigma float64, jumps cumulant) cumulant {
	variance := sigma * sigma
	return func(z complex128) (value, slope complex128) {
		value, slope = jumps(z)
		return value + scale(variance/2, z*z), slope + scale(variance, z)
	}
}
