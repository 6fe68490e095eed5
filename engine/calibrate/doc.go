// Package calibrate fits credit curves to CDS quotes, and tranche models to
// tranche quotes.
//
//	gamma, _ := levy.Lookup("gamma")
//	fit, err := calibrate.Levy(ctx, calibrate.LevyRequest{Model: gamma, Market: market, Quotes: quotes})
//
// No fit needs a starting guess, and the same request always gives the same
// answer. A fit reports its errors, whether it converged, and the parameters
// that rest on a bound. Spreads are fractions here, not basis points.
package calibrate
