package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/cds"
)

// The moves that Sensitivities are stated for.
const (
	spreadBump   = 1e-4
	rateBump     = 1e-4
	recoveryBump = 0.01
)

// slopeShare returns the part of a bump over which a best fit's slope is taken.
// A bump as large as the fit's errors can tip it into another valley, and one
// that is too small shows the rounding of the search. A fit by MAE has corners
// close by, but rests on one of them with little rounding.
func slopeShare(objective Objective, fit Fit) float64 {
	const ofError, atCorner = 0.02, 0.005
	if objective == MAE {
		return atCorner
	}
	return min(ofError*max(fit.RMSE/spreadBump, 1), 0.5)
}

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

// Additive reports whether the buckets sum to CS01 within 1% of their size.
// Where they do not, the fit is not a smooth function of the quotes.
func (s Sensitivities) Additive() bool {
	sum, size := 0.0, 0.0
	for _, bucket := range s.Buckets {
		sum, size = sum+bucket, size+math.Abs(bucket)
	}
	return math.Abs(sum-s.CS01) <= 0.01*size
}

// Risk returns the sensitivities of the contract with the given maturity and
// coupon.
//
// A curve that reprices its quotes is bumped as the market does it: up by the
// whole amount, or down where a rise leaves quotes that no curve fits. A best
// fit is bumped a little both ways, and the slope is scaled to that amount.
// Every Lévy fit starts from the unbumped one and is converged to rounding.
func Risk(ctx context.Context, r CurveRequest, maturity, coupon float64) (Sensitivities, error) {
	var s Sensitivities
	var err error
	if s.Fit, s.Legs, err = r.price(ctx, maturity); err != nil {
		return Sensitivities{}, err
	}
	p := position{CurveRequest: r, maturity: maturity, coupon: coupon, upfront: s.Legs.Upfront(coupon), share: 1}
	if r.Model != nil && !r.Exact {
		p.share = slopeShare(r.Objective, s.Fit)
	}
	if r.Model != nil {
		p.Start = s.Fit.Curve.Process.Params
		tight, legs, err := p.price(ctx, maturity)
		if err != nil {
			return Sensitivities{}, err
		}
		p.Start, p.upfront = tight.Curve.Process.Params, legs.Upfront(coupon)
	}
	measure := func(name string, b bump) (change float64) {
		if err == nil {
			if change, err = p.sensitivity(ctx, b); err != nil {
				err = fmt.Errorf("after the bump for %s, %w", name, err)
			}
		}
		return change
	}
	s.CS01 = measure("CS01", bumpSpreads(0, len(r.Quotes)))
	for i := range r.Quotes {
		s.Buckets = append(s.Buckets, measure("a bucket's CS01", bumpSpreads(i, i+1)))
	}
	s.IR01 = measure("IR01", bumpRates)
	s.Recovery01 = measure("recovery01", bumpRecovery)
	if err != nil {
		return Sensitivities{}, err
	}
	return s, nil
}

// price calibrates a curve, and values one contract on it.
func (r CurveRequest) price(ctx context.Context, maturity float64) (Fit, cds.Legs, error) {
	fit, err := Curve(ctx, r)
	if err != nil {
		return Fit{}, cds.Legs{}, err
	}
	legs, err := fit.Curve.Legs(ctx, []float64{maturity})
	if err != nil {
		return Fit{}, cds.Legs{}, err
	}
	return fit, legs[0], nil
}

// position is a contract with its calibration, and its upfront before any bump.
type position struct {
	CurveRequest
	maturity, coupon, upfront float64
	share                     float64 // of a bump to apply; below 1, it is applied both ways
}

// sensitivity returns the change in the upfront for one whole bump.
func (p position) sensitivity(ctx context.Context, b bump) (float64, error) {
	up, upFault := p.change(ctx, b, p.share)
	if upFault == nil && p.share == 1 {
		return up, nil
	}
	down, downFault := p.change(ctx, b, -p.share)
	switch {
	case upFault == nil && downFault == nil:
		return (up + down) / 2, nil
	case downFault == nil:
		return down, nil
	}
	return up, cmp.Or(ctx.Err(), upFault)
}

// change returns what a share of a bump does to the upfront, over that share.
func (p position) change(ctx context.Context, b bump, share float64) (float64, error) {
	if err := b(&p.CurveRequest, share); err != nil {
		return 0, err
	}
	_, legs, err := p.price(ctx, p.maturity)
	return (legs.Upfront(p.coupon) - p.upfront) / share, err
}

// bump moves an input of r by a share of its stated amount. It copies any
// slice that it changes.
type bump func(r *CurveRequest, share float64) error

// bumpSpreads moves the quotes with indices in [from, to).
func bumpSpreads(from, to int) bump {
	return func(r *CurveRequest, share float64) error {
		r.Quotes = slices.Clone(r.Quotes)
		for i := from; i < to; i++ {
			q := &r.Quotes[i]
			if q.Upfront == 0 {
				q.Spread += share * spreadBump
				continue
			}
			legs, _, err := r.Market.ImpliedLegs(*q)
			if err != nil {
				return err
			}
			quoted := cds.Quote{Maturity: q.Maturity, Spread: legs.ParSpread() + share*spreadBump}
			if *q, err = withCoupon(r.Market, quoted, q.Spread); err != nil {
				return err
			}
		}
		return nil
	}
}

func bumpRates(r *CurveRequest, share float64) error {
	rates := slices.Clone(r.Market.Discount.Rates)
	for i := range rates {
		rates[i] += share * rateBump
	}
	r.Market.Discount.Rates = rates
	return nil
}

func bumpRecovery(r *CurveRequest, share float64) error {
	r.Market.Recovery += share * recoveryBump
	return nil
}
