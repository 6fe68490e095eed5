package functions

import (
	"math"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/reference"
)

// sheetRange is a range as rows of Go values.
type sheetRange [][]any

// toCell turns nil, a number, text, a list (one row) or a sheetRange into a Value.
func toCell(x any) Value {
	switch x := x.(type) {
	case Value:
		return x
	case int:
		return Number(float64(x))
	case float64:
		return Number(x)
	case string:
		return Text(x)
	case []float64:
		return Numbers(x...)
	case []any:
		return toCell(sheetRange{x})
	case sheetRange:
		var cells []Value
		for _, row := range x {
			for _, item := range row {
				cells = append(cells, toCell(item))
			}
		}
		return Array(len(x[0]), cells)
	}
	return Value{}
}

func callWith(tb testing.TB, name string, args ...any) Value {
	cells := make([]Value, len(args))
	for i, arg := range args {
		cells[i] = toCell(arg)
	}
	return Call(tb.Context(), name, cells...)
}

// callOK fails the test if the result holds an error.
func callOK(tb testing.TB, name string, args ...any) Value {
	tb.Helper()
	v := callWith(tb, name, args...)
	for _, cell := range v.Cells() {
		if cell.kind == KindError {
			tb.Fatalf("%s%v: %s %s", name, args, cell.text, cell.Message())
		}
	}
	return v
}

// byLabel returns a two-column table as a map.
func byLabel(table Value) map[string]Value {
	values := map[string]Value{}
	for rows, _ := table.Size(); rows > 0; rows-- {
		values[table.At(rows-1, 0).text] = table.At(rows-1, 1)
	}
	return values
}

// wantNear returns the distance of got from want.
func wantNear(tb testing.TB, what string, got Value, want, tolerance float64) float64 {
	tb.Helper()
	gap := math.Abs(got.number - want)
	if got.kind != KindNumber || !(gap <= tolerance) {
		tb.Errorf("%s is %v %s, want %v within %g", what, got, got.Message(), want, tolerance)
	}
	return gap
}

func wantRefusal(tb testing.TB, got Value, code, part string) {
	tb.Helper()
	if got.kind != KindError || got.text != code || !strings.Contains(got.Message(), part) {
		tb.Errorf("got %v %q, want %s with %q", got, got.Message(), code, part)
	}
}

func wantDates(tb testing.TB, table map[string]Value, row reference.Row) {
	tb.Helper()
	for _, label := range []string{"maturity", "accrual_start", "cash_settle"} {
		if got := cds.Date(table[label].number).String(); got != row[label] {
			tb.Errorf("%v: %s is %s", row, label, got)
		}
	}
}

func TestConversionsMatchTheISDAModel(t *testing.T) {
	worst := 0.0
	for _, row := range reference.Table(t, "isda_cmodel.csv") {
		trade, tenor, coupon, spread := row["trade_date"], row["tenor"], 1e4*row.Float("coupon"), 1e4*row.Float("quoted_spread")
		table := byLabel(callOK(t, "CDS_UPFRONT", trade, tenor, coupon, spread, row["rate"], row["recovery"], "output=table"))
		wantDates(t, table, row)
		for label, column := range map[string]string{"upfront": "clean_upfront", "accrued": "accrued", "cs01": "cs01", "hazard": "flat_hazard"} {
			worst = max(worst, wantNear(t, trade+" "+label, table[label], row.Float(column), 1e-9))
		}
		wantNear(t, trade+" maturity", callOK(t, "CDS_MATURITY", trade, tenor), table["maturity"].number, 0)
		wantNear(t, trade+" spread", callOK(t, "CDS_QUOTEDSPREAD", trade, tenor, coupon, row["clean_upfront"], row["rate"], row["recovery"]), spread, 1e-5)
		curve := callOK(t, "LEVY_CURVE", "hazard", row["flat_hazard"], row["rate"], row["recovery"], "trade_date="+trade)
		wantNear(t, trade+" value", callOK(t, "CDS_VALUE", curve, tenor, coupon, nil, "output=upfront"), row.Float("clean_upfront"), 1e-9)
	}
	t.Logf("largest error %.2g", worst)
}

