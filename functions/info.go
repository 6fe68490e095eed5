package functions

import (
	"context"
	"fmt"
	"math"

	"github.com/levysheet/levysheet/engine/cds"
)

var curveInfo = &Function{
	Name: "CURVE_INFO",
	Help: "A table of a curve's parameters, terms and statistics, or one of them. Moments are of the change in log firm value over a year.",
	Args: []Arg{
		curveArg,
		{Name: "field", Optional: true, Help: "A label of the table: model, a parameter, rate, recovery, barrier, rmse_bp, short_spread_bp, " +
			"drift, mean, variance, volatility, skewness, kurtosis, drop_rate, drop_spread or relative_spread. Default: the whole table."},
	},
	Example: []Value{exampleCurve},
	run: func(c *call) (Value, error) {
		s, err := c.broadcast("curve", "field")
		if err != nil {
			return Value{}, err
		}
		return c.each(s, func(i int) (Value, error) {
			curve, err := readCurve("curve", s.at(c.arg("curve"), i))
			if err != nil {
				return Value{}, err
			}
			label := "table"
			if field := s.at(c.arg("field"), i); filled(field) {
				if label, err = readText("field", field); err != nil {
					return Value{}, err
				}
			}
			return s.pick(describeCurve(c.ctx, curve), label, "name one field")
		})
	},
}

// pick returns the part of r that label names, for one cell of s. Only a lone
// cell has room for a table; cure says how to ask for less.
func (s shape) pick(r *report, label, cure string) (Value, error) {
	v, err := r.pick(label)
	if v.kind == KindArray && s.size() > 1 {
		return Value{}, fmt.Errorf("a table is for single cells, and these ranges make %d results; %s, such as %s", s.size(), cure, r.labels[0])
	}
	return v, err
}

func describeCurve(ctx context.Context, curve cds.Curve) *report {
	r := &report{}
	r.addModel(curve)
	r.addSteps("rate", curve.Discount.Times, curve.Discount.Rates, curve.Calendar)
	r.addNumber("recovery", curve.Recovery)
	if curve.IsLevy() {
		r.addNumber("barrier", curve.Process.Barrier)
		r.addNumber("monitoring", float64(curve.Process.Monitoring))
		r.addNumber("drift_rate", curve.Process.Rate)
	}
	if curve.Dated() {
		r.addNumber("trade_date", float64(curve.TradeDate))
	}
	if curve.Fitted {
		r.addNumber("rmse_bp", curve.RMSE/basisPoint)
	}
	spread, err := curve.ShortEndSpread(ctx)
	r.addResult("short_spread_bp", spread/basisPoint, err)
	if curve.IsLevy() {
		r.addStatistics(curve)
	}
	for i, t := range curve.Clock.Times {
		r.addNumber("clock_"+curve.Label(t), curve.Clock.Model[i])
	}
	return r
}

// addModel adds the name and parameters of a curve's model.
func (r *report) addModel(curve cds.Curve) {
	r.add("model", Text(curve.Model()))
	for i, x := range curve.Process.Params {
		r.addNumber(curve.Process.Model.Params[i], x)
	}
	r.addSteps("h", curve.Hazard.Times, curve.Hazard.Rates, curve.Calendar)
}

// addSteps adds one value under label, or several under label and their times.
func (r *report) addSteps(label string, times, values []float64, calendar cds.Calendar) {
	if len(values) == 1 {
		r.addNumber(label, values[0])
		return
	}
	for i, x := range values {
		r.addNumber(label+"_"+calendar.Label(times[i]), x)
	}
}

// addResult adds a number, or the error that came instead.
func (r *report) addResult(label string, x float64, err error) {
	if err != nil {
		r.add(label, errorCell(err))
		return
	}
	r.addNumber(label, x)
}

func (r *report) addStatistics(curve cds.Curve) {
	s, err := curve.Process.Statistics()
	r.addResult("drift", s.Drift, err)
	r.addResult("mean", s.Mean, err)
	r.addResult("variance", s.Variance, err)
	r.addResult("volatility", s.Volatility, err)
	r.addResult("skewness", s.Skewness, err)
	r.addResult("kurtosis", s.Kurtosis, err)
	r.addResult("drop_rate", s.DropRate, err)
	if !math.IsNaN(s.DropSpread) { // a model with no falls has no ratio of them
		r.addResult("drop_spread", s.DropSpread, err)
		r.addResult("relative_spread", s.RelativeSpread, err)
	}
}
