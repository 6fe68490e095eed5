package walk

import (
	"context"
	"math"
	"math/cmplx"
)

// Span is the range of a cosine series, which mirrors the walk at both ends.
type Span struct{ Low, High float64 }

// Risk is the chance of error that a converged series runs at each end of its
// range, and the size of the characteristic function at its last term.
const Risk = 1e-10

// Span returns a range whose ends each change the chance of default by less
// than risk. A fall reaches the mirror image of the living only if it is twice
// as long as the gap under the barrier.
func (w Walk) Span(risk float64) Span {
	return Span{Low: -w.Distance - w.longestFall(risk)/2, High: w.ceiling(risk)}
}

// Terms returns the length at which the series has converged. It may be +Inf.
func (w Walk) Terms(span Span) float64 {
	return math.Ceil(w.bandwidth(-math.Log(Risk)) * (span.High - span.Low) / math.Pi)
}

// Cosine returns the probability of default by each date from 0 to Steps, by
// the COS method of Fang, Jönsson, Oosterlee and Schoutens, "Fast Valuation and
// Calibration of Credit Default Swaps Under Lévy Dynamics", section 3.
//
// With θ = π(x − Low)/(High − Low), it carries the cosine coefficients V of the
// chance of default from x. Each date maps them to dead + Re(ΩΛ)V, where Λ
// holds the characteristic function of a step, Ω keeps the part above the
// barrier, and dead is the series of 1 below it. Every date is read on the way.
func (w Walk) Cosine(ctx context.Context, span Span, terms int) ([]float64, error) {
	perLength := math.Pi / (span.High - span.Low)
	start, barrier := -span.Low*perLength, (-w.Distance-span.Low)*perLength

	// V(θ) = Σ V_k exp(ikθ) over |k| < terms, so V_k is half the usual coefficient.
	dead, step, reading := make([]float64, terms), make([]complex128, terms), make([]float64, terms)
	filter := w.filter(float64(terms) * perLength)
	for k := range terms {
		n := float64(k)
		step[k] = cmplx.Exp(w.exponent(complex(0, n*perLength)))
		dead[k] = math.Sin(n*barrier) / (n * math.Pi)
		reading[k] = 2 * real(step[k]*cmplx.Rect(filter(n/float64(terms)), n*start))
	}
	dead[0], reading[0] = barrier/math.Pi, 1

	omega := newCutoff(terms, barrier)
	defaults, v := make([]float64, w.Steps+1), append([]float64(nil), dead...)
	for date := 1; ; date++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for k, weight := range reading {
			defaults[date] += weight * v[k]
		}
		if date == w.Steps {
			return defaults, nil
		}
		for k, kept := range omega.apply(step, v) {
			v[k] = dead[k] + kept
		}
	}
}

// filter returns weights on the terms, by their share of the series, that stop
// the jump at the barrier from ringing at the start. They make up the decay that
// a step lacks at the last frequency, so they leave a converged series alone.
func (w Walk) filter(last float64) func(share float64) float64 {
	const order = 12
	strength := max(0, real(w.Cumulant(complex(0, last)))-math.Log(Risk))
	return func(share float64) float64 { return math.Exp(-strength * math.Pow(share, order)) }
}
