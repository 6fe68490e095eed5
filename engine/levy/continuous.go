package levy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine"
)

// shortestTime is a thirtieth of a second. Below it D is taken as linear in t.
const shortestTime = 1e-9

// firm is a Process made ready for inversion.
type firm struct {
	Process
	psi exponent
	u   float64
}

func (p Process) firm() *firm { return &firm{p, p.exponent(), p.distance()} }

// creepsUp reports whether the explicit one-sided transform applies.
func (f *firm) creepsUp() bool { return f.Model.oneSided && f.psi.drift > 0 }

func (p Process) continuousPassages(ctx context.Context, times []float64) ([]Passage, error) {
	f, ladder := p.firm(), wienerHopfLadder
	if f.creepsUp() {
		ladder = oneSidedLadder
	}
	return f.climb(ctx, ladder, 1, times)
}

// climb applies a ladder's rules until two agree at every time, within slack
// times their tolerance, and returns the finer one's answers.
func (f *firm) climb(ctx context.Context, ladder []*rule, slack float64, times []float64) ([]Passage, error) {
	order := ascending(times)
	open := slices.Clone(order)
	both := make([]Passage, 2*len(times))
	finer, coarser := both[:len(times):len(times)], both[len(times):]
	for rung, r := range ladder {
		for _, i := range open {
			coarser[i] = finer[i]
		}
		f.apply(ctx, r, times, open, finer)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if rung > 0 {
			open = slices.DeleteFunc(open, func(i int) bool { return agree(slack*r.tolerance, times[i], coarser[i], finer[i]) })
		}
		if len(open) == 0 {
			tidy(order, finer)
			return finer, nil
		}
	}
	return nil, f.unconverged(times[open[0]])
}

// Draft is Passages under continuous monitoring with no check of the error,
// which is usually below 1e-6. It is three times faster and smooth in the
// parameters, to steer a search whose result Passages then confirms.
func (p Process) Draft(ctx context.Context, times []float64) ([]Passage, error) {
	p.Monitoring, p.Terms = 0, 0
	if err := p.check(times); err != nil {
		return nil, err
	}
	f, drafts := p.firm(), wienerHopfDrafts
	if f.creepsUp() {
		drafts = oneSidedDrafts
	}
	order, passages := ascending(times), make([]Passage, len(times))
	for _, r := range drafts {
		if f.apply(ctx, r, times, order, passages); plausible(order, passages) {
			return passages, nil
		}
	}
	const slack = 30
	return f.climb(ctx, kinkedDrafts, slack, times)
}

// ascending returns the indices of the positive times, shortest first.
func ascending(times []float64) []int {
	order := make([]int, 0, len(times))
	for i, t := range times {
		if t > 0 {
			order = append(order, i)
		}
	}
	if !slices.IsSorted(times) {
		slices.SortFunc(order, func(i, j int) int { return cmp.Compare(times[i], times[j]) })
	}
	return order
}

// apply computes out[i] by one rule for each i in order. What the rule cannot
// compute is NaN.
func (f *firm) apply(ctx context.Context, r *rule, times []float64, order []int, out []Passage) {
	const largestTail = 1e-5
	r.once.Do(r.build)
	both := make([]complex128, 2*len(r.nodes))
	g, discounted := both[:len(r.nodes)], both[len(r.nodes):]
	w := window{rule: r, shift: max(f.Rate, 0)}
	for _, i := range order {
		if ctx.Err() != nil {
			out[i].Default = math.NaN()
			continue
		}
		t := max(times[i], shortestTime)
		if t > w.end {
			w.end = r.windowEnd(t)
			r.transform(ctx, f, &w, g)
			for k := range g {
				discounted[k] = g[k] * inverse(w.node(k)-complex(f.Rate, 0))
			}
		}
		passage, tail := w.invert(t, f.Rate, g, discounted)
		if math.Abs(tail) > largestTail {
			passage.Default = math.NaN()
		}
		share := times[i] / t
		out[i] = Passage{passage.Default * share, passage.Integral * share * share}
	}
}

// agree reports whether two answers match within limit. Under a year the
// tolerance shrinks with t, since a spread is about D/t. I enters a spread only
// times the rate or the spread itself, so a safe name's has more room.
func agree(limit, t float64, a, b Passage) bool {
	const day, safeHazard = 1.0 / 365, 0.05
	tolerance := limit * min(1, max(t, day))
	room := min(max(safeHazard*t/math.Abs(b.Default), 0.5), 5)
	return math.Abs(a.Default-b.Default) <= tolerance &&
		math.Abs(a.Integral-b.Integral) <= room*tolerance*max(t, b.Integral) &&
		b.Default >= -tolerance && b.Default <= 1+tolerance
}

// plausible reports whether a draft is a distribution function, near enough.
func plausible(order []int, passages []Passage) bool {
	const slack = 1e-5
	last := 0.0
	for _, i := range order {
		d := passages[i].Default
		if !(d >= last-slack && d <= 1+slack) {
			return false
		}
		last = d
	}
	return true
}

// tidy removes noise within the tolerance, so that D lies in [0, 1] and
// neither D nor I ever falls.
func tidy(order []int, passages []Passage) {
	var last Passage
	for _, i := range order {
		last = Passage{min(1, max(last.Default, passages[i].Default)), max(last.Integral, passages[i].Integral)}
		passages[i] = last
	}
}

// unconverged names the likeliest reason why no two rules agreed at t.
func (f *firm) unconverged(t float64) error {
	const steepDiscount = 10
	reason := "the parameters are too extreme; try less extreme ones, or another model"
	if arrival := -f.u / f.psi.drift; arrival > t/2 && arrival < 2*t {
		reason = "the drift alone reaches the barrier near that time, so the probability jumps; try another maturity, a lower barrier or a model with a diffusion"
	} else if f.Rate*t > steepDiscount {
		reason = "the rate is too high for so long a time; try a shorter one"
	}
	return engine.NoSolution("the %s default probability at %.6g years did not converge: %s", f.Model.Name, t, reason)
}
