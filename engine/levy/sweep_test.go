package levy

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/levysheet/levysheet/engine"
)

var sweepSize = flag.Int("sweep", 25, "parameter sets per model in TestSweep")

// drawProcess draws uniformly from the model's search bounds, and one time in
// four puts Y beside a removable singularity or the end of its range.
func drawProcess(m *Model, random *rand.Rand) Process {
	search := m.Search()
	params := make([]float64, len(m.Params))
	for i, name := range m.Params {
		params[i] = search.Parameter(params, i, search.Lower[i]+random.Float64()*(search.Upper[i]-search.Lower[i]))
		if name == "Y" && random.IntN(4) == 0 {
			edge := []float64{0, 1, 2}[random.IntN(int(m.domain(params, i).high)+1)]
			params[i] = edge - math.Pow(10, -1-3*random.Float64())
		}
	}
	return Process{Model: m, Params: params, Rate: -0.02 + 0.1*random.Float64(), Barrier: 0.1 + 0.8*random.Float64()}
}

// finerRules share no constant with the ladders.
var finerRules = []*rule{
	hyperbolicRule(29, 0.33, 0.65, 0.35), lineRule(27, 3, 0.5, 0.35), lineRule(27, 22, 0.4, 0.22),
	oneSidedRule(30, 0.45, 0.6),
}

// gapToFinerRule returns the distance from got to the nearest finer answer.
func gapToFinerRule(p Process, t, got float64) float64 {
	gap := math.Inf(1)
	for _, r := range finerRules {
		if r.splitAngle == 0 && !p.firm().creepsUp() {
			continue
		}
		out := make([]Passage, 1)
		p.firm().apply(context.Background(), r, []float64{t}, []int{0}, out)
		if d := math.Abs(out[0].Default - got); d < gap {
			gap = d
		}
		if gap < 1e-8 {
			break
		}
	}
	return gap
}

func TestSweep(t *testing.T) {
	for _, m := range models {
		random := rand.New(rand.NewPCG(1, 2))
		refused, worst := 0, 0.0
		for range *sweepSize {
			p := drawProcess(m, random)
			time := math.Exp(random.Float64()*math.Log(50*365)) / 365
			if random.IntN(2) == 0 {
				time = 1 + 9*random.Float64()
			}
			lower := p
			lower.Barrier *= 0.9
			// Separate calls, so that nothing can enforce the order between them.
			now, err := p.Passages(context.Background(), []float64{time})
			later, laterErr := p.Passages(context.Background(), []float64{1.3 * time})
			safer, saferErr := lower.Passages(context.Background(), []float64{time})
			if joined := errors.Join(err, laterErr, saferErr); joined != nil && !errors.Is(joined, engine.ErrNoSolution) {
				t.Fatal(joined)
			}
			if err != nil {
				refused++
				t.Logf("%.6g rate %.4g barrier %.4g: %v", p.Params, p.Rate, p.Barrier, err)
				continue
			}
			d := now[0].Default
			gap := gapToFinerRule(p, time, d)
			worst = max(worst, gap)
			if d < 0 || d > 1 || gap > 1e-7 || laterErr == nil && later[0].Default < d-1e-7 || saferErr == nil && safer[0].Default > d+1e-7 {
				t.Errorf("%s %v rate %v barrier %v at %v: %v, %.2g from a finer rule; later %v, safer %v", m.Name, p.Params, p.Rate, p.Barrier, time, d, gap, later, safer)
			}
		}
		t.Logf("%s: %d of %d refused; worst gap %.1e", m.Name, refused, *sweepSize, worst)
		if refused > 1+*sweepSize/100 {
			t.Errorf("%s: %d of %d refused", m.Name, refused, *sweepSize)
		}
	}
}
