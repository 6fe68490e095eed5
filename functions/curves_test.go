package functions

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/levysheet/levysheet/internal/reference"
)

const (
	flatCurve  = "hazard h=0.01 rate=0.03 recovery=0.4"
	datedCurve = flatCurve + " trade_date=2024-05-14"
)

// blanks are the three ways in which an empty cell arrives.
var blanks = []any{nil, "", 0}

func TestOneSidedReferenceThroughCells(t *testing.T) {
	for _, row := range reference.Table(t, "levy_continuous.csv") {
		methods := map[string][]string{"gamma": {"transform", "closed_form"}, "ig": {"transform", "closed_form"}, "cmy": {"transform"}}[row["model"]]
		for _, method := range methods {
			curve := callOK(t, "LEVY_CURVE", row["model"], row.Floats("params"), row["rate"], row["recovery"], "barrier="+row["barrier"])
			wantNear(t, curve.text, callOK(t, "LEVY_SURV", curve, row["maturity"], "method="+method), row.Float("survival"), 1e-8)
			wantNear(t, curve.text, callOK(t, "CDS_PARSPREAD", curve, row["maturity"], "method="+method), row.Float("par_spread_bp"), 1e-4)
		}
	}
}

func TestParamsInEveryLayout(t *testing.T) {
	const want = "gamma a=1 b=5 rate=0.01 recovery=0.4"
	for _, params := range []any{
		[]any{1, 5}, sheetRange{{1}, {"5"}}, []any{1, 5, 0, nil, ""}, "B=5 a=1",
		sheetRange{{"b", 5}, {"a", 1}, {0, 0}}, sheetRange{{"b", 5}, {"a", 1}}, sheetRange{{"a", "b"}, {1, 5}},
	} {
		if got := callOK(t, "LEVY_CURVE", " Gamma", params, 0.01).text; got != want {
			t.Errorf("%v gives %q", params, got)
		}
	}
}

func TestPillarsInEveryLayout(t *testing.T) {
	const want = "hazard h=0.01 rate_t=1,2,10 rate=0.01,0,0.03 recovery=0.4"
	for _, c := range []struct {
		rate    sheetRange
		options string
	}{
		{sheetRange{{"10Y", 0.03}, {"1Y", 0.01}, {"2Y", 0}, {0, 0}, {nil, ""}}, ""},
		{sheetRange{{1, 2, 10}, {0.01, 0, "3%"}}, "rate_type=zero"},
		{sheetRange{{0, 1}, {"12m", math.Exp(-0.01)}, {2, 1}, {10, math.Exp(-0.3)}}, "rate_type=discount"},
	} {
		if got := callOK(t, "LEVY_CURVE", "hazard", 0.01, c.rate, nil, c.options).text; got != want {
			t.Errorf("%v gives %q", c.rate, got)
		}
	}
	got := callOK(t, "LEVY_CURVE", "hazard", sheetRange{{"3Y", 0.02}, {"1Y", 0.01}}, sheetRange{{1, 5}, {0.01, 0.02}}).text
	if got != "hazard t=1,3 h=0.01,0.02 rate_t=1,5 rate=0.01,0.02 recovery=0.4" {
		t.Errorf("two by two gives %q", got)
	}
}

func TestTimesInEveryForm(t *testing.T) {
	for _, got := range callOK(t, "LEVY_SURV", datedCurve, []any{1, "1", "1y", "12M", "2025-05-14", 45791, 45791.6}).Cells() {
		wantNear(t, "survival", got, math.Exp(-0.01), 1e-15)
	}
	spreads := callOK(t, "CDS_PARSPREAD", datedCurve, []any{5, "5Y", "2029-06-20", 47289}).Cells()
	for _, got := range spreads {
		wantNear(t, "spread", got, spreads[0].number, 0)
	}
	wantNear(t, "tiny probability", callOK(t, "LEVY_SURV", "hazard h=1e-20 rate=0", 2, "output=default"), 2e-20, 1e-35)
	wantNear(t, "short end", callOK(t, "CDS_PARSPREAD", flatCurve, 0), 60, 1e-12)
	wantNear(t, "short end ACT/360", callOK(t, "CDS_PARSPREAD", datedCurve, 0), 60*360./365, 1e-12)
}

