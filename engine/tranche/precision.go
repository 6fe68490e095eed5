package tranche

import (
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// fewClasses is the most classes that are cheap enough for finePrecision on every date.
const fewClasses = 4

// precision sets the density of the subordinator's nodes.
// Coupon dates can do with less than the maturity: an error there reaches the
// protection leg only through one period's interest, and the annuity only
// through one coupon.
type precision struct {
	rule   gaussRule
	width  float64 // of the widest panel, in ln(x − anchor)
	travel float64 // standard deviations that the count may move across a panel
	sharp  float64 // sharp·s² is the distance from an anchor beyond which panels miss the fall at a kink
	crowd  float64 // the share of the names that earns a kink an anchor
	slice  float64 // the part of an anchor, just above it, that needs no panels
	floor  float64 // the least probability that a scenario keeps in a cell
}

var (
	finePrecision  = precision{rule: newGaussRule(9), width: 2, travel: 5, sharp: 0.05, crowd: 0.002, slice: 1e-7, floor: leastMass}
	roughPrecision = precision{rule: newGaussRule(7), width: 2, travel: 5, sharp: 0.1, crowd: 0.03, slice: 1e-3, floor: 1e-13}
	crowdedRule    = newGaussRule(6) // for the pieces between manyAnchors
	flatRule       = newGaussRule(3) // for the slice just above an anchor
)

// gaussRule is a Gauss-Legendre rule on (0, 1), with its nodes falling.
type gaussRule struct{ x, weight []float64 }

func newGaussRule(n int) gaussRule {
	r := gaussRule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.x, r.weight, 0, 1)
	if r.x[0] < r.x[n-1] {
		slices.Reverse(r.x) // the weights are symmetric
	}
	return r
}
