package functions

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestIndependentNamesHaveABinomialLoss(t *testing.T) {
	want := distuv.Binomial{N: 10, P: -math.Expm1(-0.05)}
	table := callOK(t, "LOSS_DISTRIBUTION", "subordinator sigma=0 mu=0", flatCurve, 5, nil, "names=10")
	if rows, cols := table.Size(); rows != 12 || cols != 4 || table.At(0, 1).text != "probability" {
		t.Fatalf("got %v", table)
	}
	for k := range 11 {
		count := float64(k)
		wantNear(t, "loss", table.At(k+1, 0), 0.06*count, 1e-15)
		wantNear(t, "probability", table.At(k+1, 1), want.Prob(count), 1e-9*want.Prob(count)+1e-18)
		wantNear(t, "cumulative", table.At(k+1, 2), want.CDF(count), 1e-12)
		wantNear(t, "exceedance", table.At(k+1, 3), 1-want.CDF(count), 1e-12)
	}
	buckets := callOK(t, "LOSS_DISTRIBUTION", "gaussian rho=0", flatCurve, 5, []any{0, 0.12, 0.15, 1, nil}, "names=10 output=probability").Cells()
	for i, p := range []float64{want.Prob(0), want.Prob(1) + want.Prob(2), 0, 1 - want.CDF(2)} {
		wantNear(t, "bucket", buckets[i], p, 1e-12)
	}
}

func TestLossProbabilitiesSumToOne(t *testing.T) {
	odd := sheetRange{{flatCurve, math.Pi}, {flatCurve, math.E}, {flatCurve, 1}}
	for _, c := range []struct{ pool, options any }{{flatCurve, "names=inf"}, {mixedPool, ""}, {odd, ""}} {
		table, sum := callOK(t, "LOSS_DISTRIBUTION", subordinator, c.pool, 2, nil, c.options), 0.0
		for rows, _ := table.Size(); rows > 1; rows-- {
			sum += table.At(rows-1, 1).number
		}
		wantNear(t, "the sum", Number(sum), 1, 1e-12)
	}
}

func TestLossDistributionSlips(t *testing.T) {
	wantRefusal(t, callWith(t, "LOSS_DISTRIBUTION", subordinator, flatCurve, 5, []any{3, 6}), CodeValue, "0.03 for 3%")
	wantRefusal(t, callWith(t, "LOSS_DISTRIBUTION", subordinator, flatCurve, 5, []any{0.06, 0.03}), CodeValue, "rising")
	wantRefusal(t, callWith(t, "LOSS_DISTRIBUTION", skew, flatCurve, 5), CodeValue, "no loss distribution")
}
