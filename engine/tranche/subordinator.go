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
	var nodes []factorNode
	return o.eachTime(ctx, func(s snapshot) (law, error) {
		if o.large {
			return largeSubordinator{m, s.theta[0]}, nil
		}
		exposures := m.exposures(s)
		nodes = factorNodes(nodes, exposures, s.fine)
		return integrateFactor(ctx, s, exposures, nodes)
	})
}

// exposure is one class's default probability as a function of the factor.
type exposure struct {
	count     float64
	scale     float64 // s
	kink      float64 // μs
	own       float64 // 1 − e^−κ
	owed      float64 // the part of 1 − e^−θ that the nodes so far have not supplied
	unsampled bool    // it jumps at its kink, between two nodes
}

// at returns the default probability at x = anchor + y. The two are kept apart
// because y may be far smaller than a kink.
func (e *exposure) at(anchor, y float64) float64 {
	room := anchor - e.kink + y
	if room <= 0 {
		return 1
	}
	return e.own + (1-e.own)*math.Erf(e.scale/(2*math.Sqrt(room)))
}

func (m Subordinator) exposures(s snapshot) []exposure {
	exposures := make([]exposure, len(s.classes))
	for c, theta := range s.theta {
		exposures[c] = exposure{
			count: float64(s.classes[c].count),
			scale: m.Sigma * theta,
			kink:  m.Mu * m.Sigma * theta,
			own:   defaultProbability(m.ownShare() * theta),
			owed:  defaultProbability(theta),
		}
	}
	return exposures
}

// integrateFactor integrates over the factor, downwards. A class whose jump falls
// between two nodes gets, at those nodes, the probability that makes its own
// curve hold; that removes the first-order error of missing the jump.
func integrateFactor(ctx context.Context, s snapshot, exposures []exposure, nodes []factorNode) (law, error) {
	mix := newMixture(s)
	for i, node := range nodes {
		next := nodes[min(i+1, len(nodes)-1)]
		for c := range exposures {
			e := &exposures[c]
			p := e.at(node.anchor, node.y)
			if e.unsampled {
				if next.anchor+next.y <= e.kink {
					p = 0
				}
				p = min(max(p, (e.owed-node.below)/node.weight), 1)
				e.owed -= node.weight * p
			}
			mix.p[c] = p
		}
		if err := mix.add(ctx, node.weight); err != nil {
			return nil, err
		}
	}
	return mix.law(), nil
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
