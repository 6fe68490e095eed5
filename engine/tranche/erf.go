package tranche

import "math"

// A pool of many curves needs the error function for every name at every node
// of its factor, and math.Erf and math.Erfc would take half of all the time.
// So both come from Taylor series of degree 6 about the multiples of 1/64,
// which err by about 2e-16. The relative error is under 1e-14 in erf, and under
// 1e-10 in erfc, which is 0 where it would be under 4e-20.

const (
	erfKnotsPerUnit = 64
	erfReach        = 6.5
)

// erfKnot holds both functions at a point, and the later terms of erf's series there.
type erfKnot struct {
	erf, erfc float64
	terms     [6]float64 // for an offset in units of the knots' spacing
}

var erfKnots = func() (knots [erfReach*erfKnotsPerUnit + 1]erfKnot) {
	for i := range knots {
		z := float64(i) / erfKnotsPerUnit
		knots[i] = erfKnot{erf: math.Erf(z), erfc: math.Erfc(z)}
		// Derivative n+1 is 2/√π·exp(−z²)·Hₙ(−z), with Hermite's polynomials.
		factor, hermite, previous := 2/math.SqrtPi*math.Exp(-z*z), 1.0, 0.0
		for n := range knots[i].terms {
			factor /= float64(n+1) * erfKnotsPerUnit
			knots[i].terms[n] = factor * hermite
			hermite, previous = -2*z*hermite-2*float64(n)*previous, hermite
		}
	}
	return knots
}()

// nearestKnot returns the knot of z, and z's offset from it, for 0 ≤ z < erfReach.
// It is apart from rise so that both are inlined.
func nearestKnot(z float64) (knot *erfKnot, offset float64) {
	i := int(z*erfKnotsPerUnit + 0.5)
	return &erfKnots[i], z*erfKnotsPerUnit - float64(i)
}

// rise returns what erf gains, and erfc loses, over an offset d from the knot.
func (k *erfKnot) rise(d float64) float64 {
	c, dd := &k.terms, d*d
	return d * (c[0] + d*c[1] + dd*(c[2]+d*c[3]+dd*(c[4]+d*c[5])))
}

// normal returns Φ(x).
func normal(x float64) float64 {
	tail := 0.0
	if z := math.Abs(x) * (1 / math.Sqrt2); z < erfReach {
		knot, d := nearestKnot(z)
		tail = (knot.erfc - knot.rise(d)) / 2
	}
	if x > 0 {
		return 1 - tail
	}
	return tail
}
