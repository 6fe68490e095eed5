package levy

// search tells a calibration where to look.
type search struct {
	// bounds limit each parameter. Where its domain has two finite ends, they
	// are fractions of the way from one to the other.
	bounds []interval
	// starts are parameter sets of different character. Only their shape
	// matters: a calibration first moves parameter level to match the quotes.
	starts [][]float64
	// level is the parameter that raises all spreads together.
	level int
	// priorWeights are the bp of error that a unit move in each parameter
	// costs under a prior.
	priorWeights []float64
}
