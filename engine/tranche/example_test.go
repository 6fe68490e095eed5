package tranche_test

import (
	"context"
	"fmt"
	"log"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/tranche"
)

func Example() {
	curve, err := cds.Parse("hazard h=0.005 rate=0.035 recovery=0.4")
	if err != nil {
		log.Fatal(err)
	}
	pool, err := tranche.NewUniformPool(curve, 125)
	if err != nil {
		log.Fatal(err)
	}
	pricer, err := tranche.NewPricer(tranche.Subordinator{Sigma: 0.76, Mu: 0.03}, pool, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range []tranche.Tranche{{Attach: 0.03, Detach: 0.06, Maturity: 5}, {Attach: 0.06, Detach: 0.09, Maturity: 5}} {
		legs, err := pricer.Legs(context.Background(), t)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v pays %.2f bp\n", t, 1e4*legs.ParSpread())
	}
	// Output:
	// 3-6% pays 72.12 bp
	// 6-9% pays 19.82 bp
}

// Two independent names lose 6 and 15 of a notional of 30.
func ExamplePricer_Distribution() {
	market := cds.Market{Discount: cds.FlatRate(0.03), Recovery: 0.4}
	safe := cds.Curve{Market: market, Hazard: cds.Hazard{Rates: []float64{0.01}}}
	risky := cds.Curve{Market: market, Hazard: cds.Hazard{Rates: []float64{0.05}}}
	risky.Recovery = 0.25
	pool, err := tranche.NewPool([]tranche.Name{{Curve: safe, Notional: 10}, {Curve: risky, Notional: 20}})
	if err != nil {
		log.Fatal(err)
	}
	model, err := tranche.Parse("gaussian rho=0")
	if err != nil {
		log.Fatal(err)
	}
	pricer, err := tranche.NewPricer(model, pool, nil)
	if err != nil {
		log.Fatal(err)
	}
	loss, err := pricer.Distribution(context.Background(), 5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("any loss %.4f, both names %.4f\n", loss.Above(0), loss.Above(0.5))
	// Output: any loss 0.2592, both names 0.0108
}
