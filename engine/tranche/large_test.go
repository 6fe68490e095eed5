package tranche

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/levysheet/levysheet/engine/internal/quadrature"
)

// largeFraction returns the defaulted fraction, which falls as the factor's quantile u rises.
func largeFraction(model Model, theta, u float64) float64 {
	if m, ok := model.(Subordinator); ok {
		s := m.Sigma * theta
		return 1 - math.Exp(s*(1+m.Mu)-theta)*math.Erfc(s/(2*math.Sqrt(max(-math.Log1p(-u)-m.Mu*s, 0))))
	}
	unit, rho := distuv.UnitNormal, model.(Gaussian).Rho
	return unit.CDF((unit.Quantile(-math.Expm1(-theta)) - math.Sqrt(rho)*unit.Quantile(u)) / math.Sqrt(1-rho))
}

func TestSweepOfLargePools(t *testing.T) {
	for seed := range 20 * draws() {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 1))}
		model, theta, k := sweptModels[pick(d, "subordinator", "gaussian")](d, nil, nil), d.scale(1e-5, 10), d.scale(1e-4, 0.99)
		if model == (Gaussian{}) {
			continue
		}
		crossing := 0.5
		for step := 0.25; step > 1e-16; step /= 2 {
			crossing += math.Copysign(step, largeFraction(model, theta, crossing)-k)
		}
		kink := 0.0
		if m, ok := model.(Subordinator); ok {
			kink = -math.Expm1(-m.Mu * m.Sigma * theta)
		}
		excess := must(quadrature.Integrate(t.Context(), func(u float64) float64 { return largeFraction(model, theta, u) - k },
			quadrature.Graded(0, crossing, 1e-14, 0, kink, crossing), quadrature.Tolerance{Absolute: 1e-14})).Total()

		pricer, what := must(NewPricer(model, must(NewLargePool(flatCurve(theta/0.25, 0, 0))), nil)), fmt.Sprintf("%v at θ=%g, above %g", model, theta, k)
		wantNear(t, what, (1-k)*legsOf(t, pricer, Tranche{k, 1, 0.25}).ExpectedLoss, excess, 1e-13+1e-9*excess)
		wantNear(t, what, must(pricer.Distribution(t.Context(), 0.25)).Above(k), crossing, 1e-9)
	}
}

// A finite pool's gap to the large one falls as 1/names.
func TestFinitePoolsApproachTheLargePool(t *testing.T) {
	curve := flatCurve(0.01, 0.04, 0.4)
	for _, model := range []string{"subordinator sigma=0.65 mu=0.06", "gaussian rho=0.3"} {
		large, half, full := pricerOf(model, must(NewLargePool(curve))), pricerOf(model, must(NewUniformPool(curve, MaxNames/2))), pricerOf(model, must(NewUniformPool(curve, MaxNames)))
		for _, tranche := range capitalStructure(1) {
			want := legsOf(t, large, tranche).ParSpread()
			wantNear(t, model, 2*legsOf(t, full, tranche).ParSpread()-legsOf(t, half, tranche).ParSpread(), want, 1e-4*want)
		}
	}
}
