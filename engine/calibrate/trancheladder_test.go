package calibrate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/levysheet/levysheet/engine/tranche"
)

func TestLadderPoolFitsTheMarket(t *testing.T) {
	for _, index := range trancheIndices {
		_, pool, quotes := indexMarket(t, index)
		fit := mustFitTranches(t, TrancheRequest{Model: "ladder_pool", Pool: pool, Quotes: quotes})
		var spread, upfront float64
		for i, q := range quotes {
			miss := math.Abs(q.PriceOf(fit.Legs[i]) - q.Price())
			if q.Upfront != 0 {
				upfront = max(upfront, 100*miss)
			} else {
				spread = max(spread, bpPerUnit*miss)
			}
		}
		t.Logf("%s: largest errors %.2g bp and %.2g points", index, spread, upfront)
		if !(spread <= 1 && upfront <= 0.05 && fit.Converged) {
			t.Errorf("%s is not fitted; converged is %v", index, fit.Converged)
		}
	}
}

func TestLadderPoolByBidAskIsInsideIt(t *testing.T) {
	for _, index := range trancheIndices[:2] {
		_, pool, quotes := indexMarket(t, index)
		fit := mustFitTranches(t, TrancheRequest{Model: "ladder_pool", Pool: pool, Quotes: quotes, Weighting: ByBidAsk})
		for i, q := range quotes {
			if !(math.Abs(q.PriceOf(fit.Legs[i])-q.Price()) <= q.BidAsk/2) {
				t.Errorf("%s: %s is outside its bid-ask", index, q.name(pool.Calendar()))
			}
		}
	}
}

// TestLadderPoolFitsAnyLadder draws markets from calm to distressed, with any
// tranche quoted by its upfront.
func TestLadderPoolFitsAnyLadder(t *testing.T) {
	draws := 40
	if testing.Short() {
		draws = 3
	}
	_, pool, layout := indexMarket(t, "ITRX.9")
	for seed := range uint64(draws) {
		random := rand.New(rand.NewPCG(seed, 0))
		level := 0.001 * math.Pow(50, random.Float64())
		rates := func(scale float64) []float64 {
			return []float64{scale * random.Float64(), scale * random.Float64(), scale * random.Float64()}
		}
		ladder := tranche.LadderPool{Times: trancheMaturities(layout), Idio: rates(level), Fatal: rates(level / 2)}
		for _, size := range []int{7, 13, 19, 25, 46} {
			ladder.Clusters = append(ladder.Clusters, tranche.Cluster{Size: size, Rates: rates(level * 20 / float64(size))})
		}
		quotes := slices.Clone(layout)
		for i := range quotes {
			if random.IntN(2) == 0 {
				quotes[i].Upfront, quotes[i].Spread = 1, 0.01
			}
		}
		quotes = quotedUnder(t, ladder.String(), pool, quotes)
		if fit := mustFitTranches(t, TrancheRequest{Model: "ladder_pool", Pool: pool, Quotes: quotes}); !(fit.RMSE*bpPerUnit <= 0.01) {
			t.Errorf("%v came back as %v", ladder, fit)
		}
	}
}

func TestLadderMixedKeepsTheCurves(t *testing.T) {
	curve, _, quotes := indexMarket(t, "CDX.NA.IG7")
	pool := dispersedPool(t, curve, 125)
	fit := mustFitTranches(t, TrancheRequest{Model: "ladder_mixed", Pool: pool, Quotes: fiveYears(quotes)})
	if !(fit.RMSE*bpPerUnit <= 5) {
		t.Errorf("the fit is %v", fit)
	}
	index := []TrancheQuote{{Tranche: tranche.Tranche{Detach: 1, Maturity: 4.07}}} // on dates that the fit never saw
	got, want := quotedUnder(t, fit.String(), pool, index)[0].Spread, quotedUnder(t, "gaussian rho=0", pool, index)[0].Spread
	if !(math.Abs(got-want) <= 1e-12) {
		t.Errorf("the index pays %g under the fit, and its names %g", got, want)
	}
}
