// Package tranche prices tranches of a pool of credit curves under the Lévy
// subordinator model, three shock models, the Gaussian copula and base
// correlation.
//
//	pool, err := tranche.NewUniformPool(curve, 125)
//	pricer, err := tranche.NewPricer(tranche.Subordinator{Sigma: 0.76, Mu: 0.03}, pool, nil)
//	legs, err := pricer.Legs(ctx, tranche.Tranche{Attach: 0.03, Detach: 0.06, Maturity: 5})
//	spread := legs.ParSpread()
//
// Each model gives the law of the pool's loss on every coupon date, and a
// tranche's legs are sums over those laws. Losses eat a pool from the bottom,
// and recoveries pay it down from the top. No Go library has these models, so
// they are written here; docs/tranches.md gives their methods and accuracy. So
// are the error function and the binomial law, because those of math and gonum
// would take most of the time.
//
// Spreads and amounts are fractions, of a tranche notional of 1. Attachment
// points are fractions of the pool's notional, and times are years.
package tranche
