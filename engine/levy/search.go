package levy

import (
	"math"
	"slices"
)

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

// Search describes a model's parameters to a calibration, in coordinates that
// range over the whole real line: the logarithm of a positive parameter, the
// logit of one between two ends, and otherwise the parameter itself.
type Search struct {
	Lower, Upper []float64   // bounds on the coordinates
	Starts       [][]float64 // parameters of different shapes, at no particular level
	Level        int         // the parameter that raises all spreads together
	PriorWeights []float64   // bp of error that a unit move in each parameter costs

	model *Model
}

// Search returns where a calibration of m should look.
func (m *Model) Search() Search {
	s := Search{Level: m.search.level, PriorWeights: slices.Clone(m.search.priorWeights), model: m}
	for _, start := range m.search.starts {
		s.Starts = append(s.Starts, slices.Clone(start))
	}
	for i, bound := range m.search.bounds {
		domain := m.domain(s.Starts[0], i)
		if domain.high < unbounded && domain.low > -unbounded {
			domain = between(0, 1)
		}
		s.Lower = append(s.Lower, domain.coordinate(bound.low))
		s.Upper = append(s.Upper, domain.coordinate(bound.high))
	}
	return s
}

// Coordinate returns the coordinate of params[i].
func (s Search) Coordinate(params []float64, i int) float64 {
	return s.model.domain(params, i).coordinate(params[i])
}

// Parameter returns the value of parameter i at coordinate x, given the
// parameters before it.
func (s Search) Parameter(params []float64, i int, x float64) float64 {
	switch r := s.model.domain(params, i); {
	case r.low == -unbounded:
		return x
	case r.high == unbounded:
		return r.low + math.Exp(x)
	default:
		return r.low + (r.high-r.low)/(1+math.Exp(-x))
	}
}

func (r interval) coordinate(value float64) float64 {
	switch {
	case r.low == -unbounded:
		return value
	case r.high == unbounded:
		return math.Log(value - r.low)
	default:
		return math.Log((value - r.low) / (r.high - value))
	}
}
