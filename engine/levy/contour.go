package levy

import "math"

// hyperbola is the contour s(y) = size·(1 + sin(iy − tilt)) with the midpoint
// rule in y. It inverts a Laplace transform whose singularities lie near the
// negative real axis: f(x) = Re Σ 2·weight·exp(node·x)·F(node) if f is real.
// Its arms lean left of the vertical by tilt.
//
// Weideman and Trefethen, "Parabolic and hyperbolic contours for computing the
// Bromwich integral".
type hyperbola struct {
	size, tilt, step float64
	nodes            []complex128 // the upper half, outward from the real axis
	weights          []complex128 // step·s′(y)/2πi
}

// newHyperbola returns the rule whose error is about exp(−decay) for every x
// in [1/span, 1]. Its three errors are exp(−2π(π/2 − tilt)/step) from the
// singularities, exp(size − 2π·tilt/step) from growth to the right, and
// exp(size·(1 − sin(tilt)·cosh y)/span) from stopping at y.
func newHyperbola(tilt, decay, span float64) hyperbola {
	const (
		leastSize  = 4 // balances the step against the length where tilt is small
		poleMargin = 3 // a pole at 0 is a double pole in y, and costs a factor near exp(3)
	)
	size := max(leastSize, (decay+poleMargin)*tilt/(math.Pi/2-tilt)-decay)
	h := hyperbola{size: size, tilt: tilt, step: twoPi * tilt / (decay + size)}
	sin, cos := math.Sincos(tilt)
	end := math.Acosh((1 + decay*span/size) / sin)
	for y := h.step / 2; y < end+h.step/2; y += h.step {
		cosh, sinh := math.Cosh(y), math.Sinh(y)
		h.nodes = append(h.nodes, complex(size*(1-sin*cosh), size*cos*sinh))
		h.weights = append(h.weights, scale(size*h.step/twoPi, complex(cos*cosh, sin*sinh)))
	}
	return h
}

// encloses reports whether s lies to the left of the contour.
func (h hyperbola) encloses(s complex128) bool { return imag(h.parameter(s)) > 0 }

// parameter returns the complex y at which s(y) = s.
func (h hyperbola) parameter(s complex128) complex128 {
	return casinh(-1i*(scale(1/h.size, s)-1)) - complex(0, h.tilt)
}

// leftShare returns how much of a simple pole's residue the midpoint rule
// counts as lying to the left of its contour, for a pole at parameter y. It
// goes from 1 far on the left to 0 far on the right, and correcting by it
// removes the pole's whole effect on the rule's error.
func leftShare(y complex128, step float64) complex128 {
	const saturated = 40 // exp(−40) is below the rounding error
	x := scale(twoPi/step, 1i*y)
	switch {
	case real(x) > saturated:
		return 0
	case real(x) < -saturated:
		return 1
	}
	return inverse(1 + cexp(x))
}

// filteredLine returns the midpoint rule on a vertical line, which needs no
// knowledge of the transform to its left. The step leaves an aliasing error of
// exp(−decay) for x ≤ 1. A smooth erfc filter ends the sum at Im s = height,
// which resolves f to the same error at a distance 4·decay/height from its
// nearest kink, x = 0 included.
func filteredLine(decay, height float64) (nodes, weights []complex128) {
	const period = 4 // longer than x needs, so that errors in F grow only by exp(decay/4)
	step := twoPi / period
	for y := step / 2; y < height; y += step {
		filter := math.Erfc(math.Sqrt(decay)*(2*y/height-1)) / 2
		nodes = append(nodes, complex(decay/period, y))
		weights = append(weights, complex(filter/period, 0))
	}
	return nodes, weights
}
