package cds

import (
	"context"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/levy"
)

// A Lévy curve's legs are integrated by parts, so that they need the
// probability of default D and not its density. At any time a process gives
// both D and I = ∫ exp(−rs) D(s) ds. On a stretch of time, D is taken to be
// the parabola that has the right ends and the right I. The legs weigh D almost
// as I does, so only the small difference of the weights meets the parabola's
// error, even where D starts like √t.

// direct reports whether the legs weigh D exactly as the integral of a process
// with the given rate does, so that they need its passage at maturity alone.
func (m Market) direct(rate float64) bool {
	return !m.Dated() && m.Discount.Flat() && m.Discount.Rates[0] == rate
}

// directContract is a continuous premium at a flat rate r, for which
//
//	protection = (1−R)·(exp(−rT)·D + rI),   annuity = (1 − exp(−rT))/r − I.
type directContract struct{ loss, rate, discount, riskless float64 }

func newDirectContract(m Market, maturity float64) directContract {
	rate := m.Discount.Rates[0]
	discount, mean, _, _ := decay(rate * maturity)
	return directContract{1 - m.Recovery, rate, discount, maturity * mean}
}

func (c directContract) legs(p levy.Passage) Legs {
	return Legs{Protection: c.loss * (c.discount*p.Default + c.rate*p.Integral), Annuity: c.riskless - p.Integral, Settlement: 1}
}

// parabola is D = c[0] + c[1]·u + c[2]·u², as u goes from 0 to 1.
type parabola [3]float64

// fitParabola returns the parabola between two passages, at the model's times
// from and to, of a process with the given rate.
func fitParabola(rate, from, to float64, first, last levy.Passage) parabola {
	rise := last.Default - first.Default
	weight := (to - from) * math.Exp(-rate*from)
	// Here the difference of the integrals is mostly rounding, and a line serves.
	const negligible = 1e-9
	if weight < negligible {
		return parabola{first.Default, rise}
	}
	_, e0, e1, e2 := decay(rate * (to - from))
	bulge := ((last.Integral-first.Integral)/weight - first.Default*e0 - rise*e1) / (e1 - e2)
	return parabola{first.Default, rise + bulge, -bulge}
}

// part returns the parabola that is d from u = from to u = to.
func (d parabola) part(from, to float64) parabola {
	width := to - from
	return parabola{d[0] + from*(d[1]+from*d[2]), width * (d[1] + 2*from*d[2]), width * width * d[2]}
}

// under returns the sums of p, as seen from its start, when the probability of
// default follows d across it.
func (p piece) under(d parabola) sums {
	length := p.end - p.start
	e, e0, e1, e2 := decay(p.forward * length)
	s := sums{defaults: d[1]*e0 + 2*d[2]*e1}
	if p.continuous() {
		s.premium = length * ((1-d[0])*e0 - d[1]*e1 - d[2]*e2)
		return s
	}
	s.premium = p.accrued*s.defaults + length*accrualSpeed*(d[1]*e1+2*d[2]*e2) + p.coupon*e*(1-d[0]-d[1]-d[2])
	return s
}

// stretch is a piece, or part of one, whose sums are wanted.
type stretch struct {
	piece
	whole int // the index of the piece that it is part of
}

// integrate sets the legs of a Lévy curve. Contracts share most of their
// pieces, so each distinct piece is integrated once.
func (c Curve) integrate(ctx context.Context, maturities []float64, legs []Legs) error {
	cuts := c.cuts(slices.Max(append([]float64{0}, maturities...)))
	index := map[piece]int{}
	var pieces []piece
	var pending []stretch
	for _, maturity := range maturities {
		if err := ctx.Err(); err != nil {
			return err
		}
		pieces, _ = c.resolve(pieces[:0], maturity, cuts)
		for _, p := range pieces {
			if _, seen := index[p]; !seen {
				index[p] = len(pending)
				pending = append(pending, stretch{p, len(pending)})
			}
		}
	}
	totals := make([]sums, len(pending))
	for len(pending) > 0 {
		var err error
		if pending, err = c.refine(ctx, pending, totals); err != nil {
			return err
		}
	}
	for i, maturity := range maturities {
		if err := ctx.Err(); err != nil {
			return err
		}
		var contract terms
		var total sums
		pieces, contract = c.resolve(pieces[:0], maturity, cuts)
		for _, p := range pieces {
			total.add(1, totals[index[p]])
		}
		legs[i] = contract.legs(total)
	}
	return nil
}

// cuts returns the times up to horizon at which D is not smooth: the clock's
// knots and the monitoring dates. A continuous premium has no coupon dates to
// keep its pieces short, so it is cut every quarter too.
func (c Curve) cuts(horizon float64) []float64 {
	cuts := slices.Clone(c.Clock.Times)
	perYear, last := float64(c.Process.Monitoring), min(c.Clock.at(horizon), MaxTime)
	for n := 1.0; n < perYear*last; n++ {
		cuts = append(cuts, c.Clock.inverse().at(n/perYear))
	}
	for t := 0.25; t < horizon && !c.Dated(); t += 0.25 {
		cuts = append(cuts, t)
	}
	slices.Sort(cuts)
	return cuts
}

// refine values each stretch whole and as two halves. Where the two agree it
// adds the halves to totals, and it returns the halves of the others. Halving
// ends at half a day, where the weight of D is constant to about 1e-4.
func (c Curve) refine(ctx context.Context, pending []stretch, totals []sums) ([]stretch, error) {
	const (
		tolerance   = 1e-10
		largeSpread = 0.1 // turns an error in the annuity into one in value
		shortest    = 1 / daysPerYear
	)
	times := make([]float64, 0, 3*len(pending))
	for _, s := range pending {
		times = append(times, s.start, (s.start+s.end)/2, s.end)
	}
	nodes := slices.Compact(slices.Sorted(slices.Values(times)))
	passages, err := c.passages(ctx, nodes)
	if err != nil {
		return nil, err
	}
	value := func(p piece) (s sums) {
		first, last := passages[after(nodes, p.start)-1], passages[after(nodes, p.end)-1]
		s.add(c.Discount.Factor(p.start), p.under(c.across(p, first, last)))
		return s
	}
	var unsettled []stretch
	for _, s := range pending {
		first, second := s.split((s.start + s.end) / 2)
		coarse, fine := value(s.piece), value(first)
		fine.add(1, value(second))
		change := math.Abs(fine.defaults-coarse.defaults) + largeSpread*math.Abs(fine.premium-coarse.premium)
		if change > tolerance*max(1, c.Discount.Factor(s.end)) && s.end-s.start > shortest {
			unsettled = append(unsettled, stretch{first, s.whole}, stretch{second, s.whole})
			continue
		}
		totals[s.whole].add(1, fine)
	}
	return unsettled, nil
}

// across returns D on p, from the passages at its ends. It is a line between
// monitoring dates. It is also taken as one, and left to halving, where the legs
// weigh D so much more than I does that they would magnify the error of I: that
// is where a clock has all but stopped, or is far ahead at a high rate.
func (c Curve) across(p piece, first, last levy.Passage) parabola {
	const mostMagnified = 1e3
	rate, from, to := c.Process.Rate, c.Clock.at(p.start), c.Clock.at(p.end)
	inLegs, inIntegral := (p.end-p.start)*c.Discount.Factor(p.start), (to-from)*math.Exp(-rate*from)
	if c.Process.Monitoring > 0 || inLegs > mostMagnified*inIntegral {
		return parabola{first.Default, last.Default - first.Default}
	}
	return fitParabola(rate, from, to, first, last)
}
