package levy

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/internal/quadrature"
)

// ClosedForm is a second opinion on Passages for gamma and ig under continuous
// monitoring, by formula (2.7) of Hao, Li and Shimizu, "Finite-time survival
// probability and credit default swaps pricing under geometric Lévy markets".
// It uses no transform, and is far slower. Its integrals are checked to 1e-10
// relative, or 1e-14 absolute; where that fails, the error matches
// engine.ErrNoSolution.
func (p Process) ClosedForm(ctx context.Context, times []float64) ([]Passage, error) {
	if err := p.check(times); err != nil {
		return nil, err
	}
	law, known := fallLaws[p.Model]
	switch {
	case !known:
		return nil, fmt.Errorf("method=closed_form is for gamma and ig only, not %s; leave method out", p.Model.Name)
	case p.Monitoring > 0:
		return nil, fmt.Errorf("method=closed_form watches the barrier continuously, but monitoring is %d; leave one of them out", p.Monitoring)
	}
	c := p.firstCumulants()
	formula := ruinFormula{falls: law(p.Params), drift: p.exponent().drift, distance: p.distance(), rate: p.Rate, mean: c[0], variance: c[1]}
	passages := make([]Passage, len(times))
	for i, t := range times {
		var err error
		passages[i], err = formula.passage(ctx, t)
		if errors.Is(err, quadrature.ErrNotConverged) {
			return nil, engine.NoSolution("the closed form of %s with parameters %v did not converge at %g years; leave method out", p.Model.Name, p.Params, t)
		} else if err != nil {
			return nil, err
		}
	}
	return passages, nil
}

// ruinFormula is the law of default for X(t) = μt − S(t). A firm that has
// defaulted by T is either still below the barrier, or rose through it for the
// last time at some s:
//
//	D(T) = P(S(T) > u + μT) + ∫₀ᵀ f_s(u + μs) h(T − s) ds
//	h(t) = E max(μt − S(t), 0)/t
//
// where f_s is the density of S(s). The paper needs μ > 0. Otherwise X never
// rises, and the first term is the whole answer.
type ruinFormula struct {
	falls                 fallLaw
	drift, distance, rate float64 // μ, u and r
	mean, variance        float64 // of X(1)
}

// below is the probability that X(t) is under the barrier.
func (f ruinFormula) below(t float64) float64 {
	room := f.distance + f.drift*t
	if room <= 0 {
		return 1
	}
	return f.falls.tail(t, room)
}

// atBarrier is the density of X(t) at the barrier.
func (f ruinFormula) atBarrier(t float64) float64 { return f.falls.density(t, f.distance+f.drift*t) }

// escape is h(t): μ times the chance that X stays above its start until t.
func (f ruinFormula) escape(t float64) float64 {
	if t <= 0 {
		return f.drift
	}
	return f.falls.shortfall(t, f.drift*t) / t
}

// passage returns D(T) and I(T). Exchanging the order of integration makes the
// second term of I(T) a single integral over a primitive of h:
// ∫₀ᵀ exp(−rs) f_s(u + μs) H(T − s) ds, with H(t) = ∫₀ᵗ exp(−rv) h(v) dv.
func (f ruinFormula) passage(ctx context.Context, T float64) (Passage, error) {
	if T == 0 {
		return Passage{}, nil
	}
	var failure error
	breaks := f.breaks(T)
	integrate := func(g func(float64) float64) (in quadrature.Integral, total float64) {
		if failure == nil {
			in, failure = quadrature.Integrate(ctx, g, breaks, quadrature.Tolerance{Absolute: 1e-14 * min(T, 1), Relative: 1e-10})
		}
		if failure != nil {
			return in, 0
		}
		return in, in.Total()
	}
	discount := func(t float64) float64 { return math.Exp(-f.rate * t) }

	_, stillBelow := integrate(func(t float64) float64 { return discount(t) * f.below(t) })
	passage := Passage{Default: f.below(T), Integral: stillBelow}
	if f.drift > 0 {
		_, risen := integrate(func(s float64) float64 { return f.atBarrier(s) * f.escape(T-s) })
		escapes, _ := integrate(func(t float64) float64 { return discount(t) * f.escape(t) })
		_, risenIntegral := integrate(func(s float64) float64 { return discount(s) * f.atBarrier(s) * escapes.UpTo(T-s) })
		passage = Passage{Default: min(passage.Default+risen, 1), Integral: passage.Integral + risenIntegral}
	}
	return passage, failure
}

// breaks closes in on the times at which the integrands change fast: both ends,
// the time at which the mean of X meets the barrier, and the time at which its
// drift alone would.
func (f ruinFormula) breaks(T float64) []float64 {
	const coarsest, finestAllowed = 1e-3, 1e-12 // as shares of T
	finest, foci := coarsest*T, []float64{0, T}
	if crossing := -f.distance / f.mean; f.mean < 0 && crossing < 2*T {
		width := math.Sqrt(f.variance*crossing) / -f.mean
		finest, foci = min(finest, crossing, width), append(foci, crossing)
	}
	if f.drift < 0 {
		foci = append(foci, -f.distance/f.drift)
	}
	// Within u²/variance, a diffusion of this variance reaches the barrier.
	finest = min(finest, f.distance*f.distance/f.variance)
	return quadrature.Graded(0, T, max(finest, finestAllowed*T), foci...)
}
