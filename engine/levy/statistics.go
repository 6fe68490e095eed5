package levy

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/internal/quadrature"
)

// Statistics describes X(1), the change in the logarithm of the firm's value
// over a year.
//
// The last three fields are those of Madan and Schoutens, "Break on Through to
// the Single Side", section 4.2. They are read from m(x), the Lévy density of
// a fall of x in X; they are not sums over all falls beyond x.
//
// DropSpread and RelativeSpread are NaN where m is zero: for bm, for kou with
// no downward jumps, and where a fall of 20% is too rare for a float64. Every
// other field is always finite.
type Statistics struct {
	Drift      float64 // μ in ψ(z) = μz + κ(z), with κ as each model defines it
	Mean       float64
	Variance   float64
	Volatility float64 // √Variance
	Skewness   float64
	Kurtosis   float64 // 3 for a normal law

	DropRate       float64 // the daily arrival rate of 5% drops, m(0.05)/252
	DropSpread     float64 // the 10%-to-5% spread, m(0.10)/m(0.05)
	RelativeSpread float64 // ln(DropSpread / (m(0.20)/m(0.10)))
}

// Statistics returns the moments of X(1), to about 1e-10 relative, and the
// prices of its falls. They depend on neither barrier nor monitoring.
func (p Process) Statistics() (Statistics, error) {
	const tradingDays = 252
	if err := p.Validate(); err != nil {
		return Statistics{}, err
	}
	c := p.firstCumulants()
	m := func(x float64) float64 { return p.Model.dropDensity(p.Params, x) }
	s := Statistics{
		Drift:          p.exponent().drift,
		Mean:           c[0],
		Variance:       c[1],
		Volatility:     math.Sqrt(c[1]),
		Skewness:       c[2] / c[1] / math.Sqrt(c[1]),
		Kurtosis:       3 + c[3]/c[1]/c[1],
		DropRate:       m(0.05) / tradingDays,
		DropSpread:     math.NaN(),
		RelativeSpread: math.NaN(),
	}
	if sum := s.Drift + s.Mean + s.Volatility + s.Skewness + s.Kurtosis + s.DropRate; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return Statistics{}, engine.NoSolution("the moments of %s with parameters %v are beyond the range of numbers; use less extreme parameters", p.Model.Name, p.Params)
	}
	const leastDensity = 1e-300 // below this, a float64 starts to lose digits
	if min(m(0.05), m(0.20)) > leastDensity {
		s.DropSpread = m(0.10) / m(0.05)
		s.RelativeSpread = math.Log(s.DropSpread / (m(0.20) / m(0.10)))
	}
	return s, nil
}

// firstCumulants returns the first four derivatives of ψ at 0, by Cauchy's
// formula for ψ′ on a circle inside the strip. The trapezoid rule is exact
// to rounding there, and a derivative smaller than that rounding is zero.
func (p Process) firstCumulants() (c [4]float64) {
	const nodes, rounding = 256, 1e-15
	psi, radius, largest := p.exponent(), p.cauchyRadius(), 0.0
	for k := range nodes {
		angle := 2 * math.Pi * (float64(k) + 0.5) / nodes
		_, slope := psi.kappa(cmplx.Rect(radius, angle))
		largest = max(largest, cmplx.Abs(slope))
		for n := range c {
			c[n] += real(slope * cmplx.Rect(1.0/nodes, -float64(n)*angle))
		}
	}
	factor := 1.0 // n!/radiusⁿ
	for n := range c {
		if math.Abs(c[n]) < rounding*largest {
			c[n] = 0
		}
		c[n] *= factor
		factor *= float64(n+1) / radius
	}
	c[0] += psi.drift
	return c
}

// cauchyRadius returns the radius at which rounding in κ′ does least harm to
// the fourth derivative: a wide one, unless κ′ soars at the edge of the strip.
func (p Process) cauchyRadius() float64 {
	const shareOfStrip = 0.75
	left, right := p.Model.strip(p.Params)
	radius := shareOfStrip * min(left, right)
	if radius == unbounded {
		return 1
	}
	kappa := p.Model.cumulant(p.Params)
	harm := func(r float64) float64 {
		_, below := kappa(complex(-r, 0))
		_, above := kappa(complex(r, 0))
		return max(cmplx.Abs(below), cmplx.Abs(above)) / (r * r * r)
	}
	for harm(radius/2) < harm(radius) { // ends, as harm grows without limit near 0
		radius /= 2
	}
	return radius
}

// ShortEndHazard returns the yearly rate of jumps that reach the barrier from
// the start, to 1e-10 relative. Under continuous monitoring it is the limit of
// D(T)/T as T falls to 0, so the par spread tends to (1 − recovery) times it:
// Hao, Li and Shimizu, "Finite-time survival probability and credit default
// swaps pricing under geometric Lévy markets", (2.10). It ignores Monitoring.
func (p Process) ShortEndHazard() (float64, error) {
	// The density falls as exp(−left·x) times a power of x, so it has
	// underflowed within this many lengths 1/left.
	const decayLengths = 1500
	if err := p.Validate(); err != nil {
		return 0, err
	}
	left, _ := p.Model.strip(p.Params)
	if left == unbounded {
		return 0, nil
	}
	u := p.distance()
	beyond := func(excess float64) float64 { return p.Model.dropDensity(p.Params, u+excess) }
	breaks := quadrature.Graded(0, decayLengths/left, min(u, 1/left), 0)
	hazard, err := quadrature.Integrate(context.Background(), beyond, breaks, quadrature.Tolerance{Absolute: 1e-300, Relative: 1e-12})
	if err != nil {
		return 0, engine.NoSolution("the short-end hazard of %s with parameters %v is beyond the range of numbers; use less extreme parameters", p.Model.Name, p.Params)
	}
	return hazard.Total(), nil
}
