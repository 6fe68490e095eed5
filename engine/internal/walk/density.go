package walk

import (
	"math"
	"math/cmplx"
)

// density is the law of a step as sums of exponentials on each side of a
// centre. What lies within 1/maxFrequency of the centre is an atom there.
type density struct {
	centre       float64
	rises, falls exponentials
}

// exponentials is the density Re Σ weight·exp(−rate·t) at a distance t > 0 from
// the centre. The rates' real parts are positive and rising.
type exponentials []struct{ weight, rate complex128 }

func (e exponentials) mass() (sum float64) {
	for _, term := range e {
		sum += real(term.weight / term.rate)
	}
	return sum
}

const (
	// negligibleDecay is the −ln of a transform too small to matter.
	negligibleDecay = 30
	// maxExponentials bounds the terms on one side.
	maxExponentials = 2500
)

// density inverts the transform of a step, to about exp(−digits) in mass. The
// centre is the drift or, if that takes fewer terms, the point about which the
// characteristic function turns as it dies away. ok is false if neither serves.
func (w Walk) density(digits float64) (best density, ok bool) {
	centres := []float64{w.Drift}
	if last := w.bandwidth(negligibleDecay); last < maxFrequency {
		centres = append(centres, imag(w.exponent(complex(0, last)))/last)
	}
	for _, centre := range centres {
		offset := complex(w.Drift-centre, 0)
		centred := func(z complex128) complex128 { return offset*z + w.Cumulant(z) }
		rises, risesOK := invert(centred, w.Right, digits)
		falls, fallsOK := invert(func(z complex128) complex128 { return centred(-z) }, w.Left, digits)
		if risesOK && fallsOK && (!ok || len(rises)+len(falls) < len(best.rises)+len(best.falls)) {
			best, ok = density{centre, rises, falls}, true
		}
	}
	return best, ok
}

// invert returns f(t) = (1/2πi) ∫ exp(cumulant(z) − zt) dz for t > 0, where the
// cumulant is finite on (0, limit). It is the trapezoid rule in τ along the
// hyperbola z = scale·sin(angle + iτ). If the transform is bounded on all the
// hyperbolas from angle 0 to twice this one, the error is exp(−2π·angle/step).
func invert(cumulant func(complex128) complex128, limit, digits float64) (exponentials, bool) {
	const widest, narrowest, narrowing = 0.6, 0.002, 0.8
	scale := min(limit/2, 1)
	angle := widest
	for !boundedAlong(cumulant, scale, 2*angle) {
		if angle *= narrowing; angle < narrowest {
			return nil, false
		}
	}
	step := 2 * math.Pi * angle / digits
	terms := make(exponentials, maxExponentials)
	for k := range terms {
		at := complex(angle, (float64(k)+0.5)*step)
		z := times(scale, cmplx.Sin(at))
		value := cumulant(z)
		if real(value) < -negligibleDecay || imag(z) > maxFrequency {
			return terms[:k], true
		}
		terms[k].weight, terms[k].rate = times(scale*step/math.Pi, cmplx.Cos(at)*cmplx.Exp(value)), z
	}
	return nil, false
}

// boundedAlong reports whether the transform stays small on a hyperbola until it
// is negligible.
func boundedAlong(cumulant func(complex128) complex128, scale, angle float64) bool {
	const step, maxGrowth = 0.2, 2
	for tau := 0.0; ; tau += step {
		z := times(scale, cmplx.Sin(complex(angle, tau)))
		growth := real(cumulant(z))
		if !(growth <= maxGrowth) {
			return false
		}
		if growth < -negligibleDecay || !(imag(z) < maxFrequency) {
			return true
		}
	}
}
