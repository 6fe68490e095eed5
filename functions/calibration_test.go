package functions

import (
	"context"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/levysheet/levysheet/internal/reference"
)

var (
	sevenTenors = []any{"1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"}
	walMart     = []float64{17, 26, 34, 46, 54, 63, 75}
)

func spreadsOf(row reference.Row) (spreads []float64) {
	for _, tenor := range sevenTenors {
		spreads = append(spreads, row.Float(tenor.(string)))
	}
	return spreads
}

func TestBootstrapMatchesTheISDAModel(t *testing.T) {
	curves := map[string][]reference.Row{}
	for _, row := range reference.Table(t, "isda_bootstrap.csv") {
		curves[row["curve"]] = append(curves[row["curve"]], row)
	}
	worst := 0.0
	for name, rows := range curves {
		var tenors, spreads []any
		for _, row := range slices.Backward(rows) {
			tenors, spreads = append(tenors, row["tenor"]), append(spreads, 1e4*row.Float("par_spread"))
		}
		curve := callOK(t, "CALIBRATE_CURVE", "hazard", tenors, spreads, rows[0]["rate"], rows[0]["recovery"], "trade_date="+rows[0]["trade_date"])
		for _, row := range rows {
			worst = max(worst, wantNear(t, name, callOK(t, "LEVY_SURV", curve, row["maturity"]), row.Float("survival"), 1e-9))
			wantNear(t, name, callOK(t, "CDS_PARSPREAD", curve, row["tenor"]), 1e4*row.Float("par_spread"), 1e-7)
		}
	}
	t.Logf("largest error %.2g", worst)
}

func TestExactCurvesRepriceEveryName(t *testing.T) {
	worst := 0.0
	reprice := func(model, options string, spreads []float64) {
		curve := callOK(t, "CALIBRATE_CURVE", model, sevenTenors, spreads, 0.01, nil, "exact=true "+options)
		for i, got := range callOK(t, "CDS_PARSPREAD", curve, sevenTenors).Cells() {
			worst = max(worst, wantNear(t, curve.text, got, spreads[i], 1e-6))
		}
	}
	for _, row := range reference.Table(t, "cds_2011-12-09.csv") {
		for _, model := range []string{"hazard", "gamma", "cmy"} {
			reprice(model, "", spreadsOf(row))
			reprice(model, "trade_date=2011-12-09", spreadsOf(row))
		}
	}
	reprice("cgmy", "trade_date=2011-12-09", walMart)
	reprice("bm", "monitoring=4", walMart)
	reprice("gamma", "", []float64{5000, 4200, 3800, 3600, 3500, 3400, 3350})
	t.Logf("largest error %.2g bp", worst)
}

func TestQuotesThatNoCurveFitsAreNamed(t *testing.T) {
	for _, model := range []string{"hazard", "gamma"} {
		for options, want := range map[string]string{"exact=true": "3Y", "exact=true trade_date=2024-05-14": "3Y, 2027-06-20"} {
			got := callWith(t, "CALIBRATE_CURVE", model, []any{1, 3, 5}, []any{500, 100, 120}, 0.03, nil, options)
			wantRefusal(t, got, CodeNA, "quote for "+want)
			wantRefusal(t, got, CodeNA, "negative hazard")
		}
		wantRefusal(t, callWith(t, "CALIBRATE_CURVE", model, []any{1, 3}, []any{100, 9000}, 0.03, nil, "exact=true"), CodeNA, "quote for 3Y")
	}
}

// Quotes made by a curve, in each convention, calibrate back to it.
func TestEveryConventionGivesTheCurveBack(t *testing.T) {
	const dated = "trade_date=2024-05-14 "
	rate := sheetRange{{"6M", 0.05}, {"2Y", 0.045}, {"10Y", 0.04}}
	for model, params := range map[string]any{"gamma": []any{1.2, 4}, "hazard": sheetRange{{"2025-06-20", 0.01}, {"2029-06-20", 0.03}, {"2034-06-20", 0.02}}} {
		source := callOK(t, "LEVY_CURVE", model, params, rate, 0.3, dated)
		upfronts := callOK(t, "CDS_VALUE", source, sevenTenors, 500, nil, "output=upfront")
		for options, quotes := range map[string]Value{
			"":                         callOK(t, "CDS_PARSPREAD", source, sevenTenors),
			"quote=upfront coupon=500": upfronts,
			"quote=quoted coupon=500":  callOK(t, "CDS_QUOTEDSPREAD", "2024-05-14", sevenTenors, 500, upfronts, rate, 0.3),
		} {
			table := byLabel(callOK(t, "CALIBRATE_CURVE", model, sevenTenors, quotes, rate, 0.3, dated+"output=table "+options))
			wantNear(t, model+" "+options, table["rmse_bp"], 0, 1e-3)
			wantNear(t, "market_5Y", table["market_5Y"], quotes.At(0, 4).number, 0)
			wantNear(t, "model_5Y", table["model_5Y"], quotes.At(0, 4).number, 1e-5*math.Abs(quotes.At(0, 4).number))
			wantNear(t, model+" "+options, callOK(t, "LEVY_SURV", table["curve"], 6), callOK(t, "LEVY_SURV", source, 6).number, 1e-6)
		}
	}
}

