package walk

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/integrate/quad"
)

// cell is a range that carries the orthonormal Legendre polynomials
// b_n(x) = √((2n+1)/width)·P_n, with P_n stretched from (−1, 1) over the cell.
type cell struct{ from, to float64 }

var unitCell = cell{0, 1}

func (c cell) width() float64 { return c.to - c.from }

// basis returns the first size polynomials at x.
func (c cell) basis(size int, x float64) []float64 {
	values := make([]float64, size)
	t := 2*(x-c.from)/c.width() - 1
	previous, current := 0.0, 1.0
	for i := range values {
		n := float64(i)
		values[i] = current * math.Sqrt((2*n+1)/c.width())
		previous, current = current, ((2*n+1)*t*current-n*previous)/(n+1)
	}
	return values
}

// gaussRule integrates over the unit cell.
type gaussRule struct{ nodes, weights []float64 }

func newGaussRule(size int) gaussRule {
	rule := gaussRule{make([]float64, size), make([]float64, size)}
	quad.Legendre{}.FixedLocations(rule.nodes, rule.weights, 0, 1)
	return rule
}

// overlap returns ∫ a_i(x) b_j(x) dx over part, at [i·size + j], where a and b
// are the bases of two cells that hold it and size is that of the rule.
func (rule gaussRule) overlap(a, b, part cell) []float64 {
	size := len(rule.nodes)
	products := make([]float64, size*size)
	// Measuring from the part keeps the digits of a sliver far from 0.
	a, b = cell{a.from - part.from, a.to - part.from}, cell{b.from - part.from, b.to - part.from}
	for k, node := range rule.nodes {
		x, weight := node*part.width(), rule.weights[k]*part.width()
		bs := b.basis(size, x)
		for i, ai := range a.basis(size, x) {
			for j, bj := range bs {
				products[i*size+j] += weight * ai * bj
			}
		}
	}
	return products
}

// correlations expands the polynomial ∫ b_i(x) b_j(x + t) dx of the unit cell,
// for t in (0, 1), in that cell's basis. The nth coefficient is at
// [n][i·size + j], for n < 2·size.
func correlations(size int) [][]float64 {
	coefficients := make([][]float64, 2*size)
	for n := range coefficients {
		coefficients[n] = make([]float64, size*size)
	}
	inner, outer := newGaussRule(size), newGaussRule(2*size)
	for k, t := range outer.nodes {
		products := inner.overlap(unitCell, cell{-t, 1 - t}, cell{0, 1 - t})
		for n, b := range unitCell.basis(2*size, t) {
			for ij, product := range products {
				coefficients[n][ij] += outer.weights[k] * b * product
			}
		}
	}
	return coefficients
}

// exponentialMoments sets moments[n] to ∫ b_n(x) exp(−zx) dx over the unit cell,
// for Re z > 0, and returns exp(−z). Up to the factor √(2n+1), these are
// spherical Bessel functions, with m_(n+1) = m_(n−1) + (4n+2)·m_n/z. That
// recurrence is stable upward only for large z; otherwise the ratios of
// successive terms are found downward. The error is about 1e-13 of moments[0].
func exponentialMoments(moments []complex128, z complex128) (decay complex128) {
	size, modulus := len(moments), math.Sqrt(squared(z))
	decay = cmplx.Exp(-z)
	moments[0] = (1 - decay) * reciprocal(z)
	if modulus < 1 {
		moments[0] = 2 * cmplx.Exp(-z/2) * cmplx.Sinh(z/2) * reciprocal(z)
	}
	if modulus > float64(size*size)/3+8 {
		perZ := reciprocal(z)
		moments[1] = 2*moments[0]*perZ - (1+decay)*perZ
		for n := 1; n+1 < size; n++ {
			moments[n+1] = moments[n-1] + times(float64(4*n+2), moments[n]*perZ)
		}
	} else {
		var ratio complex128 // m_n/m_(n−1)
		for n := size + 4 + int(modulus/2+3*math.Sqrt(modulus)); n > 0; n-- {
			ratio = z * reciprocal(z*ratio-complex(float64(4*n+2), 0))
			if n < size {
				moments[n] = ratio
			}
		}
		for n := 1; n < size; n++ {
			moments[n] *= moments[n-1]
		}
	}
	for n := range moments {
		moments[n] = times(math.Sqrt(float64(2*n+1)), moments[n])
	}
	return decay
}

func squared(z complex128) float64             { return real(z)*real(z) + imag(z)*imag(z) }
func times(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }

// reciprocal is 1/z without the cost of guarding against overflow.
func reciprocal(z complex128) complex128 { return times(1/squared(z), cmplx.Conj(z)) }
