package tranche

import (
	"context"
	"math/rand/v2"
	"testing"
)

// Pools of many curves are beyond the plain method, so these sweeps compare
// them with the package's own method on far finer grids.

// finerSubordinator gives every kink an anchor, on every date.
type finerSubordinator struct{ Subordinator }

func (m finerSubordinator) laws(ctx context.Context, o *outlook) ([]law, error) {
	grid := factorGrid{precision: precision{rule: newGaussRule(8), width: 1, travel: 3, sharp: 0.01, slice: 1e-9, floor: leastMass}}
	return o.mixEachTime(ctx, func(mix *mixture) error {
		grid.lay(m.Subordinator, mix.snapshot)
		return grid.integrate(ctx, mix)
	})
}

func allLegs(t *testing.T, p *Pricer, tranches []Tranche) []Legs {
	t.Helper()
	legs := make([]Legs, len(tranches))
	for i, tranche := range tranches {
		legs[i] = legsOf(t, p, tranche)
	}
	return legs
}

func TestSweepOfManyCurves(t *testing.T) {
	for _, size := range []struct {
		names, thinning int
		longest         float64
	}{{50, 1, 30}, {125, 1, 5}, {400, 12, 1}, {1250, 12, 0.3}} {
		worst := 0.0
		for seed := range draws() / size.thinning {
			d := dice{rand.New(rand.NewPCG(uint64(seed), uint64(size.names)))}
			names := d.names(size.names, size.names)
			model, pool := sweptModels["subordinator"](d, names, nil).(Subordinator), must(NewPool(names))
			tranches := d.tranches(size.longest * pick(d, 1, d.scale(0.1, 1)))
			want := allLegs(t, must(NewPricer(finerSubordinator{model}, pool, nil)), tranches)
			miss, where := compare(t, must(NewPricer(model, pool, nil)), tranches, want, 1e-6)
			if worst = max(worst, miss); !(miss <= 1e-4) {
				t.Errorf("seed %d, %v, %d names, %.4g years: %s errs by %.2g", seed, model, size.names, tranches[0].Maturity, where, miss)
			}
		}
		t.Logf("%d names: largest error %.1e", size.names, worst)
	}
}

func TestSweepOfOddAmounts(t *testing.T) {
	worst := 0.0
	for seed := range draws() {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 0))}
		names := d.names(pick(d, 15, 40, 125), pick(d, 1, 4))
		for i := range names {
			names[i].Notional, names[i].Curve.Recovery = d.scale(1, 5), 0.1+0.6*d.Float64()
		}
		model := sweptModels[pick(d, "three_way", "ladder_mixed")](d, names, []float64{1, 2})
		pool, finer := must(NewPool(names)), must(NewPool(names))
		finer.losses = func() lattices { return newLattices(finer.classes, class.loss, 16*latticeCells) }
		finer.recoveries = func() lattices { return newLattices(finer.classes, class.recovered, 16*latticeCells) }
		tranches := d.tranches(pick(d, 0.5, 2))
		miss, where := compare(t, must(NewPricer(model, pool, nil)), tranches, allLegs(t, must(NewPricer(model, finer, nil)), tranches), 1e-2)
		if worst = max(worst, miss); !(miss <= 1e-3) {
			t.Errorf("seed %d, %v, %d names: %s errs by %.2g", seed, model, len(names), where, miss)
		}
	}
	t.Logf("largest error %.1e", worst)
}
