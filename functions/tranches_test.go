package functions

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/engine/tranche"
	"github.com/levysheet/levysheet/internal/reference"
)

const (
	subordinator = "subordinator sigma=0.65 mu=0.06"
	skew         = "base_correlation detach=0.03,0.06,0.22 rho=0.2,0.28,0.55 maturity=5"
)

var (
	attachments = []float64{0, 0.03, 0.06, 0.09, 0.12, 0.22}
	detachments = []float64{0.03, 0.06, 0.09, 0.12, 0.22, 1}
	// mixedPool has curves of several models, recoveries and notionals.
	mixedPool = sheetRange{
		{"gamma a=1.07 b=5.78 rate=0.03", 10},
		{"ig a=0.8 b=3 rate=0.03 recovery=0.3", 25},
		{"kou sigma=0.15 lambda=0.5 p=0.3 eta_up=12 eta_down=4 rate=0.03", 10},
		{"hazard t=1,3 h=0.004,0.03 rate=0.03 recovery=0.25", 5},
	}
)

// spacedPool is a column of flat curves whose hazards are spaced geometrically.
func spacedPool(names int, first, last float64, keys string) (pool sheetRange) {
	for i := range names {
		pool = append(pool, []any{fmt.Sprintf("hazard h=%v %s", first*math.Pow(last/first, float64(i)/float64(names-1)), keys)})
	}
	return pool
}

func TestTrancheReferenceThroughCells(t *testing.T) {
	for _, row := range reference.Table(t, "tranche_reference.csv") {
		var params sheetRange
		for _, key := range []string{"sigma", "mu", "rho", "idio", "fatal", "factors", "cluster_sizes", "cluster_rates"} {
			if row[key] != "" {
				params = append(params, []any{key, row[key]})
			}
		}
		name, _ := strings.CutSuffix(row["model"], "_lhp")
		model, market := callOK(t, "TRANCHE_MODEL", name, params), "rate="+row["rate"]+" recovery="+row["recovery"]
		var pool any = "hazard h=0" + strings.TrimPrefix(row["hazard_first"], "0") + " " + market
		if row["hazard_first"] != row["hazard_last"] {
			pool = spacedPool(int(row.Float("names")), row.Float("hazard_first"), row.Float("hazard_last"), market)
		}
		options := "names=" + row["names"]
		if name != row["model"] {
			options = "names=inf"
		}
		table := byLabel(callOK(t, "TRANCHE_VALUE", model, pool, row["attach"], row["detach"], row["maturity"], 500, options))
		table["spread_bp"] = callOK(t, "TRANCHE_SPREAD", model, pool, row["attach"], row["detach"], row["maturity"], options)
		for _, label := range []string{"spread_bp", "protection", "annuity", "expected_loss"} {
			wantNear(t, row["id"]+" "+label, table[label], row.Float(label), 1e-6*row.Float(label))
		}
		wantNear(t, row["id"]+" spread", table["spread"], table["spread_bp"].number, 0)
		wantNear(t, row["id"]+" upfront", table["upfront"], row.Float("upfront_500"), 1e-7)
	}
}

func TestTrancheRangesBroadcastAndFailAlone(t *testing.T) {
	got := callWith(t, "TRANCHE_SPREAD", subordinator, flatCurve, sheetRange{{0}, {3}, {0.06}}, sheetRange{{0.03}, {6}, {"9%"}}, []any{"5Y", 7})
	if rows, cols := got.Size(); rows != 3 || cols != 2 {
		t.Fatalf("got %v", got)
	}
	wantRefusal(t, got.At(1, 0), CodeValue, "3% is 0.03")
	wantNear(t, "6-9%", got.At(2, 1), callOK(t, "TRANCHE_SPREAD", subordinator, flatCurve, 0.06, 0.09, 7).number, 0)
	table := byLabel(callOK(t, "TRANCHE_VALUE", subordinator, flatCurve, 0, 0.03, 5))
	upfronts := callOK(t, "TRANCHE_VALUE", subordinator, flatCurve, 0, 0.03, 5, []any{nil, table["spread"]}, "output=Upfront")
	wantNear(t, "upfront with no coupon", upfronts.At(0, 0), table["protection"].number, 0)
	wantNear(t, "upfront at par", upfronts.At(0, 1), 0, 1e-15)
}

