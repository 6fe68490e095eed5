package levy

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/internal/walk"
	"github.com/levysheet/levysheet/internal/reference"
)

var randomDraws = flag.Int("draws", 2, "random processes of each model in the discrete and independent sweeps")

var (
	weeklyCGMY     = Process{Model: cgmy, Params: []float64{0.038, 0.6, 11.1, 1.32}, Rate: 0.04, Barrier: 0.4, Monitoring: 48}
	fiveMaturities = []float64{1, 3, 5, 7, 10}
)

// drawWideProcess is drawProcess with, one time in three, an unlikely rate and barrier.
func drawWideProcess(model *Model, random *rand.Rand) Process {
	p := drawProcess(model, random)
	if random.IntN(3) == 0 {
		p.Rate, p.Barrier = 0.35*random.Float64()-0.05, 0.05+0.94*random.Float64()
	}
	return p
}

func describeProcess(p Process) string {
	return fmt.Sprintf("%s %.6g rate=%.6g barrier=%.6g monitoring=%d", p.Model.Name, p.Params, p.Rate, p.Barrier, p.Monitoring)
}

func TestDiscreteMatchesReference(t *testing.T) {
	curves := map[string][]reference.Row{}
	for _, row := range reference.Table(t, "levy_discrete.csv") {
		key := row["model"] + row["params"] + row["monitoring"]
		curves[key] = append(curves[key], row)
	}
	for _, terms := range []int{0, 1024} {
		var worstSurvival, worstSpread float64
		for _, rows := range curves {
			p := tabledProcess(t, rows[0])
			p.Monitoring, p.Terms = int(rows[0].Float("monitoring")), terms
			var times []float64
			for _, row := range rows {
				times = append(times, row.Float("maturity"))
			}
			got, err := p.Passages(t.Context(), times)
			if err != nil {
				t.Fatal(err)
			}
			for i, row := range rows {
				survival, spread := tabledErrors(row, got[i])
				if !(survival <= 1e-5 && spread <= 0.05) {
					t.Errorf("%v, terms=%d: off by %g in survival and %g bp", row, terms, survival, spread)
				}
				worstSurvival, worstSpread = max(worstSurvival, survival), max(worstSpread, spread)
			}
		}
		t.Logf("terms=%d: at worst %.1e in survival and %.1e bp", terms, worstSurvival, worstSpread)
	}
}

// Every answer agrees with the finest mesh, or is a refusal. With -draws=200 -v
// this reports the share refused.
func TestDiscreteSweep(t *testing.T) {
	for seed, model := range models {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		refused, worst := 0, 0.0
		for range *randomDraws {
			p := drawWideProcess(model, random)
			p.Monitoring = []int{1, 4, 12, 48, 252}[random.IntN(5)]
			times := []float64{0.25, 1, 3, 5, 10}
			got, err := p.Passages(t.Context(), times)
			if errors.Is(err, engine.ErrNoSolution) {
				t.Log("refused:", describeProcess(p))
				refused++
				continue
			} else if err != nil {
				t.Fatal(err)
			}
			m := p.monitoredUntil(times)
			finest, err := m.walk.Elements(t.Context(), walk.Levels-1)
			if errors.Is(err, walk.ErrOutOfReach) {
				continue
			}
			difference := m.difference(got, m.passages(finest))
			if !(difference <= discreteLimit) {
				t.Errorf("%s is off by %.1e", describeProcess(p), difference)
			}
			worst = max(worst, difference)
		}
		t.Logf("%s: %d of %d refused; at worst %.1e from the finest mesh", model.Name, refused, *randomDraws, worst)
	}
}

