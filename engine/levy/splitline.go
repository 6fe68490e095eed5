package levy

import (
	"math"
	"math/cmplx"
)

// splitLine is the contour that separates the singularities of the two
// Wiener–Hopf factors: a straight line through 0, turned anticlockwise from
// the vertical, with nodes w = unit·sinh(sinh(stretch·s)/stretch) at the
// midpoints of equal steps in s.
//
// Where the Lévy density is completely monotone on both sides, ψ(w)/w maps the
// upper half plane to itself (Kwaśnicki's Rogers functions). Then ψ(w) = q has
// no root with arg w between arg q and π, nor in the opposite sector, whatever
// the drift. The line bisects those sectors, so one contour serves every model.
// Other densities can put a root in the way; logs detects that.
type splitLine struct {
	unit    complex128
	step    float64
	nodes   []complex128
	weights []complex128 // dw/(2πi·w)
	psi     []complex128 // ψ at the nodes
}

// stretch thins the nodes far out, where the kernel has decayed.
const stretch = 0.09

func newSplitLine(f *firm, w *window) splitLine {
	inner := innerScale(f, real(w.node(0)))
	// The full accuracy is needed out to y = reach, where |w| is about 10/u.
	// Beyond that the kernel falls as z/w², and the tail as 1/w.
	reach := math.Log(20 / (f.u * inner))
	step := twoPi * w.splitStrip / (w.decay * math.Hypot(1, stretch*reach))
	line := splitLine{unit: cmplx.Rect(inner, w.splitAngle), step: step}
	end := math.Asinh(stretch*(reach+w.decay)) / stretch
	half := int(end/line.step) + 1
	all := make([]complex128, 6*half)
	line.nodes, line.weights, line.psi = all[:2*half], all[2*half:4*half], all[4*half:]
	for k := range half {
		s := stretch * line.step * (float64(k) + 0.5)
		y := math.Sinh(s) / stretch
		node := scale(math.Sinh(y), line.unit)
		weight := complex(0, -line.step*math.Cosh(s)/(twoPi*math.Tanh(y)))
		line.nodes[half+k], line.weights[half+k] = node, weight
		line.nodes[half-1-k], line.weights[half-1-k] = -node, -weight
	}
	for i, node := range line.nodes {
		line.psi[i], _ = f.psi.at(node)
	}
	return line
}

// innerScale returns a length well inside the distance from 0 to the ends of
// the model's strip and to the roots of ψ = q. It is smooth in the parameters.
func innerScale(f *firm, q float64) float64 {
	const smallest = 1e-9 // bounds the number of nodes
	left, right := f.Model.strip(f.Params)
	edges := 1/left + 1/right + f.u/2
	probe := 0.1 / edges
	psi, _ := f.psi.at(complex(0, probe))
	mean, halfVariance := imag(psi)/probe, math.Abs(real(psi))/(probe*probe)
	roots := math.Sqrt(mean*mean/(q*q) + halfVariance/q)
	if inner := 0.7 / math.Hypot(edges, roots); inner > smallest {
		return inner
	}
	return smallest
}

// onLeft reports whether z lies to the left of the line.
func (l *splitLine) onLeft(z complex128) bool { return imag(z*conj(l.unit)) > 0 }

// leftShare returns the share of a pole at z that the line's rule counts as
// lying to its left.
func (l *splitLine) leftShare(z complex128) complex128 {
	y := casinh(z * inverse(l.unit))
	return leftShare(scale(1/stretch, casinh(scale(stretch, y))), l.step)
}

// logs fills out with ln(1 − ψ/q) at the nodes. It reports false if that jumps
// across the logarithm's cut, which means a root on the wrong side of the line.
func (l *splitLine) logs(perQ complex128, out []complex128) bool {
	for i, psi := range l.psi {
		out[i] = clog(1 - psi*perQ)
	}
	for i := 1; i < len(out); i++ {
		if !(math.Abs(imag(out[i])-imag(out[i-1])) < math.Pi) {
			return false
		}
	}
	return true
}
