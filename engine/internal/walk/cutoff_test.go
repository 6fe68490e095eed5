package walk

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestCutoffMatchesTheMatrixProduct(t *testing.T) {
	const barrier = 0.7
	indicator := func(k int) complex128 { // (1/2π) ∫ exp(ikθ) dθ from the barrier to π
		if n := float64(k); k != 0 {
			return (cmplx.Rect(1, n*math.Pi) - cmplx.Rect(1, n*barrier)) / complex(0, 2*math.Pi*n)
		}
		return (math.Pi - barrier) / (2 * math.Pi)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, terms := range []int{1, 2, 5, 64, 100} {
		lambda, v := make([]complex128, terms), make([]float64, terms)
		for k := range terms {
			lambda[k], v[k] = cmplx.Rect(1, float64(k)*random.Float64()), random.NormFloat64()
		}
		for k, got := range newCutoff(terms, barrier).apply(lambda, v) {
			want := 2 * v[0] * real(indicator(k))
			for j := 1; j < terms; j++ {
				want += 2 * v[j] * real(lambda[j]*(indicator(j+k)+indicator(j-k)))
			}
			if !(math.Abs(got-want) < 1e-13) {
				t.Errorf("term %d of %d is %v, want %v", k, terms, got, want)
			}
		}
	}
}
