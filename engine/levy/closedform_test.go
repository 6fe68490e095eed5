package levy

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/internal/reference"
)

// tabledProcess is the process of a row of a reference table.
func tabledProcess(tb testing.TB, row reference.Row) Process {
	tb.Helper()
	return process(tb, row["model"], row.Float("rate"), row.Float("barrier"), row.Floats("params")...)
}

// tabledErrors returns how far a passage is from a row, in survival and in bp.
func tabledErrors(row reference.Row, at Passage) (survival, spread float64) {
	got := premiumBP(at, row.Float("maturity"), row.Float("rate"), row.Float("recovery"))
	return math.Abs(1 - at.Default - row.Float("survival")), math.Abs(got - row.Float("par_spread_bp"))
}

func TestClosedFormMatchesReference(t *testing.T) {
	var rows int
	var worstSurvival, worstSpread float64
	for _, row := range reference.Table(t, "levy_continuous.csv") {
		if row["model"] != "gamma" && row["model"] != "ig" {
			continue
		}
		got, err := tabledProcess(t, row).ClosedForm(t.Context(), row.Floats("maturity"))
		if err != nil {
			t.Fatalf("%v: %v", row, err)
		}
		survival, spread := tabledErrors(row, got[0])
		if !(survival <= 1e-8 && spread <= 1e-4) {
			t.Errorf("%v: off by %g in survival and %g bp", row, survival, spread)
		}
		rows, worstSurvival, worstSpread = rows+1, max(worstSurvival, survival), max(worstSpread, spread)
	}
	if rows == 0 {
		t.Fatal("no rows")
	}
	t.Logf("%d rows: at worst %.1e in survival and %.1e bp", rows, worstSurvival, worstSpread)
}

func TestClosedFormTendsToShortEnd(t *testing.T) {
	const instant = 1e-7
	for _, model := range []*Model{gamma, inverseGaussian} {
		p := Process{Model: model, Params: []float64{0.8, 2.5}, Rate: 0.03, Barrier: 0.4}
		got, err := p.ClosedForm(t.Context(), []float64{0, instant})
		if err != nil {
			t.Fatal(err)
		}
		hazard, _ := p.ShortEndHazard()
		if got[0] != (Passage{}) || !(math.Abs(got[1].Default/instant/hazard-1) < 1e-6) {
			t.Errorf("%s: %v does not start at the hazard %g", model.Name, got, hazard)
		}
	}
}

// With rare jumps and a negative rate, the drift alone reaches the barrier.
func TestClosedFormWithNegativeDrift(t *testing.T) {
	p := Process{Model: gamma, Params: []float64{1e-9, 5}, Rate: -0.05, Barrier: 0.9}
	const T = 5
	got, err := p.ClosedForm(t.Context(), []float64{2, T})
	if err != nil {
		t.Fatal(err)
	}
	want := (math.Exp(0.05*T) - 1/p.Barrier) / 0.05
	if got[0].Default > 1e-8 || got[1].Default != 1 || !(math.Abs(got[1].Integral-want) < 1e-7) {
		t.Errorf("got %v, want no default, and then certain default with integral %g", got, want)
	}
}

func TestClosedFormRefusals(t *testing.T) {
	for want, p := range map[string]Process{
		"gamma and ig only": {Model: cmy, Params: []float64{1, 5, 0.3}, Barrier: 0.4},
		"monitoring is 12":  {Model: gamma, Params: []float64{1, 5}, Barrier: 0.4, Monitoring: 12},
		"parameter b":       {Model: gamma, Params: []float64{1, -5}, Barrier: 0.4},
	} {
		if _, err := p.ClosedForm(t.Context(), []float64{1}); err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, engine.ErrNoSolution) {
			t.Errorf("the error is %v, want bad input with %q", err, want)
		}
	}
	p := Process{Model: gamma, Params: []float64{1e12, 1e6}, Barrier: 0.4}
	if _, err := p.ClosedForm(t.Context(), []float64{5}); !errors.Is(err, engine.ErrNoSolution) {
		t.Errorf("with a density lost to rounding, the error is %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.ClosedForm(ctx, []float64{5}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled, the error is %v", err)
	}
}

func BenchmarkClosedForm(b *testing.B) {
	p := Process{Model: gamma, Params: []float64{1.0723, 5.7763}, Rate: 0.01, Barrier: 0.4}
	for b.Loop() {
		if _, err := p.ClosedForm(b.Context(), []float64{1, 2, 3, 4, 5, 7, 10}); err != nil {
			b.Fatal(err)
		}
	}
}
