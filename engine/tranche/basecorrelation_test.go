package tranche

import (
	"errors"
	"testing"

	"github.com/levysheet/levysheet/engine"
)

func TestExtrapolationIsFlagged(t *testing.T) {
	p := pricerOf("base_correlation detach=0.03,0.06,0.22 rho=0.2,0.28,0.55 maturity=5", must(NewUniformPool(flatCurve(0.01, 0.04, 0.4), 125)))
	for tranche, want := range map[Tranche]bool{
		{0, 0.03, 5}: false, {0.04, 0.1, 5}: false, {0.22, 1, 5}: false, {0.22, 0.6, 5}: false, {0, 1, 7}: false, {0.03, 0.06, 5.01}: false,
		{0, 0.02, 5}: true, {0.02, 0.06, 5}: true, {0.22, 0.3, 5}: true, {0.3, 1, 5}: true, {0.7, 1, 5}: true, {0.03, 0.06, 7}: true,
	} {
		if got := legsOf(t, p, tranche).Extrapolated; got != want {
			t.Errorf("%v to %g years: extrapolated is %v", tranche, tranche.Maturity, got)
		}
	}
}

func TestImpossibleLossesAreRefused(t *testing.T) {
	pool := must(NewUniformPool(flatCurve(0.01, 0.04, 0.4), 125))
	for rho, part := range map[string]string{"0.1,0.8": "3-4% tranche a negative loss", "0.9,0": "a loss above its notional"} {
		_, err := pricerOf("base_correlation detach=0.03,0.04 rho="+rho, pool).Legs(t.Context(), Tranche{0.03, 0.04, 5})
		if wantError(t, err, part); !errors.Is(err, engine.ErrNoSolution) {
			t.Errorf("%v is not marked as having no solution", err)
		}
	}
}

func TestTranchesAboveEveryLossLoseNothing(t *testing.T) {
	p := pricerOf("base_correlation detach=0.03,1 rho=0.1,0.9", must(NewUniformPool(flatCurve(0.03, 0.04, 0.4), 125)))
	for _, tranche := range []Tranche{{0.6, 1, 5}, {0.7, 0.8, 5}, {0.9, 0.9001, 5}} {
		if legs := legsOf(t, p, tranche); legs.Protection != 0 || legs.ExpectedLoss != 0 {
			t.Errorf("%v gives %+v", tranche, legs)
		}
	}
}
