package levy

import (
	"context"
	"math/cmplx"
)

// oneSidedTransform fills g for a process with a positive drift and no upward
// jumps. With β the root of ψ(β) = q in the right half plane, the transform of
// D in time and in the distance u to the barrier is
//
//	1/(qz) − (β−z)/((q−ψ(z))βz) = (1/β − ψ(z)/(qz))/(q − ψ(z)),
//
// which is inverted in u on the rule's hyperbola. The second form keeps the
// digits of small probabilities. Madan and Schoutens, "Break on Through to the
// Single Side", give the transform; their fixed contour is not used, since it
// fails as Y nears 1.
func oneSidedTransform(_ context.Context, f *firm, w *window, g []complex128) {
	if f.Model.branchPoint != nil {
		q, exists := f.Model.branchPoint(f.Params, f.psi.drift)
		if exists && !w.time.encloses(scale(w.end, q-complex(w.shift, 0))) {
			g[0] = cmplx.NaN()
			return
		}
	}
	if !rightRoots(f.psi, w, g) {
		g[0] = cmplx.NaN()
		return
	}
	var room [longestCachedRule / 2]conjugatePair
	pairs := room[:0]
	for j := range w.barrier.nodes {
		z, weight := w.barrierNode(len(w.barrier.nodes)+j, f.u)
		psi, _ := f.psi.at(z)
		slope := weight * psi * inverse(z)
		pairs = append(pairs, conjugatePair{
			real(psi), imag(psi) * imag(psi),
			real(weight), real(weight * conj(psi)), real(slope), real(slope * conj(psi)),
		})
	}
	for k, beta := range g {
		q := w.node(k)
		weights, slopes := sumPairs(pairs, q)
		g[k] = weights*inverse(beta) - slopes*inverse(q)
	}
}

// conjugatePair joins the terms at z and its mirror image, which halves the
// divisions: c/(q−ψ) + c̄/(q−ψ̄) = 2(q·Re c − Re cψ̄)/((q − Re ψ)² + (Im ψ)²).
type conjugatePair struct {
	centre, spread   float64 // Re ψ and (Im ψ)²
	weight1, weight0 float64 // Re c and Re cψ̄, for c the node's weight
	slope1, slope0   float64 // the same for c = weight·ψ(z)/z
}

// sumPairs returns Σ c/(q − ψ) over the whole contour, for both kinds of c.
func sumPairs(pairs []conjugatePair, q complex128) (weights, slopes complex128) {
	var weight1, weight0, slope1, slope0 complex128
	for j := range pairs {
		p := &pairs[j]
		x, y := real(q)-p.centre, imag(q)
		pole := inverse(complex(x*x-y*y+p.spread, 2*x*y))
		weight1 += scale(p.weight1, pole)
		weight0 += scale(p.weight0, pole)
		slope1 += scale(p.slope1, pole)
		slope0 += scale(p.slope0, pole)
	}
	return scale(2, q*weight1-weight0), scale(2, q*slope1-slope0)
}

// rightRoots fills roots with Φ(q) at the window's nodes, following it outward
// from the real axis by Newton's method, and reports whether all converged.
func rightRoots(psi exponent, w *window, roots []complex128) bool {
	const maxDoublings = 60
	// ψ is convex, so Newton's method finds Φ from any point where it rises.
	guess := complex(1, 0)
	for range maxDoublings {
		if value, _ := psi.at(guess); real(value) > real(w.node(0)) {
			break
		}
		guess *= 2
	}
	var lastRoot, lastSpeed complex128
	for k := range roots {
		root, slope, ok := psi.solve(w.node(k), guess)
		if !ok || imag(root) <= 0 {
			return false
		}
		// speed is dΦ/dk. Two nodes' roots and speeds extrapolate to the next
		// by a cubic; the node before the first is its mirror image.
		speed := scale(twoPi/w.end, 1i*w.weights[k]) * inverse(slope)
		if k == 0 {
			lastRoot, lastSpeed = conj(root), -conj(speed)
		}
		guess = scale(5, lastRoot) - scale(4, root) + scale(4, speed) + scale(2, lastSpeed)
		roots[k], lastRoot, lastSpeed = root, root, speed
	}
	return true
}

// solve returns a root of ψ(z) = q near the guess, to about 1e-13, and ψ′ just
// beside it. It gives up if Newton's method keeps crossing the real axis,
// where ψ has its cuts.
func (e exponent) solve(q, guess complex128) (root, slope complex128, ok bool) {
	const (
		maxSteps     = 30
		maxCrossings = 2
		lastStep     = 3e-7 // relative; the error after it is its square
	)
	root = guess
	for steps, crossings := 0, 0; steps < maxSteps && crossings <= maxCrossings; steps++ {
		var value complex128
		value, slope = e.at(root)
		perSlope := inverse(slope)
		step := (q - value) * perSlope
		if next := root + step; imag(next)*imag(root) < 0 {
			root = complex(real(next), imag(root)/4)
			crossings++
			continue
		}
		if whole, near := e.wholeStep(root, step, perSlope); near {
			return root + whole, slope, true
		}
		root += step
		if norm(step) < lastStep*lastStep*norm(root) {
			return root, slope, true
		}
	}
	return 0, 0, false
}

// wholeStep corrects a Newton step s from z for the next two terms of ψ's
// Taylor series, where the model gives them: s(1 − a + 2a² − b), with
// a = sψ″/2ψ′ and b = s²ψ‴/6ψ′. It reports whether that is near enough to leave
// an error under about 1e-13 of the root.
func (e exponent) wholeStep(z, s, perSlope complex128) (whole complex128, near bool) {
	const small = 6e-4
	if e.power == 0 || norm(s) > small*small*norm(z) {
		return 0, false
	}
	relative := s * inverse(z+complex(e.left, 0))
	a := scale(e.power/2, relative) * (1 - scale(e.drift, perSlope))
	next := scale((e.power-1)/3, relative) // b/a
	return s * (1 - a*(1-a-a+next)), max(norm(a), norm(next)) < small*small
}
