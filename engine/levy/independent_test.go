package levy

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/levysheet/levysheet/engine"
)

// againstFormula compares random processes of a model, at times from a day to
// 50 years, with a default probability that shares nothing with the inversion.
func againstFormula(t *testing.T, model *Model, tolerance float64, formula func(p Process, time float64) float64) {
	t.Helper()
	random := rand.New(rand.NewPCG(3, 4))
	draws, refused, worst := 20**randomDraws, 0, 0.0
	for range draws {
		p := drawWideProcess(model, random)
		time := math.Pow(50*365, math.Sqrt(random.Float64())) / 365
		got, err := p.Passages(t.Context(), []float64{time})
		if errors.Is(err, engine.ErrNoSolution) {
			t.Logf("%s: %v", describeProcess(p), err)
			refused++
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		want := formula(p, time)
		if !(math.Abs(got[0].Default-want) <= tolerance) {
			t.Errorf("%s at %g: %.12g, want %.12g", describeProcess(p), time, got[0].Default, want)
		}
		worst = max(worst, math.Abs(got[0].Default-want))
	}
	t.Logf("%s: %d of %d refused; at worst %.1e", model.Name, refused, draws, worst)
	if refused > 1+draws/50 {
		t.Errorf("%s: %d of %d refused", model.Name, refused, draws)
	}
}

// Black and Cox, "Valuing Corporate Securities: Some Effects of Bond Indenture Provisions".
func TestBrownianMatchesBlackCox(t *testing.T) {
	againstFormula(t, brownian, 1e-7, func(p Process, time float64) float64 {
		sigma, u := p.Params[0], -math.Log(p.Barrier)
		drift, spread := p.Rate-sigma*sigma/2, sigma*math.Sqrt(time)
		below := distuv.UnitNormal.CDF((-u - drift*time) / spread)
		returned := distuv.UnitNormal.CDF((-u + drift*time) / spread)
		return below + math.Exp(-2*drift*u/(sigma*sigma)+math.Log(returned))
	})
}

func TestOneSidedMatchesClosedForm(t *testing.T) {
	for _, model := range []*Model{gamma, inverseGaussian} {
		againstFormula(t, model, 1e-8, func(p Process, time float64) float64 {
			passages, err := p.ClosedForm(t.Context(), []float64{time})
			if err != nil {
				t.Fatalf("%s at %g: %v", describeProcess(p), time, err)
			}
			return passages[0].Default
		})
	}
}

// Kou and Wang, "First Passage Times of a Jump Diffusion Process", give the
// transform of the time of default from the two left roots of ψ(z) = q.
func TestKouMatchesKouAndWang(t *testing.T) {
	againstFormula(t, kou, 1e-7, func(p Process, time float64) float64 {
		eta, u := complex(p.Params[4], 0), complex(-math.Log(p.Barrier), 0)
		return invertOnLine(time, func(q complex128) complex128 {
			roots := kouRoots(p, q)
			near, far := -roots[1], -roots[0]
			return ((eta-near)*far*cmplx.Exp(-u*near) + (far-eta)*near*cmplx.Exp(-u*far)) / (eta * (far - near) * q)
		})
	})
}

// kouRoots solves the quartic ψ(z) = q by Durand and Kerner's iteration, and
// sorts its roots from left to right.
func kouRoots(p Process, q complex128) []complex128 {
	var c [5]complex128
	for i, x := range p.Params {
		c[i] = complex(x, 0)
	}
	half, lambda, chance, up, down := c[0]*c[0]/2, c[1], c[2], c[3], c[4]
	drift := complex(p.Rate, 0) - half - lambda*(chance/(up-1)-(1-chance)/(down+1))
	monic := func(z complex128) complex128 {
		jumps := lambda * z * (chance*(down+z) - (1-chance)*(up-z))
		return -((drift*z+half*z*z-q)*(up-z)*(down+z) + jumps) / half
	}
	roots := []complex128{3 + 1i, -40 + 7i, 90 - 20i, -2 - 3i}
	for range 200 {
		for i, z := range roots {
			step := monic(z)
			for j, other := range roots {
				if j != i {
					step /= z - other
				}
			}
			roots[i] -= step
		}
	}
	slices.SortFunc(roots, func(a, b complex128) int { return int(math.Copysign(1, real(a-b))) })
	return roots
}

// invertOnLine is Abate and Whitt's Euler sum of the Bromwich integral.
func invertOnLine(time float64, transform func(q complex128) complex128) float64 {
	const damping, plain, averaged = 23, 300, 20
	sum := real(transform(complex(damping/(2*time), 0))) / 2
	average := 0.0
	for k := 1; k <= plain+averaged; k++ {
		sum += float64(1-k%2*2) * real(transform(complex(damping/2.0, math.Pi*float64(k))/complex(time, 0)))
		if k >= plain {
			average += sum * float64(combin.Binomial(averaged, k-plain)) / (1 << averaged)
		}
	}
	return math.Exp(damping/2.0) / time * average
}

// Watching more often finds more defaults, and the continuous answer is the
// limit. The gap closes at least as fast as the root of the period, so it is
// no more than the last step of a fourfold refinement, and a little.
func TestDiscreteRisesToContinuous(t *testing.T) {
	for _, p := range []Process{
		process(t, "cgmy", 0.03, 0.5, 0.02, 2, 4, 1.7),
		process(t, "cgmy", -0.01, 0.3, 0.5, 0.9, 6, 0.4),
		process(t, "vg", 0.02, 0.6, 1.5, 5, 9),
		process(t, "nig", 0.05, 0.45, 5, -2, 0.3),
		process(t, "nigbm", 0, 0.7, 0.15, 3, -1, 0.05),
		process(t, "cmy", 0.01, 0.4, 0.1, 2.7, 0.98),
	} {
		continuous := mustPass(t, p, 3)[0].Default
		p.Monitoring = 90
		coarse := mustPass(t, p, 3)[0].Default
		p.Monitoring = 360
		fine := mustPass(t, p, 3)[0].Default
		if !(coarse < fine && fine < continuous && continuous-fine < 1.1*(fine-coarse)) {
			t.Errorf("%s: %.8f at 90 dates, %.8f at 360 and %.8f continuously", describeProcess(p), coarse, fine, continuous)
		}
	}
}
