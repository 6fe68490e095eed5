package tranche

import "math"

// law is the distribution, at one date, of an amount X that defaults have
// taken from the pool, as a fraction of the most that they can take.
type law interface {
	// excess returns E(X−k)⁺, for 0 ≤ k < 1.
	excess(k float64) float64
	// above returns P(X > k), for 0 ≤ k < 1.
	above(k float64) float64
	// size returns how many numbers the law holds.
	size() int
}

// latticeLaw is a law on the multiples of 1/cells.
type latticeLaw struct {
	cells float64
	tail  []float64 // tail[i] = P(X > i cells)
	sums  []float64 // sums[i] = E(X − i cells)⁺ in cells; one longer than tail
}

// newLatticeLaw takes over mass, the probability of each number of cells. It
// sums from the top, so that remote tails keep their relative accuracy.
func newLatticeLaw(cells int, mass []float64) *latticeLaw {
	l := &latticeLaw{cells: float64(cells), tail: mass, sums: make([]float64, len(mass)+1)}
	tail, sum := 0.0, 0.0
	for i := len(mass) - 1; i >= 0; i-- {
		sum += tail
		l.sums[i] = sum
		l.tail[i], tail = tail, tail+mass[i]
	}
	return l
}

func (l *latticeLaw) excess(k float64) float64 {
	x := k * l.cells
	i := int(x)
	if i >= len(l.tail) {
		return 0
	}
	return (l.sums[i+1] + (float64(i+1)-x)*l.tail[i]) / l.cells
}

func (l *latticeLaw) above(k float64) float64 {
	const rounding = 1e-7 // a level this many cells below a point is meant to be on it
	if i := int(k*l.cells + rounding); i < len(l.tail) {
		return math.Min(l.tail[i], 1)
	}
	return 0
}

func (l *latticeLaw) size() int { return len(l.tail) + len(l.sums) }

// scaledLaw is the law of an amount as a fraction of the pool's notional.
type scaledLaw struct {
	law  law
	most float64 // the amount when every name has defaulted
}

// excess returns E(X−k)⁺, for any k ≥ 0.
func (s scaledLaw) excess(k float64) float64 {
	if k >= s.most {
		return 0
	}
	return s.most * s.law.excess(k/s.most)
}

// layer returns the expected part of X that lies between low and high. Rounding
// may not take it outside what is possible.
func (s scaledLaw) layer(low, high float64) float64 {
	return clamp(s.excess(low)-s.excess(high), high-low)
}

// clamp returns the nearest number to x from 0 to most.
func clamp(x, most float64) float64 {
	switch {
	case x <= 0:
		return 0
	case x >= most:
		return most
	}
	return x
}
