package levy

import (
	"context"
	"fmt"
	"math"
	"strings"
)

// Limits on what a Process is asked.
const (
	MaxTime       = 100.0 // years
	MaxMonitoring = 366   // dates a year
	MaxTerms      = 1 << 15
)

// Process is a firm whose value is exp(X), X a Lévy process from 0, and which
// defaults when that value first falls to Barrier.
type Process struct {
	Model  *Model
	Params []float64 // in the order of Model.Params
	// Rate is the constant, continuously compounded rate at which the firm's
	// value is expected to grow. It sets the drift of X.
	Rate    float64
	Barrier float64 // in (0, 1)
	// Monitoring is the number of dates a year on which the barrier is
	// watched; 0 watches it continuously.
	Monitoring int
	// Terms is the length of the cosine series under discrete monitoring; 0
	// chooses it from the model.
	Terms int
}

// Passage describes the time of default up to one horizon T.
type Passage struct {
	Default  float64 // D(T), the probability of default by T
	Integral float64 // I(T) = ∫₀ᵀ exp(−Rate·s) D(s) ds
}

// Validate reports the first field that is outside its domain.
func (p Process) Validate() error {
	switch m := p.Model; {
	case m == nil:
		return fmt.Errorf("the process has no model; choose one of %s", strings.Join(Names(), ", "))
	case len(p.Params) != len(m.Params):
		return fmt.Errorf("%s takes %d parameters (%s), not %d", m.Name, len(m.Params), strings.Join(m.Params, ", "), len(p.Params))
	case !(math.Abs(p.Rate) <= 1):
		return fmt.Errorf("rate is %g; give a fraction between -1 and 1, such as 0.04 for 4%%", p.Rate)
	case !(p.Barrier > 0 && p.Barrier < 1):
		return fmt.Errorf("barrier is %g (it equals the recovery unless given); give a fraction above 0 and below 1, such as barrier=0.4", p.Barrier)
	case p.Monitoring < 0 || p.Monitoring > MaxMonitoring:
		return fmt.Errorf("monitoring is %d; give 1 to %d dates a year, or leave it out to watch continuously", p.Monitoring, MaxMonitoring)
	case p.Terms != 0 && p.Monitoring == 0:
		return fmt.Errorf("terms=%d applies only to discrete monitoring; add monitoring=N or leave terms out", p.Terms)
	case p.Terms < 0 || p.Terms > MaxTerms:
		return fmt.Errorf("terms is %d; give at most %d", p.Terms, MaxTerms)
	}
	return p.Model.checkDomain(p.Params)
}

// Passages returns the law of default at each of times, which are years in
// [0, MaxTime], in any order. The answer has passed a check of its own error;
// where none can be had, the error matches engine.ErrNoSolution.
func (p Process) Passages(ctx context.Context, times []float64) ([]Passage, error) {
	if err := p.check(times); err != nil {
		return nil, err
	}
	if p.Monitoring > 0 {
		return p.discretePassages(ctx, times)
	}
	return p.continuousPassages(ctx, times)
}

func (p Process) check(times []float64) error {
	for _, t := range times {
		if !(t >= 0 && t <= MaxTime) {
			return fmt.Errorf("time is %g; give 0 to %g years", t, MaxTime)
		}
	}
	return p.Validate()
}

// distance is u = −ln(Barrier), the fall in X that is a default.
func (p Process) distance() float64 { return -math.Log(p.Barrier) }

// exponent returns ψ(z) = ln E exp(z·X(1)) = μz + κ(z), with μ = Rate − κ(1).
func (p Process) exponent() exponent {
	kappa := p.Model.cumulant(p.Params)
	atOne, _ := kappa(1)
	e := exponent{drift: p.Rate - real(atOne), kappa: kappa}
	if p.Model.power != nil {
		e.left, _ = p.Model.strip(p.Params)
		e.power = p.Model.power(p.Params)
	}
	return e
}
