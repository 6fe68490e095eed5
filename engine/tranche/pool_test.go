package tranche

import (
	"slices"
	"testing"
)

func TestCurvesThatDisagreeAreNamed(t *testing.T) {
	first := namesOf("rate=0.03 trade_date=2024-05-14", "hazard h=0.01")
	for keys, part := range map[string]string{
		"rate=0.031 trade_date=2024-05-14":                    "name 2 of the pool: its rate is 0.031 but that of name 1 is 0.03",
		"rate_t=1,5 rate=0.03,0.04 trade_date=2024-05-14":     "a curve of 2 pillars",
		"rate=0.03 trade_date=2024-05-15":                     "its trade date is 2024-05-15",
		"rate=0.03":                                           "its trade date is absent",
		"rate=0.03 trade_date=2024-05-14 roll=quarterly":      "roll or holidays",
		"rate=0.03 trade_date=2024-05-14 holidays=2024-06-20": "roll or holidays",
	} {
		_, err := NewPool(slices.Concat(first, namesOf(keys, levyCurves[0])))
		wantError(t, err, part)
	}
}

func TestPoolsHaveLimits(t *testing.T) {
	curve := flatCurve(0.01, 0.03, 0.4)
	for part, names := range map[string][]Name{
		"has 0 curves":    nil,
		"has 2001 curves": slices.Repeat([]Name{{curve, 1}}, MaxCurves+1),
		"notional is -1":  {{curve, 1}, {curve, -1}},
		"recovery":        {{flatCurve(0.01, 0.03, 40), 1}},
	} {
		_, err := NewPool(names)
		wantError(t, err, part)
	}
	_, err := NewUniformPool(curve, MaxNames+1)
	wantError(t, err, "inf for the large pool")
}

func TestOrderAndUnitOfNamesDoNotMatter(t *testing.T) {
	names := namesOf("rate=0.03", levyCurves...)
	others := slices.Clone(names)
	slices.Reverse(others)
	for i := range others {
		others[i].Notional *= 1e7
	}
	for _, model := range curveModels {
		a, b := pricerOf(model, must(NewPool(names))), pricerOf(model, must(NewPool(others)))
		for _, tranche := range capitalStructure(2) {
			wantNear(t, model, legsOf(t, a, tranche).Upfront(0.05), legsOf(t, b, tranche).Upfront(0.05), 1e-11)
		}
	}
}