func TestCurvesBroadcastAndFailAlone(t *testing.T) {
	curves := sheetRange{{flatCurve}, {"hazard h=0.02 rate=0"}, {Error(CodeNA, "")}, {flatCurve}, {"gamma a=1 b=5 rate=0 clock_t=1 clock=99"}}
	got := callWith(t, "CDS_PARSPREAD", curves, []any{1, "soon", 5})
	if rows, cols := got.Size(); rows != 5 || cols != 3 {
		t.Fatalf("got %v", got)
	}
	for row, want := range map[int]float64{0: 60, 1: 120, 3: 60} {
		wantNear(t, "1Y", got.At(row, 0), want, 1e-10)
		wantRefusal(t, got.At(row, 1), CodeValue, `"soon" is not a time`)
		wantNear(t, "5Y", got.At(row, 2), want, 1e-10)
	}
	wantRefusal(t, got.At(2, 0), CodeNA, "curve is #N/A")
	wantRefusal(t, got.At(4, 2), CodeNA, "clock is past")
	if got.At(4, 0).kind != KindNumber {
		t.Errorf("a failure at 5Y spoiled 1Y: %s", got.At(4, 0).Message())
	}
}

func TestValueOfAFlatCurve(t *testing.T) {
	annuity := -math.Expm1(-0.04*5) / 0.04
	table := byLabel(callOK(t, "CDS_VALUE", flatCurve, 5, 100, -1e6))
	for label, want := range map[string]float64{
		"protection_leg": -6000 * annuity, "premium_leg": -10000 * annuity, "value": 4000 * annuity, "upfront": -0.004 * annuity,
		"accrued": 0, "risky_annuity": annuity, "par_spread": 60, "jump_to_default": -600000 - 4000*annuity,
	} {
		wantNear(t, label, table[label], want, 1e-9)
	}
	for _, blank := range blanks {
		wantNear(t, "value of 1", callOK(t, "CDS_VALUE", flatCurve, 5, 100, blank, "output=value"), -0.004*annuity, 1e-15)
	}
}

func TestCurveInfo(t *testing.T) {
	table := byLabel(callOK(t, "CURVE_INFO", "gamma a=2 b=5 rate=0.01 rmse_bp=1.5"))
	for label, want := range map[string]float64{"a": 2, "barrier": 0.4, "rmse_bp": 1.5, "variance": 0.08, "drift": 0.01 + 2*math.Log(1.2), "relative_spread": 0.25} {
		wantNear(t, label, table[label], want, 1e-10)
	}
	got := callOK(t, "CURVE_INFO", sheetRange{{flatCurve}, {"hazard h=0.02 rate=0"}}, []any{"H", "short_spread_bp"})
	for i, want := range []float64{0.01, 60, 0.02, 120} {
		wantNear(t, "field", got.Cells()[i], want, 1e-12)
	}
	callOK(t, "CURVE_INFO", "bm sigma=0.2 rate=0")
}

func TestSingleNameSlipsAreRefusedWithTheCure(t *testing.T) {
	for _, c := range []struct {
		want, name string
		args       []any
	}{
		{"0.04 for 4%", "LEVY_CURVE", []any{"gamma", []any{1, 5}, 4}},
		{"0.4 for 40%", "LEVY_CURVE", []any{"gamma", []any{1, 5}, 0.04, 40}},
		{"gamma takes 2: a, b", "LEVY_CURVE", []any{"gamma", []any{1, 5, 2}, 0.04}},
		{"parameter b is blank", "LEVY_CURVE", []any{"gamma", "a=1", 0.04}},
		{"did you mean hazard", "LEVY_CURVE", []any{"hazrd", 0.01, 0.04}},
		{"means nothing to hazard", "LEVY_CURVE", []any{"hazard", 0.01, 0.04, nil, "barrier=0.5"}},
		{"no times", "LEVY_CURVE", []any{"hazard", []any{0.01, 0.02, 0.03}, 0.04}},
		{"rate_type=discount", "LEVY_CURVE", []any{"hazard", 0.01, sheetRange{{"1Y", 0.97}, {"2Y", 0.94}}}},
		{"discount factor at 1Y is 0.03", "LEVY_CURVE", []any{"hazard", 0.01, sheetRange{{"1Y", 0.03}}, nil, "rate_type=discount"}},
		{"two pillars at 1Y", "LEVY_CURVE", []any{"hazard", 0.01, sheetRange{{"1Y", 0.01}, {"12M", 0.02}}}},
		{"tenors or dates first", "LEVY_CURVE", []any{"hazard", 0.01, sheetRange{{0.01, 0.02}, {0.03, 0.04}}}},
		{"no pillar", "LEVY_CURVE", []any{"hazard", 0.01, sheetRange{{"1Y", 0.01}, {0, 0.02}}}},
		{"needs a trade date", "LEVY_SURV", []any{flatCurve, 47289}},
		{"before the trade date", "LEVY_SURV", []any{datedCurve, "2024-01-01"}},
		{"give a time from 0", "LEVY_SURV", []any{flatCurve, -1}},
		{"give a curve", "LEVY_SURV", []any{3, 1}},
		{"not hazard", "LEVY_SURV", []any{flatCurve, 1, "method=closed_form"}},
		{"multiple of 3 months", "CDS_PARSPREAD", []any{datedCurve, 4.1}},
		{"ranges of one size", "CDS_PARSPREAD", []any{[]any{flatCurve, flatCurve}, []any{1, 2, 3}}},
		{"did you mean recovery", "CURVE_INFO", []any{flatCurve, "recovry"}},
		{"2024-05-14", "CDS_MATURITY", []any{"05/06/2024", 5}},
		{"give a date cell", "CDS_MATURITY", []any{20240514, 5}},
		{"such as 100", "CDS_UPFRONT", []any{"2024-05-14", 5, 0.01, 130, 0.03}},
		{"such as 130", "CDS_UPFRONT", []any{"2024-05-14", 5, 100, 0.013, 0.03}},
		{"quoted_spread is missing", "CDS_UPFRONT", []any{"2024-05-14", 5, 100, 0, 0.03}},
		{"is the trade date", "CDS_UPFRONT", []any{"2024-05-14", "2024-05-14", 100, 130, 0.03}},
		{"choose one output", "CDS_UPFRONT", []any{"2024-05-14", []any{3, 5}, 100, 130, 0.03, nil, "output=table"}},
		{"0.02 for 2 points", "CDS_QUOTEDSPREAD", []any{"2024-05-14", 5, 100, 2, 0.03}},
		{"paid continuously", "CDS_CASHFLOWS", []any{flatCurve, 5, 100}},
	} {
		wantRefusal(t, callWith(t, c.name, c.args...).At(0, 0), CodeValue, c.want)
	}
	wantRefusal(t, callWith(t, "CDS_QUOTEDSPREAD", "2024-05-14", 5, 100, -0.2, 0.03), CodeNA, "negative hazard")
}

