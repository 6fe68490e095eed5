package calibrate

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/internal/secant"
	"github.com/levysheet/levysheet/engine/tranche"
)

// highestBaseCorrelation bounds the search for a Gaussian correlation.
const highestBaseCorrelation = 0.999

// BaseSkew is the base correlations of one maturity.
type BaseSkew struct {
	// Quotes are those that imply a correlation, from the equity up. The index
	// and the most senior tranche do not: their base tranche takes every loss.
	Quotes []TrancheQuote
	// Curve has a point for each of Quotes, up to the first that has no solution.
	Curve tranche.BaseCorrelation
	// Err names that quote, and matches engine.ErrNoSolution. It is nil if all are solved.
	Err error
}

// BaseCorrelations bootstraps a curve for each maturity of quotes, shortest
// first. Each correlation reprices its quote to 1e-9 of the tranche's notional.
// A quote without a solution spoils only its own skew, from there up.
func BaseCorrelations(ctx context.Context, pool *tranche.Pool, quotes []TrancheQuote) ([]BaseSkew, error) {
	if pool == nil {
		return nil, errors.New("there is no pool; give one")
	}
	if err := checkTrancheQuotes(quotes, pool.Calendar()); err != nil {
		return nil, err
	}
	quotes = trancheQuotesWhere(quotes, func(q TrancheQuote) bool { return q.Detach < pool.MaxLoss() })
	if len(quotes) == 0 {
		return nil, errors.New("no quote implies a correlation, since each detaches above the pool's greatest loss; add the equity tranche")
	}
	slices.SortFunc(quotes, compareTrancheQuotes)
	var skews []BaseSkew
	for _, maturity := range trancheMaturities(quotes) {
		skew := BaseSkew{
			Quotes: trancheQuotesWhere(quotes, func(q TrancheQuote) bool { return q.Maturity == maturity }),
			Curve:  tranche.BaseCorrelation{Maturity: maturity},
		}
		if skew.Err = skew.bootstrap(ctx, pool); skew.Err != nil && !errors.Is(skew.Err, engine.ErrNoSolution) {
			return nil, skew.Err
		}
		skews = append(skews, skew)
	}
	return skews, nil
}

// bootstrap solves for each base tranche's correlation. The quoted tranche is
// that less the base tranche below, and both are valued at the quote's coupon.
// A base tranche's value falls as correlation rises, so a solution is unique.
func (s *BaseSkew) bootstrap(ctx context.Context, pool *tranche.Pool) error {
	const sameness, tolerance = 1e-9, 1e-9
	var below tranche.Legs
	covered, rho := 0.0, 0.2
	for _, q := range s.Quotes {
		name := q.name(pool.Calendar())
		if math.Abs(q.Attach-covered) > sameness {
			return engine.NoSolution("%s has no base correlation: the quotes below it reach %.6g%%; give tranches that adjoin, from 0 up", name, 100*covered)
		}
		base := q
		base.Attach = 0
		legsAt := func(rho float64) (tranche.Legs, error) {
			legs, err := priceTrancheQuotes(ctx, tranche.Gaussian{Rho: rho}, pool, []TrancheQuote{base})
			if err != nil {
				return tranche.Legs{}, err
			}
			return legs[0], nil
		}
		junior := 0.0
		if covered > 0 {
			junior = covered * below.Upfront(q.Spread)
		}
		root, left, err := secant.Rising(func(rho float64) (float64, error) {
			legs, err := legsAt(rho)
			return q.Upfront - (q.Detach*legs.Upfront(q.Spread)-junior)/(q.Detach-covered), err
		}, 0, rho, highestBaseCorrelation)
		switch {
		case err != nil:
			return err
		case left > tolerance:
			return engine.NoSolution("%s has no base correlation: its quote is too high even at a correlation of 0; check it, the quotes below it and the pool", name)
		case left < -tolerance:
			return engine.NoSolution("%s has no base correlation: its quote is too low even at a correlation of %g; check it, the quotes below it and the pool", name, highestBaseCorrelation)
		}
		if below, err = legsAt(root); err != nil {
			return err
		}
		covered, rho = q.Detach, root
		s.Curve.Detach, s.Curve.Rho = append(s.Curve.Detach, covered), append(s.Curve.Rho, rho)
	}
	return nil
}