func TestPoolsInEveryLayout(t *testing.T) {
	a, b := mixedPool[0][0], mixedPool[1][0]
	for _, layouts := range [][]sheetRange{
		{{{a}, {b}}, {{a, b}}, {{a}, {nil}, {b}, {0}, {""}}, {{a, nil}, {b, 0}}, {{b, 5e6}, {0, 0}, {a, "5000000"}}},
		{{{a, 1}, {b, 3}}, {{a, b}, {1, 3}}, {{a, b, nil}, {10, 30, nil}}},
	} {
		want := callOK(t, "TRANCHE_SPREAD", subordinator, layouts[0], 0.2, 0.4, 5).number
		for _, pool := range layouts[1:] {
			wantNear(t, fmt.Sprint(pool), callOK(t, "TRANCHE_SPREAD", subordinator, pool, 0.2, 0.4, 5), want, 1e-10)
		}
	}
	want := callOK(t, "TRANCHE_SPREAD", subordinator, a, 0.03, 0.06, 5).number
	wantNear(t, "125 rows", callOK(t, "TRANCHE_SPREAD", subordinator, slices.Repeat(sheetRange{{a}}, 125), 0.03, 0.06, 5), want, 0)
}

func TestAChangedNotionalIsANewPool(t *testing.T) {
	for _, notional := range []any{1, 3, "9", 1} {
		pool, weight := sheetRange{{"hazard h=0 rate=0", 1}, {"hazard h=100 rate=0 recovery=0", notional}}, 9.0
		if n, ok := notional.(int); ok {
			weight = float64(n)
		}
		wantNear(t, "the loss", callOK(t, "LOSS_DISTRIBUTION", "gaussian rho=0", pool, 1, nil, "output=expected_loss"), weight/(1+weight), 1e-12)
	}
}

func TestTheIndexLosesWhatItsNamesDo(t *testing.T) {
	want := 0.0
	for _, name := range mixedPool {
		loss := 1 - callOK(t, "CURVE_INFO", name[0], "recovery").number
		want += float64(name[1].(int)) / 50 * loss * callOK(t, "LEVY_SURV", name[0], 5, "output=default").number
	}
	for _, model := range []string{subordinator, "gaussian rho=0.3", "three_way idio=0.004 fatal=0.0001 factors=2", "ladder_mixed cluster_sizes=2,4 cluster_rates=0.0001,0.00005"} {
		sum := 0.0
		for i, loss := range callOK(t, "TRANCHE_VALUE", model, mixedPool, attachments, detachments, 5, nil, "output=expected_loss").Cells() {
			sum += (detachments[i] - attachments[i]) * loss.number
		}
		wantNear(t, model+": the tranches' loss", Number(sum), want, 1e-9)
		wantNear(t, model+": the pool's loss", callOK(t, "LOSS_DISTRIBUTION", model, mixedPool, 5, nil, "output=expected_loss"), want, 1e-9)
	}
}

func TestADatedIndexIsACDS(t *testing.T) {
	want := byLabel(callOK(t, "CDS_VALUE", datedCurve, "5Y", 100))
	for _, maturity := range []any{5, "5Y", "2029-06-20", 47289} {
		got := byLabel(callOK(t, "TRANCHE_VALUE", subordinator, datedCurve, 0, 1, maturity, 100))
		wantNear(t, "spread", got["spread"], want["par_spread"].number, 1e-3)
		wantNear(t, "upfront", got["upfront"], want["upfront"].number, 2e-5*want["protection_leg"].number)
		wantNear(t, "delta", got["delta"], 1, 0.02)
	}
}

