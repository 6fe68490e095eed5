package levy

import "math"

// cmy falls by a tempered stable process: κ(z) = CΓ(−Y)((M+z)^Y − M^Y), with
// C, M > 0 and Y < 1. It is gamma at Y = 0 and inverse Gaussian at Y = 1/2.
// Madan and Schoutens, "Break on Through to the Single Side".
var cmy = &Model{
	Name:        "cmy",
	Params:      []string{"C", "M", "Y"},
	oneSided:    true,
	domain:      box(positive, positive, between(-unbounded, 1)),
	cumulant:    func(p []float64) cumulant { return temperedDrops(p[0], p[1], p[2]) },
	strip:       func(p []float64) (left, right float64) { return p[1], unbounded },
	power:       func(p []float64) float64 { return p[2] - 1 },
	dropDensity: func(p []float64, x float64) float64 { return temperedDensity(p[0], p[1], p[2], x) },
	branchPoint: cmyBranchPoint,
	search: search{
		bounds:       []interval{between(1e-6, 1e4), between(1e-3, 200), between(-3, 0.98)},
		starts:       [][]float64{{0.4, 4, 0.3}, {0.02, 0.5, 0.1}, {0.02, 0.3, 0.75}, {10, 7, -1.4}, {0.5, 10, 0.8}, {0.01, 0.08, -0.4}},
		priorWeights: []float64{2, 0.5, 2},
	},
}

// cmyBranchPoint returns ψ(z) where ψ′(z) = 0 off the real axis, which happens
// for Y < −1: with λ = CΓ(−Y)M^Y, at 1 + z/M = (−λY/μM)^(1/(1−Y))·exp(2πi/(1−Y)).
func cmyBranchPoint(p []float64, drift float64) (q complex128, exists bool) {
	C, M, Y := p[0], p[1], p[2]
	if Y >= -1 {
		return 0, false
	}
	lambda := C * math.Gamma(-Y) * math.Pow(M, Y)
	x := cexp(scale(1/(1-Y), complex(math.Log(-lambda*Y/(drift*M)), 2*math.Pi)))
	return scale(drift*M*(1-1/Y), x) - complex(drift*M+lambda, 0), true
}

func temperedDensity(C, M, Y, x float64) float64 { return C * math.Exp(-M*x-(1+Y)*math.Log(x)) }

// temperedDrops returns CΓ(−Y)((M+z)^Y − M^Y) for Y ≠ 1, in the form
// −CΓ(1−Y)M^Y·(x^Y − 1)/Y with x = 1 + z/M, which is smooth through Y = 0.
func temperedDrops(C, M, Y float64) cumulant {
	factor, perM := -C*math.Gamma(1-Y)*math.Pow(M, Y), 1/M
	return func(z complex128) (value, slope complex128) {
		x := 1 + scale(perM, z)
		power, ratio := powerRatio(Y, clog(x))
		return scale(factor, ratio), scale(factor*perM, power*inverse(x))
	}
}
