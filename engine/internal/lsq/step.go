package lsq

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	lapack "gonum.org/v1/gonum/lapack/gonum"
)

// linearModel is the residuals r + J·step near one point, with room to find
// the step that minimises their cost.
type linearModel struct {
	groups       []int
	columns      [][]float64 // of J
	lower, upper []float64   // bounds on the step
	step         []float64

	predicted, weights []float64 // one for each residual
	normal, gradient   []float64 // JᵀWJ and JᵀWr
	largest            float64   // the largest curvature, which is the unit of damping
	pinned             []bool    // the step rests on a bound
	free               []int
	factor, move       []float64
}

func newLinearModel(groups []int, n, m int) linearModel {
	room := make([]float64, n*m+2*m+2*n*n+5*n)
	take := func(size int) (part []float64) {
		part, room = room[:size:size], room[size:]
		return part
	}
	l := linearModel{
		groups: groups, columns: make([][]float64, n), lower: take(n), upper: take(n), step: take(n),
		predicted: take(m), weights: take(m), normal: take(n * n), gradient: take(n),
		pinned: make([]bool, n), free: make([]int, 0, n), factor: take(n * n), move: take(n),
	}
	for i := range l.columns {
		l.columns[i] = take(m)
	}
	return l
}

// minimise sets the damped step for residuals r, and returns the residuals
// that it predicts. A sum of several norms is minimised by reweighted least
// squares, each group weighing 1/its norm, with a floor on the norms that
// falls to nothing.
func (l *linearModel) minimise(r []float64, damping float64) []float64 {
	const maxPasses, floorDecay, leastFloor, settled = 150, 0.6, 1e-10, 1e-9
	size := norm(r) + math.SmallestNonzeroFloat64
	l.largest = 0
	for _, column := range l.columns {
		l.largest = max(l.largest, floats.Dot(column, column)/size)
	}
	copy(l.predicted, r)
	for pass, floor, last := 0, size, 0.0; pass < maxPasses; pass, floor = pass+1, floor*floorDecay {
		cost := l.reweigh(max(floor, leastFloor*size))
		if floor < leastFloor*size && math.Abs(cost-last) <= settled*size {
			break
		}
		last = cost
		l.formNormal(r, damping*l.largest)
		l.solveInBox()
		copy(l.predicted, r)
		for i, column := range l.columns {
			floats.AddScaled(l.predicted, l.step[i], column)
		}
		if len(l.groups) == 1 {
			break
		}
	}
	return l.predicted
}

// dampingToShorten returns a damping that is sure to shorten the latest step
// a little: a share of the curvature along it.
func (l *linearModel) dampingToShorten() float64 {
	n, curvature := len(l.step), 0.0
	for i, x := range l.step {
		curvature += x * floats.Dot(l.normal[i*n:(i+1)*n], l.step)
	}
	if share := curvature / (floats.Dot(l.step, l.step) * l.largest); len(l.groups) == 1 && share > 0 {
		return share / 10
	}
	return 0
}

// reweigh sets the weights from the predicted residuals, and returns their cost.
func (l *linearModel) reweigh(floor float64) (cost float64) {
	at := 0
	for _, size := range l.groups {
		length := norm(l.predicted[at : at+size])
		cost += length
		for range size {
			l.weights[at] = 1 / max(length, floor)
			at++
		}
	}
	return cost
}

func (l *linearModel) formNormal(r []float64, ridge float64) {
	n := len(l.columns)
	weighted := func(a, b []float64) (sum float64) {
		for k, w := range l.weights {
			sum += w * a[k] * b[k]
		}
		return sum
	}
	for i, column := range l.columns {
		l.gradient[i] = weighted(column, r)
		for j := range i + 1 {
			l.normal[i*n+j] = weighted(column, l.columns[j])
			l.normal[j*n+i] = l.normal[i*n+j]
		}
		l.normal[i*n+i] = l.normal[i*n+i]*(1+leastDamping) + ridge
	}
}

// solveInBox minimises ½·stepᵀ·normal·step + gradientᵀ·step within the bounds,
// by the active-set method.
func (l *linearModel) solveInBox() {
	clear(l.step)
	for i, g := range l.gradient {
		l.pinned[i] = g > 0 && l.lower[i] == 0 || g < 0 && l.upper[i] == 0
	}
	for range 4 * len(l.step) {
		if !l.newtonMove() {
			return
		}
		if l.moveToBound() {
			continue
		}
		if !l.release() {
			return
		}
	}
}

func (l *linearModel) slope(i int) float64 {
	n := len(l.step)
	return l.gradient[i] + floats.Dot(l.normal[i*n:(i+1)*n], l.step)
}

// newtonMove sets the move to the minimum over the free coordinates.
func (l *linearModel) newtonMove() bool {
	l.free = l.free[:0]
	for i, pinned := range l.pinned {
		if !pinned {
			l.free = append(l.free, i)
		}
	}
	n, k := len(l.step), len(l.free)
	if k == 0 {
		return true
	}
	for a, i := range l.free {
		l.move[a] = -l.slope(i)
		for b, j := range l.free {
			l.factor[a*k+b] = l.normal[i*n+j]
		}
	}
	if !(lapack.Implementation{}).Dpotf2(blas.Lower, k, l.factor, k) {
		return false
	}
	lapack.Implementation{}.Dpotrs(blas.Lower, k, 1, l.factor, k, l.move, 1)
	return true
}

// moveToBound takes as much of the move as the bounds allow. If one stops it,
// it pins that coordinate and reports true.
func (l *linearModel) moveToBound() bool {
	share, stopper, stop := 1.0, -1, 0.0
	for a, i := range l.free {
		bound := l.upper[i]
		if l.move[a] < 0 {
			bound = l.lower[i]
		}
		if room := math.Abs((bound - l.step[i]) / l.move[a]); room < share {
			share, stopper, stop = room, i, bound
		}
	}
	for a, i := range l.free {
		l.step[i] += share * l.move[a]
	}
	if stopper >= 0 {
		l.step[stopper], l.pinned[stopper] = stop, true
	}
	return stopper >= 0
}

// release frees the pinned coordinate that pulls hardest away from its bound,
// and reports whether there was one.
func (l *linearModel) release() bool {
	best, hardest := -1, 0.0
	for i, pinned := range l.pinned {
		if !pinned {
			continue
		}
		pull := l.slope(i)
		if l.step[i] == l.lower[i] {
			pull = -pull
		}
		if pull > hardest {
			best, hardest = i, pull
		}
	}
	if best >= 0 {
		l.pinned[best] = false
	}
	return best >= 0
}
