package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/internal/secant"
	"github.com/levysheet/levysheet/engine/tranche"
)

// The most quotes, and distinct maturities among them, in one fit.
const (
	maxTrancheQuotes     = 200
	maxTrancheMaturities = 12
)

// TrancheQuote is the market's price of one tranche. The tranche from 0 to 1 is the index.
type TrancheQuote struct {
	tranche.Tranche
	Upfront float64 // a fraction of the tranche's notional; 0 if it is quoted by its spread
	Spread  float64 // the par spread, or the coupon that goes with Upfront
	BidAsk  float64 // ask less bid, in the unit of Price; 0 if unknown
}

// Price returns the number that is quoted: the upfront, or else the spread.
func (q TrancheQuote) Price() float64 {
	if q.Upfront != 0 {
		return q.Upfront
	}
	return q.Spread
}

// PriceOf returns the number that legs give in place of Price.
func (q TrancheQuote) PriceOf(legs tranche.Legs) float64 {
	if q.Upfront != 0 {
		return legs.Upfront(q.Spread)
	}
	return legs.ParSpread()
}

// IsIndex reports whether the quote is for the whole pool.
func (q TrancheQuote) IsIndex() bool { return q.Attach == 0 && q.Detach == 1 }

// excess returns by how much legs overprice the quote, as an upfront.
func (q TrancheQuote) excess(legs tranche.Legs) float64 { return legs.Upfront(q.Spread) - q.Upfront }

func (q TrancheQuote) name(c cds.Calendar) string {
	return fmt.Sprintf("the %v tranche to %s", q.Tranche, c.Label(q.Maturity))
}

func checkTrancheQuotes(quotes []TrancheQuote, c cds.Calendar) error {
	const highestSpread = 1000
	if len(quotes) == 0 || len(quotes) > maxTrancheQuotes {
		return fmt.Errorf("there are %d tranche quotes; give 1 to %d", len(quotes), maxTrancheQuotes)
	}
	for i, q := range quotes {
		if err := q.Validate(c); err != nil {
			return fmt.Errorf("quote %d: %w", i+1, err)
		}
		switch {
		case !(math.Abs(q.Upfront) <= 1):
			return fmt.Errorf("the upfront of %s is %g; give a fraction of notional, such as 0.305 for 30.5 points", q.name(c), q.Upfront)
		case !(q.Spread >= 0 && q.Spread <= highestSpread) || q.Price() == 0:
			return fmt.Errorf("the spread of %s is %g bp; give a spread above 0, or an upfront", q.name(c), q.Spread*bpPerUnit)
		case !(q.BidAsk >= 0 && q.BidAsk <= highestSpread):
			return fmt.Errorf("the bid-ask of %s is %g; give ask less bid, or leave it blank", q.name(c), q.BidAsk)
		case slices.ContainsFunc(quotes[:i], func(earlier TrancheQuote) bool { return earlier.Tranche == q.Tranche }):
			return fmt.Errorf("%s is quoted twice; keep one, and give one index at a time", q.name(c))
		}
	}
	if n := len(trancheMaturities(quotes)); n > maxTrancheMaturities {
		return fmt.Errorf("the tranche quotes have %d maturities; the limit is %d", n, maxTrancheMaturities)
	}
	return nil
}

// trancheMaturities returns the distinct maturities, rising.
func trancheMaturities(quotes []TrancheQuote) []float64 {
	maturities := make([]float64, len(quotes))
	for i, q := range quotes {
		maturities[i] = q.Maturity
	}
	slices.Sort(maturities)
	return slices.Compact(maturities)
}

func trancheQuotesWhere(quotes []TrancheQuote, keep func(TrancheQuote) bool) []TrancheQuote {
	return slices.DeleteFunc(slices.Clone(quotes), func(q TrancheQuote) bool { return !keep(q) })
}

// IndexCurve returns the hazard curve, flat between maturities, whose pool
// reprices the index quotes among quotes. Unlike Market.Bootstrap it prices
// them as tranches, which without a trade date pay quarterly.
func IndexCurve(ctx context.Context, market cds.Market, quotes []TrancheQuote) (cds.Curve, error) {
	const highestHazard, tolerance = 100, 1e-11
	if err := market.Validate(); err != nil {
		return cds.Curve{}, err
	}
	if err := checkTrancheQuotes(quotes, market.Calendar); err != nil {
		return cds.Curve{}, err
	}
	quotes = trancheQuotesWhere(quotes, TrancheQuote.IsIndex)
	if len(quotes) == 0 {
		return cds.Curve{}, errors.New("the quotes have no index row to build the pool from; add one with attach 0 and detach 1, or give the pool's curve")
	}
	curve := cds.Curve{Market: market}
	for i, maturity := range trancheMaturities(quotes) {
		q := quotes[slices.IndexFunc(quotes, func(q TrancheQuote) bool { return q.Maturity == maturity })]
		curve.Hazard.Times, curve.Hazard.Rates = append(curve.Hazard.Times, maturity), append(curve.Hazard.Rates, 0)
		excess := func(hazard float64) (float64, error) {
			curve.Hazard.Rates[i] = hazard
			pool, err := tranche.NewLargePool(curve)
			if err != nil {
				return 0, err
			}
			legs, err := priceTrancheQuotes(ctx, tranche.Gaussian{}, pool, []TrancheQuote{q})
			if err != nil {
				return 0, err
			}
			return q.excess(legs[0]), nil
		}
		guess := (q.Spread + math.Abs(q.Upfront)/maturity) / (1 - market.Recovery)
		hazard, left, err := secant.Rising(excess, 0, guess, highestHazard)
		if err != nil {
			return cds.Curve{}, err
		}
		if math.Abs(left) > tolerance {
			return cds.Curve{}, engine.NoSolution("no hazard rate fits the index quote for %s; check it, the shorter ones and the recovery", market.Label(maturity))
		}
		curve.Hazard.Rates[i] = hazard
	}
	return curve, nil
}

func priceTrancheQuotes(ctx context.Context, model tranche.Model, pool *tranche.Pool, quotes []TrancheQuote) ([]tranche.Legs, error) {
	pricer, err := tranche.NewPricer(model, pool, nil)
	if err != nil {
		return nil, err
	}
	legs := make([]tranche.Legs, len(quotes))
	for i, q := range quotes {
		if legs[i], err = pricer.Legs(ctx, q.Tranche); err != nil {
			return nil, err
		}
	}
	return legs, nil
}
