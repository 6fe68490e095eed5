package cds

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/levy"
)

// HazardModel is the name of the model of piecewise constant hazard rates.
const HazardModel = "hazard"

// Curve is one name's law of default, with the market that prices its
// contracts. It has either a Hazard or a Process. Its methods change nothing,
// so many goroutines may share it.
type Curve struct {
	Market
	Hazard  Hazard
	Process levy.Process // its Rate is usually Discount.DriftRate()
	Clock   Clock        // only with a Process

	// ClosedForm prices by Process.ClosedForm, as a second opinion. It is no
	// part of the curve's text.
	ClosedForm bool

	// Fitted says that the curve was calibrated, and RMSE is then the root mean
	// square of its errors as a spread. Neither affects a price.
	Fitted bool
	RMSE   float64

	known map[float64]levy.Passage // by the model's time; only in FitClock's own copy
}

// Models lists the names of all models: the Lévy ones, then HazardModel.
func Models() []string { return append(levy.Names(), HazardModel) }

// IsLevy reports whether the curve has a Process rather than a Hazard.
func (c Curve) IsLevy() bool { return c.Process.Model != nil }

// Model returns the name of the curve's model.
func (c Curve) Model() string {
	if c.IsLevy() {
		return c.Process.Model.Name
	}
	return HazardModel
}

// Validate reports the first field that is outside its domain.
func (c Curve) Validate() error {
	if err := c.Market.Validate(); err != nil {
		return err
	}
	switch {
	case !(c.RMSE >= 0 && c.RMSE <= maxHazard):
		return fmt.Errorf("rmse_bp is %g; give 0 or more, or leave it out", c.RMSE/basisPoint)
	case c.IsLevy() && len(c.Hazard.Rates) > 0, !c.IsLevy() && len(c.Clock.Times) > 0:
		return errors.New("a curve has either hazard rates, or a Lévy process and its clock; leave one out")
	case !c.IsLevy():
		return c.Hazard.validate()
	}
	if err := c.Process.Validate(); err != nil {
		return err
	}
	return c.Clock.validate()
}

// Defaults returns the probability of default by each of times, which are
// years in [0, MaxTime], in any order. One call for many times is much faster
// than many calls.
func (c Curve) Defaults(ctx context.Context, times []float64) ([]float64, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	for _, t := range times {
		if !(t >= 0 && t <= MaxTime) {
			return nil, fmt.Errorf("time is %g; give 0 to %g years", t, MaxTime)
		}
	}
	defaults := make([]float64, len(times))
	if !c.IsLevy() {
		for i, t := range times {
			defaults[i] = c.Hazard.defaultBy(t)
		}
		return defaults, nil
	}
	passages, err := c.passages(ctx, times)
	if err != nil {
		return nil, err
	}
	for i, p := range passages {
		defaults[i] = p.Default
	}
	return defaults, nil
}

// passages returns the process's passages at what the clock reads at times.
func (c Curve) passages(ctx context.Context, times []float64) ([]levy.Passage, error) {
	method := levy.Process.Passages
	if c.ClosedForm {
		method = levy.Process.ClosedForm
	}
	if len(c.Clock.Times) == 0 {
		return method(c.Process, ctx, times)
	}
	readings := make([]float64, len(times))
	for i, t := range times {
		if readings[i] = c.Clock.at(t); readings[i] > MaxTime {
			return nil, engine.NoSolution("at %.6g years the curve's clock is past the model's limit of %g; ask for a shorter time", t, MaxTime)
		}
	}
	compute := func(readings []float64) ([]levy.Passage, error) { return method(c.Process, ctx, readings) }
	if c.known != nil && c.Process.Monitoring == 0 { // a discrete method's mesh, and so its error, depends on all the times
		return recall(c.known, readings, compute)
	}
	return compute(readings)
}

// Legs values the contract that ends at each of maturities, which are years in
// any order; Calendar.Maturity gives that of a tenor. A hazard curve's legs
// are exact, and a Lévy curve's add about 1e-10 to the error of its process.
func (c Curve) Legs(ctx context.Context, maturities []float64) ([]Legs, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	for _, maturity := range maturities {
		if err := c.checkMaturity(maturity); err != nil {
			return nil, err
		}
	}
	legs := make([]Legs, len(maturities))
	switch {
	case !c.IsLevy():
		for i, maturity := range maturities {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			legs[i] = c.Hazard.legs(c.Market, maturity)
		}
	case c.direct(c.Process.Rate) && len(c.Clock.Times) == 0:
		passages, err := c.passages(ctx, maturities)
		if err != nil {
			return nil, err
		}
		for i, maturity := range maturities {
			legs[i] = newDirectContract(c.Market, maturity).legs(passages[i])
		}
	default:
		if err := c.integrate(ctx, maturities, legs); err != nil {
			return nil, err
		}
	}
	if err := c.checkAnnuities(maturities, legs); err != nil {
		return nil, err
	}
	return legs, nil
}

// checkAnnuities refuses legs whose annuity is lost in its own error, since a
// spread from them could have any size or sign. A Lévy curve's is the riskless
// annuity less an integral, and at a negative rate both can be vast.
func (c Curve) checkAnnuities(maturities []float64, legs []Legs) error {
	const leastShare = 1e-6 // of the riskless annuity
	for i, maturity := range maturities {
		least := 0.0
		if c.IsLevy() {
			_, mean, _, _ := decay(c.Discount.integral(maturity))
			least = leastShare * maturity * mean
		}
		if annuity := legs[i].Annuity; maturity > 0 && !(annuity > least && annuity < math.Inf(1)) {
			return engine.NoSolution("the contract to %s has no measurable annuity: default is all but immediate, or the rate is extreme; check the curve", c.Label(maturity))
		}
	}
	return nil
}

// ShortEndSpread returns the limit of the par spread as maturity falls to 0.
// With a trade date it is ACT/360, as every other spread then is.
func (c Curve) ShortEndSpread(ctx context.Context) (float64, error) {
	if err := c.Validate(); err != nil {
		return 0, err
	}
	perHazard := (1 - c.Recovery) * c.Clock.firstSpeed()
	if c.Dated() {
		perHazard /= accrualSpeed
	}
	switch {
	case !c.IsLevy():
		return perHazard * c.Hazard.Rates[0], nil
	case c.Process.Monitoring == 0:
		hazard, err := c.Process.ShortEndHazard()
		return perHazard * hazard, err
	}
	// The probability of default is linear up to the first monitoring date.
	perYear := float64(c.Process.Monitoring)
	first, err := c.Process.Passages(ctx, []float64{1 / perYear})
	if err != nil {
		return 0, err
	}
	return perHazard * first[0].Default * perYear, nil
}
