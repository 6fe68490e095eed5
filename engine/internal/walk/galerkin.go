package walk

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// project returns the matrix ∫ b_i(y) E b_j(y + Z) dy of a step Z, and the
// vector ∫ b_i(y) P(y + Z ≤ 0) dy, over the size polynomials of each cell.
//
// Moving the mesh by the step's centre leaves a kernel with its only
// singularity at 0. That is integrated in closed form on the pieces into which
// the two meshes cut each other, and the pieces are then gathered into cells.
func project(ctx context.Context, step density, cells mesh, size int) (*mat.Dense, *mat.VecDense, error) {
	moved := slices.Clone(cells)
	floats.AddConst(step.centre, moved)
	pieces := mesh(slices.Compact(slices.Sorted(slices.Values(slices.Concat(cells, moved)))))

	g := newGalerkin(pieces, moved, cells, size)

	stay := make([]float64, size*size)
	for i := range size {
		stay[i*size+i] = 1 - step.rises.mass() - step.falls.mass()
	}
	for p := range pieces.cells() {
		g.addMoves(p, p, stay)
	}
	own := correlations(size)
	for _, s := range []side{{terms: step.rises, rising: true}, {terms: step.falls}} {
		s.galerkin, s.moments = g, make([]pieceMoments, pieces.cells())
		// From the top down, as a piece needs the moments of those above it.
		for p := pieces.cells() - 1; p >= 0; p-- {
			s.within(p, own)
			if err := s.between(ctx, p); err != nil {
				return nil, nil, err
			}
			s.firstDate(p)
		}
	}
	return g.transition, g.first, nil
}

// galerkin gathers integrals over pieces into integrals over cells. A block is
// a square matrix over the polynomials, by rows.
type galerkin struct {
	pieces mesh
	size   int
	// starts places each piece in the moved mesh, and ends in the mesh itself.
	starts, ends []placing
	transition   *mat.Dense
	first        *mat.VecDense
	scratch      []float64
}

// placing writes a cell's polynomials, by row, in those of a piece of it. The
// cell is −1 for a piece outside the mesh.
type placing struct {
	cell   int
	shares []float64
}

func newGalerkin(pieces, moved, cells mesh, size int) *galerkin {
	rule := newGaussRule(size)
	place := func(m mesh) []placing {
		placings := make([]placing, pieces.cells())
		for p := range placings {
			piece := pieces.cell(p)
			if placings[p].cell = m.find(piece.from); placings[p].cell >= 0 {
				placings[p].shares = rule.overlap(m.cell(placings[p].cell), piece, piece)
			}
		}
		return placings
	}
	n := cells.cells() * size
	return &galerkin{pieces, size, place(moved), place(cells), mat.NewDense(n, n, nil), mat.NewVecDense(n, nil), make([]float64, size*size)}
}

func (g *galerkin) row(block []float64, i int) []float64 { return block[i*g.size:][:g.size] }

// addMoves adds the block of moves from one piece, by row, to another.
func (g *galerkin) addMoves(from, to int, block []float64) {
	start, end := g.starts[from], g.ends[to]
	if start.cell < 0 || end.cell < 0 {
		return
	}
	for i := range g.size {
		for j := range g.size {
			g.scratch[j*g.size+i] = floats.Dot(g.row(block, i), g.row(end.shares, j))
		}
	}
	for i := range g.size {
		entries := g.row(g.transition.RawRowView(start.cell*g.size+i), end.cell)
		for j := range entries {
			entries[j] += floats.Dot(g.row(start.shares, i), g.row(g.scratch, j))
		}
	}
}

// addDefaults adds the chance of default on the first date from one piece.
func (g *galerkin) addDefaults(from int, coefficients []float64) {
	if start := g.starts[from]; start.cell >= 0 {
		entries := g.row(g.first.RawVector().Data, start.cell)
		for i := range entries {
			entries[i] += floats.Dot(g.row(start.shares, i), coefficients)
		}
	}
}

// side integrates the rises or the falls of a step against pairs of polynomials.
type side struct {
	*galerkin
	terms   exponentials
	rising  bool
	moments []pieceMoments
}

