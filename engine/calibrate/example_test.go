package calibrate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/levysheet/levysheet/engine/calibrate"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/levy"
)

// Two parameters cannot match five quotes, but with a change of time they do.
func ExampleCurve() {
	gamma, err := levy.Lookup("gamma")
	if err != nil {
		log.Fatal(err)
	}
	fit, err := calibrate.Curve(context.Background(), calibrate.CurveRequest{
		LevyRequest: calibrate.LevyRequest{
			Model:  gamma,
			Market: cds.Market{Discount: cds.FlatRate(0.01), Recovery: 0.4},
			Quotes: []cds.Quote{
				{Maturity: 1, Spread: 0.0017}, {Maturity: 3, Spread: 0.0034}, {Maturity: 5, Spread: 0.0054},
				{Maturity: 7, Spread: 0.0063}, {Maturity: 10, Spread: 0.0075},
			},
		},
		Exact: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("5Y %.4f bp, converged: %v\n", 1e4*fit.Legs[2].ParSpread(), fit.Converged)
	// Output: 5Y 54.0000 bp, converged: true
}