func TestBlankQuotesAreMissing(t *testing.T) {
	want := callOK(t, "CALIBRATE_CURVE", "gamma", []any{1, 5, 10}, []any{17, 54, 75}, 0.01, nil, "weights=1,4,2").text
	for _, blank := range blanks {
		tenors, spreads := sheetRange{{"10Y"}, {"1Y"}, {"3Y"}, {"5Y"}, {blank}}, []any{75, 17, blank, 54, blank}
		if got := callOK(t, "CALIBRATE_CURVE", "gamma", tenors, spreads, 0.01, nil, "weights=2,1,9,4").text; got != want {
			t.Errorf("with %#v: got %s, want %s", blank, got, want)
		}
	}
}

func TestFitOptions(t *testing.T) {
	fit := func(options any) map[string]Value {
		curve := callOK(t, "CALIBRATE_CURVE", "gamma", sevenTenors, walMart, 0.01, 0.4, options)
		return byLabel(callOK(t, "CURVE_INFO", curve))
	}
	wantNear(t, "best rmse", fit(nil)["rmse_bp"], 1.3273, 0.02)
	wantNear(t, "best mae", callOK(t, "CALIBRATE_CURVE", "gamma", sevenTenors, walMart, 0.01, 0.4, "objective=mae output=mae_bp"), 1.0715, 0.02)
	wantNear(t, "weighted error", callOK(t, "CALIBRATE_CURVE", "gamma", sevenTenors, walMart, 0.01, 0.4, "weights=1,1,1,1,1e6,1,1 output=error_5y"), 0, 1e-3)
	wantNear(t, "fixed b", fit("fix=B:5")["b"], 5, 0)
	wantNear(t, "barrier", fit("barrier=0.5")["barrier"], 0.5, 0)
	const prior = "gamma a=0.9 b=5.4 rate=0.02"
	for _, options := range []any{"prior_weights=1000 prior=" + prior, sheetRange{{"prior", prior}, {"prior_weights", 1000}, {0, 1000}}} {
		wantNear(t, "b under a heavy prior", fit(options)["b"], 5.4, 1e-3)
	}
}

func TestCalibrationSlipsAreRefusedWithTheCure(t *testing.T) {
	tenors := []any{1, 3, 5}
	for _, c := range []struct {
		want            string
		tenors, spreads any
		options         string
	}{
		{"such as 54", tenors, []any{0.0017, 0.0034, 0.0054}, ""},
		{"spreads at 3Y is -34", tenors, []any{17, -34, 54}, ""},
		{"a blank is a missing quote", tenors, []any{17, "n/a", 54}, ""},
		{"ranges of one length", tenors, []any{17, 34}, ""},
		{"no quotes", tenors, []any{0, nil, ""}, ""},
		{"fix=b:", tenors, []any{0, 0, 54}, ""},
		{"1Y twice", []any{"1Y", "12M", 5}, []any{17, 34, 54}, ""},
		{"tenors, in cell 2", []any{1, 0, 5}, []any{17, 34, 54}, ""},
		{"name:value", tenors, []any{17, 34, 54}, "fix=b"},
		{"one for each tenor", tenors, []any{17, 34, 54}, "weights=1,2"},
		{"coupon=100", tenors, []any{17, 34, 54}, "quote=quoted"},
		{"add quote=quoted", tenors, []any{17, 34, 54}, "coupon=100"},
		{"0.02 for 2 points", tenors, []any{1.5, 3, 5}, "quote=upfront coupon=100"},
		{"same model", tenors, []any{17, 34, 54}, "prior=" + flatCurve},
		{"barrier is 0", tenors, []any{17, 34, 54}, "barrier=0"},
		{"did you mean objective", tenors, []any{17, 34, 54}, "objectiv=mae"},
	} {
		wantRefusal(t, callWith(t, "CALIBRATE_CURVE", "gamma", c.tenors, c.spreads, 0.01, nil, c.options), CodeValue, c.want)
	}
	wantRefusal(t, callWith(t, "CALIBRATE_CURVE", "gamma", tenors, []any{17, Error(CodeNA, ""), 54}, 0.01), CodeNA, "a blank is a missing quote")
}

