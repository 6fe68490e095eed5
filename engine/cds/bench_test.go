package cds

import "testing"

// The conversion and the bootstrap are the jobs that QuantLib is timed on.
func benchMarket(b *testing.B) Market {
	return Market{Discount: FlatRate(0.03), Recovery: 0.4, Calendar: Calendar{TradeDate: day(b, "2024-05-14")}}
}

func BenchmarkConversion(b *testing.B) {
	m := benchMarket(b)
	b.ReportAllocs()
	for b.Loop() {
		maturity, _ := m.Maturity(5)
		legs, _, err := m.ImpliedLegs(Quote{Maturity: maturity, Spread: 0.013})
		if err != nil || legs.Upfront(0.01) <= 0 {
			b.Fatal(legs, err)
		}
	}
}

func BenchmarkBootstrap(b *testing.B) {
	m := benchMarket(b)
	tenors := [...]float64{0.5, 1, 2, 3, 5, 7, 10}
	spreads := [...]float64{0.004, 0.005, 0.007, 0.009, 0.013, 0.0155, 0.0175}
	b.ReportAllocs()
	for b.Loop() {
		var quotes [len(tenors)]Quote
		for i, tenor := range tenors {
			quotes[i].Maturity, _ = m.Maturity(tenor)
			quotes[i].Spread = spreads[i]
		}
		if _, err := m.Bootstrap(quotes[:]); err != nil {
			b.Fatal(err)
		}
	}
}

func benchmarkSevenSpreads(b *testing.B, text string) {
	c := mustParse(b, text)
	maturities := maturitiesOf(b, c.Calendar, 1, 2, 3, 4, 5, 7, 10)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := c.Legs(b.Context(), maturities); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkSevenGammaSpreads(b *testing.B) {
	benchmarkSevenSpreads(b, "gamma a=1.0723 b=5.7763 rate=0.01")
}

func BenchmarkSevenStandardGammaSpreads(b *testing.B) {
	benchmarkSevenSpreads(b, "gamma a=1.0723 b=5.7763 rate=0.01 trade_date=2024-05-14")
}

func BenchmarkSevenStandardCGMYSpreads(b *testing.B) {
	benchmarkSevenSpreads(b, "cgmy C=0.038 G=0.6 M=11.1 Y=1.32 rate=0.04 barrier=0.5 trade_date=2024-05-14")
}
