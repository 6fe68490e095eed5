package tranche

import (
	"math"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/engine/cds"
)

// capitalStructure is that of iTraxx Europe.
func capitalStructure(maturity float64) []Tranche {
	points := []float64{0, 0.03, 0.06, 0.09, 0.12, 0.22, 1}
	tranches := make([]Tranche, len(points)-1)
	for i := range tranches {
		tranches[i] = Tranche{points[i], points[i+1], maturity}
	}
	return tranches
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func flatCurve(hazard, rate, recovery float64) cds.Curve {
	return cds.Curve{
		Market: cds.Market{Discount: cds.FlatRate(rate), Recovery: recovery},
		Hazard: cds.Hazard{Rates: []float64{hazard}},
	}
}

// spacedNames have flat hazards, spaced geometrically from first to last.
func spacedNames(n int, first, last, rate, recovery float64) []Name {
	names := make([]Name, n)
	for i := range names {
		names[i] = Name{flatCurve(first*math.Pow(last/first, float64(i)/float64(max(n-1, 1))), rate, recovery), 1}
	}
	return names
}

// unequalNames have notionals and recoveries that share no unit.
func unequalNames(n int) []Name {
	names := spacedNames(n, 0.04, 0.006, 0.03, 0)
	for i := range names {
		names[i].Notional = 1 + math.Mod(float64(i)*math.Phi, 2)
		names[i].Curve.Recovery = 0.1 + math.Mod(float64(i)*math.E, 0.5)
	}
	return names
}

func pricerOf(model string, pool *Pool) *Pricer {
	return must(NewPricer(must(Parse(model)), pool, nil))
}

func legsOf(tb testing.TB, p *Pricer, t Tranche) Legs {
	tb.Helper()
	legs, err := p.Legs(tb.Context(), t)
	if err != nil {
		tb.Fatalf("%v, %v: %v", p.model, t, err)
	}
	return legs
}

func relativeError(got, want float64) float64 {
	if got == want {
		return 0
	}
	return math.Abs(got/want - 1)
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g within %.2g", what, got, want, tolerance)
	}
}

// namesOf gives each curve a notional of 1, 2, 3 and so on, and the same further keys.
func namesOf(keys string, curves ...string) []Name {
	names := make([]Name, len(curves))
	for i, text := range curves {
		names[i] = Name{must(cds.Parse(text + " " + keys)), float64(i + 1)}
	}
	return names
}

// levyCurves are of several models and recoveries, with a hazard curve among them.
var levyCurves = []string{
	"gamma a=1.07 b=5.78 recovery=0.4",
	"ig a=0.8 b=3 recovery=0.3",
	"cmy C=0.3 M=3 Y=0.5 recovery=0.4",
	"hazard t=1,3 h=0.004,0.03 recovery=0.25",
	"gamma a=1 b=3 recovery=0.5 clock_t=1,5 clock=1.2,4.8",
}
