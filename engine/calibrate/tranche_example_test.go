package calibrate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/levysheet/levysheet/engine/calibrate"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/tranche"
)

// iTraxxMarket returns the five-year quotes of 30 May 2008, and the pool that the index implies.
func iTraxxMarket(ctx context.Context) (*tranche.Pool, []calibrate.TrancheQuote) {
	quotes := []calibrate.TrancheQuote{
		{Tranche: tranche.Tranche{Attach: 0, Detach: 0.03, Maturity: 5}, Upfront: 0.3375, Spread: 0.05},
		{Tranche: tranche.Tranche{Attach: 0.03, Detach: 0.06, Maturity: 5}, Spread: 0.03},
		{Tranche: tranche.Tranche{Attach: 0.06, Detach: 0.09, Maturity: 5}, Spread: 0.0188},
		{Tranche: tranche.Tranche{Attach: 0, Detach: 1, Maturity: 5}, Spread: 0.008},
	}
	curve, err := calibrate.IndexCurve(ctx, cds.Market{Discount: cds.FlatRate(0.045), Recovery: 0.4}, quotes)
	if err != nil {
		log.Fatal(err)
	}
	pool, err := tranche.NewUniformPool(curve, 125)
	if err != nil {
		log.Fatal(err)
	}
	return pool, quotes
}

func ExampleTranches() {
	ctx := context.Background()
	pool, quotes := iTraxxMarket(ctx)
	fit, err := calibrate.Tranches(ctx, calibrate.TrancheRequest{Model: "ladder_pool", Pool: pool, Quotes: quotes})
	if err != nil {
		log.Fatal(err)
	}
	for i, q := range quotes {
		fmt.Printf("%v: market %.5f, model %.5f\n", q.Tranche, q.Price(), q.PriceOf(fit.Legs[i]))
	}
	// Output:
	// 0-3%: market 0.33750, model 0.33750
	// 3-6%: market 0.03000, model 0.03000
	// 6-9%: market 0.01880, model 0.01880
	// 0-100%: market 0.00800, model 0.00800
}

func ExampleBaseCorrelations() {
	ctx := context.Background()
	pool, quotes := iTraxxMarket(ctx)
	skews, err := calibrate.BaseCorrelations(ctx, pool, quotes)
	if err != nil {
		log.Fatal(err)
	}
	if err := skews[0].Err; err != nil {
		log.Fatal(err)
	}
	pricer, err := tranche.NewPricer(skews[0].Curve, pool, nil)
	if err != nil {
		log.Fatal(err)
	}
	legs, err := pricer.Legs(ctx, quotes[1].Tranche)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d correlations; %v pays %.4f bp\n", len(skews[0].Curve.Rho), quotes[1].Tranche, 1e4*legs.ParSpread())
	// Output: 3 correlations; 3-6% pays 300.0000 bp
}
