package calibrate

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/tranche"
)

func mustSkews(t *testing.T, pool *tranche.Pool, quotes []TrancheQuote) []BaseSkew {
	t.Helper()
	skews, err := BaseCorrelations(t.Context(), pool, quotes)
	if err != nil {
		t.Fatal(err)
	}
	return skews
}

func TestBaseCorrelationsRepriceTheirQuotes(t *testing.T) {
	for _, index := range trancheIndices {
		_, pool, quotes := indexMarket(t, index)
		for _, skew := range mustSkews(t, pool, quotes) {
			if skew.Err != nil {
				t.Fatalf("%s: %v", index, skew.Err)
			}
			for i, q := range quotedUnder(t, skew.Curve.String(), pool, skew.Quotes) {
				if want := skew.Quotes[i].Price(); !(math.Abs(q.Price()-want) <= 1e-10) {
					t.Errorf("%s: %s is repriced at %g, not %g", index, q.name(pool.Calendar()), q.Price(), want)
				}
			}
		}
	}
}

func TestGaussianQuotesHaveAFlatSkew(t *testing.T) {
	curve, uniform, quotes := indexMarket(t, "ITRX.9")
	large, err := tranche.NewLargePool(curve)
	if err != nil {
		t.Fatal(err)
	}
	for _, pool := range []*tranche.Pool{uniform, large, dispersedPool(t, curve, 20)} {
		for _, rho := range []float64{0.03, 0.4, 0.95} {
			skew := mustSkews(t, pool, quotedUnder(t, tranche.Gaussian{Rho: rho}.String(), pool, fiveYears(quotes)))[0]
			if len(skew.Curve.Rho) != 5 || slices.ContainsFunc(skew.Curve.Rho, func(got float64) bool { return !(math.Abs(got-rho) <= 1e-6) }) {
				t.Errorf("%d names at %g: %v, %v", pool.Size(), rho, skew.Curve, skew.Err)
			}
		}
	}
}

func TestAQuoteWithNoBaseCorrelationIsNamed(t *testing.T) {
	for part, spoil := range map[string]func(q *TrancheQuote){
		"6-9% tranche to 5.06027Y has no base correlation: its quote is too high": func(q *TrancheQuote) { q.Spread = 0.5 },
		"6-9% tranche to 5.06027Y has no base correlation: its quote is too low":  func(q *TrancheQuote) { q.Upfront = -0.9 },
		"7-9% tranche to 5.06027Y has no base correlation: the quotes below it":   func(q *TrancheQuote) { q.Attach = 0.07 },
	} {
		_, pool, quotes := indexMarket(t, "ITRX.9")
		spoil(&quotes[2])
		skews := mustSkews(t, pool, quotes)
		if err := skews[0].Err; !errors.Is(err, engine.ErrNoSolution) || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want %q", err, part)
		}
		if len(skews[0].Curve.Rho) != 2 || skews[1].Err != nil {
			t.Errorf("the fault spread: %v, %v", skews[0].Curve, skews[1].Err)
		}
	}
}
