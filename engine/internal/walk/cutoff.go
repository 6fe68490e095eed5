package walk

import (
	"math"
	"math/cmplx"
)

// cutoff multiplies by Ω, the sum of a Hankel and a Toeplitz matrix. On a series
// with terms of both signs, the two are one convolution with the series of the
// indicator of (barrier, π): a product of their values at four times as many
// points as there are terms. The values are real, so each neighbouring pair is
// one complex number, and the FFTs are of half that size.
type cutoff struct {
	// roots[n+k] is exp(iπk/n), for n a power of 2 and k < n.
	roots     []complex128
	indicator []complex128 // its paired values, with the transforms' scale
	pairs     []complex128
	result    []float64
}

func newCutoff(terms int, barrier float64) cutoff {
	size := 2
	for size < 2*terms {
		size *= 2
	}
	c := cutoff{
		roots: make([]complex128, 2*size), indicator: make([]complex128, size),
		pairs: make([]complex128, size), result: make([]float64, terms),
	}
	for n := 1; n <= size; n *= 2 {
		for k := range n {
			c.roots[n+k] = cmplx.Rect(1, math.Pi*float64(k)/float64(n))
		}
	}
	scale := 1 / (4 * math.Pi * float64(size))
	c.addTerm(c.indicator, 0, complex(scale*(math.Pi-barrier), 0))
	for k := 1; k < 2*terms-1; k++ {
		n := float64(k)
		c.addTerm(c.indicator, k, (cmplx.Rect(scale, -n*barrier)-cmplx.Rect(scale, -n*math.Pi))/complex(0, n))
	}
	c.toValues(c.indicator)
	return c
}

// apply returns Re(ΩΛ)v, which is valid until the next call.
func (c cutoff) apply(lambda []complex128, v []float64) []float64 {
	clear(c.pairs)
	for k, x := range v {
		c.addTerm(c.pairs, k, times(x, lambda[k]))
	}
	c.toValues(c.pairs)
	for i, z := range c.pairs {
		c.pairs[i] = complex(real(z)*real(c.indicator[i]), imag(z)*imag(c.indicator[i]))
	}
	c.toTerms(c.pairs)
	size := len(c.pairs)
	for k := range c.result {
		z, mirror := c.pairs[k], cmplx.Conj(c.pairs[(size-k)&(size-1)])
		c.result[k] = real(z+mirror) + imag((z-mirror)*cmplx.Conj(c.roots[size+k]))
	}
	return c.result
}

// addTerm adds term k of a real function, and its conjugate at −k, to the
// series of that function's paired values.
func (c cutoff) addTerm(pairs []complex128, k int, term complex128) {
	odd := term * c.roots[len(pairs)+k]
	pairs[k] += term + complex(-imag(odd), real(odd))
	if k > 0 {
		pairs[len(pairs)-k] += cmplx.Conj(term) + complex(imag(odd), real(odd))
	}
}

// toValues is the inverse FFT, unscaled. It leaves z in bit-reversed order.
func (c cutoff) toValues(z []complex128) {
	for n := len(z) / 2; n > 0; n /= 2 {
		for k, root := range c.roots[n : 2*n] {
			for i := k; i < len(z); i += 2 * n {
				a, b := z[i], z[i+n]
				z[i], z[i+n] = a+b, (a-b)*root
			}
		}
	}
}

// toTerms is the FFT of values in bit-reversed order.
func (c cutoff) toTerms(z []complex128) {
	for n := 1; n < len(z); n *= 2 {
		for k, root := range c.roots[n : 2*n] {
			root = cmplx.Conj(root)
			for i := k; i < len(z); i += 2 * n {
				a, b := z[i], z[i+n]*root
				z[i], z[i+n] = a+b, a-b
			}
		}
	}
}