func TestConversionsMatchMarkit(t *testing.T) {
	pillars := map[string]sheetRange{}
	for _, row := range reference.Table(t, "isda_markit_discount.csv") {
		pillars[row["curve"]] = append(pillars[row["curve"]], []any{row["date"], row.Float("discount_factor")})
	}
	for _, row := range reference.Table(t, "isda_markit.csv") {
		rate, notional := pillars[row["curve"]], row.Float("notional")
		table := byLabel(callOK(t, "CDS_UPFRONT", row["trade_date"], row["maturity"], 1e4*row.Float("coupon"), 1e4*row.Float("quoted_spread"),
			rate, row["recovery"], "rate_type=discount output=table notional="+row["notional"]))
		wantDates(t, table, row)
		curve := callOK(t, "LEVY_CURVE", "hazard", table["hazard"], rate, row["recovery"], "rate_type=discount trade_date="+row["trade_date"])
		value := byLabel(callOK(t, "CDS_VALUE", curve, row["maturity"], 1e4*row.Float("coupon"), notional))
		got := map[string]Value{
			"clean_upfront":          Number(notional * table["upfront"].number),
			"cs01":                   table["cs01"],
			"clean_pv_at_trade_date": value["value"],
			"dirty_pv_at_trade_date": value["dirty_value"],
		}[row["quantity"]]
		t.Logf("%s %s: off by %.2g", row["curve"], row["quantity"], wantNear(t, row["source"], got, row.Float("published"), row.Float("tolerance")))
	}
}

func TestAccruedMatchesMarkitToTheCent(t *testing.T) {
	for _, row := range reference.Table(t, "isda_markit_accrued.csv") {
		got := callOK(t, "CDS_UPFRONT", row["trade_date"], row["maturity"], 1e4*row.Float("coupon"), 100, 0.02, nil, "output=accrued notional="+row["notional"])
		wantNear(t, row["trade_date"], got, row.Float("accrued"), 0.005)
	}
}

func TestSpreadsRoundTripThroughALeapYear(t *testing.T) {
	spreads := []float64{1, 3, 10, 33, 100, 250, 500, 1000, 3000, 10000}
	worst := 0.0
	for trade := cds.NewDate(2024, 1, 1); trade < cds.NewDate(2025, 1, 1); trade++ {
		tenors, coupons := sheetRange{{"3M"}, {"1Y"}, {"5Y"}, {"10Y"}, {"30Y"}}, sheetRange{{100}, {500}, {100}, {500}, {100}}
		upfronts := callOK(t, "CDS_UPFRONT", int(trade), tenors, coupons, spreads, 0.03)
		for i, got := range callOK(t, "CDS_QUOTEDSPREAD", int(trade), tenors, coupons, upfronts, 0.03).Cells() {
			worst = max(worst, wantNear(t, trade.String(), got, spreads[i%len(spreads)], 1e-8))
		}
	}
	t.Logf("largest error %.2g bp", worst)
}

func TestCashflows(t *testing.T) {
	table := callOK(t, "CDS_CASHFLOWS", "2009-05-21", "2010-03-20", 100, 1e7)
	if rows, cols := table.Size(); rows != 5 || cols != 5 {
		t.Fatalf("got %v", table)
	}
	for col, want := range []float64{float64(cds.NewDate(2009, 12, 21)), float64(cds.NewDate(2010, 3, 20)), float64(cds.NewDate(2010, 3, 22)), 90, 25000} {
		wantNear(t, table.At(0, col).text, table.At(4, col), want, 1e-9)
	}
	// With no defaults the coupons are the whole of the dirty value.
	const riskless = "hazard h=0 rate=0.03 trade_date=2024-05-14 holidays=2024-06-20"
	total := 0.0
	for _, cell := range callOK(t, "CDS_CASHFLOWS", riskless, 5, 100, 1e7, "output=present_value").Cells() {
		total += cell.number
	}
	wantNear(t, "dirty value", callOK(t, "CDS_VALUE", riskless, 5, 100, 1e7, "output=dirty_value"), -total, 1e-6)
}

func BenchmarkUpfrontCall(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if v := cdsUpfront.Call(b.Context(), cdsUpfront.Example...); v.kind != KindNumber {
			b.Fatal(v.Message())
		}
	}
}
