package walk

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// ErrOutOfReach means that Elements cannot represent the walk in the memory
// that it allows itself.
var ErrOutOfReach = errors.New("the walk is out of reach of the elements")

// Levels is the number of resolutions that Elements offers.
const Levels = len(resolutions)

// resolution refines every approximation at once, so that the change from one
// to the next measures them all.
type resolution struct {
	size   int     // polynomials on a cell
	growth float64 // of the cells, about the start and beyond
	finest float64 // the first cell, as a share of the length of a typical step
	digits float64 // the −ln of the error in the density of a step, and in the ceiling
}

var resolutions = [...]resolution{
	{size: 6, growth: 1.7, finest: 0.5, digits: 23},
	{size: 7, growth: 1.5, finest: 0.25, digits: 25},
	{size: 9, growth: 1.3, finest: 0.1, digits: 27},
	{size: 11, growth: 1.15, finest: 0.04, digits: 29},
}

// maxUnknowns bounds the side of the transition matrix.
const maxUnknowns = 900

// Elements returns the probability of default by each date from 0 to Steps, by
// a discontinuous Galerkin method, at a resolution from 0 to Levels − 1.
//
// The chance d(y) of defaulting on the nth date from a height y above the
// barrier is a polynomial on each cell of a mesh. One more date maps it to
// E d(y + Z), with d = 0 below the barrier, projected back on the mesh. The
// barrier is an edge of the mesh, so it is exact, and the projection cannot
// amplify an error.
func (w Walk) Elements(ctx context.Context, level int) ([]float64, error) {
	res := resolutions[level]
	step, ok := w.density(res.digits)
	if !ok {
		return nil, ErrOutOfReach
	}
	cells, ok := w.mesh(res, step.centre)
	if !ok {
		return nil, ErrOutOfReach
	}
	transition, d, err := project(ctx, step, cells, res.size)
	if err != nil {
		return nil, err
	}
	home := cells.find(w.Distance)
	reading := cells.cell(home).basis(res.size, w.Distance)

	// Stopping here keeps the arithmetic out of the slow subnormal numbers.
	const exhausted = 1e-100
	defaults, next := make([]float64, w.Steps+1), mat.NewVecDense(d.Len(), nil)
	for date := 1; date <= w.Steps; date++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		coefficients := d.RawVector().Data
		defaults[date] = defaults[date-1] + floats.Dot(reading, coefficients[home*res.size:][:res.size])
		if floats.Norm(coefficients, 1) > exhausted {
			next.MulVec(transition, d)
			d, next = next, d
		}
	}
	return defaults, nil
}

// mesh holds the edges of adjoining cells, in rising order.
type mesh []float64

func (m mesh) cells() int      { return len(m) - 1 }
func (m mesh) cell(i int) cell { return cell{m[i], m[i+1]} }

// find returns the cell that holds x, its lower edge included, or −1.
func (m mesh) find(x float64) int {
	i, isEdge := slices.BinarySearch(m, x)
	if !isEdge {
		i--
	}
	if i == m.cells() {
		return -1
	}
	return i
}

// mesh covers the heights above the barrier. The start is inside a cell. Cells
// shrink geometrically below it until they resolve one step, and grow above it
// to well past the ceiling, so that the end of the mesh is not felt.
func (w Walk) mesh(res resolution, centre float64) (m mesh, ok bool) {
	const (
		nearBarrier = 0.25 // of the distance; below, the cells shrink faster
		spareCells  = 4    // above the ceiling, each as wide as all below it
		shortest    = 1e-7 // a barrier misplaced by less does not matter
	)
	typicalStep := max(math.Abs(centre), 1/w.bandwidth(1), shortest)
	finest := res.finest * min(typicalStep, nearBarrier*w.Distance)
	top := w.Distance + w.ceiling(math.Exp(-res.digits))
	maxCells := maxUnknowns / res.size

	edge := w.Distance / math.Sqrt(res.growth)
	m = mesh{edge}
	for edge > finest && len(m) <= maxCells {
		if edge < nearBarrier*w.Distance {
			edge /= res.growth * res.growth
		} else {
			edge /= res.growth
		}
		m = append(m, edge)
	}
	m = append(m, 0)
	slices.Reverse(m)
	for m[len(m)-1] < top && len(m) <= maxCells {
		m = append(m, m[len(m)-1]*res.growth)
	}
	for range spareCells {
		m = append(m, 2*m[len(m)-1])
	}
	return m, len(m) <= maxCells
}