func TestRiskOfOneQuoteIsTheISDAModels(t *testing.T) {
	for _, row := range reference.Table(t, "isda_cmodel.csv") {
		coupon := 1e4 * row.Float("coupon")
		withCoupon := " coupon=" + strconv.Itoa(int(math.Round(coupon)))
		spread := 1e4 * row.Float("quoted_spread")
		for options, quote := range map[string]float64{"": spread, "quote=quoted" + withCoupon: spread, "quote=upfront" + withCoupon: row.Float("clean_upfront")} {
			if quote == 0 {
				continue
			}
			got := callOK(t, "CDS_RISK", "hazard", row["tenor"], quote, row["rate"], row["tenor"], coupon, nil, row["recovery"], "output=cs01 trade_date="+row["trade_date"]+" "+options)
			wantNear(t, row["trade_date"]+" "+options, got, row.Float("cs01"), 1e-9)
		}
	}
}

// The expected figures come from cold calibrations to bumped cells, as a user
// would check them. A best fit's slope differs from those at second order.
func TestRiskMatchesBumpingByHand(t *testing.T) {
	for _, c := range []struct {
		model, options string
		tolerance      float64 // of the parallel CS01
	}{{"hazard", "", 1e-7}, {"hazard", "trade_date=2024-05-14", 1e-7}, {"gamma", "exact=true", 1e-4}, {"gamma", "trade_date=2024-05-14", 5e-3}} {
		upfront := func(spreads []float64, rate, recovery float64) float64 {
			curve := callOK(t, "CALIBRATE_CURVE", c.model, sevenTenors, spreads, rate, recovery, c.options)
			return 1e7 * callOK(t, "CDS_VALUE", curve, 6, 100, nil, "output=upfront").number
		}
		risk := byLabel(callOK(t, "CDS_RISK", c.model, sevenTenors, walMart, 0.03, 6, 100, 1e7, nil, c.options))
		base, tolerance, parallel := upfront(walMart, 0.03, 0.4), c.tolerance*risk["cs01"].number, slices.Clone(walMart)
		wantNear(t, "upfront", risk["upfront"], base/1e7, 1e-11)
		for i, tenor := range sevenTenors {
			bumped := slices.Clone(walMart)
			bumped[i]++
			parallel[i]++
			wantNear(t, c.model+" "+tenor.(string), risk["cs01_"+tenor.(string)], upfront(bumped, 0.03, 0.4)-base, tolerance)
		}
		wantNear(t, c.model+" cs01", risk["cs01"], upfront(parallel, 0.03, 0.4)-base, tolerance)
		wantNear(t, c.model+" ir01", risk["ir01"], upfront(walMart, 0.0301, 0.4)-base, tolerance)
		wantNear(t, c.model+" recovery01", risk["recovery01"], upfront(walMart, 0.03, 0.41)-base, tolerance)
		wantNear(t, c.model+" jump", risk["jump_to_default"], 6e6-risk["value"].number, 1e-6)
	}
}

func TestBucketsSumToTheParallelCS01(t *testing.T) {
	check := func(model, options string, spreads []float64) {
		risk := byLabel(callOK(t, "CDS_RISK", model, sevenTenors, spreads, 0.01, 5, 100, 1e7, nil, options))
		sum := 0.0
		for _, tenor := range sevenTenors {
			sum += risk["cs01_"+tenor.(string)].number
		}
		wantNear(t, risk["curve"].text, risk["cs01"], sum, 1e-3*sum)
	}
	for _, row := range reference.Table(t, "cds_2011-12-09.csv") {
		check("hazard", "trade_date=2011-12-09", spreadsOf(row))
		check("gamma", "", spreadsOf(row))
	}
	check("ig", "objective=mae", walMart)
	check("ig", "exact=true", walMart)
	check("bm", "", walMart)
}

func TestRiskBumpsDownWhereARiseFitsNothing(t *testing.T) {
	// At a zero rate, 1Y at 100 bp leaves 2Y a floor a little above 50 bp.
	risk := byLabel(callOK(t, "CDS_RISK", "hazard", []any{1, 2}, []any{100, 50.3}, 0, 1, 100))
	wantNear(t, "cs01_1Y", risk["cs01_1Y"], 1e-4, 2e-6)
}

func TestCancelledCalibrationsStop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, f := range []*Function{calibrateCurve, cdsRisk} {
		c, err := f.prepare(t.Context(), f.Example)
		if err != nil {
			t.Fatal(err)
		}
		c.ctx = ctx
		_, err = f.run(c)
		wantRefusal(t, errorCell(err), CodeNA, "cancelled")
	}
}

func benchmarkCalibration(b *testing.B, model, options string) {
	args := []Value{Text(model), toCell(sevenTenors), Numbers(walMart...), Number(0.03), {}, Text(options)}
	b.ReportAllocs()
	for b.Loop() {
		if v := calibrateCurve.Call(b.Context(), args...); v.kind != KindText {
			b.Fatal(v.Message())
		}
	}
}

func BenchmarkBootstrapCall(b *testing.B)  { benchmarkCalibration(b, "hazard", "trade_date=2024-05-14") }
func BenchmarkExactGammaCall(b *testing.B) { benchmarkCalibration(b, "gamma", "exact=true") }
