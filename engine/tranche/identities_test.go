package tranche

import (
	"fmt"
	"math"
	"testing"
)

// curveModels are those that keep each name's curve, for any pool of four
// names or more whose hazards exceed 3 bp.
var curveModels = []string{
	"subordinator sigma=0.65 mu=0.06",
	"subordinator sigma=0.2 mu=4",
	"gaussian rho=0.3",
	"gaussian rho=1",
	"three_way t=2,5 idio=0.004,0.008 fatal=0.0001,0.0002 factors=2",
	"ladder_mixed t=2,5 cluster_sizes=2,4 cluster_rates=0.0001,0.0001;0.0002,0",
}

func TestCapitalStructuresSumToThePool(t *testing.T) {
	for kind, names := range map[string][]Name{
		"spaced":  spacedNames(60, 0.04, 0.002, 0.04, 0.4),
		"unequal": unequalNames(8),
		"Lévy":    namesOf("rate=0.03", levyCurves...),
		"dated":   namesOf("rate=0.03 trade_date=2024-05-14", levyCurves...),
	} {
		pool := must(NewPool(names))
		maturity := must(pool.Calendar().Maturity(3))
		var want Legs // of the names one by one
		total := 0.0
		for _, name := range names {
			total += name.Notional
		}
		for _, name := range names {
			alone := legsOf(t, pricerOf("gaussian rho=1", must(NewUniformPool(name.Curve, 1))), Tranche{0, 1, maturity})
			want.Protection += name.Notional / total * alone.Protection
			want.Annuity += name.Notional / total * alone.Annuity
			want.ExpectedLoss += name.Notional / total * (1 - name.Curve.Recovery) * must(name.Curve.Defaults(t.Context(), []float64{maturity}))[0]
		}
		for _, model := range curveModels {
			p := pricerOf(model, pool)
			var got Legs
			for _, tranche := range capitalStructure(maturity) {
				legs := legsOf(t, p, tranche)
				got.Protection += tranche.width() * legs.Protection
				got.Annuity += tranche.width() * legs.Annuity
				got.ExpectedLoss += tranche.width() * legs.ExpectedLoss
			}
			what := kind + " pool, " + model
			wantNear(t, what+": loss", got.ExpectedLoss, want.ExpectedLoss, 1e-8*want.ExpectedLoss)
			wantNear(t, what+": protection", got.Protection, want.Protection, 1e-7*want.Protection)
			wantNear(t, what+": annuity", got.Annuity, want.Annuity, 1e-7*want.Annuity)
		}
	}
}

// With losses of 1, 2, 4 and so on, the pool's loss spells out which names have defaulted.
func TestEveryNameKeepsItsCurve(t *testing.T) {
	names := namesOf("rate=0.03", levyCurves...)
	for i := range names {
		names[i].Notional = float64(int(1)<<i) / (1 - names[i].Curve.Recovery)
	}
	for _, model := range curveModels {
		for _, horizon := range []float64{0.1, 3.3, 12} {
			loss := must(pricerOf(model, must(NewPool(names))).Distribution(t.Context(), horizon))
			defaults, before := make([]float64, len(names)), 1.0
			for set, level := range loss.Levels() {
				for i := range names {
					defaults[i] += float64(set>>i&1) * (before - loss.Above(level))
				}
				before = loss.Above(level)
			}
			for i, name := range names {
				want := must(name.Curve.Defaults(t.Context(), []float64{horizon}))[0]
				wantNear(t, fmt.Sprintf("%s: name %d by %g", model, i+1, horizon), defaults[i], want, 1e-7*want)
			}
		}
	}
}

func TestModelsMeetAtTheirLimits(t *testing.T) {
	pool := must(NewPool(spacedNames(30, 0.05, 0.004, 0.03, 0.4)))
	for model, same := range map[string]string{
		"subordinator sigma=0 mu=0":                         "gaussian rho=0",
		"three_way idio=1 fatal=0":                          "gaussian rho=0",
		"three_way idio=0 fatal=0 factors=30":               "gaussian rho=0",
		"ladder_mixed cluster_sizes=5 cluster_rates=0":      "gaussian rho=0",
		"three_way idio=0 fatal=0.002":                      "gaussian rho=1",
		"ladder_mixed cluster_sizes=30 cluster_rates=0.003": "three_way idio=1 fatal=0.003",
		"base_correlation detach=0.03,0.5 rho=0.4,0.4":      "gaussian rho=0.4",
	} {
		for _, tranche := range capitalStructure(4.6) {
			got, want := legsOf(t, pricerOf(model, pool), tranche), legsOf(t, pricerOf(same, pool), tranche)
			wantNear(t, model+": protection", got.Protection, want.Protection, 1e-8)
			wantNear(t, model+": annuity", got.Annuity, want.Annuity, 1e-7)
		}
	}
}

func TestPoolsThatCannotOrMustDefault(t *testing.T) {
	for _, model := range []string{"subordinator sigma=0.6 mu=0.1", "subordinator_lhp sigma=0.6 mu=0.1", "gaussian rho=0.3", "gaussian_lhp rho=0.3", "three_way idio=0.01 fatal=0"} {
		for hazard, want := range map[float64]float64{0: 0, 100: 1} {
			legs := legsOf(t, pricerOf(model, must(NewUniformPool(flatCurve(hazard, 0, 0.4), 125))), Tranche{0.1, 0.2, 5})
			wantNear(t, fmt.Sprint(model, " at hazard ", hazard), legs.Protection, want, 1e-9)
			wantNear(t, fmt.Sprint(model, " at hazard ", hazard), legs.Annuity, 5-want*(5-0.125), 1e-6)
		}
	}
}

func TestDeltaIsABumpOfEveryCurve(t *testing.T) {
	const coupon = 0.05
	names, wider := spacedNames(40, 0.04, 0.004, 0.03, 0.4), spacedNames(40, 0.04, 0.004, 0.03, 0.4)
	for _, name := range wider {
		name.Curve.Hazard.Rates[0] += basisPoint / 0.6
	}
	index := Tranche{0, 1, 2}
	for model, bumped := range map[string]string{
		curveModels[0]: curveModels[0], curveModels[2]: curveModels[2], curveModels[4]: curveModels[4], curveModels[5]: curveModels[5],
		"ladder_pool idio=0.007 fatal=0.001": fmt.Sprint("ladder_pool fatal=0.001 idio=", 0.007+basisPoint/0.6),
	} {
		before, after := pricerOf(model, must(NewPool(names))), pricerOf(bumped, must(NewPool(wider)))
		par := legsOf(t, before, index).ParSpread()
		sum := 0.0
		for _, tranche := range capitalStructure(index.Maturity) {
			want := (legsOf(t, after, tranche).Value(coupon) - legsOf(t, before, tranche).Value(coupon)) / legsOf(t, after, index).Value(par)
			wantNear(t, model+": delta", must(before.Delta(t.Context(), tranche, coupon)), want, 1e-6*math.Abs(want)+1e-9)
			sum += tranche.width() * must(before.Delta(t.Context(), tranche, par))
		}
		wantNear(t, model+": the deltas' sum", sum, 1, 1e-9)
	}
}
