package levy

import "math"

// cgmy jumps both ways: κ(z) = CΓ(−Y)((M−z)^Y − M^Y + (G+z)^Y − G^Y), with
// C, G > 0, M > 1 and Y < 2. G tempers the falls and M the rises. The prior's
// weights are those of Fang, Jönsson, Oosterlee and Schoutens, "Fast Valuation
// and Calibration of Credit Default Swaps Under Lévy Dynamics".
var cgmy = &Model{
	Name:        "cgmy",
	Params:      []string{"C", "G", "M", "Y"},
	domain:      box(positive, positive, aboveOne, between(-unbounded, 2)),
	cumulant:    func(p []float64) cumulant { return temperedJumps(p[0], p[1], p[2], p[3]) },
	strip:       func(p []float64) (left, right float64) { return p[1], p[2] },
	dropDensity: func(p []float64, x float64) float64 { return temperedDensity(p[0], p[1], p[3], x) },
	search: search{
		bounds:       []interval{between(1e-5, 100), between(0.02, 100), between(2, 100), between(-1.5, 1.95)},
		starts:       [][]float64{{0.4, 4, 40, 0.3}, {0.03, 1.3, 15, 1.4}, {0.2, 2, 3, 0.5}, {0.02, 0.4, 10, 0.5}},
		priorWeights: []float64{2, 0.5, 0.5, 2},
	},
}

// temperedJumps returns the cumulant of cgmy. Near Y = 1 each side has a pole
// in its term linear in z. The two cancel, so they are added in closed form:
// CΓ(2−Y)(G^(Y−1) − M^(Y−1))/(Y−1).
func temperedJumps(C, G, M, Y float64) cumulant {
	side, linear := temperedDrops, 0.0
	if math.Abs(Y-1) < 0.05 {
		_, ratio := powerRatio(Y-1, complex(math.Log(G/M), 0))
		side, linear = compensatedDrops, C*math.Gamma(2-Y)*math.Pow(M, Y-1)*real(ratio)
	}
	falls, rises := side(C, G, Y), side(C, M, Y)
	return func(z complex128) (value, slope complex128) {
		down, downSlope := falls(z)
		up, upSlope := rises(-z)
		return down + up + scale(linear, z), downSlope - upSlope + complex(linear, 0)
	}
}

// compensatedDrops is temperedDrops less its linear term, in the form
// CΓ(2−Y)M^Y·(x(x^(Y−1) − 1)/(Y−1) − z/M)/Y, which is smooth through Y = 1.
func compensatedDrops(C, M, Y float64) cumulant {
	factor, perM := C*math.Gamma(2-Y)*math.Pow(M, Y), 1/M
	return func(z complex128) (value, slope complex128) {
		step := scale(perM, z)
		_, ratio := powerRatio(Y-1, clog(1+step))
		return scale(factor/Y, (1+step)*ratio-step), scale(factor*perM, ratio)
	}
}