// add takes a block whose rows are for the lower end of a move. It may change it.
func (s *side) add(lower, upper int, block []float64) {
	if s.rising {
		s.addMoves(lower, upper, block)
		return
	}
	for i := range s.size {
		for j := range i {
			block[i*s.size+j], block[j*s.size+i] = block[j*s.size+i], block[i*s.size+j]
		}
	}
	s.addMoves(upper, lower, block)
}

// pieceMoments holds what each exponential makes of one piece.
type pieceMoments struct {
	decay []complex128 // across the piece
	// fromBelow[i] is ∫ b_i(x) exp(−rate·(x − from)) dx for each term, as pairs of
	// real and imaginary parts. Measured from above, the odd ones change sign.
	fromBelow [][]float64
}

func (m pieceMoments) at(i, term int) complex128 {
	return complex(m.fromBelow[i][2*term], m.fromBelow[i][2*term+1])
}

func parity(i int) float64 { return float64(1 - 2*(i%2)) }

// within finds the moments of piece p, and adds the moves that stay inside it.
func (s *side) within(p int, correlations [][]float64) {
	width := s.pieces.cell(p).width()
	m := pieceMoments{make([]complex128, len(s.terms)), make([][]float64, s.size)}
	for i := range m.fromBelow {
		m.fromBelow[i] = make([]float64, 2*len(s.terms))
	}
	unit, ofDensity := make([]complex128, 2*s.size), make([]float64, 2*s.size)
	for k, term := range s.terms {
		m.decay[k] = exponentialMoments(unit, times(width, term.rate))
		for n, moment := range unit {
			ofDensity[n] += width * real(term.weight*moment)
		}
		for i, row := range m.fromBelow {
			moment := times(math.Sqrt(width), unit[i])
			row[2*k], row[2*k+1] = real(moment), imag(moment)
		}
	}
	s.moments[p] = m
	block := make([]float64, s.size*s.size)
	for n, moment := range ofDensity {
		floats.AddScaled(block, moment, correlations[n])
	}
	s.add(p, p, block)
}

// between adds the moves between piece p and each piece above it. An
// exponential splits into a factor for each piece and one for the gap, and
// drops out once the gap has killed it.
func (s *side) between(ctx context.Context, p int) error {
	const dead = 1e-36 // the square of a factor that adds nothing
	weights, gap := make([]complex128, len(s.terms)), make([]complex128, len(s.terms))
	for k, term := range s.terms {
		weights[k], gap[k] = term.weight, 1
	}
	lower, block := make([]float64, 2*len(s.terms)), make([]float64, s.size*s.size)
	for q := p + 1; q < s.pieces.cells(); q++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := range s.size {
			for k := range gap {
				factor := weights[k] * s.moments[p].at(i, k)
				lower[2*k], lower[2*k+1] = real(factor), -imag(factor)
			}
			for j, upper := range s.moments[q].fromBelow {
				block[i*s.size+j] = parity(i) * floats.Dot(lower[:2*len(gap)], upper[:2*len(gap)])
			}
		}
		s.add(p, q, block)
		for k, decay := range s.moments[q].decay[:len(gap)] {
			weights[k], gap[k] = weights[k]*decay, gap[k]*decay
		}
		for len(gap) > 0 && squared(gap[len(gap)-1]) < dead {
			gap = gap[:len(gap)-1]
		}
	}
	return nil
}

// firstDate adds the chance of ending at or under 0 from piece p, if that is
// this side's to give: the tail of the falls from above 0, and all but the tail
// of the rises from below.
func (s *side) firstDate(p int) {
	piece := s.pieces.cell(p)
	gap, fromAbove := piece.from, piece.from < 0
	if fromAbove != s.rising {
		return
	}
	coefficients := make([]float64, s.size)
	if fromAbove {
		gap, coefficients[0] = -piece.to, math.Sqrt(piece.width())
	}
	for k, term := range s.terms {
		tail := term.weight * reciprocal(term.rate) * cmplx.Exp(times(-gap, term.rate))
		for i := range coefficients {
			if moment := real(tail * s.moments[p].at(i, k)); fromAbove {
				coefficients[i] -= parity(i) * moment
			} else {
				coefficients[i] += moment
			}
		}
	}
	s.addDefaults(p, coefficients)
}
