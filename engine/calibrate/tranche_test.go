package calibrate

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/internal/countdown"
	"github.com/levysheet/levysheet/engine/tranche"
	"github.com/levysheet/levysheet/internal/reference"
)

var trancheIndices = []string{"CDX.NA.IG7", "iTraxx Europe 6", "ITRX.9"}

// indexMarket returns one index's published quotes, and the pool of 125 names
// that its index rows imply.
func indexMarket(tb testing.TB, index string) (cds.Curve, *tranche.Pool, []TrancheQuote) {
	tb.Helper()
	var market cds.Market
	var quotes []TrancheQuote
	for _, row := range reference.Table(tb, "tranche_market.csv") {
		if row["index"] != index {
			continue
		}
		market = cds.Market{Discount: cds.FlatRate(row.Float("rate")), Recovery: row.Float("recovery")}
		q := TrancheQuote{Tranche: rowTranche(row), Spread: row.Float("quote") / bpPerUnit}
		unit := 1 / bpPerUnit
		if row["quote_kind"] == "upfront_pct" {
			unit = 0.01
			q.Upfront, q.Spread = row.Float("quote")*unit, row.Float("running_bp")/bpPerUnit
		}
		if row["bid_ask"] != "" {
			q.BidAsk = row.Float("bid_ask") * unit
		}
		quotes = append(quotes, q)
	}
	curve, err := IndexCurve(tb.Context(), market, quotes)
	if err != nil {
		tb.Fatal(err)
	}
	pool, err := tranche.NewUniformPool(curve, 125)
	if err != nil {
		tb.Fatal(err)
	}
	return curve, pool, quotes
}

func rowTranche(row reference.Row) tranche.Tranche {
	return tranche.Tranche{Attach: row.Float("attach"), Detach: row.Float("detach"), Maturity: row.Float("maturity_years")}
}

func mustFitTranches(tb testing.TB, r TrancheRequest) TrancheFit {
	tb.Helper()
	fit, err := Tranches(tb.Context(), r)
	if err != nil {
		tb.Fatal(err)
	}
	return fit
}

// quotedUnder returns quotes with the prices that model gives.
func quotedUnder(tb testing.TB, text string, pool *tranche.Pool, quotes []TrancheQuote) []TrancheQuote {
	tb.Helper()
	model, err := tranche.Parse(text)
	if err != nil {
		tb.Fatal(err)
	}
	legs, err := priceTrancheQuotes(tb.Context(), model, pool, quotes)
	if err != nil {
		tb.Fatal(err)
	}
	quotes = slices.Clone(quotes)
	for i, q := range quotes {
		if quotes[i].BidAsk = 0; q.Upfront != 0 {
			quotes[i].Upfront = q.PriceOf(legs[i])
		} else {
			quotes[i].Spread = q.PriceOf(legs[i])
		}
	}
	return quotes
}

func fiveYears(quotes []TrancheQuote) []TrancheQuote {
	return trancheQuotesWhere(quotes, func(q TrancheQuote) bool { return math.Floor(q.Maturity) == 5 })
}

// dispersedPool has curves that are lognormal multiples of curve, with a mean of 1.
func dispersedPool(tb testing.TB, curve cds.Curve, size int) *tranche.Pool {
	tb.Helper()
	multiples := make([]float64, size)
	for i := range multiples {
		multiples[i] = math.Exp(0.5 * distuv.UnitNormal.Quantile((float64(i)+0.5)/float64(size)))
	}
	names := make([]tranche.Name, size)
	for i, multiple := range multiples {
		names[i] = tranche.Name{Curve: curve, Notional: 1}
		names[i].Curve.Hazard.Rates = slices.Clone(curve.Hazard.Rates)
		floats.Scale(multiple*float64(size)/floats.Sum(multiples), names[i].Curve.Hazard.Rates)
	}
	pool, err := tranche.NewPool(names)
	if err != nil {
		tb.Fatal(err)
	}
	return pool
}

