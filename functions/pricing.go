package functions

import (
	"context"
	"errors"

	"github.com/levysheet/levysheet/engine/cds"
)

var methodOption = Option{"method", "transform (the default), or closed_form for a slower second opinion on gamma and ig."}

var levySurv = &Function{
	Name: "LEVY_SURV",
	Help: "The probability that a name survives to each time, on any kind of curve.",
	Args: []Arg{
		curveArg,
		{Name: "times", Help: "Years, tenors such as 6M or 5Y, or dates if the curve has a trade date."},
		optionsArg,
	},
	Options: []Option{
		methodOption,
		{"output", "survival (the default), or default for the probability of default, with all its digits."},
	},
	Example: []Value{exampleCurve, Numbers(1, 3, 5)},
	run: func(c *call) (Value, error) {
		output, err := c.options.choice("output", "survival", "default")
		if err != nil {
			return Value{}, err
		}
		s, err := c.broadcast("curve", "times")
		if err != nil {
			return Value{}, err
		}
		return onCurves(c, s, curveQuestion[float64]{
			when: func(curve *cds.Curve, i int) (float64, error) {
				return readTime("times", s.at(c.arg("times"), i), curve.Calendar)
			},
			price: (*cds.Curve).Defaults,
			answer: func(_ *cds.Curve, _ int, _, probability float64) (Value, error) {
				if output == "survival" {
					probability = 1 - probability
				}
				return Number(probability), nil
			},
		})
	},
}

var cdsParSpread = &Function{
	Name: "CDS_PARSPREAD",
	Help: "The par spread of a CDS in basis points, on any kind of curve. A curve with a trade date prices standard ISDA contracts.",
	Args: []Arg{
		curveArg,
		{Name: "maturities", Help: "Years, tenors such as 6M or 5Y, or dates if the curve has a trade date. 0 gives the short-end limit."},
		optionsArg,
	},
	Options: []Option{methodOption},
	Example: []Value{exampleCurve, Numbers(1, 3, 5)},
	run: func(c *call) (Value, error) {
		s, err := c.broadcast("curve", "maturities")
		if err != nil {
			return Value{}, err
		}
		return onCurves(c, s, curveQuestion[float64]{
			when: func(curve *cds.Curve, i int) (float64, error) {
				v := s.at(c.arg("maturities"), i)
				if isShortEnd(v, curve.Calendar) {
					return 0, nil
				}
				return readMaturity("maturities", v, curve.Calendar)
			},
			price: parSpreads,
			answer: func(_ *cds.Curve, _ int, _, spread float64) (Value, error) {
				return Number(spread / basisPoint), nil
			},
		})
	},
}

// isShortEnd reports whether v is maturity 0. With a trade date the tenor 0M is
// not: it is a standard contract.
func isShortEnd(v Value, calendar cds.Calendar) bool {
	years, _, err := readWhen("", v, calendar)
	return err == nil && years == 0 && (!calendar.Dated() || !isName(v))
}

// parSpreads gives the short-end limit where a maturity is 0.
func parSpreads(curve *cds.Curve, ctx context.Context, maturities []float64) ([]float64, error) { //nolint:revive // shaped like a method of Curve
	const instant = 1e-9 // years; the limit is closer than rounding lets the legs come
	positive := make([]float64, 0, len(maturities))
	for _, t := range maturities {
		if t > instant {
			positive = append(positive, t)
		}
	}
	legs, err := curve.Legs(ctx, positive)
	shortEnd := 0.0
	if err == nil && len(positive) < len(maturities) {
		shortEnd, err = curve.ShortEndSpread(ctx)
	}
	if err != nil {
		return nil, err
	}
	spreads := make([]float64, len(maturities))
	for i, t := range maturities {
		spreads[i] = shortEnd
		if t > instant {
			spreads[i], legs = legs[0].ParSpread(), legs[1:]
		}
	}
	return spreads, nil
}

// curveQuestion is what a function asks of the curve under each of its cells.
type curveQuestion[T any] struct {
	when   func(curve *cds.Curve, cell int) (float64, error)
	price  func(curve *cds.Curve, ctx context.Context, times []float64) ([]T, error)
	answer func(curve *cds.Curve, cell int, time float64, price T) (Value, error)
}

// onCurves answers q for every cell of s. Each curve is read once and priced at
// all its times together, which is what makes a Lévy curve fast. A failure
// spoils only its own cells.
func onCurves[T any](c *call, s shape, q curveQuestion[T]) (Value, error) {
	method, err := c.options.choice("method", "transform", "closed_form")
	if err != nil {
		return Value{}, err
	}
	curves, results := c.arg("curve"), make([]Value, s.size())
	for _, group := range groupCells(s, curves) {
		curve, fault := readCurve("curve", s.at(curves, group[0]))
		if curve.ClosedForm = method == "closed_form"; curve.ClosedForm && fault == nil && !curve.IsLevy() {
			fault = errors.New("method=closed_form is for gamma and ig only, not hazard; leave method out")
		}
		cells, times := group[:0], make([]float64, 0, len(group))
		for _, i := range group {
			t, err := 0.0, fault
			if err == nil {
				t, err = q.when(&curve, i)
			}
			if err != nil {
				results[i] = errorCell(err)
				continue
			}
			cells, times = append(cells, i), append(times, t)
		}
		q.fill(c.ctx, &curve, cells, times, results)
		if err := c.ctx.Err(); err != nil {
			return Value{}, err
		}
	}
	return s.value(results), nil
}

// fill sets the results of cells. If pricing fails it halves them, to find
// which of their times are at fault.
func (q curveQuestion[T]) fill(ctx context.Context, curve *cds.Curve, cells []int, times []float64, results []Value) {
	if len(cells) == 0 || ctx.Err() != nil {
		return
	}
	prices, err := q.price(curve, ctx, times)
	switch half := len(cells) / 2; {
	case err == nil:
		for k, i := range cells {
			if results[i], err = q.answer(curve, i, times[k], prices[k]); err != nil {
				results[i] = errorCell(err)
			}
		}
	case half == 0:
		results[cells[0]] = errorCell(err)
	default:
		q.fill(ctx, curve, cells[:half], times[:half], results)
		q.fill(ctx, curve, cells[half:], times[half:], results)
	}
}

// groupCells sorts the cells of s into groups that have the same cell of v.
func groupCells(s shape, v Value) (groups [][]int) {
	index := map[Value]int{}
	for i := range s.size() {
		at := 0
		if v.kind == KindArray {
			var seen bool
			if at, seen = index[s.at(v, i)]; !seen {
				at = len(groups)
				index[s.at(v, i)] = at
			}
		}
		if at == len(groups) {
			groups = append(groups, make([]int, 0, s.size()/len(v.Cells())))
		}
		groups[at] = append(groups[at], i)
	}
	return groups
}
