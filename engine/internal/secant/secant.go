// Package secant finds the root of a function that is dear to evaluate and may
// fail. gonum has no root finder, and the usual ones start from a bracket,
// which costs two evaluations far from the root.
package secant

import "math"

// The scales suit prices and spreads as fractions, and arguments of order 1.
const (
	target    = 1e-13 // a value this small is a root
	leastStep = 2e-6  // moves a guess off the lower end
)

// Rising looks for the root of a rising f in [low, high], from a guess, by
// secant steps that are kept inside the bracket found so far. It returns the
// point at which f was smallest, and f there; without a root that is an end.
func Rising(f func(float64) (float64, error), low, guess, high float64) (root, left float64, err error) {
	const maxSteps, firstStep = 100, 0.02
	below, above := math.Inf(-1), math.Inf(1)
	x, previous, before := min(max(guess, low), high), 0.0, 0.0
	left = math.Inf(1)
	for step := range maxSteps {
		y, err := f(x)
		if err != nil {
			return 0, 0, err
		}
		if y > 0 {
			above = x
		} else {
			below = x
		}
		if above <= low || below >= high {
			return x, y, nil
		}
		if math.Abs(y) < math.Abs(left) {
			root, left = x, y
		}
		next := x - math.Copysign(firstStep*(x-low)+leastStep, y)
		if step > 0 {
			next = x - y*(x-previous)/(y-before)
		}
		// After many steps the secant is crawling, so every other one bisects.
		const patience = 12
		if !(next > below && next < above) || step > patience && step%2 == 0 {
			next = (below + above) / 2
		}
		// f may be flat or dear far away, so a step at most triples the distance from low.
		next = min(max(next, low), low+3*(x-low)+leastStep, high)
		if math.Abs(y) <= target || math.Abs(next-x) <= 1e-14*x {
			break
		}
		x, previous, before = next, x, y
	}
	return root, left, nil
}
