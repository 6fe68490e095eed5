// Package cds prices single-name credit default swaps on hazard-rate curves
// and on Lévy first-passage curves.
//
//	curve, err := cds.Parse("gamma a=1.0723 b=5.7763 rate=0.01 recovery=0.4")
//	legs, err := curve.Legs(ctx, []float64{5})
//	spread := legs[0].ParSpread()
//
// A Market without a trade date prices a contract whose premium is paid
// continuously. With one it prices the standard contract as the ISDA CDS
// Standard Model does, and a time is the days from that date over 365. No Go
// library has those conventions, so they are written here.
//
// Spreads, coupons, rates and amounts are fractions, of a notional of 1. An
// amount is positive when the buyer of protection pays it.
package cds
