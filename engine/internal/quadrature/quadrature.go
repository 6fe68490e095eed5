// Package quadrature integrates to a tolerance, by bisecting the panels of a
// Gauss–Legendre rule. gonum supplies the rule, but has no adaptive routine
// and no estimate of error.
package quadrature

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/integrate/quad"
)

// ErrNotConverged means that the integrand is not finite, or too rough or too
// noisy for the tolerance.
var ErrNotConverged = errors.New("the quadrature did not converge")

const (
	order         = 10 // nodes in a panel
	maxBisections = 1000
)

var nodes, weights = func() (x, w [order]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// Tolerance allows an error of Absolute + Relative·|integral|.
type Tolerance struct{ Absolute, Relative float64 }

// Integral is a function integrated from a fixed lower limit.
type Integral struct {
	f      func(float64) float64
	panels []panel   // in order
	before []float64 // the integral up to each panel, and then the total
}

// panel holds the rule's value on each half of a range, and how far their sum
// is from its value on the whole.
type panel struct{ from, to, left, right, doubt float64 }

// Integrate integrates f from the first of breaks to the last. There must be
// two or more, in rising order, and close enough together that no peak of f
// hides between nodes. f is never called at a break.
func Integrate(ctx context.Context, f func(float64) float64, breaks []float64, tol Tolerance) (Integral, error) {
	in := Integral{f: f}
	for i, to := range breaks[1:] {
		in.panels = append(in.panels, in.measure(breaks[i], to, in.rule(breaks[i], to)))
	}
	for range maxBisections {
		if err := ctx.Err(); err != nil {
			return Integral{}, err
		}
		doubt, worst := in.tally()
		if math.IsNaN(doubt) || math.IsInf(doubt, 0) {
			break
		}
		if doubt <= tol.Absolute+tol.Relative*math.Abs(in.Total()) {
			return in, nil
		}
		p := in.panels[worst]
		middle := (p.from + p.to) / 2
		in.panels = slices.Replace(in.panels, worst, worst+1, in.measure(p.from, middle, p.left), in.measure(middle, p.to, p.right))
	}
	return Integral{}, ErrNotConverged
}

// Total is the integral over the whole range.
func (in Integral) Total() float64 { return in.before[len(in.panels)] }

// UpTo is the integral as far as x, which must be in the range. Its error is
// about that of Total, and it costs one panel.
func (in Integral) UpTo(x float64) float64 {
	i := sort.Search(len(in.panels)-1, func(i int) bool { return in.panels[i].to > x })
	p := in.panels[i]
	if middle := (p.from + p.to) / 2; x > middle {
		return in.before[i] + p.left + in.rule(middle, x)
	}
	return in.before[i] + in.rule(p.from, x)
}

// Graded returns breaks for [from, to] that close in on each of foci: they lie
// at distances of finest, and then of four times the last, on both sides of it.
// finest must be positive.
func Graded(from, to, finest float64, foci ...float64) []float64 {
	breaks := []float64{from, to}
	for _, focus := range foci {
		breaks = append(breaks, focus)
		for step := finest; step > 0 && step < to-from; step *= 4 {
			breaks = append(breaks, focus-step, focus+step)
		}
	}
	breaks = slices.DeleteFunc(breaks, func(x float64) bool { return !(x >= from && x <= to) })
	slices.Sort(breaks)
	if from == to {
		return breaks[:2]
	}
	return slices.Compact(breaks)
}

func (in Integral) rule(from, to float64) float64 {
	if from == to {
		return 0
	}
	sum := 0.0
	for i, x := range nodes {
		sum += weights[i] * in.f(from+(to-from)*x)
	}
	return (to - from) * sum
}

func (in Integral) measure(from, to, whole float64) panel {
	middle := (from + to) / 2
	left, right := in.rule(from, middle), in.rule(middle, to)
	return panel{from, to, left, right, math.Abs(left + right - whole)}
}

// tally sums the panels, and returns their total doubt and the most doubtful.
func (in *Integral) tally() (doubt float64, worst int) {
	in.before = append(in.before[:0], 0)
	for i, p := range in.panels {
		in.before = append(in.before, in.before[i]+p.left+p.right)
		doubt += p.doubt
		if p.doubt > in.panels[worst].doubt {
			worst = i
		}
	}
	return doubt, worst
}
