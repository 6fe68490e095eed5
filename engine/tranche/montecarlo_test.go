package tranche

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestMonteCarloAgreesWithinItsError(t *testing.T) {
	const errors = 4
	paths := 30_000
	if testing.Short() {
		paths = 3000
	}
	for kind, names := range map[string][]Name{
		"alike":   slices.Repeat([]Name{{flatCurve(0.02, -0.01, 0.4), 1}}, 125),
		"unequal": unequalNames(30),
		"Lévy":    slices.Repeat(namesOf("rate=0.03 trade_date=2024-05-14", levyCurves...), 4),
	} {
		pool := must(NewPool(names))
		tranches := append(capitalStructure(must(pool.Calendar().Maturity(3))), Tranche{0, 1, 1.1})
		for _, model := range curveModels[:4] {
			p := pricerOf(model, pool)
			for i, estimate := range must(p.Simulate(t.Context(), tranches, paths, 7)) {
				want, what := legsOf(t, p, tranches[i]), fmt.Sprintf("%s pool, %s, %v", kind, model, tranches[i])
				wantNear(t, what+": spread", estimate.ParSpread(), want.ParSpread(), errors*estimate.SpreadError())
				wantNear(t, what+": upfront", estimate.Upfront(0.5), want.Upfront(0.5), errors*estimate.UpfrontError(0.5))
			}
		}
	}
}

func TestStandardErrorsAreTheScatterOfSeeds(t *testing.T) {
	p := pricerOf(curveModels[0], must(NewPool(unequalNames(10))))
	var spreads, spreadErrors, upfronts, upfrontErrors []float64
	for seed := range uint64(400) {
		e := must(p.Simulate(t.Context(), []Tranche{{0, 0.1, 2}}, 500, seed))[0]
		spreads, spreadErrors = append(spreads, e.ParSpread()), append(spreadErrors, e.SpreadError())
		upfronts, upfrontErrors = append(upfronts, e.Upfront(0.5)), append(upfrontErrors, e.UpfrontError(0.5))
	}
	wantNear(t, "the spreads' scatter over their error", stat.StdDev(spreads, nil)/stat.Mean(spreadErrors, nil), 1, 0.12)
	wantNear(t, "the upfronts' scatter over their error", stat.StdDev(upfronts, nil)/stat.Mean(upfrontErrors, nil), 1, 0.12)
}

func TestAnEstimateDependsOnlyOnItsSeed(t *testing.T) {
	p, tranches := pricerOf(curveModels[0], must(NewPool(unequalNames(10)))), append(capitalStructure(2), capitalStructure(3)...)
	together := must(p.Simulate(t.Context(), tranches, 1000, 5))[7]
	if alone := must(p.Simulate(t.Context(), tranches[7:8], 1000, 5))[0]; alone != together {
		t.Errorf("alone %+v, together %+v", alone, together)
	}
	if must(p.Simulate(t.Context(), tranches[7:8], 1000, 6))[0] == together {
		t.Error("two seeds give one estimate")
	}
}
