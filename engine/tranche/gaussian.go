package tranche

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/levysheet/levysheet/internal/keyval"
)

// MaxCorrelation is the highest Gaussian correlation short of 1. The cost of
// the quadrature grows without bound between the two.
const MaxCorrelation = 0.9999

// Gaussian is the one-factor Gaussian copula. Given a standard normal factor
// y, a name with default probability P defaults independently with probability
//
//	Φ((Φ⁻¹(P) − √ρ·y) / √(1−ρ)).
type Gaussian struct {
	Rho float64 // correlation: from 0 to MaxCorrelation, or 1
}

func readGaussian(f *fields) Model { return Gaussian{f.number("rho")} }

// String returns the model's text.
func (m Gaussian) String() string { return "gaussian rho=" + keyval.Format(m.Rho) }

func (m Gaussian) check() error {
	switch {
	case !(m.Rho >= 0 && m.Rho <= 1):
		return fmt.Errorf("rho is %g; give a fraction from 0 to 1, such as 0.3 or 30%%", m.Rho)
	case m.Rho > MaxCorrelation && m.Rho < 1:
		return fmt.Errorf("rho is %g; give at most %g, or exactly 1", m.Rho, MaxCorrelation)
	}
	return nil
}

func (m Gaussian) laws(ctx context.Context, o *outlook) ([]law, error) {
	switch {
	case o.large:
		return o.eachTime(ctx, func(s snapshot) (law, error) { return largeGaussian{m.Rho, defaultProbability(s.theta[0])}, nil })
	case m.Rho == 1:
		return o.eachTime(ctx, func(s snapshot) (law, error) { return comonotoneLaw(s), nil })
	}
	return o.mixEachTime(ctx, func(mix *mixture) error { return m.integrate(ctx, mix) })
}

// integrate sums over the factor by the trapezoid rule, whose error on a bump
// of deviation d is about exp(−2π²d²/h²). The narrowest bump is the chance of
// a given count where half the names default: d = √(π/2n) in Φ⁻¹(p). Factors
// at which all names default, or none, share one scenario.
func (m Gaussian) integrate(ctx context.Context, mix *mixture) error {
	const reach, spacing = 8.5, 0.8 // of the grid and its step, in deviations
	loading, own := math.Sqrt(m.Rho), math.Sqrt(1-m.Rho)
	barriers := make([]float64, len(mix.theta))
	for c, theta := range mix.theta {
		barriers[c] = defaultBarrier(theta)
	}
	bumps := m.Rho / (1 - m.Rho) * (2/math.Pi*float64(countNames(mix.classes)) + 2)
	h := spacing / math.Sqrt(1+bumps)
	allBelow, noneAbove := slices.Min(barriers)-reach*own, slices.Max(barriers)+reach*own

	weight, steepness := 0.0, 1/own
	last := int(reach / h)
	for i := -last; i <= last; i++ {
		y := float64(i) * h
		weight += h * normalDensity(y)
		if i < last && (loading*(y+h) < allBelow || loading*y > noneAbove) {
			continue
		}
		for c, barrier := range barriers {
			mix.p[c] = normal((barrier - loading*y) * steepness)
		}
		if err := mix.add(ctx, weight); err != nil {
			return err
		}
		weight = 0
	}
	return nil
}

// drawThresholds gives each name the θ at which its latent variable is the barrier.
func (m Gaussian) drawThresholds(random *rand.Rand, thresholds []float64) {
	common, own := math.Sqrt(m.Rho)*random.NormFloat64(), math.Sqrt(1-m.Rho)
	for i := range thresholds {
		thresholds[i] = -math.Log(distuv.UnitNormal.CDF(common + own*random.NormFloat64()))
	}
}

// largeGaussian is the defaulted fraction of a large pool (Vasicek, "Loan
// Portfolio Value").
type largeGaussian struct{ rho, mean float64 }

// excess is a bivariate normal probability, by Plackett's identity: with
// c = Φ⁻¹(mean) and z = Φ⁻¹(k),
//
//	(mean − k)⁺ + 1/2π ∫ exp(−(c−z)²/2sin²t − cz/(1+cos t)) dt,  0 < t < asin √ρ.
//
// The integrand switches on near t = |c−z|, so the panels shrink towards 0.
func (l largeGaussian) excess(k float64) float64 {
	const shrink, narrowest = 0.7, 1e-15
	excess := max(l.mean-k, 0)
	if k == 0 || l.mean == 0 || l.mean == 1 {
		return excess
	}
	c, z := mathext.NormalQuantile(l.mean), mathext.NormalQuantile(k)
	rule := finePrecision.rule
	for high := math.Asin(math.Sqrt(l.rho)); high > narrowest; high *= shrink {
		width, panel := high*(1-shrink), 0.0
		for i, x := range rule.x {
			sin, cos := math.Sincos(high - width*x)
			panel += rule.weight[i] * math.Exp(-(c-z)*(c-z)/(2*sin*sin)-c*z/(1+cos))
		}
		panel *= width / (2 * math.Pi)
		if excess += panel; panel <= narrowest*excess {
			break
		}
	}
	return excess
}

func (l largeGaussian) above(k float64) float64 {
	switch {
	case l.rho == 1 || l.mean == 0 || l.mean == 1:
		return l.mean
	case l.rho == 0 && k >= l.mean:
		return 0
	case l.rho == 0:
		return 1
	}
	return normal((mathext.NormalQuantile(l.mean) - math.Sqrt(1-l.rho)*mathext.NormalQuantile(k)) / math.Sqrt(l.rho))
}

func (largeGaussian) size() int { return 2 }

// defaultBarrier returns Φ⁻¹(1 − e^−θ), from the tail that holds its digits.
func defaultBarrier(theta float64) float64 {
	if theta > math.Ln2 {
		return -mathext.NormalQuantile(math.Exp(-theta))
	}
	return mathext.NormalQuantile(defaultProbability(theta))
}

func normalDensity(x float64) float64 { return math.Exp(-x*x/2) / (math.Sqrt2 * math.SqrtPi) }
