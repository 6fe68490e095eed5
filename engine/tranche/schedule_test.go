package tranche

import (
	"math"
	"testing"

	"github.com/levysheet/levysheet/engine/cds"
)

// The dates here are read off a calendar: 20 September and 20 December 2025 are Saturdays.
func TestDatedTranchesAgainstAPlainSum(t *testing.T) {
	day := func(text string) float64 {
		return float64(must(cds.ParseDate(text)) - must(cds.ParseDate("2025-05-14")))
	}
	discount := func(day float64) float64 { return math.Exp(-0.05 * day / 365) }
	periods := []struct{ start, last, pay float64 }{
		{day("2025-03-20"), day("2025-06-19"), day("2025-06-20")},
		{day("2025-06-20"), day("2025-09-21"), day("2025-09-22")},
		{day("2025-09-22"), day("2025-12-20"), day("2025-12-22")},
	}
	accrued, settlement := (day("2025-05-15")-periods[0].start)/360, discount(day("2025-05-19"))
	var times []float64
	for _, p := range periods {
		times = append(times, p.last/365)
	}
	names := namesOf("rate=0.05 trade_date=2025-05-14", levyCurves...)
	tranches := capitalStructure(must(names[0].Curve.Maturity(0.5)))
	for _, model := range curveModels[:3] {
		lost, gone := plainPool{must(Parse(model)), names}.runoffs(tranches, times)
		pricer := pricerOf(model, must(NewPool(names)))
		for j, tranche := range tranches {
			protection, annuity := 0.0, -accrued*settlement
			seen, lostBefore, goneBefore := 0.0, 0.0, 0.0
			for i, p := range periods {
				middle := (seen + p.last) / 2
				protection += discount(middle) * (lost[j][i] - lostBefore)
				annuity += (p.last+1-p.start)/360*discount(p.pay)*(1-gone[j][i]) + (middle+1.5-p.start)/360*discount(middle)*(gone[j][i]-goneBefore)
				seen, lostBefore, goneBefore = p.last, lost[j][i], gone[j][i]
			}
			legs := legsOf(t, pricer, tranche)
			wantNear(t, model+": spread", legs.ParSpread(), protection/annuity, 1e-6*protection/annuity)
			wantNear(t, model+": upfront", legs.Upfront(0.05), (protection-0.05*annuity)/settlement, 1e-8)
		}
	}
}

// The index counts defaults at the middle of a period, and a CDS when they come.
// Protection differs by about rate·(quarter²/12)·(the relative slope of the
// density of default), and a Lévy curve's density can double within a year.
func TestTheDatedIndexIsTheSingleNameContract(t *testing.T) {
	for _, market := range []string{
		"rate=0.03 trade_date=2024-05-14",
		"rate=-0.01 trade_date=2024-06-19", // the eve of a coupon date
		"rate=0.03 trade_date=2024-06-20",
		"rate_t=1,5 rate=0.05,0.03 trade_date=2014-09-20 holidays=2014-12-22",
	} {
		for _, name := range namesOf(market, "hazard h=0.02", "hazard h=0.02 recovery=0", levyCurves[0]) {
			tolerance := 2e-5
			if name.Curve.IsLevy() {
				tolerance = 5e-4
			}
			for _, tenor := range []float64{1, 5, 30} {
				maturity := must(name.Curve.Maturity(tenor))
				want := must(name.Curve.Legs(t.Context(), []float64{maturity}))[0]
				got := legsOf(t, pricerOf(curveModels[0], must(NewUniformPool(name.Curve, 25))), Tranche{0, 1, maturity})
				wantNear(t, name.Curve.String()+": protection", got.Protection, want.Protection, tolerance*want.Protection)
				wantNear(t, name.Curve.String()+": annuity", got.Annuity, want.Annuity, 5e-5*want.Annuity)
				wantNear(t, name.Curve.String()+": accrued", got.Accrued, want.Accrued, 1e-15)
				wantNear(t, name.Curve.String()+": settlement", got.Settlement, want.Settlement, 0)
			}
		}
	}
}

func TestEveryShortDatedMaturityIsTheSingleNameContract(t *testing.T) {
	curve := flatCurve(0.02, 0.03, 0.4)
	first := must(cds.ParseDate("2025-09-15"))
	for curve.TradeDate = first; curve.TradeDate < first+10; curve.TradeDate++ {
		for days := 1.0; days < 10; days++ {
			want := must(curve.Legs(t.Context(), []float64{days / 365}))[0]
			got := legsOf(t, pricerOf("gaussian_lhp rho=0.3", must(NewLargePool(curve))), Tranche{0, 1, days / 365})
			wantNear(t, curve.String()+": upfront", got.Upfront(0.05), want.Upfront(0.05), 1e-10)
		}
	}
}
