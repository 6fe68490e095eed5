package cds

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/engine"
)

// storedCurves returns the rows of the fixture: text, tenor, spread and its
// tolerance in bp, and the source of that spread.
func storedCurves(tb testing.TB) [][]string {
	tb.Helper()
	text, err := os.ReadFile("testdata/curves_v1.csv")
	if err != nil {
		tb.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	return rows[1:]
}

func TestStoredCurvesOpenAndPrice(t *testing.T) {
	keys := map[string]bool{}
	for _, row := range storedCurves(t) {
		c := mustParse(t, row[0])
		tenor, _ := ParseTenor(row[1])
		want, _ := strconv.ParseFloat(row[2], 64)
		tolerance, _ := strconv.ParseFloat(row[3], 64)
		got := mustLegs(t, c, maturitiesOf(t, c.Calendar, tenor)...)[0].ParSpread() / basisPoint
		if !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%s at %s: %.8f bp, want %s", row[0], row[1], got, row[2])
		}
		if again := mustParse(t, c.String()); !reflect.DeepEqual(again, c) {
			t.Errorf("%s reads back as %+v, not %+v", c, again, c)
		}
		for word := range strings.FieldsSeq(row[0]) {
			key, _, _ := strings.Cut(word, "=")
			keys[key] = true
		}
	}
	for _, list := range [][]string{modelNames, hazardKeys, levyKeys} {
		for _, key := range list {
			if !keys[key] {
				t.Errorf("no stored curve has %s; add one", key)
			}
		}
	}
}

func TestStringIsCanonical(t *testing.T) {
	for text, want := range map[string]string{
		"gamma a=1.0723 b=5.7763 rate=0.01 recovery=0.4 rmse_bp=1.9":                        "",
		"cgmy C=0.038 G=0.6 M=11.1 Y=1.32 rate=0.04 recovery=0.4 barrier=0.5 monitoring=48": "",
		"hazard t=1,3,5 h=0.004,0.007,0.01 rate=0.03 recovery=0.4":                          "",
		"hazard t=2024-12-20,2025-06-20 h=0,2 rate=0 recovery=0 trade_date=2024-05-14":      "",
		" HAZARD  Rate = 3% t=6M, 1y H=0.01, 0.02 ":                                         "hazard t=0.5,1 h=0.01,0.02 rate=0.03 recovery=0.4",
		"hazard h=0.0123456789012345 rate=0 trade_date=45426":                               "hazard h=0.0123456789012 rate=0 recovery=0.4 trade_date=2024-05-14",
		"bm sigma=0.2 rate_t=1,5 rate=0.01,0.03 barrier=0.4":                                "bm sigma=0.2 rate_t=1,5 rate=0.01,0.03 recovery=0.4 drift_rate=0.03",
	} {
		if want == "" {
			want = text
		}
		if got := mustParse(t, text).String(); got != want {
			t.Errorf("%q is written %q, want %q", text, got, want)
		}
	}
}

func TestParseNamesTheFault(t *testing.T) {
	for text, want := range map[string]string{
		"":                                           "starts with its model",
		"h=0.01 rate=0.03":                           "starts with its model",
		"gama a=1 b=5 rate=0.01":                     "did you mean gamma",
		"gamma a=1 rate=0.01":                        "b is missing",
		"gamma a=1 b=5":                              "rate is missing",
		"gamma a=1 b=-5 rate=0.01":                   "parameter b is -5",
		"gamma a=1 b=5 rate=4":                       "0.04 for 4%",
		"gamma a=1 b=5 rate=0 recovery=40":           "0.4 for 40%",
		"gamma a=1 b=5 rate=0 recovery=0":            "barrier is 0",
		"gamma a=1 b=5 rate=0 recovry=0.4":           "did you mean recovery",
		"gamma a=1 b=5 rate=0 monitoring=1.5":        "whole number",
		"gamma a=1 b=5 rate=0 clock=1":               "clock_t has 0",
		"gamma a=1 b=5 rate=0 clock_t=1,2 clock=2,1": "clock has 1 after 2",
		"hazard rate=0.03":                           "h is missing",
		"hazard h=0,01 rate=0.03":                    "decimals with a point",
		"hazard h=0.01 rate=0,03":                    "decimals with a point",
		"hazard h=-0.01 rate=0.03":                   "h is -0.01",
		"hazard t=3,1 h=0.1,0.2 rate=0":              "t has 1 after 3",
		"hazard t=2025-06-20 h=0.1 rate=0":           "needs a trade date",
		"hazard h=0.1 rate=0 barrier=0.5":            "unknown curve key",
		"hazard h=0.1 rate=0 roll=quarterly":         "add a trade_date",
		"hazard h=0.1 rate=0 trade_date=5/6/24":      "write it like 2024-05-14",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// FuzzParse checks that whatever opens is written as text that opens to the
// same curve, and that a hazard curve then prices.
func FuzzParse(f *testing.F) {
	for _, row := range storedCurves(f) {
		f.Add(row[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := Parse(text)
		if err != nil {
			return
		}
		written := c.String()
		if again := mustParse(t, written).String(); again != written {
			t.Fatalf("%q is written %q and then %q", text, written, again)
		}
		if c.IsLevy() {
			return
		}
		legs, err := c.Legs(t.Context(), []float64{5})
		if err != nil && !errors.Is(err, engine.ErrNoSolution) || err == nil && !(legs[0].ParSpread() >= 0) {
			t.Fatalf("%q has legs %+v, %v", text, legs, err)
		}
	})
}
