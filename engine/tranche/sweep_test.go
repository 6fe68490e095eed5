package tranche

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var sweepDraws = flag.Int("draws", 12, "random pools of each kind in the sweeps")

func draws() int {
	if testing.Short() {
		return 1
	}
	return *sweepDraws
}

// dice draws models, pools and tranches that are far from any market's.
type dice struct{ *rand.Rand }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

// scale returns a number between low and high whose logarithm is uniform.
func (d dice) scale(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

// sweptPools are the kinds of pool. Each is as large as the plain method can afford.
var sweptPools = map[string]func(d dice) []Name{
	"one curve": func(d dice) []Name { return d.names(pick(d, 1, 2, 7, 40, 125, 125, 400, 1250), 1) },
	"curves":    func(d dice) []Name { n := pick(d, 2, 3, 5, 8, 12, 20, 30); return d.names(n, n) },
	"ratings":   func(d dice) []Name { return d.names(pick(d, 20, 60), pick(d, 2, 5, 7)) },
	"round amounts": func(d dice) []Name {
		names := d.names(pick(d, 3, 6, 10), 10)
		for i := range names {
			names[i].Notional, names[i].Curve.Recovery = pick(d, 1., 1, 2, 3), pick(d, 0, 0.2, 0.4, 0.4, 0.8)
		}
		return names
	},
	"odd amounts": func(d dice) []Name {
		names := d.names(pick(d, 2, 5, 8), 8)
		for i := range names {
			names[i].Notional, names[i].Curve.Recovery = d.scale(1, 20), 0.9*d.Float64()
		}
		return names
	},
}

// names returns n names with at most the given number of flat curves; one may be distressed.
func (d dice) names(n, curves int) []Name {
	rate, recovery := pick(d, -0.02, 0, 0.03, 0.05, 0.2), pick(d, 0, 0.25, 0.4, 0.4, 0.9)
	level, spread := pick(d, d.scale(1e-6, 1), d.scale(0.002, 0.1)), pick(d, 0.01, 0.5, 1, 1.5)
	hazards := make([]float64, curves)
	for c := range hazards {
		hazards[c] = min(level*math.Exp(spread*d.NormFloat64()), 1)
	}
	if d.IntN(4) == 0 {
		hazards[0] = d.scale(0.2, 1)
	}
	names := make([]Name, n)
	for i := range names {
		names[i] = Name{flatCurve(hazards[i%curves], rate, recovery), 1}
	}
	return names
}

// sweptModels draw a model that suits the names. Rates step on coupon dates.
var sweptModels = map[string]func(d dice, names []Name, ends []float64) Model{
	"subordinator": func(d dice, _ []Name, _ []float64) Model {
		share, mu := pick(d, d.Float64(), d.Float64(), 1, d.scale(1e-6, 0.1)), pick(d, 0, d.scale(1e-6, 0.01), d.scale(0.01, 1), d.scale(0.1, 100))
		return Subordinator{share / (1 + mu), mu}
	},
	"gaussian": func(d dice, names []Name, _ []float64) Model {
		nearest := max(1-MaxCorrelation, float64(len(names))*1e-4) // the plain method slows near 1
		return Gaussian{pick(d, 0, d.scale(1e-8, 0.1), 0.9*d.Float64(), 0.9*d.Float64(), 1-d.scale(nearest, 0.2))}
	},
	"three_way": func(d dice, names []Name, ends []float64) Model {
		m := ThreeWay{Times: ends, Factors: 1}
		if len(names) <= 20 {
			m.Factors += d.IntN(3)
		}
		for range ends {
			m.Idio, m.Fatal = append(m.Idio, pick(d, 0, d.scale(1e-4, 0.1))), append(m.Fatal, tightest(names)*pick(d, 0, d.Float64(), 1))
		}
		return m
	},
	"ladder_pool": func(d dice, names []Name, ends []float64) Model {
		return LadderPool{ends, d.rates(len(ends), 1), d.rates(len(ends), 0.1), d.clusters(len(names), len(ends), 2)}
	},
	"ladder_mixed": func(d dice, names []Name, ends []float64) Model {
		return LadderMixed{ends, d.clusters(len(names), len(ends), tightest(names)/4)}
	},
}

func tightest(names []Name) float64 {
	least := math.Inf(1)
	for _, name := range names {
		least = min(least, name.Curve.Hazard.Rates[0])
	}
	return least
}

func (d dice) rates(periods int, most float64) []float64 {
	rates := make([]float64, periods)
	for i := range rates {
		rates[i] = most * pick(d, 0, d.scale(1e-4, 1), d.Float64())
	}
	return rates
}

func (d dice) clusters(names, periods int, most float64) (clusters []Cluster) {
	sizes := []int{1 + d.IntN(names), 1 + d.IntN(names), pick(d, 1, names)}
	slices.Sort(sizes)
	for _, size := range slices.Compact(sizes) {
		clusters = append(clusters, Cluster{size, d.rates(periods, most)})
	}
	return clusters
}

// tranches returns a capital structure, and a thin tranche anywhere.
func (d dice) tranches(maturity float64) []Tranche {
	attach := d.scale(0.001, 0.9)
	return append(capitalStructure(maturity), Tranche{0.6, 1, maturity}, Tranche{attach, attach + d.scale(thinnestInexact, 0.02), maturity})
}

// sweepTolerance returns the relative error that the docs allow, and the value
// below which the error counts as relative to that value instead.
func sweepTolerance(model, pool string) (tolerance, floor float64) {
	switch {
	case pool == "odd amounts":
		return 1e-3, 1e-2
	case model == "subordinator" && pool != "one curve":
		return 1e-4, 1e-6
	}
	return 1e-6, 1e-6
}

func TestSweep(t *testing.T) {
	for model := range sweptModels {
		for pool := range sweptPools {
			if model != "ladder_pool" || pool == "one curve" {
				t.Run(model+"/"+pool, func(t *testing.T) { sweep(t, model, pool) })
			}
		}
	}
}

func sweep(t *testing.T, model, pool string) {
	tolerance, floor := sweepTolerance(model, pool)
	worst := 0.0
	for seed := range draws() {
		d := dice{rand.New(rand.NewPCG(uint64(seed), uint64(len(model)*len(pool))))}
		names, maturity := sweptPools[pool](d), pick(d, d.scale(0.003, 1), d.scale(1, 10), 5, 5, 30)
		if len(names) > 10 {
			maturity = min(maturity, 5)
		}
		if len(names) > 125 {
			maturity = min(maturity, 0.7)
		}
		if model == "three_way" {
			names = names[:min(len(names), 125)]
		}
		first := maturity - 0.25*math.Floor(2*maturity)
		plain := plainPool{sweptModels[model](d, names, []float64{first, first + 1}), names}
		pricer, tranches := must(NewPricer(plain.model, must(NewPool(names)), nil)), d.tranches(maturity)
		miss, where := compare(t, pricer, tranches, plain.legs(tranches), floor)
		if worst = max(worst, miss); !(miss <= tolerance) {
			t.Errorf("seed %d, %v, %d names, %.4g years: %s errs by %.2g", seed, plain.model, len(names), maturity, where, miss)
		}
	}
	t.Logf("largest error %.1e", worst)
}

// compare returns the package's largest relative error on tranches, and where it is.
func compare(t *testing.T, pricer *Pricer, tranches []Tranche, wanted []Legs, floor float64) (worst float64, where string) {
	t.Helper()
	for i, want := range wanted {
		got := legsOf(t, pricer, tranches[i])
		for label, pair := range map[string][2]float64{
			"protection": {got.Protection, want.Protection}, "annuity": {got.Annuity, want.Annuity}, "loss": {got.ExpectedLoss, want.ExpectedLoss},
		} {
			if pair[0] < 0 {
				t.Errorf("%v: %s of %v is %g", pricer.model, label, tranches[i], pair[0])
			}
			if miss := math.Abs(pair[0]-pair[1]) / max(pair[1], floor); !(miss <= worst) {
				worst, where = miss, fmt.Sprintf("%s of %v (%.3g)", label, tranches[i], pair[1])
			}
		}
	}
	return worst, where
}
