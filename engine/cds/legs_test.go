package cds

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/levysheet/levysheet/engine"
)

func mustParse(tb testing.TB, text string) Curve {
	tb.Helper()
	c, err := Parse(text)
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

func mustLegs(tb testing.TB, c Curve, maturities ...float64) []Legs {
	tb.Helper()
	legs, err := c.Legs(tb.Context(), maturities)
	if err != nil {
		tb.Fatalf("%v: %v", c, err)
	}
	return legs
}

func maturitiesOf(tb testing.TB, c Calendar, tenors ...float64) []float64 {
	tb.Helper()
	maturities := make([]float64, len(tenors))
	for i, tenor := range tenors {
		var err error
		if maturities[i], err = c.Maturity(tenor); err != nil {
			tb.Fatal(err)
		}
	}
	return maturities
}

// steppedLegs sums a contract's cash flows in equal steps, some to a day, from
// nothing but survival probabilities, discount factors and the schedule.
func steppedLegs(t *testing.T, c Curve, maturity float64, perDay int) Legs {
	times := make([]float64, int(math.Round(maturity*365))*perDay+1)
	for i := range times {
		times[i] = float64(i) / float64(365*perDay)
	}
	defaults, err := c.Defaults(t.Context(), times)
	if err != nil {
		t.Fatal(err)
	}
	legs := Legs{Settlement: 1}
	var periods []Period
	if c.Dated() {
		periods = c.Schedule(c.Date(maturity))
		legs.Accrued, legs.Settlement = float64(c.StepIn()-periods[0].Start)/360, c.Discount.Factor(c.Years(c.CashSettle()))
		legs.Annuity = -legs.Accrued * legs.Settlement
	}
	for i := 1; i < len(times); i++ {
		middle, lost := (times[i-1]+times[i])/2, defaults[i]-defaults[i-1]
		discount := c.Discount.Factor(middle)
		legs.Protection += (1 - c.Recovery) * discount * lost
		if !c.Dated() {
			legs.Annuity += discount * (1 - defaults[i] + lost/2) * times[1]
			continue
		}
		p := periods[0]
		legs.Annuity += discount * lost * (365*middle - float64(p.Start-1-c.TradeDate) + 0.5) / 360
		if i == int(p.End-1-c.TradeDate)*perDay {
			legs.Annuity += p.Accrual() * c.Discount.Factor(c.Years(p.Pay)) * (1 - defaults[i])
			periods = periods[1:]
		}
	}
	return legs
}

var (
	testModels = []string{
		"hazard t=0.7,3,4 h=0.01,0.3,0.05",
		"gamma a=1.0723 b=5.7763",
		"ig a=0.9 b=1.2 barrier=0.9",
		"cmy C=0.1 M=2.7 Y=0.98",
		"gamma a=1 b=4 clock_t=1,2.4,4 clock=0.5,4,4.3",
		"gamma a=1 b=3 drift_rate=0.25 clock_t=1,2,5 clock=1,1.00001,60",
		"bm sigma=0.5 barrier=0.8",
		"cgmy C=0.038 G=0.6 M=11.1 Y=1.32 barrier=0.5",
		"bm sigma=0.25 monitoring=12 clock_t=2 clock=3",
	}
	testMarkets = []string{
		" rate=0.04",
		" rate=0 trade_date=2020-06-18",
		" rate=0.06 trade_date=2024-05-14",
		" rate_t=0.1,1,2.2,7 rate=-0.01,0.02,0.05,0.03",
		" rate_t=0.1,1,2.2,7 rate=-0.01,0.02,0.05,0.03 trade_date=2021-03-20 holidays=2021-06-21",
	}
)

func TestLegsMatchADayByDaySum(t *testing.T) {
	const hundredthOfABasisPoint = 1e-6
	worst := 0.0
	for _, model := range testModels {
		for _, market := range testMarkets {
			c := mustParse(t, model+market)
			maturities := maturitiesOf(t, c.Calendar, 1, 5)
			for i, got := range mustLegs(t, c, maturities...) {
				want := steppedLegs(t, c, maturities[i], 1)
				gap := max(math.Abs(got.Protection-want.Protection), math.Abs(got.Annuity-want.Annuity), math.Abs(got.ParSpread()-want.ParSpread()))
				if worst = max(worst, gap); !(gap < hundredthOfABasisPoint) {
					t.Errorf("%v at %g:\n got %+v\nwant %+v", c, maturities[i], got, want)
				}
			}
		}
	}
	t.Logf("largest gap %.2g bp", worst/basisPoint)
}

// A barrier this close makes D rise like a step in the first days.
func TestLegsResolveASuddenStart(t *testing.T) {
	c := mustParse(t, "bm sigma=0.6 barrier=0.95 rate=0.1 trade_date=2024-05-14")
	maturity := maturitiesOf(t, c.Calendar, 0.5)[0]
	got, want := mustLegs(t, c, maturity)[0], steppedLegs(t, c, maturity, 100)
	if math.Abs(got.Protection-want.Protection) > 1e-8 || math.Abs(got.Annuity-want.Annuity) > 1e-8 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestImmediateDefaultHasNoSpread(t *testing.T) {
	legs, err := mustParse(t, "bm sigma=2 barrier=0.9999999 rate=0").Legs(t.Context(), []float64{5})
	if !errors.Is(err, engine.ErrNoSolution) {
		t.Errorf("got %+v, %v", legs, err)
	}
}

func TestFlatHazardHasTheCreditTriangleSpread(t *testing.T) {
	for _, rate := range []string{"0", "-0.02", "0.05", "0.01,0.04 rate_t=1,3"} {
		c := mustParse(t, "hazard h=0.02 recovery=0.25 rate="+rate)
		for _, legs := range mustLegs(t, c, 1.0/365, 1, 5, 100) {
			if got := legs.ParSpread(); math.Abs(got-0.015) > 1e-16 {
				t.Errorf("%v: spread %g, want 0.015", c, got)
			}
		}
	}
}

func TestPricerAgreesWithCheckedLegs(t *testing.T) {
	worst := 0.0
	for _, model := range []string{testModels[1], testModels[3], testModels[7], "gamma a=2 b=2", "bm sigma=0.3"} {
		for _, market := range testMarkets {
			c := mustParse(t, model+market)
			maturities := maturitiesOf(t, c.Calendar, 5, 0.5, 1, 3, 10)
			p, err := NewPricer(c.Market, c.Process.Rate, maturities)
			if err != nil {
				t.Fatal(err)
			}
			passages, err := c.Process.Passages(t.Context(), p.Times())
			if err != nil {
				t.Fatal(err)
			}
			got := make([]Legs, len(maturities))
			if n := testing.AllocsPerRun(1, func() { p.Legs(passages, got) }); n != 0 {
				t.Errorf("Legs allocates %g times", n)
			}
			for i, want := range mustLegs(t, c, maturities...) {
				gap := math.Abs(got[i].ParSpread()-want.ParSpread()) / basisPoint
				if worst = max(worst, gap); !(gap < 0.002) {
					t.Errorf("%v at %g: off by %g bp", c, maturities[i], gap)
				}
			}
		}
	}
	t.Logf("largest gap %.2g bp", worst)
}

func TestDecayMatchesQuadrature(t *testing.T) {
	for _, x := range []float64{0, 1e-9, 1e-4, 0.05, 0.125, 0.1251, 1, 7} {
		for _, x := range []float64{x, -x} {
			e, e0, e1, e2 := decay(x)
			if math.Abs(e/math.Exp(-x)-1) > 1e-15 {
				t.Errorf("exp(%g) is %g", -x, e)
			}
			for k, got := range []float64{e0, e1, e2} {
				want := quad.Fixed(func(u float64) float64 { return math.Pow(u, float64(k)) * math.Exp(-x*u) }, 0, 1, 20, nil, 0)
				if math.Abs(got/want-1) > []float64{1e-13, 1e-13, 1e-12}[k] {
					t.Errorf("e%d(%g) = %g, want %g", k, x, got, want)
				}
			}
		}
	}
}

func TestSlopeIsTheDerivativeInHazard(t *testing.T) {
	const h, step = 0.7, 1e-5
	for _, market := range testMarkets {
		pieces, _ := mustParse(t, "hazard h=0"+market).resolve(nil, 5, nil)
		_, slope, _ := flatSums(pieces, h)
		change, _, _ := flatSums(pieces, h+step)
		below, _, _ := flatSums(pieces, h-step)
		change.add(-1, below)
		if math.Abs(change.defaults/(2*step)-slope.defaults) > 1e-8 || math.Abs(change.premium/(2*step)-slope.premium) > 1e-8 {
			t.Errorf("%s: slope %v, but a change of %v", market, slope, change)
		}
	}
}

func TestBootstrapRecoversRandomHazards(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 1000 {
		c := mustParse(t, "hazard h=0"+testMarkets[trial%len(testMarkets)])
		c.Hazard = Hazard{Times: maturitiesOf(t, c.Calendar, 0.5, 1, 3, 5)}
		level := math.Pow(10, -5+5.3*random.Float64())
		for range c.Hazard.Times {
			c.Hazard.Rates = append(c.Hazard.Rates, level*float64(random.IntN(100))/50)
		}
		var quotes []Quote
		for i, legs := range mustLegs(t, c, c.Hazard.Times...) {
			q := Quote{Maturity: c.Hazard.Times[i], Spread: legs.ParSpread()}
			if trial%2 == 0 {
				q.Spread, q.Upfront = 0.05, legs.Upfront(0.05)
			}
			quotes = append(quotes, q)
		}
		got, err := c.Bootstrap(quotes)
		if err != nil {
			t.Fatalf("%v: %v", c, err)
		}
		for i, want := range c.Hazard.Rates {
			if math.Abs(got.Rates[i]-want) > 1e-9*level+1e-14 {
				t.Fatalf("%v: got %v", c, got.Rates)
			}
		}
	}
}

func TestBootstrapNamesTheQuoteThatItCannotFit(t *testing.T) {
	m := Market{Discount: FlatRate(0.03), Recovery: 0.4}
	for want, second := range map[string]Quote{
		"3Y (100 bp): it is so low":     {3, 0.01, 0},
		"3Y (90000 bp): it is more":     {3, 9, 0},
		"3Y (upfront 0.7 with a coupon": {3, 0.05, 0.7},
	} {
		_, err := m.Bootstrap([]Quote{{1, 0.1, 0}, second})
		if !errors.Is(err, engine.ErrNoSolution) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestShortEndIsTheLimitOfSpreads(t *testing.T) {
	for _, text := range []string{"hazard t=1,2 h=0.01,0.05 rate=0.03", "gamma a=1 b=4 rate=0.03 clock_t=1 clock=2", "gamma a=1 b=4 rate=0.03 monitoring=12"} {
		c := mustParse(t, text)
		limit, err := c.ShortEndSpread(t.Context())
		if near := mustLegs(t, c, 1e-4)[0].ParSpread(); err != nil || math.Abs(near/limit-1) > 1e-3 {
			t.Errorf("%s: limit %g, %v; spread %g", text, limit, err, near)
		}
	}
}
