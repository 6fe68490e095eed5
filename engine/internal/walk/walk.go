// Package walk finds when a random walk first falls to a barrier: the law of
// default of a Lévy process that is watched on equally spaced dates.
//
// Two methods that share no discretisation run the same backward recursion
// over the dates. [Walk.Cosine] is the COS method, which is exact to rounding
// once its terms resolve the density of one step. Where that density is a
// spike, or has a tail far longer than its width, no affordable series does,
// and filtering one leaves an error of the first order in its resolution.
// [Walk.Elements] then uses polynomials on cells that shrink to the barrier.
//
// The series has its own FFT. A convolution does not need its values in order,
// and leaving them unsorted is three times as fast as gonum's transforms.
package walk

import "math"

// Walk starts at 0 and takes independent steps Z with
// ln E exp(zZ) = Drift·z + Cumulant(z).
type Walk struct {
	// Drift is where the density of a step has its spike, if it has one.
	Drift float64
	// Cumulant is analytic off the real axis and on (−Left, Right). Either
	// limit may be infinite.
	Cumulant    func(z complex128) complex128
	Left, Right float64
	// Distance is how far below the start the barrier lies.
	Distance float64
	// Steps is the number of dates, 1 or more.
	Steps int
}

// maxFrequency is the inverse of the shortest length that either method sees.
const maxFrequency = 1e13

func (w Walk) exponent(z complex128) complex128 { return complex(w.Drift, 0)*z + w.Cumulant(z) }

// bandwidth returns the frequency, to within 10%, beyond which the characteristic
// function of a step stays under exp(−decay), or +Inf if there is none.
func (w Walk) bandwidth(decay float64) float64 {
	const ratio = 1.1
	lowest := math.Inf(1)
	for frequency := float64(maxFrequency); frequency > 1/maxFrequency; frequency /= ratio {
		if !(real(w.Cumulant(complex(0, frequency))) <= -decay) {
			break
		}
		lowest = frequency
	}
	return lowest
}

// tilts lists the exponents in (0, limit) that a Chernoff bound tries.
func tilts(limit float64) []float64 {
	const largest, count, ratio = 1e4, 48, 0.75
	limit = min(limit, largest)
	list := []float64{0.99 * limit, 0.9 * limit}
	for range count {
		limit *= ratio
		list = append(list, limit)
	}
	return list
}

// ceiling returns a height b such that the walk rises to b and then falls to
// the barrier with probability under risk. For tilts θ up and η down, that
// probability is at most exp(−θb − η(b + u) + n·max(0, ψ(θ), ψ(−η))). With
// η ≤ θ the bound also holds for a walk that is reflected at b.
func (w Walk) ceiling(risk float64) float64 {
	growth := func(tilt float64) float64 { return float64(w.Steps) * max(0, real(w.exponent(complex(tilt, 0)))) }
	downs := tilts(w.Left)
	downGrowths := make([]float64, len(downs))
	for i, down := range downs {
		downGrowths[i] = growth(-down)
	}
	lowest := math.Inf(1)
	for _, up := range tilts(w.Right) {
		upGrowth := growth(up)
		for i, down := range downs {
			height := (max(upGrowth, downGrowths[i]) - math.Log(risk) - down*w.Distance) / (up + down)
			if down <= up && height < lowest {
				lowest = height
			}
		}
	}
	return max(lowest, w.Distance/4)
}

// longestFall returns a length x that no step falls by, except with probability
// under risk. It is Markov's inequality for a function that is never negative,
// g(Z) = exp(−ηZ) − 1 + (η/θ)(exp(θZ) − 1). Unlike Chernoff's bound, it shrinks
// with the time between dates.
func (w Walk) longestFall(risk float64) float64 {
	shortest := math.Inf(1)
	for _, down := range tilts(w.Left) {
		up := min(down, w.Right/2)
		mean := math.Expm1(real(w.exponent(complex(-down, 0)))) + down/up*math.Expm1(real(w.exponent(complex(up, 0))))
		fall := math.Log(1+down/up+float64(w.Steps)*max(mean, 0)/risk) / down
		if fall < shortest {
			shortest = fall
		}
	}
	return shortest
}