var testOptions = []Option{{Key: "prior"}, {Key: "output"}, {Key: "barrier"}, {Key: "holidays"}, {Key: "weights"}, {Key: "prior_weights"}}

func TestOptionsInEveryForm(t *testing.T) {
	const curve = "gamma a=1 b=5 rate=0.01 barrier=0.5"
	withPrior := options{{Key: "prior", Value: curve}, {Key: "output", Value: "table"}}
	lists := options{{Key: "holidays", Value: "45000,2024-12-25"}, {Key: "weights", Value: "1,0,2"}}
	for _, c := range []struct {
		given any
		want  options
	}{
		{`prior="` + curve + `" output=table`, withPrior},
		{`Prior = '` + curve + `' OUTPUT=table`, withPrior},
		{`prior=[` + curve + `] output=table`, withPrior},
		{`prior=` + curve + ` output=table`, withPrior},
		{`barrier=0.3 prior=` + curve, options{{Key: "barrier", Value: "0.3"}, withPrior[0]}},
		{sheetRange{{"prior", curve}, {0, 0}, {"barrier", 0}, {"weights", nil}, {nil, ""}, {" Output ", "table"}}, withPrior},
		{sheetRange{{"holidays", 45000}, {0, "2024-12-25"}, {"weights", 1}, {nil, nil}, {"weights", 2}, {0, 0}}, lists},
		{sheetRange{{"holidays", 45000, "2024-12-25", 0}, {"weights", 1, nil, 2}}, lists},
		{sheetRange{{0}, {nil}, {""}}, nil},
	} {
		if got, err := readOptions(toCell(c.given), testOptions); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%v: got %v, %v", c.given, got, err)
		}
	}
	for _, given := range []any{5, sheetRange{{"barrier", 0.3, 0.4}}, sheetRange{{0, 1}}, sheetRange{{"barrier", 1}, {"Barrier", 2}}, sheetRange{{"barrier", Error(CodeNA, "")}}} {
		if got, err := readOptions(toCell(given), testOptions); err == nil {
			t.Errorf("%v was read as %v", given, got)
		}
	}
}

// FuzzOptions checks that options which are read have declared keys, each once
// and with a value, and mean the same in a range.
func FuzzOptions(f *testing.F) {
	for _, seed := range []string{"", "barrier = 0.5", "weights=1, 2 output=table", `prior="gamma a=1"`, "prior=gamma a=1 b=5 output=b", "holidays={1, 2}"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := readOptions(Text(text), testOptions)
		if err != nil || len(got) == 0 {
			return
		}
		var rows sheetRange
		for _, pair := range got {
			rows = append(rows, []any{pair.Key, pair.Value})
		}
		if again, err := readOptions(toCell(rows), testOptions); err != nil || !slices.Equal(again, got) {
			t.Fatalf("%q is %q as text, but %q, %v as a range", text, got, again, err)
		}
	})
}

func BenchmarkParSpreadCall(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if v := cdsParSpread.Call(b.Context(), exampleCurve, Number(5)); v.kind != KindNumber {
			b.Fatal(v.Message())
		}
	}
}
