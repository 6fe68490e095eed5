package cds_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/levysheet/levysheet/engine/cds"
)

func ExampleParse() {
	curve, err := cds.Parse("gamma a=1.0723 b=5.7763 rate=0.01 recovery=0.4")
	if err != nil {
		log.Fatal(err)
	}
	legs, err := curve.Legs(context.Background(), []float64{1, 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("1Y %.4f bp, 5Y %.4f bp\n", 1e4*legs[0].ParSpread(), 1e4*legs[1].ParSpread())
	// Output: 1Y 16.0811 bp, 5Y 54.0934 bp
}

// A quoted spread of 135 bp becomes an upfront on a coupon of 100 bp.
func ExampleMarket_ImpliedLegs() {
	market := cds.Market{
		Discount: cds.FlatRate(0.005),
		Recovery: 0.35,
		Calendar: cds.Calendar{TradeDate: cds.NewDate(2016, time.February, 5)},
	}
	maturity, err := market.Maturity(2)
	if err != nil {
		log.Fatal(err)
	}
	legs, _, err := market.ImpliedLegs(cds.Quote{Maturity: maturity, Spread: 0.0135})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("matures %v, upfront %.10f\n", market.Date(maturity), legs.Upfront(0.01))
	// Output: matures 2017-12-20, upfront 0.0064867089
}

func ExampleMarket_Bootstrap() {
	market := cds.Market{Discount: cds.FlatRate(0.03), Recovery: 0.4}
	hazard, err := market.Bootstrap([]cds.Quote{{Maturity: 1, Spread: 0.006}, {Maturity: 5, Spread: 0.006}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cds.Curve{Market: market, Hazard: hazard})
	// Output: hazard t=1,5 h=0.01,0.01 rate=0.03 recovery=0.4
}
