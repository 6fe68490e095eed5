package calibrate

import (
	"testing"

	"github.com/levysheet/levysheet/engine/cds"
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
