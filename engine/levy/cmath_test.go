package levy

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestComplexFunctionsMatchTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	points := []complex128{1, -1, 1i, -1i, 1 + 1i, complex(-2, math.Copysign(0, -1))}
	for range 20000 {
		points = append(points, cmplx.Rect(math.Exp(random.NormFloat64()*math.Pow(30, random.Float64())), twoPi*random.Float64()))
	}
	for _, z := range points {
		if want := cmplx.Log(z); !(cmplx.Abs(clog(z)-want) <= 6e-16*max(1, cmplx.Abs(want))) {
			t.Fatalf("clog(%v) = %v, want %v", z, clog(z), want)
		}
		if want := cmplx.Exp(z); math.Abs(real(z)) < 705 && !(cmplx.Abs(cexp(z)-want) <= 1e-15*cmplx.Abs(want)) {
			t.Fatalf("cexp(%v) = %v, want %v", z, cexp(z), want)
		}
		if want := cmplx.Sqrt(z); !(cmplx.Abs(csqrt(z)/want-1) <= 1e-15) {
			t.Fatalf("csqrt(%v) = %v, want %v", z, csqrt(z), want)
		}
	}
}

func BenchmarkComplex(b *testing.B) {
	for name, f := range map[string]func(complex128) complex128{"clog": clog, "cmplx.Log": cmplx.Log, "cexp": cexp, "cmplx.Exp": cmplx.Exp} {
		b.Run(name, func(b *testing.B) {
			for z := 0.3 + 2i; b.Loop(); z *= 0.6 + 0.8i {
				f(z)
			}
		})
	}
}
