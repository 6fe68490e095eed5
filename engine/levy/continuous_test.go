package levy

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/levysheet/levysheet/internal/reference"
)

// process builds a continuously monitored process.
func process(tb testing.TB, model string, rate, barrier float64, params ...float64) Process {
	tb.Helper()
	m, err := Lookup(model)
	if err != nil {
		tb.Fatal(err)
	}
	return Process{Model: m, Params: params, Rate: rate, Barrier: barrier}
}

func mustPass(tb testing.TB, p Process, times ...float64) []Passage {
	tb.Helper()
	passages, err := p.Passages(context.Background(), times)
	if err != nil {
		tb.Fatalf("%s %v: %v", p.Model.Name, p.Params, err)
	}
	return passages
}

// premiumBP is the continuous-premium par spread.
func premiumBP(p Passage, t, rate, recovery float64) float64 {
	riskless := t
	if rate != 0 {
		riskless = -math.Expm1(-rate*t) / rate
	}
	return 1e4 * (1 - recovery) * (math.Exp(-rate*t)*p.Default + rate*p.Integral) / (riskless - p.Integral)
}

func TestContinuousReference(t *testing.T) {
	worstSurvival, worstSpread := map[bool]float64{}, map[bool]float64{}
	for _, row := range reference.Table(t, "levy_continuous.csv") {
		p := process(t, row["model"], row.Float("rate"), row.Float("barrier"), row.Floats("params")...)
		maturity := row.Float("maturity")
		got := mustPass(t, p, maturity)[0]
		survivalError := math.Abs(1 - got.Default - row.Float("survival"))
		spreadError := math.Abs(premiumBP(got, maturity, p.Rate, row.Float("recovery")) - row.Float("par_spread_bp"))
		if !(survivalError <= 1e-8 && spreadError <= 1e-4) {
			t.Errorf("%v: survival is off by %.2g and the spread by %.2g bp", row, survivalError, spreadError)
		}
		side := p.Model.oneSided
		worstSurvival[side], worstSpread[side] = max(worstSurvival[side], survivalError), max(worstSpread[side], spreadError)
	}
	t.Logf("worst one-sided %.1e, %.1e bp; two-sided %.1e, %.1e bp", worstSurvival[true], worstSpread[true], worstSurvival[false], worstSpread[false])
}

func TestNestedModelsAgree(t *testing.T) {
	times := []float64{1.0 / 365, 0.25, 1, 5, 10, 50}
	for _, pair := range [][2]Process{
		{process(t, "gamma", 0.03, 0.4, 1.1, 5), process(t, "cmy", 0.03, 0.4, 1.1, 5, 0)},
		{process(t, "gamma", 0.03, 0.4, 1.1, 5), process(t, "cmy", 0.03, 0.4, 1.1, 5, 1e-11)},
		{process(t, "ig", -0.01, 0.6, 0.8, 3), process(t, "cmy", -0.01, 0.6, 0.8/math.Sqrt(2*math.Pi), 4.5, 0.5)},
		{process(t, "bm", 0.02, 0.5, 0.3), process(t, "kou", 0.02, 0.5, 0.3, 0, 0.5, 10, 5)},
		{process(t, "gamma", 0, 0.4, 0.7, 3), process(t, "vg", 0, 0.4, 0.7, 3, 1e12)},
		{process(t, "cgmy", 0.02, 0.4, 0.05, 1, 9, 1), process(t, "cgmy", 0.02, 0.4, 0.05, 1, 9, 1+1e-11)},
		{process(t, "cgmy", 0.02, 0.4, 0.05, 1, 9, 1.05-1e-11), process(t, "cgmy", 0.02, 0.4, 0.05, 1, 9, 1.05+1e-11)},
	} {
		a, b := mustPass(t, pair[0], times...), mustPass(t, pair[1], times...)
		for i := range times {
			if !(math.Abs(a[i].Default-b[i].Default) < 1e-8) {
				t.Errorf("%s and %s %v at %g: %g and %g", pair[0].Model.Name, pair[1].Model.Name, pair[1].Params, times[i], a[i].Default, b[i].Default)
			}
		}
	}
}

func TestAnswerIgnoresOtherTimes(t *testing.T) {
	for _, p := range []Process{process(t, "gamma", 0.01, 0.4, 1, 5), process(t, "nig", 0.01, 0.4, 4, -2, 0.1)} {
		times := []float64{30, 0, 0.1, 5, 1, 5}
		for i, together := range mustPass(t, p, times...) {
			if alone := mustPass(t, p, times[i])[0]; alone != together {
				t.Errorf("%s at %g: %v alone and %v with others", p.Model.Name, times[i], alone, together)
			}
		}
	}
}

func TestContinuousCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	p := process(t, "cgmy", 0.04, 0.4, 0.038, 0.6, 11.1, 1.32)
	for _, method := range []func(context.Context, []float64) ([]Passage, error){p.Passages, p.Draft} {
		if _, err := method(ctx, []float64{5}); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want cancellation", err)
		}
	}
}

func benchmarkPassages(b *testing.B, method func(context.Context, []float64) ([]Passage, error), times ...float64) {
	b.Helper()
	b.ReportAllocs()
	for b.Loop() {
		if _, err := method(context.Background(), times); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkContinuous(b *testing.B) {
	oneSided := process(b, "gamma", 0.01, 0.4, 1.0723, 5.7763)
	twoSided := process(b, "cgmy", 0.04, 0.4, 0.038, 0.6, 11.1, 1.32)
	b.Run("gamma7", func(b *testing.B) { benchmarkPassages(b, oneSided.Passages, 1, 2, 3, 4, 5, 7, 10) })
	b.Run("gamma7_draft", func(b *testing.B) { benchmarkPassages(b, oneSided.Draft, 1, 2, 3, 4, 5, 7, 10) })
	b.Run("cgmy5", func(b *testing.B) { benchmarkPassages(b, twoSided.Passages, 1, 3, 5, 7, 10) })
	b.Run("cgmy5_draft", func(b *testing.B) { benchmarkPassages(b, twoSided.Draft, 1, 3, 5, 7, 10) })
}

func TestOneStepSolvesWhereDerivativesAreKnown(t *testing.T) {
	for _, p := range []Process{process(t, "gamma", 0.01, 0.4, 1, 5), process(t, "ig", 0.03, 0.4, 0.8, 3), process(t, "cmy", 0, 0.4, 10, 7, -1.4)} {
		psi := p.exponent()
		for _, want := range []complex128{2 + 0.1i, -1 + 4i, -30 + 20i} {
			q, _ := psi.at(want)
			if got, _, ok := psi.solve(q, want*(1+3e-4i)); !ok || !(norm(got/want-1) < 1e-26) {
				t.Errorf("%s: the root is %v, want %v", p.Model.Name, got, want)
			}
		}
	}
}
