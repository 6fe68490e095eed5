package levy

import (
	"fmt"
	"math"

	"github.com/levysheet/levysheet/internal/keyval"
)

// Model is a family of Lévy processes. Treat it as read-only.
type Model struct {
	Name   string
	Params []string // the parameters' names, in order

	// oneSided is set where X has a drift and downward jumps, and nothing else.
	oneSided bool
	// domain returns the interval that parameter i must lie in. It may depend
	// on the parameters before i.
	domain func(params []float64, i int) interval
	// cumulant returns κ, which is the exponent less its drift.
	cumulant func(params []float64) cumulant
	// strip returns the interval (−left, right) in which κ is finite.
	strip func(params []float64) (left, right float64)
	// power, if set, returns the p for which κ′(z) is a multiple of (left + z)^p.
	// That gives the higher derivatives, and halves the cost of solving ψ = q.
	power func(params []float64) float64
	// branchPoint, if set, returns a singularity of Φ(q), the root of
	// ψ(z) = q, in the upper half plane. A one-sided model has none unless its
	// jumps cluster around a typical size.
	branchPoint func(params []float64, drift float64) (q complex128, exists bool)
	// dropDensity is the Lévy density of a fall of x > 0 in X.
	dropDensity func(params []float64, x float64) float64
	// search tells a calibration where to look.
	search search
}

// cumulant returns κ(z) and κ′(z), for any z off the real axis and for real z
// inside the model's strip.
type cumulant func(z complex128) (value, slope complex128)

// exponent is ψ(z) = drift·z + κ(z).
type exponent struct {
	drift float64
	kappa cumulant
	// Unless power is 0, κ′(z) is a multiple of (left + z)^power.
	left, power float64
}

// at returns ψ(z) and ψ′(z).
func (e exponent) at(z complex128) (value, slope complex128) {
	value, slope = e.kappa(z)
	return value + scale(e.drift, z), slope + complex(e.drift, 0)
}

var models = []*Model{gamma, inverseGaussian, cmy, cgmy, nigBrownian, nig, varianceGamma, kou, brownian}

// Names lists the models.
func Names() []string {
	names := make([]string, len(models))
	for i, m := range models {
		names[i] = m.Name
	}
	return names
}

// Lookup finds a model by name, ignoring case.
func Lookup(name string) (*Model, error) {
	at, err := keyval.Choose("model", name, Names())
	if err != nil {
		return nil, err
	}
	return models[at], nil
}

func (m *Model) checkDomain(params []float64) error {
	for i, x := range params {
		if allowed := m.domain(params, i); !allowed.holds(x) {
			return fmt.Errorf("%s parameter %s is %g; it must be %v", m.Name, m.Params[i], x, allowed)
		}
	}
	return nil
}

// interval is a range of numbers, without its ends unless it is closed.
type interval struct {
	low, high float64
	closed    bool
}

var (
	unbounded = math.Inf(1)
	positive  = between(0, unbounded)
	aboveOne  = between(1, unbounded)
)

func between(low, high float64) interval { return interval{low: low, high: high} }

func (r interval) holds(x float64) bool {
	return x > r.low && x < r.high || r.closed && (x == r.low || x == r.high) && !math.IsInf(x, 0)
}

func (r interval) String() string {
	switch {
	case r.high == unbounded && r.closed:
		return fmt.Sprintf("%g or more", r.low)
	case r.high == unbounded:
		return fmt.Sprintf("above %g", r.low)
	case r.low == -unbounded:
		return fmt.Sprintf("below %g", r.high)
	default:
		return fmt.Sprintf("between %g and %g", r.low, r.high)
	}
}

// box is the domain of parameters whose ranges do not depend on each other.
func box(ranges ...interval) func([]float64, int) interval {
	return func(_ []float64, i int) interval { return ranges[i] }
}
