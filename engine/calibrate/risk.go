package calibrate

import (
	"context"
	"fmt"
	"slices"

	"github.com/levysheet/levysheet/engine/cds"
)

// The bumps behind Sensitivities.
const (
	spreadBump   = 1e-4
	rateBump     = 1e-4
	recoveryBump = 0.01
)

// Sensitivities are changes in the clean upfront of bought protection, on a
// notional of 1, when one input moves and the curve is calibrated again.
type Sensitivities struct {
	Fit  Fit      // before any bump
	Legs cds.Legs // of the contract, on that curve

	CS01       float64   // every spread rises 1 bp; for an upfront, its quoted spread does
	Buckets    []float64 // each quote's spread rises 1 bp alone
	IR01       float64   // every zero rate rises 1 bp, and a Lévy model's drift with it
	Recovery01 float64   // the recovery rises 0.01, and a barrier that was not given with it
}

// Risk returns the sensitivities of the contract with the given maturity and
// coupon. Where a rise leaves quotes that no curve fits, it uses a fall.
//
// A Lévy model is refitted from the unbumped parameters, and every fit is
// converged to rounding, so that the differences hold no noise of the search.
func Risk(ctx context.Context, r CurveRequest, maturity, coupon float64) (Sensitivities, error) {
	var s Sensitivities
	if r.Model != nil {
		shape := r
		shape.Exact = false
		fit, err := Curve(ctx, shape)
		if err != nil {
			return s, err
		}
		r.Start = fit.Curve.Process.Params
	}
	price := func(r CurveRequest) (Fit, cds.Legs, error) {
		fit, err := Curve(ctx, r)
		if err != nil {
			return fit, cds.Legs{}, err
		}
		legs, err := fit.Curve.Legs(ctx, []float64{maturity})
		if err != nil {
			return fit, cds.Legs{}, err
		}
		return fit, legs[0], nil
	}
	var err error
	if s.Fit, s.Legs, err = price(r); err != nil {
		return Sensitivities{}, err
	}
	r.Start = s.Fit.Curve.Process.Params

	s.Buckets = make([]float64, len(r.Quotes))
	scenarios := []scenario{
		{"CS01", &s.CS01, bumpSpreads(0, len(r.Quotes))},
		{"IR01", &s.IR01, bumpRates},
		{"recovery01", &s.Recovery01, bumpRecovery},
	}
	for i, q := range r.Quotes {
		scenarios = append(scenarios, scenario{"the CS01 of " + r.Market.Label(q.Maturity), &s.Buckets[i], bumpSpreads(i, i+1)})
	}
	for _, scenario := range scenarios {
		for _, sign := range [...]float64{1, -1} {
			bumped := r
			var legs cds.Legs
			if err = scenario.bump(&bumped, sign); err == nil {
				_, legs, err = price(bumped)
			}
			if err == nil {
				*scenario.result = sign * (legs.Upfront(coupon) - s.Legs.Upfront(coupon))
				break
			}
		}
		if err != nil {
			return Sensitivities{}, fmt.Errorf("after the bump for %s, %w", scenario.name, err)
		}
	}
	return s, nil
}

// scenario is one bump, up or down by its sign, and where its effect goes.
type scenario struct {
	name   string
	result *float64
	bump   func(r *CurveRequest, sign float64) error
}

// bumpSpreads moves the quotes with indices in [from, to).
func bumpSpreads(from, to int) func(*CurveRequest, float64) error {
	return func(r *CurveRequest, sign float64) error {
		r.Quotes = slices.Clone(r.Quotes)
		for i := from; i < to; i++ {
			q := &r.Quotes[i]
			if q.Upfront == 0 {
				q.Spread += sign * spreadBump
				continue
			}
			legs, _, err := r.Market.ImpliedLegs(*q)
			if err != nil {
				return err
			}
			quoted := cds.Quote{Maturity: q.Maturity, Spread: legs.ParSpread() + sign*spreadBump}
			if *q, err = withCoupon(r.Market, quoted, q.Spread); err != nil {
				return err
			}
		}
		return nil
	}
}

func bumpRates(r *CurveRequest, sign float64) error {
	rates := slices.Clone(r.Market.Discount.Rates)
	for i := range rates {
		rates[i] += sign * rateBump
	}
	r.Market.Discount.Rates = rates
	return nil
}

func bumpRecovery(r *CurveRequest, sign float64) error {
	r.Market.Recovery += sign * recoveryBump
	return nil
}
