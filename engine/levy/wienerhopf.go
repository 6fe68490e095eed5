package levy

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
)

// wienerHopfTransform fills g for any Lévy process. With φ⁻ the transform of
// the minimum of X up to an exponential time of rate q,
//
//	g(q)     = (1/2πiq) ∫ exp(zu) (1 − φ⁻(z))/z dz
//	ln φ⁻(z) = (1/2πi) ∫ z L(w)/(w(w−z)) dw,  L = ln(1 − ψ/q),
//
// for z to the right of the contour in w; to its left, subtract L(z). The
// first integral runs on the rule's hyperbola, corrected for the poles of φ⁻
// that come near it or cross it. The second runs on a splitLine.
//
// The formulas are standard: see Boyarchenko and Levendorskiĭ, arXiv 2207.02793.
func wienerHopfTransform(ctx context.Context, f *firm, w *window, g []complex128) {
	s := newFactorisation(f, w)
	for k := range g {
		if g[k] = s.transform(w.node(k)); cmplx.IsNaN(g[k]) || ctx.Err() != nil {
			g[k] = cmplx.NaN()
			return
		}
	}
}

// factorisation holds what the transform at every q of a window shares.
type factorisation struct {
	*firm
	window *window
	line   splitLine
	points []barrierPoint
	logs   []complex128 // L at the line's nodes, for the present q
	poles  []pole       // the poles of φ⁻ that mattered at the last q
}

// barrierPoint is a node of the contour in z.
type barrierPoint struct {
	z, weight  complex128 // the weight includes exp(zu)/z
	psi, slope complex128 // ψ(z) and ψ′(z)
	left       complex128 // the share of L(z) in ln φ⁻(z)
	kernel     []complex128
}

// pole is a root z of ψ(z) = q to the left of the split line.
type pole struct{ q, z, slope complex128 }

func newFactorisation(f *firm, w *window) *factorisation {
	s := &factorisation{firm: f, window: w, line: newSplitLine(f, w)}
	size := len(s.line.nodes)
	s.logs = make([]complex128, size)
	s.points = make([]barrierPoint, 2*len(w.barrier.nodes))
	kernels := make([]complex128, len(s.points)*size)
	for j := range s.points {
		p := &s.points[j]
		p.z, p.weight = w.barrierNode(j, f.u)
		p.weight *= inverse(p.z)
		p.psi, p.slope = f.psi.at(p.z)
		p.left = s.line.leftShare(p.z)
		p.kernel = kernels[j*size : (j+1)*size]
		for i, node := range s.line.nodes {
			p.kernel[i] = p.z * s.line.weights[i] * inverse(node-p.z)
		}
	}
	return s
}

// transform returns g(q). Successive calls must move q in small steps upward
// from the real axis, so that the poles can be followed.
func (s *factorisation) transform(q complex128) complex128 {
	perQ := inverse(q)
	if !s.line.logs(perQ, s.logs) {
		return cmplx.NaN()
	}
	var sum complex128
	for j := range s.points {
		p := &s.points[j]
		logFactor := dot(p.kernel, s.logs)
		if p.left != 0 {
			logFactor -= p.left * clog(1-p.psi*perQ)
		}
		sum += p.weight * (1 - cexp(logFactor))
	}
	s.followPoles(q)
	for _, p := range s.poles {
		if s.outruns(p) {
			return cmplx.NaN()
		}
		sum += s.missedResidue(p)
	}
	return sum * perQ
}

// outruns reports whether a pole's residue turns too fast between the nodes of
// a hyperbola in q while it still matters. That is the mark of a near step in D.
func (s *factorisation) outruns(p pole) bool {
	const fastestTurn, margin = 5, 2 // radians, and powers of e
	w := s.window
	turn := w.time.step * s.u * math.Sqrt(norm(p.q)/norm(p.slope))
	return turn > fastestTurn && s.logWeight(p) > margin-w.decay
}

// logWeight returns the logarithm of |exp(zu + qt)| at its worst in the window.
func (s *factorisation) logWeight(p pole) float64 {
	latest := real(p.q) * s.window.end
	return real(p.z)*s.u + max(latest, latest/s.window.span)
}

// missedResidue returns what the rule in z misses of a pole's residue,
// exp(zu)·q/(z ψ′(z) φ⁺(z)).
func (s *factorisation) missedResidue(p pole) complex128 {
	contour := &s.window.barrier
	missed := 1 - leftShare(contour.parameter(scale(s.u, p.z)), contour.step)
	var cauchy complex128 // −ln φ⁺(z)/z
	for i, node := range s.line.nodes {
		cauchy += s.line.weights[i] * s.logs[i] * inverse(node-p.z)
	}
	_, slope := s.psi.at(p.z)
	return missed * cexp(scale(s.u, p.z)+p.z*cauchy) * p.q * inverse(p.z*slope)
}

// followPoles moves the known poles to q and looks for new ones. Every pole
// starts inside the contour in z, so it is seen from a node before it matters.
func (s *factorisation) followPoles(q complex128) {
	const reach = 1.2 // of a Newton step, in units of the node's distance to the cut
	known := s.poles
	s.poles = s.poles[:0]
	for _, p := range known {
		s.tryPole(q, p.z+(q-p.q)*inverse(p.slope))
	}
	distance := func(j int) float64 {
		if j < 0 || j >= len(s.points) || real(s.points[j].left) < 0.5 {
			return math.Inf(1)
		}
		p := &s.points[j]
		return norm(q-p.psi) / norm(p.slope)
	}
	before, here := distance(-1), distance(0)
	for j := range s.points {
		p, after := &s.points[j], distance(j+1)
		toCut := norm(p.z) - norm(complex(min(real(p.z), 0), 0))
		if here <= before && here < after && here < reach*reach*toCut {
			guess := p.z + (q-p.psi)*inverse(p.slope)
			if imag(guess)*imag(p.z) <= 0 {
				guess = complex(real(guess), imag(p.z)/4)
			}
			if !s.hasPole(guess, here/16) {
				s.tryPole(q, guess)
			}
		}
		before, here = here, after
	}
}

// tryPole adds the root near guess, if it is a new pole of φ⁻ that matters.
//
// A pole whose residue has become negligible is dropped for good. That is
// what keeps the contour in q valid before a downward drift could reach the
// barrier: further along, such a term would grow, but it adds nothing to D.
func (s *factorisation) tryPole(q, guess complex128) {
	const margin, maxPoles = 4, 8
	z, slope, ok := s.psi.solve(q, guess)
	if !ok || !s.line.onLeft(z) || s.hasPole(z, 1e-10*norm(z)) || len(s.poles) == maxPoles {
		return
	}
	if p := (pole{q, z, slope}); s.logWeight(p) > -s.window.decay-margin {
		s.poles = append(s.poles, p)
	}
}

func (s *factorisation) hasPole(z complex128, squaredDistance float64) bool {
	return slices.ContainsFunc(s.poles, func(p pole) bool { return norm(p.z-z) < squaredDistance })
}

// dot returns Σ aᵢbᵢ.
func dot(a, b []complex128) complex128 {
	var sum complex128
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
