package levy

import (
	"math"
	"math/cmplx"
)

// After the logarithm, the complex exponential costs most. Tables make it
// nearly twice as fast as math.Exp and math.Sincos.
const expSteps = 128

var (
	powerTable [expSteps]float64    // 2^(k/expSteps)
	turnTable  [expSteps]complex128 // exp(2πik/expSteps)
)

func init() {
	for k := range expSteps {
		powerTable[k] = math.Exp2(float64(k) / expSteps)
	}
	// The first quadrant is turned into the others, so that they are as exact.
	for k := range expSteps / 4 {
		z := cmplx.Rect(1, twoPi*float64(k)/expSteps)
		for at := k; at < expSteps; at += expSteps / 4 {
			turnTable[at], z = z, z*1i
		}
	}
}

// cexp is the exponential, to 1e-15 of its modulus. The nearest table entries
// leave arguments under 0.003 and 0.025 for the Taylor series of exp and of
// cos and sin. Each step is split in two, so that subtracting it is exact.
func cexp(z complex128) complex128 {
	const (
		logStep, angleStep = math.Ln2 / expSteps, twoPi / expSteps
		logHead, angleHead = 0x1.62e42fep-8, 0x1.921fb54p-5
		rounder            = 3 << 51 // adding it leaves the nearest integer in the low bits
	)
	x, y := real(z), imag(z)
	if !(math.Abs(x) < 700 && math.Abs(y) < 1e5) {
		sin, cos := math.Sincos(y)
		return scale(math.Exp(x), complex(cos, sin))
	}
	n, m := x*(1/logStep)+rounder, y*(1/angleStep)+rounder
	doublings, turns := math.Float64bits(n), math.Float64bits(m)
	n, m = n-rounder, m-rounder
	r, a := x-n*logHead-n*(logStep-logHead), y-m*angleHead-m*(angleStep-angleHead)
	r2, a2 := r*r, a*a

	power := math.Float64frombits(math.Float64bits(powerTable[doublings%expSteps]) + doublings/expSteps<<52)
	modulus := power + power*(r+r2*((1./2+r*(1./6))+r2*(1./24+r*(1./120))))
	lessOne := complex(a2*(-1./2+a2*(1./24-a2*(1./720))), a+a*a2*(-1./6+a2*(1./120-a2*(1./5040))))
	turn := turnTable[turns%expSteps]
	return scale(modulus, turn+turn*lessOne)
}
