package levy

// varianceGamma is cgmy at Y = 0: κ(z) = −C(ln(1 − z/M) + ln(1 + z/G)), with
// C, G > 0 and M > 1.
var varianceGamma = &Model{
	Name:        "vg",
	Params:      []string{"C", "G", "M"},
	domain:      box(positive, positive, aboveOne),
	cumulant:    func(p []float64) cumulant { return temperedJumps(p[0], p[1], p[2], 0) },
	strip:       cgmy.strip,
	dropDensity: gamma.dropDensity,
	search: search{
		bounds:       []interval{between(1e-5, 100), between(0.02, 100), between(2, 100)},
		starts:       [][]float64{{0.8, 4.5, 30}, {0.3, 2, 3}, {0.03, 0.6, 10}},
		priorWeights: []float64{2, 0.5, 0.5},
	},
}
