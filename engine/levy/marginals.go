package levy

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// fallLaw is the law of S(t), the sum of a one-sided model's falls by time t.
// Its methods take t, x > 0.
type fallLaw interface {
	density(t, x float64) float64
	// tail is P(S(t) > x).
	tail(t, x float64) float64
	// shortfall is E max(x − S(t), 0).
	shortfall(t, x float64) float64
}

// fallLaws holds the models whose law is known in closed form.
var fallLaws = map[*Model]func(params []float64) fallLaw{
	gamma:           func(p []float64) fallLaw { return gammaFalls{p[0], p[1]} },
	inverseGaussian: func(p []float64) fallLaw { return inverseGaussianFalls{p[0], p[1]} },
}

// gammaFalls has the gamma law of shape at and rate b.
type gammaFalls struct{ a, b float64 }

// shape is at, kept from underflowing to the 0 at which gonum panics.
func (g gammaFalls) shape(t float64) float64 { return max(g.a*t, 1e-300) }

func (g gammaFalls) density(t, x float64) float64 {
	return distuv.Gamma{Alpha: g.shape(t), Beta: g.b}.Prob(x)
}

func (g gammaFalls) tail(t, x float64) float64 { return mathext.GammaIncRegComp(g.shape(t), g.b*x) }

func (g gammaFalls) shortfall(t, x float64) float64 {
	shape := g.shape(t)
	return x*mathext.GammaIncReg(shape, g.b*x) - shape/g.b*mathext.GammaIncReg(shape+1, g.b*x)
}

// inverseGaussianFalls has the law of the time at which a Brownian motion with
// drift b first reaches at.
type inverseGaussianFalls struct{ a, b float64 }

func (g inverseGaussianFalls) density(t, x float64) float64 {
	d, _ := g.terms(t, x)
	return g.a * t / (x * math.Sqrt(x)) * distuv.UnitNormal.Prob(d)
}

func (g inverseGaussianFalls) tail(t, x float64) float64 {
	d, reflected := g.terms(t, x)
	return max(distuv.UnitNormal.CDF(-d)-reflected, 0)
}

func (g inverseGaussianFalls) shortfall(t, x float64) float64 {
	d, reflected := g.terms(t, x)
	direct := distuv.UnitNormal.CDF(d)
	return x*(direct+reflected) - g.a*t/g.b*(direct-reflected)
}

// terms returns d = b√x − at/√x and exp(2abt)·N(−b√x − at/√x), the second in a
// form that cannot overflow. P(S(t) ≤ x) is N(d) plus that term.
func (g inverseGaussianFalls) terms(t, x float64) (d, reflected float64) {
	pull, level := g.b*math.Sqrt(x), g.a*t/math.Sqrt(x)
	d = pull - level
	return d, distuv.UnitNormal.Prob(d) * millsRatio(pull+level)
}

// millsRatio is N(−x)/n(x) for x ≥ 0, to 1e-14 relative: directly for small x,
// and by Laplace's continued fraction beyond.
func millsRatio(x float64) float64 {
	const smallX, depth = 6, 24
	if x < smallX {
		return distuv.UnitNormal.CDF(-x) / distuv.UnitNormal.Prob(x)
	}
	fraction := x
	for k := float64(depth); k > 0; k-- {
		fraction = x + k/fraction
	}
	return 1 / fraction
}
