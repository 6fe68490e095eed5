package levy

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
)

// rule is one way of computing passages: a quadrature that inverts in time,
// and a method for the transform g(q) = ∫ exp(−qt) D(t) dt at its nodes.
type rule struct {
	// transform fills g at the nodes q of a window. A value that it cannot
	// vouch for is NaN.
	transform func(ctx context.Context, f *firm, w *window, g []complex128)
	// decay is the accuracy aimed at: an error of exp(−decay).
	decay float64
	// span is the ratio of the longest time to the shortest in one window.
	span float64
	// timeTilt is the tilt of the hyperbola in q. If it is 0 the contour is a
	// filtered line, and height is its reach in units of the usual one.
	timeTilt, height float64
	// barrierTilt is the tilt of the hyperbola in z, which inverts in the
	// distance to the barrier.
	barrierTilt float64
	// splitAngle and splitStrip are the direction of the Wiener–Hopf contour,
	// and its angle to the nearest singularity. Both are in radians.
	splitAngle, splitStrip float64
	// tolerance is how closely its default probabilities must match those of
	// the rule before it in a ladder.
	tolerance float64

	once           sync.Once
	time, barrier  hyperbola
	nodes, weights []complex128 // in q, for a window that ends at 1
	barrierWeights []complex128 // weight·exp(node), which inverts at a distance of 1
}

func (r *rule) build() {
	r.barrier = newHyperbola(r.barrierTilt, r.decay, 1)
	for j, node := range r.barrier.nodes {
		r.barrierWeights = append(r.barrierWeights, r.barrier.weights[j]*cexp(node))
	}
	if r.timeTilt == 0 {
		r.nodes, r.weights = filteredLine(r.decay, r.height*4*r.decay*r.span)
		return
	}
	r.time = newHyperbola(r.timeTilt, r.decay, r.span)
	r.nodes, r.weights = r.time.nodes, r.time.weights
}

// Windows of time are fixed, so that the answer at one time does not depend on
// which others were asked with it. One of them holds the liquid maturities,
// from 1Y to 10Y.
const (
	liquidEnd  = 10.5
	liquidSpan = 12
)

// window is the times in (end/span, end], which share one contour in q.
type window struct {
	*rule
	end float64
	// shift moves the contour to the right of the pole at q = rate in the
	// transform of the integral.
	shift float64
}

// windowEnd returns the end of the window that holds t ≥ shortestTime.
func (r *rule) windowEnd(t float64) float64 {
	end := liquidEnd
	for t > end {
		end *= r.span
	}
	for t <= end/r.span {
		end /= r.span
	}
	return end
}

// node returns the contour's point k.
func (w *window) node(k int) complex128 { return scale(1/w.end, w.nodes[k]) + complex(w.shift, 0) }

// invert returns the passage at t from g(q) and g(q)/(q − rate), whose inverse
// transforms are D(t) and exp(rate·t)·I(t). tail is the last term of the sum,
// which is large if the transform grows along the contour.
func (w *window) invert(t, rate float64, g, discounted []complex128) (passage Passage, tail float64) {
	var d, i float64
	for k, phase := range w.phases(t) {
		tail = real(phase)*real(g[k]) - imag(phase)*imag(g[k])
		d += tail
		i += real(phase)*real(discounted[k]) - imag(phase)*imag(discounted[k])
	}
	if growth := math.Exp(math.Abs(rate) * t); rate > 0 {
		d *= growth
	} else {
		i *= growth
	}
	return Passage{d, i}, tail
}

// phaseCache remembers phases, which depend on no model: a desk asks about the
// same few maturities again and again. It is direct-mapped, and so bounded.
var phaseCache [1 << phaseCacheBits]atomic.Pointer[phaseEntry]

const (
	phaseCacheBits    = 12
	longestCachedRule = 64
)

type phaseEntry struct {
	rule   *rule
	t      float64
	phases []complex128
}

// phases returns 2·weight·exp(node·t) at each node, before the shift.
func (w *window) phases(t float64) []complex128 {
	const golden = 0x9e3779b97f4a7c15
	key := math.Float64bits(t)*golden ^ math.Float64bits(real(w.nodes[0]))
	slot := &phaseCache[key*golden>>(64-phaseCacheBits)]
	if e := slot.Load(); e != nil && e.rule == w.rule && e.t == t {
		return e.phases
	}
	phases := make([]complex128, len(w.nodes))
	for k, node := range w.nodes {
		phases[k] = scale(2/w.end, w.weights[k]) * cexp(scale(t/w.end, node))
	}
	if len(phases) <= longestCachedRule {
		slot.Store(&phaseEntry{w.rule, t, phases})
	}
	return phases
}

// barrierNode returns point j of the whole contour in z, counted from its
// lower end, and the weight of a transform's value there in its inverse at u.
func (r *rule) barrierNode(j int, u float64) (z, weight complex128) {
	half := len(r.barrier.nodes)
	if j < half {
		z, weight = r.barrierNode(2*half-1-j, u)
		return conj(z), conj(weight)
	}
	return scale(1/u, r.barrier.nodes[j-half]), scale(1/u, r.barrierWeights[j-half])
}
