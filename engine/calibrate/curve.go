package calibrate

import (
	"context"
	"fmt"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/keyval"
)

// CurveRequest asks for a curve of any model, from quotes of any convention.
type CurveRequest struct {
	// Without a Model, this asks for the hazard curve that reprices Quotes in
	// Market, and its other fields are ignored.
	LevyRequest

	// Coupons, if given, has one for each quote, and says that Quotes hold quoted
	// spreads: each stands for the upfront that a flat hazard rate gives on a
	// contract with that coupon.
	Coupons []float64

	// Exact adds to a Lévy curve the clock under which it reprices every quote.
	Exact bool
}

// Curve calibrates a curve. Quotes that it must reprice but cannot are an error
// that names the first of them, and matches engine.ErrNoSolution.
func Curve(ctx context.Context, r CurveRequest) (Fit, error) {
	var err error
	if r.Quotes, err = r.prices(); err != nil {
		return Fit{}, err
	}
	if r.Model == nil {
		hazard, err := r.Market.Bootstrap(r.Quotes)
		if err != nil {
			return Fit{}, err
		}
		hazard.Rates = rounded(hazard.Rates)
		return NewFit(ctx, cds.Curve{Market: r.Market, Hazard: hazard}, r.Quotes)
	}
	shape, err := Levy(ctx, r.LevyRequest)
	if err != nil || !r.Exact {
		return shape, err
	}
	if shape.Curve.Clock, err = shape.Curve.FitClock(ctx, r.Quotes); err != nil {
		return Fit{}, err
	}
	shape.Curve.Clock.Model = rounded(shape.Curve.Clock.Model)
	fit, err := NewFit(ctx, shape.Curve, r.Quotes)
	fit.Converged, fit.AtBound, fit.Evaluations = shape.Converged, shape.AtBound, shape.Evaluations
	return fit, err
}

// rounded keeps the digits that curve text does, so that a fit's prices are
// those of the curve that a cell holds.
func rounded(params []float64) []float64 {
	kept := make([]float64, len(params))
	for i, x := range params {
		kept[i] = keyval.Round(x)
	}
	return kept
}

// prices returns the quotes, with any quoted spreads turned into upfronts.
func (r CurveRequest) prices() ([]cds.Quote, error) {
	if r.Coupons == nil {
		return r.Quotes, nil
	}
	if len(r.Coupons) != len(r.Quotes) {
		return nil, fmt.Errorf("there are %d coupons for %d quotes; give one for each", len(r.Coupons), len(r.Quotes))
	}
	prices := make([]cds.Quote, len(r.Quotes))
	for i, q := range r.Quotes {
		var err error
		if prices[i], err = withCoupon(r.Market, q, r.Coupons[i]); err != nil {
			return nil, err
		}
	}
	return prices, nil
}

// withCoupon restates a quote on another coupon, by a flat hazard rate.
func withCoupon(m cds.Market, q cds.Quote, coupon float64) (cds.Quote, error) {
	legs, _, err := m.ImpliedLegs(q)
	return cds.Quote{Maturity: q.Maturity, Spread: coupon, Upfront: legs.Upfront(coupon)}, err
}
