// Package levy gives the law of the first time that a firm's value, the
// exponential of a Lévy process, falls to a barrier.
//
//	gamma, _ := levy.Lookup("gamma")
//	firm := levy.Process{Model: gamma, Params: []float64{1.0723, 5.7763}, Rate: 0.01, Barrier: 0.4}
//	passages, err := firm.Passages(ctx, []float64{1, 5, 10})
//
// Under continuous monitoring the probabilities come from Laplace inversion in
// time and in the distance to the barrier: of an explicit transform where
// there are no upward jumps, and of a Wiener–Hopf factor otherwise. Under
// discrete monitoring they come from a cosine series. Every method checks its
// own error, and refines or refuses.
//
// No Go library inverts Laplace transforms or factorises exponents, so these
// are written here, as are a complex logarithm and exponential that are about
// twice as fast as the standard ones.
package levy