// The series is slow on a spike, but it shares nothing with the elements.
func TestDiscreteMethodsAgreeOnSpikes(t *testing.T) {
	for _, p := range []Process{
		{Model: gamma, Params: []float64{1.07, 5.77}},
		{Model: inverseGaussian, Params: []float64{0.86, 2.99}},
		{Model: cmy, Params: []float64{10, 7, -1.4}},
		{Model: cmy, Params: []float64{0.1, 2.7, 0.98}},
		{Model: varianceGamma, Params: []float64{0.3, 2, 3}},
		{Model: cgmy, Params: []float64{0.08, 5, 13, 1}},
		{Model: nig, Params: []float64{2.9, -2, 0.03}},
	} {
		p.Rate, p.Barrier, p.Monitoring = 0.04, 0.4, 4
		m := p.monitoredUntil([]float64{0.25, 1, 5})
		elements, err := m.byElements(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		series, err := m.bySeries(t.Context(), m.walk.Span(1e-8), 1<<14)
		if difference := m.difference(series, elements); err != nil || !(difference < 2e-7) {
			t.Errorf("%s: the methods differ by %.1e; %v", describeProcess(p), difference, err)
		}
	}
}

// A firm that never rises is in default on a date if it is below the barrier then.
func TestDiscreteWithFallsOnly(t *testing.T) {
	p := Process{Model: gamma, Params: []float64{0.1, 8}, Rate: -0.04, Barrier: 0.5, Monitoring: 252}
	got, err := p.Passages(t.Context(), fiveMaturities)
	if err != nil {
		t.Fatal(err)
	}
	drift := p.Rate + 0.1*math.Log(1+1./8)
	for i, T := range fiveMaturities {
		want := distuv.Gamma{Alpha: 0.1 * T, Beta: 8}.Survival(math.Ln2 + drift*T)
		if !(math.Abs(got[i].Default-want) < 1e-7) {
			t.Errorf("D(%g) is %g, want %g", T, got[i].Default, want)
		}
	}
}

func TestDiscreteIsLinearBetweenDates(t *testing.T) {
	p := Process{Model: brownian, Params: []float64{0.5}, Barrier: 0.7, Monitoring: 2}
	got, err := p.Passages(t.Context(), []float64{1, 0.75, 0.5, 0.1, 0})
	if err != nil {
		t.Fatal(err)
	}
	first := distuv.Normal{Mu: -0.0625, Sigma: math.Sqrt(0.125)}.CDF(math.Log(0.7))
	second := got[0].Default
	for i, want := range []Passage{
		{second, first/2 + second/4},
		{(first + second) / 2, first/4 + (3*first+second)/16},
		{first, first / 4},
		{first / 5, first / 100},
		{},
	} {
		if !(math.Abs(got[i].Default-want.Default)+math.Abs(got[i].Integral-want.Integral) < 1e-9) {
			t.Errorf("passage %d is %v, want %v", i, got[i], want)
		}
	}
}

// A firm sure to default on the first date has the annuity of that period alone.
func TestDiscreteLeavesNoAnnuityAfterDefault(t *testing.T) {
	p := Process{Model: brownian, Params: []float64{20}, Rate: -0.05, Barrier: 0.4, Monitoring: 1}
	got, err := p.Passages(t.Context(), []float64{1, 50})
	if err != nil {
		t.Fatal(err)
	}
	if later, want := got[1].Integral-got[0].Integral, (math.Exp(2.5)-math.Exp(0.05))/0.05; !(math.Abs(later-want) < 1e-6) {
		t.Errorf("I grows by %v, want %v", later, want)
	}
}

func TestDiscreteRefusals(t *testing.T) {
	short, long := weeklyCGMY, weeklyCGMY
	short.Terms = 64
	long.Terms, long.Monitoring = MaxTerms, MaxMonitoring
	front := Process{Model: gamma, Params: []float64{1e-3, 5}, Rate: -0.05, Barrier: 0.6, Monitoring: 12}
	overflowing := Process{Model: cmy, Params: []float64{1, 1e-3, -150}, Barrier: 0.4, Monitoring: 12}
	for _, c := range []struct {
		p          Process
		time       float64
		want       string
		noSolution bool
	}{
		{short, 5, "terms=64 is too few", true},
		{long, 50, "would take too long", false},
		{front, 10.25, "does not converge", true},
		{overflowing, 1, "does not converge", true},
	} {
		_, err := c.p.Passages(t.Context(), []float64{c.time})
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, engine.ErrNoSolution) != c.noSolution {
			t.Errorf("%s: the error is %v, want %q", describeProcess(c.p), err, c.want)
		}
	}
}

func TestDiscreteIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, p := range []Process{weeklyCGMY, {Model: brownian, Params: []float64{0.25}, Barrier: 0.4, Monitoring: 12}} {
		if _, err := p.Passages(ctx, fiveMaturities); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: the error is %v", p.Model.Name, err)
		}
	}
}

func benchmarkFiveMaturities(b *testing.B, p Process) {
	for b.Loop() {
		if _, err := p.Passages(b.Context(), fiveMaturities); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkCOS is the setting that Fang et al. time, with our check of its error.
func BenchmarkCOS(b *testing.B) {
	p := weeklyCGMY
	p.Terms = 1024
	benchmarkFiveMaturities(b, p)
}

// BenchmarkDiscrete leaves the method to the model.
func BenchmarkDiscrete(b *testing.B) {
	b.Run("cgmy weekly", func(b *testing.B) { benchmarkFiveMaturities(b, weeklyCGMY) })
	b.Run("gamma daily", func(b *testing.B) {
		benchmarkFiveMaturities(b, Process{Model: gamma, Params: []float64{1.0723, 5.7763}, Rate: 0.01, Barrier: 0.4, Monitoring: 252})
	})
}
