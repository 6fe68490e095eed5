package levy

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/internal/walk"
)

// Errors allowed in D under discrete monitoring. Under a year they shrink with
// the horizon, so that they bound the error in a spread: 1e-6 is 0.01 bp.
const (
	// discreteGoal is the difference between an answer and its check at which refining stops.
	discreteGoal = 1e-6
	// discreteLimit is the most by which an answer may differ from its check.
	discreteLimit = 8e-6
)

const (
	// quickTerms is the longest cosine series that costs about as much as the elements.
	quickTerms = 1024
	// maxSeriesWork bounds terms × dates, to some tens of seconds.
	maxSeriesWork = 1 << 28
)

// discretePassages watches the barrier at the times k/Monitoring, k = 1, 2, …
// D is linear between them, and I follows the trapezoid rule over them.
func (p Process) discretePassages(ctx context.Context, times []float64) ([]Passage, error) {
	if len(times) == 0 || slices.Max(times) == 0 {
		return make([]Passage, len(times)), nil
	}
	m := p.monitoredUntil(times)
	if p.Terms*m.walk.Steps > maxSeriesWork {
		return nil, fmt.Errorf("terms=%d over %d monitoring dates would take too long; give at most %d terms, or leave terms out", p.Terms, m.walk.Steps, maxSeriesWork/m.walk.Steps)
	}
	passages, err := m.converged(ctx)
	if err != nil || p.Terms == 0 {
		return passages, err
	}
	return m.withTerms(ctx, passages)
}

// monitored is a process as the random walk of its values on monitoring dates,
// with the times that it is asked about.
type monitored struct {
	Process
	walk  walk.Walk
	times []float64
}

func (p Process) monitoredUntil(times []float64) monitored {
	const rounding = 1e-9 // of a period: a time this near a date is on it
	psi, period := p.exponent(), 1/float64(p.Monitoring)
	left, right := p.Model.strip(p.Params)
	return monitored{p, walk.Walk{
		Drift: period * psi.drift,
		Cumulant: func(z complex128) complex128 {
			value, _ := psi.kappa(z)
			return scale(period, value)
		},
		Left:     left,
		Right:    right,
		Distance: p.distance(),
		Steps:    max(1, int(math.Ceil(slices.Max(times)/period-rounding))),
	}, times}
}

// converged chooses the method. A cosine series needs no second run, because
// its range and length come from bounds on what they leave out.
func (m monitored) converged(ctx context.Context) ([]Passage, error) {
	span := m.walk.Span(walk.Risk)
	terms := m.walk.Terms(span)
	if !(terms <= quickTerms) {
		passages, err := m.byElements(ctx)
		if !errors.Is(err, engine.ErrNoSolution) || !(terms <= MaxTerms && terms*float64(m.walk.Steps) <= maxSeriesWork) {
			return passages, err
		}
	}
	const fewestTerms = 64
	return m.bySeries(ctx, span, 1<<bits.Len(uint(max(terms, fewestTerms))-1))
}

func (m monitored) bySeries(ctx context.Context, span walk.Span, terms int) ([]Passage, error) {
	defaults, err := m.walk.Cosine(ctx, span, terms)
	if err != nil {
		return nil, err
	}
	return m.passages(defaults), nil
}

// byElements refines the mesh until two in a row agree.
func (m monitored) byElements(ctx context.Context) ([]Passage, error) {
	var finest []Passage
	change := math.Inf(1)
	for level := 0; level < walk.Levels && !(change <= discreteGoal); level++ {
		defaults, err := m.walk.Elements(ctx, level)
		if errors.Is(err, walk.ErrOutOfReach) {
			break
		} else if err != nil {
			return nil, err
		}
		passages := m.passages(defaults)
		if level > 0 {
			change = m.difference(finest, passages)
		}
		finest = passages
	}
	if !(change <= discreteLimit) {
		return nil, engine.NoSolution("%s with parameters %v does not converge under monitoring=%d: its moves between dates are too nearly certain, or too extreme; leave monitoring out, or ask for a shorter maturity", m.Model.Name, m.Params, m.Monitoring)
	}
	return finest, nil
}

// withTerms runs the series at the user's length, and returns its answer if that
// agrees with the converged one. A short series does better on a narrow range,
// so it tries a few.
func (m monitored) withTerms(ctx context.Context, converged []Passage) ([]Passage, error) {
	risks := []float64{1e-5, 1e-7, 1e-3}
	if m.walk.Terms(m.walk.Span(walk.Risk)) <= float64(m.Terms) {
		risks = []float64{walk.Risk}
	}
	var best []Passage
	least := math.Inf(1)
	for _, risk := range risks {
		passages, err := m.bySeries(ctx, m.walk.Span(risk), m.Terms)
		if err != nil {
			return nil, err
		}
		if difference := m.difference(passages, converged); difference < least {
			best, least = passages, difference
		}
		if least <= discreteGoal {
			break
		}
	}
	if least > discreteLimit {
		return nil, engine.NoSolution("terms=%d is too few for %s under monitoring=%d: the default probability is off by %.1e; raise terms, or leave it out", m.Terms, m.Model.Name, m.Monitoring, least)
	}
	return best, nil
}

// difference is the largest gap between two answers, in D and in its mean over
// time, each per year where the horizon is shorter than that.
func (m monitored) difference(a, b []Passage) (largest float64) {
	for i, t := range m.times {
		if t > 0 {
			inMean := math.Abs(a[i].Integral-b[i].Integral) / m.discountedLength(0, t)
			largest = max(largest, max(math.Abs(a[i].Default-b[i].Default), inMean)/min(t, 1))
		}
	}
	return largest
}

// passages reads the times off the probabilities of default by each date.
func (m monitored) passages(defaults []float64) []Passage {
	perYear := float64(m.Monitoring)
	onDates := make([]Passage, len(defaults))
	for k := 1; k < len(defaults); k++ {
		// Rounding must not make D fall, or leave [0, 1].
		d := min(max(defaults[k], onDates[k-1].Default), 1)
		onDates[k] = m.trapezoid(onDates[k-1], float64(k-1)/perYear, float64(k)/perYear, d)
	}
	passages := make([]Passage, len(m.times))
	for i, t := range m.times {
		k := min(int(t*perYear), len(onDates)-2)
		before, after := onDates[k].Default, onDates[k+1].Default
		passages[i] = m.trapezoid(onDates[k], float64(k)/perYear, t, min(before+(t*perYear-float64(k))*(after-before), after))
	}
	return passages
}

// trapezoid extends a passage from one time to the next, where D has reached d.
// The rule is scaled to be exact for a constant D, or a firm that is sure to
// have defaulted would keep an annuity. The scale is 1 − (rate·period)²/12.
func (m monitored) trapezoid(start Passage, from, to, d float64) Passage {
	discount := math.Exp(-m.Rate * (to - from))
	mean := (start.Default + discount*d) / (1 + discount)
	return Passage{Default: d, Integral: start.Integral + mean*m.discountedLength(from, to)}
}

// discountedLength is ∫ exp(−Rate·s) ds between two times.
func (m monitored) discountedLength(from, to float64) float64 {
	x := m.Rate * (to - from)
	if x == 0 {
		return to - from
	}
	return math.Exp(-m.Rate*from) * (to - from) * (-math.Expm1(-x) / x)
}
