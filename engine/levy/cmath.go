package levy

import "math"

// The inner loops use these in place of math/cmplx and complex division, whose
// care for overflow and special values costs more than the arithmetic. They
// are accurate to a few units in the last place of the modulus, for moduli
// from 1e-150 to 1e150.

const twoPi = 2 * math.Pi

func scale(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }

func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

func inverse(z complex128) complex128 {
	s := 1 / norm(z)
	return complex(real(z)*s, -imag(z)*s)
}

// csqrt is the principal square root.
func csqrt(z complex128) complex128 {
	larger := math.Sqrt(0.5 * (math.Sqrt(norm(z)) + math.Abs(real(z))))
	if larger == 0 {
		return 0
	}
	smaller := 0.5 * imag(z) / larger
	if real(z) >= 0 {
		return complex(larger, smaller)
	}
	return complex(math.Abs(smaller), math.Copysign(larger, imag(z)))
}

// casinh is the principal inverse of sinh. cmplx.Asinh loses its digits far
// into the left half plane.
func casinh(z complex128) complex128 {
	if real(z) < 0 {
		return -casinh(-z)
	}
	return clog(z + csqrt(z*z+1))
}

// powerRatio returns exp(yl) and (exp(yl) − 1)/y, which is l at y = 0.
func powerRatio(y float64, l complex128) (power, ratio complex128) {
	x := scale(y, l)
	if norm(x) > 1e-4 {
		power = cexp(x)
		return power, scale(1/y, power-1)
	}
	series := 1 + x*(1./2+x*(1./6+x*(1./24+x*(1./120+x*(1./720+x*(1./5040))))))
	return 1 + x*series, l * series
}