func TestMonteCarloThroughCells(t *testing.T) {
	value := func(options string) map[string]Value {
		return byLabel(callOK(t, "TRANCHE_VALUE", subordinator, mixedPool, 0.1, 0.3, 5, 500, options))
	}
	exact, simulated := value(""), value("method=mc paths=50000 seed=3")
	wantNear(t, "spread", simulated["spread"], exact["spread"].number, 4*simulated["spread_error"].number)
	wantNear(t, "upfront", simulated["upfront"], exact["upfront"].number, 4*simulated["upfront_error"].number)
	wantNear(t, "the error of a quarter of the paths", value("method=mc paths=12500")["spread_error"], 2*simulated["spread_error"].number, 0.2*simulated["spread_error"].number)
	wantNear(t, "the same seed", callOK(t, "TRANCHE_SPREAD", subordinator, mixedPool, 0.1, 0.3, 5, "method=MC paths=50000 seed=3"), simulated["spread"].number, 0)
	wantRefusal(t, callWith(t, "TRANCHE_SPREAD", "gaussian rho=0.1", flatCurve, 0.4, 1, 5, "method=mc paths=1000"), CodeNA, "raise paths")
}

func TestExtrapolatedBaseCorrelationIsNeverSilent(t *testing.T) {
	wantRefusal(t, callWith(t, "TRANCHE_SPREAD", skew, flatCurve, 0, 0.02, 5), CodeValue, "add extrapolate=true")
	wantRefusal(t, callWith(t, "TRANCHE_VALUE", skew, flatCurve, 0, 0.03, 7, 500, "output=upfront"), CodeValue, "add extrapolate=true")
	want := callOK(t, "TRANCHE_SPREAD", "gaussian rho=0.2", flatCurve, 0, 0.02, 5).number
	wantNear(t, "the flat extension", callOK(t, "TRANCHE_SPREAD", skew, flatCurve, 0, 0.02, 5, "extrapolate=true"), want, 0)
	for detach, flag := range map[float64]bool{0.02: true, 0.05: false} {
		if got := byLabel(callOK(t, "TRANCHE_VALUE", skew, flatCurve, 0, detach, 5))["extrapolated"]; got != Bool(flag) {
			t.Errorf("to %g, extrapolated is %v", detach, got)
		}
	}
	wantRefusal(t, callWith(t, "TRANCHE_SPREAD", "base_correlation detach=0.03,0.04 rho=0.1,0.8", flatCurve, 0.03, 0.04, 5), CodeNA, "negative loss")
}

// watchedContext counts how often it is asked for its error, which the engine does in every scenario.
type watchedContext struct {
	context.Context
	looks, limit int
}

func (c *watchedContext) Err() error {
	if c.looks++; c.looks > c.limit {
		return context.Canceled
	}
	return nil
}

// withLossCache gives the test an empty cache of the given size, and no pools.
func withLossCache(tb testing.TB, bytes int) {
	kept := lossCache
	tb.Cleanup(func() { lossCache = kept })
	lossCache = tranche.NewCache(bytes)
	listedPools.Purge()
}

func TestSixCellsComputeOneLossDistribution(t *testing.T) {
	withLossCache(t, lossCacheBytes)
	pool := toCell(spacedPool(20, 0.04, 0.002, "rate=0.04"))
	for i := range attachments {
		ctx := &watchedContext{t.Context(), 0, math.MaxInt}
		Call(ctx, "TRANCHE_SPREAD", Text(subordinator), pool, Number(attachments[i]), Number(detachments[i]), Number(5))
		if computed := ctx.looks > 20; computed != (i == 0) {
			t.Errorf("cell %d looked at its context %d times", i+1, ctx.looks)
		}
	}
}