func TestTrancheModelsRecoverTheirOwnQuotes(t *testing.T) {
	curve, uniform, quotes := indexMarket(t, "ITRX.9")
	for _, c := range []struct {
		model  string
		pool   *tranche.Pool
		quotes []TrancheQuote
	}{
		{"subordinator sigma=0.76 mu=0.03", uniform, fiveYears(quotes)},
		{"subordinator sigma=0.38 mu=0", uniform, fiveYears(quotes)},
		{"subordinator sigma=0.8 mu=0.25", uniform, fiveYears(quotes)},
		{"subordinator sigma=0.05 mu=6", uniform, fiveYears(quotes)},
		{"subordinator sigma=0.02 mu=0.1", uniform, fiveYears(quotes)},
		{"subordinator sigma=0.5 mu=0.2", dispersedPool(t, curve, 20), fiveYears(quotes)},
		{"gaussian rho=0.05", uniform, quotes},
		{"gaussian rho=0.5", uniform, quotes},
		{"gaussian rho=0.97", uniform, fiveYears(quotes)},
		{"ladder_pool t=5.0602739726,7.0602739726,9 idio=0.004,0.008,0.002 fatal=0.002 cluster_sizes=7,25 cluster_rates=0.03,0.01;0.02,0.02;0.1,0", uniform, quotes},
		{"ladder_mixed cluster_sizes=2,5,20 cluster_rates=0.01,0.004,0.002", dispersedPool(t, curve, 20), quotes},
	} {
		fit := mustFitTranches(t, TrancheRequest{Model: strings.Fields(c.model)[0], Pool: c.pool, Quotes: quotedUnder(t, c.model, c.pool, c.quotes)})
		if !(fit.RMSE*bpPerUnit <= 0.001) {
			t.Errorf("%s came back as %v", c.model, fit)
		}
	}
}

func TestTrancheFitsIgnoreTheOrderOfQuotes(t *testing.T) {
	_, pool, quotes := indexMarket(t, "ITRX.9")
	quotes = fiveYears(quotes)
	reversed := slices.Clone(quotes)
	slices.Reverse(reversed)
	for _, model := range TrancheModels() {
		a, b := mustFitTranches(t, TrancheRequest{Model: model, Pool: pool, Quotes: quotes}), mustFitTranches(t, TrancheRequest{Model: model, Pool: pool, Quotes: reversed})
		if a.String() != b.String() || a.Legs[0] != b.Legs[len(quotes)-1] {
			t.Errorf("%v, but reversed %v", a, b)
		}
	}
}

func TestTrancheFitsStopWhenCancelled(t *testing.T) {
	_, pool, quotes := indexMarket(t, "ITRX.9")
	for _, looks := range []int{0, 100, 1500} {
		for _, model := range TrancheModels() {
			if _, err := Tranches(countdown.After(t.Context(), looks), TrancheRequest{Model: model, Pool: pool, Quotes: quotes}); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled after %d looks: %v", model, looks, err)
			}
		}
		if _, err := BaseCorrelations(countdown.After(t.Context(), looks), pool, quotes); !errors.Is(err, context.Canceled) {
			t.Errorf("base correlations, cancelled after %d looks: %v", looks, err)
		}
	}
}

// BenchmarkTranches fits all the maturities of an index together. ladder_mixed
// has 125 different curves, and the others one.
func BenchmarkTranches(b *testing.B) {
	for _, model := range TrancheModels() {
		for _, index := range trancheIndices {
			b.Run(model+"/"+index, func(b *testing.B) {
				curve, pool, quotes := indexMarket(b, index)
				if model == "ladder_mixed" {
					pool = dispersedPool(b, curve, 125)
				}
				var fit TrancheFit
				for b.Loop() {
					fit = mustFitTranches(b, TrancheRequest{Model: model, Pool: pool, Quotes: quotes})
				}
				b.ReportMetric(fit.RMSE*bpPerUnit, "rmse_bp")
			})
		}
	}
}

func BenchmarkBaseCorrelations(b *testing.B) {
	_, pool, quotes := indexMarket(b, "iTraxx Europe 6")
	for b.Loop() {
		if _, err := BaseCorrelations(b.Context(), pool, quotes); err != nil {
			b.Fatal(err)
		}
	}
}
