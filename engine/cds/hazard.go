package cds

import (
	"fmt"
	"math"
)

// maxHazard is a life of 30 milliseconds: no limit to any market, but a bound
// on the search for a quote that nothing fits.
const maxHazard = 1e9

// Hazard is a rate of default that is constant up to each of its times. The
// last rate continues.
type Hazard struct {
	Times []float64 // increasing, above 0; none for a flat curve
	Rates []float64 // one for each time, or one alone; 0 or more
}

func (h Hazard) validate() error {
	for _, rate := range h.Rates {
		if !(rate >= 0 && rate <= maxHazard) {
			return fmt.Errorf("h is %g; give a hazard rate from 0 to %g a year, such as 0.01", rate, maxHazard)
		}
	}
	return checkPillars("t", h.Times, "h", h.Rates)
}

// defaultBy returns the probability of default by t.
func (h Hazard) defaultBy(t float64) float64 {
	last := segment(h.Times, t)
	total, from := 0.0, 0.0
	for i, to := range h.Times[:last] {
		total += h.Rates[i] * (to - from)
		from = to
	}
	return -math.Expm1(-total - h.Rates[last]*(t-from))
}

func (h Hazard) legs(m Market, maturity float64) Legs {
	var buffer [usualPieces]piece
	pieces, terms := m.resolve(buffer[:0], maturity, h.Times)
	total, _ := h.integrate(pieces)
	return terms.legs(total)
}

// integrate sums pieces that start at time 0 and are cut at h's times. alive
// is the discounted probability of surviving them all.
func (h Hazard) integrate(pieces []piece) (total sums, alive float64) {
	alive = 1
	for i := 0; len(pieces) > 0; i++ {
		n := len(pieces)
		if i < len(h.Rates)-1 {
			n = countBefore(pieces, h.Times[i])
		}
		value, _, kept := flatSums(pieces[:n], h.Rates[i])
		total.add(alive, value)
		alive, pieces = alive*kept, pieces[n:]
	}
	return total, alive
}

// countBefore returns how many of pieces start before t.
func countBefore(pieces []piece, t float64) int {
	n := 0
	for n < len(pieces) && pieces[n].start < t {
		n++
	}
	return n
}

// flatSums integrates adjoining pieces under one hazard rate h, in closed
// form, as seen from their start. It also returns the derivative in h, and the
// discounted probability of surviving them all.
//
// On a piece of length Δ, with x = (h + forward)·Δ and B that probability at
// its start, default is worth hΔ·B·e₀(x), and the coupon accrued at default
// hΔ·B·(accrued·e₀(x) + growth·e₁(x)); see decay.
func flatSums(pieces []piece, h float64) (value, slope sums, alive float64) {
	alive = 1
	elapsed := 0.0
	for i := range pieces {
		p := &pieces[i]
		length := p.end - p.start
		e, e0, e1, e2 := decay((h + p.forward) * length)
		weight := alive * length
		// lived is ∫ B dt, and aged is ∫ t·B dt, which is −∂lived/∂h.
		lived, aged := weight*e0, weight*(elapsed*e0+length*e1)
		value.defaults += h * lived
		slope.defaults += lived - h*aged
		alive *= e
		if p.continuous() {
			value.premium += lived
			slope.premium -= aged
		} else {
			growth := weight * length * accrualSpeed
			owed := p.accrued*lived + growth*e1
			owedAged := p.accrued*aged + growth*(elapsed*e1+length*e2)
			paid := p.coupon * alive
			value.premium += h*owed + paid
			slope.premium += owed - h*owedAged - (elapsed+length)*paid
		}
		elapsed += length
	}
	return value, slope, alive
}