func TestTrancheCellsAreTheSameWhateverCameBefore(t *testing.T) {
	args := []Value{Text(subordinator), toCell(mixedPool[:2]), Number(0.22), Number(1), Number(3)}
	withLossCache(t, 0)
	want := Call(t.Context(), "TRANCHE_VALUE", args...)
	withLossCache(t, lossCacheBytes)
	for _, limit := range []int{0, 500, 3000} {
		wantRefusal(t, Call(&watchedContext{t.Context(), 0, limit}, "TRANCHE_VALUE", args...), CodeNA, "cancelled")
	}
	callOK(t, "TRANCHE_VALUE", subordinator, mixedPool[:2], 0, 0.03, 5)
	for range 2 {
		if got := Call(t.Context(), "TRANCHE_VALUE", args...); !slices.Equal(got.Cells(), want.Cells()) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestTrancheSlipsAreRefusedWithTheCure(t *testing.T) {
	other := "hazard h=0.02 rate=0.04"
	for part, args := range map[string][]any{
		"attach is 3; give a fraction":    {subordinator, flatCurve, 3, 6, 5},
		"detach is 3; give a fraction":    {subordinator, flatCurve, 0, 3, 5},
		"attach is -0.1":                  {subordinator, flatCurve, -0.1, 0.1, 5},
		"detach must be higher":           {subordinator, flatCurve, 0.06, 0.03, 5},
		"maturity is 0":                   {subordinator, flatCurve, 0, 0.03, 0},
		"needs a trade date":              {subordinator, flatCurve, 0, 0.03, 47289},
		"multiple of 3 months":            {subordinator, datedCurve, 0, 0.03, 5.1},
		"before the trade date":           {subordinator, datedCurve, 0, 0.03, "2020-06-20"},
		"give ranges of one size":         {subordinator, flatCurve, attachments, detachments[1:], 5},
		"running is 0.05, which looks":    {subordinator, flatCurve, 0, 0.03, 5, 0.05},
		"running is -500":                 {subordinator, flatCurve, 0, 0.03, 5, -500},
		"the model comes first":           {flatCurve, subordinator, 0, 0.03, 5},
		"sigma is 76":                     {"subordinator sigma=76 mu=3", flatCurve, 0, 0.03, 5},
		"give all curves one rate":        {subordinator, []any{flatCurve, other}, 0, 0.03, 5},
		"give all curves one trade_date":  {subordinator, []any{flatCurve, datedCurve}, 0, 0.03, 5},
		"name 2 of the pool":              {subordinator, sheetRange{{flatCurve}, {120}}, 0, 0.03, 5},
		"give every name a notional":      {subordinator, sheetRange{{flatCurve, 10}, {flatCurve, nil}}, 0, 0.03, 5},
		"the limit is 2000":               {subordinator, slices.Repeat(sheetRange{{flatCurve}}, 2001), 0, 0.03, 5},
		"the pool lists 4 curves":         {subordinator, mixedPool, 0, 0.03, 5, nil, "names=125"},
		"or inf for the large pool":       {subordinator, flatCurve, 0, 0.03, 5, nil, "names=0"},
		"the model is for the large pool": {"gaussian_lhp rho=0.3", flatCurve, 0, 0.03, 5, nil, "names=125"},
		"add method=mc":                   {subordinator, flatCurve, 0, 0.03, 5, nil, "paths=1000"},
		"cannot be simulated":             {subordinator, flatCurve, 0, 0.03, 5, nil, "method=mc names=inf"},
		"leave out method=mc":             {skew, flatCurve, 0, 0.03, 5, nil, "method=mc"},
		"add output=":                     {subordinator, flatCurve, attachments, detachments, 5},
		"upfront":                         {subordinator, flatCurve, 0, 0.03, 5, nil, "output=upfrnt"},
	} {
		wantRefusal(t, callWith(t, "TRANCHE_VALUE", args...), CodeValue, part)
	}
	wantRefusal(t, callWith(t, "TRANCHE_SPREAD", subordinator, sheetRange{{flatCurve}, {Error(CodeNA, "")}}, 0, 0.03, 5), CodeNA, "name 2 of the pool is #N/A")
}

// BenchmarkSixTrancheCells prices six five-year tranches in six calls, from an empty cache.
func BenchmarkSixTrancheCells(b *testing.B) {
	for name, pool := range map[string]Value{"homogeneous125": Text(flatCurve), "heterogeneous125": toCell(spacedPool(125, 0.04, 0.002, "rate=0.04"))} {
		b.Run(name, func(b *testing.B) {
			withLossCache(b, 0)
			for b.Loop() {
				lossCache = tranche.NewCache(lossCacheBytes)
				listedPools.Purge()
				for i := range attachments {
					callOK(b, "TRANCHE_SPREAD", subordinator, pool, attachments[i], detachments[i], 5)
				}
			}
		})
	}
}
