package levy

import "math"

// The complex logarithm is most of the cost of every model. Tables make it
// over twice as fast as math.Log and math.Atan2.
const (
	logTableBits = 7
	angleSteps   = 128
)

var (
	// logTable holds 1/c and ln c at the centres of equal parts of [1, 2).
	logTable [1 << logTableBits]struct{ inverse, log float64 }
	// angleTable holds atan(k/angleSteps). Its length spares a bounds check.
	angleTable [2 * angleSteps]float64
)

func init() {
	for k := range logTable {
		centre := 1 + (float64(k)+0.5)/float64(len(logTable))
		logTable[k].inverse, logTable[k].log = 1/centre, math.Log(centre)
	}
	for k := range angleTable {
		angleTable[k] = math.Atan(float64(k) / angleSteps)
	}
}

// clog is the principal logarithm, to 4e-16·max(1, |ln z|). The nearest table
// entry leaves an argument under 1/256 for the Taylor series of ln(1+r) and
// atan r. Moduli outside 1e-150 to 1e150 give NaN.
func clog(z complex128) complex128 {
	const (
		fractionBits = 52
		one          = 1023 << fractionBits
	)
	square := norm(z)
	if !(square > 1e-300 && square < 1e300) {
		return complex(math.NaN(), math.NaN())
	}
	bits := math.Float64bits(square)
	entry := &logTable[bits>>(fractionBits-logTableBits)%uint64(len(logTable))]
	r := math.Float64frombits(bits&(1<<fractionBits-1)|one)*entry.inverse - 1
	r2 := r * r
	log := float64(int(bits>>fractionBits)-1023)*math.Ln2 + entry.log +
		(r + r2*((-1./2+r*(1./3))+r2*((-1./4+r*(1./5))-r2*(1./6))))

	// Fold z into the first octant; the angle is then base + sign·atan(y/x).
	x, y, base, sign := math.Abs(real(z)), math.Abs(imag(z)), 0.0, 1.0
	if y > x {
		x, y, base, sign = y, x, math.Pi/2, -1
	}
	if real(z) < 0 {
		base, sign = math.Pi-base, -sign
	}
	k := int(y/x*angleSteps + 0.5)
	c := float64(k) * (1.0 / angleSteps)
	a := (y - c*x) / (x + c*y)
	a2 := a * a
	angle := base + sign*(angleTable[uint(k)%uint(len(angleTable))]+(a+a*a2*(-1./3+a2*(1./5))))
	return complex(0.5*log, math.Copysign(angle, imag(z)))
}
