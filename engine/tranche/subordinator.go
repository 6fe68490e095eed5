package tranche

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/levysheet/levysheet/internal/keyval"
)

// Subordinator is the model of Balakrishna, "Lévy Subordinator Model of
// Default Dependency" (2010). Given a unit exponential factor x, a name with
// cumulative hazard θ survives independently with probability
//
//	e^−κ · erfc(s / 2√(x − μs))  if x > μs, and otherwise 0,
//
// where s = σθ and κ = (1 − σ(1+μ))·θ.
type Subordinator struct {
	Sigma float64 // dependence, from 0; σ(1+μ) may not exceed 1
	Mu    float64 // catastrophe, from 0
}

func readSubordinator(f *fields) Model { return Subordinator{f.number("sigma"), f.number("mu")} }

// String returns the model's text.
func (m Subordinator) String() string {
	return "subordinator sigma=" + keyval.Format(m.Sigma) + " mu=" + keyval.Format(m.Mu)
}

func (m Subordinator) check() error {
	const rounding = 1e-11 // of two numbers of 12 digits
	switch {
	case !(m.Sigma >= 0 && m.Sigma <= 1):
		return fmt.Errorf("sigma is %g; give a fraction from 0 to 1, such as 0.76", m.Sigma)
	case !(m.Mu >= 0):
		return fmt.Errorf("mu is %g; give 0 or more, such as 0.03", m.Mu)
	case !(m.Sigma*(1+m.Mu) <= 1+rounding):
		return fmt.Errorf("sigma·(1+mu) is %.6g, which gives probabilities above 1; with sigma=%g, mu may be at most %.6g",
			m.Sigma*(1+m.Mu), m.Sigma, 1/m.Sigma-1)
	}
	return nil
}

// ownShare is κ/θ: the part of a name's hazard that owes nothing to the factor.
func (m Subordinator) ownShare() float64 { return max(1-m.Sigma*(1+m.Mu), 0) }

func (m Subordinator) laws(ctx context.Context, o *outlook) ([]law, error) {
	if o.large {
		return o.eachTime(ctx, func(s snapshot) (law, error) { return largeSubordinator{m, s.theta[0]}, nil })
	}
	var grid factorGrid
	return o.mixEachTime(ctx, func(mix *mixture) error {
		if grid.precision = roughPrecision; mix.final || len(o.classes) <= fewClasses {
			grid.precision = finePrecision
		}
		grid.lay(m, mix.snapshot)
		return grid.integrate(ctx, mix)
	})
}

// drawThresholds simulates the model from its definition, with none of the
// formulas above: a name defaults once its subordinator μs + s²/2Z² passes the
// factor, or κ passes a unit exponential of its own.
func (m Subordinator) drawThresholds(random *rand.Rand, thresholds []float64) {
	x, own := random.ExpFloat64(), m.ownShare()
	for i := range thresholds {
		z := random.NormFloat64()
		s := 2 * x / (m.Mu + math.Sqrt(m.Mu*m.Mu+2*x/(z*z)))
		thresholds[i] = min(s/m.Sigma, random.ExpFloat64()/own)
	}
}

// largeSubordinator is the defaulted fraction of a large pool.
type largeSubordinator struct {
	model Subordinator
	theta float64
}

// level returns w = erfc⁻¹((1−k)e^κ) and z = s/2w: the fraction exceeds k
// where x < μs + z². It is not ok if names' own defaults alone exceed k.
func (l largeSubordinator) level(k float64) (w, z float64, ok bool) {
	u := (1 - k) * math.Exp(l.model.ownShare()*l.theta)
	if u >= 1 {
		return 0, 0, false
	}
	w = math.Erfcinv(u)
	return w, l.model.Sigma * l.theta / (2 * w), true
}

// excess is 1 − k − ½e^(s−θ)·[e^−s·erfc(w−z) + e^s·erfc(w+z)], to about 1e-16.
func (l largeSubordinator) excess(k float64) float64 {
	w, z, ok := l.level(k)
	if !ok {
		return max(defaultProbability(l.theta)-k, 0)
	}
	s := l.model.Sigma * l.theta
	return max(1-k-(math.Exp(-l.theta)*math.Erfc(w-z)+math.Exp(2*s-l.theta)*math.Erfc(w+z))/2, 0)
}

func (l largeSubordinator) above(k float64) float64 {
	if l.theta == 0 {
		return 0
	}
	if _, z, ok := l.level(k); ok {
		return defaultProbability(l.model.Mu*l.model.Sigma*l.theta + z*z)
	}
	return 1
}

func (largeSubordinator) size() int { return 3 }
