package functions

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/levy"
	"github.com/levysheet/levysheet/internal/keyval"
)

var curveFunctions = []*Function{levyCurve, calibrateCurve, levySurv, cdsParSpread, curveInfo}

var (
	curveModelArg = Arg{Name: "model", Help: "One of " + strings.Join(cds.Models(), ", ") + "."}
	curveArg      = Arg{Name: "curve", Help: `A curve from CALIBRATE_CURVE or LEVY_CURVE, or typed, such as "hazard h=0.01 rate=0.03".`}
	exampleCurve  = Text("gamma a=1.0723 b=5.7763 rate=0.01 recovery=0.4")

	// processOptions say how a Lévy model defaults.
	processOptions = []Option{
		{"barrier", "The fraction of today's firm value at which the name defaults. Default: the recovery."},
		{"monitoring", "Dates a year on which the barrier is watched, such as 52. Default: continuously."},
		{"terms", "Length of the cosine series under discrete monitoring. Default: chosen from the model."},
	}
	marketOptions = []Option{tradeDateOption, rollOption, holidaysOption, rateTypeOption}
)

var levyCurve = &Function{
	Name: "LEVY_CURVE",
	Help: "Builds a credit curve from a model's parameters. The curve is a line of text that the other functions take.",
	Args: []Arg{
		curveModelArg,
		{Name: "params", Help: `The parameters in order, in a row or column; or two columns of names and values; or text such as "a=1 b=5". ` +
			"For hazard: one rate a year, or two columns of times and rates."},
		rateArg, recoveryArg, optionsArg,
	},
	Options: slices.Concat(processOptions, marketOptions),
	Example: []Value{Text("gamma"), Numbers(1.0723, 5.7763), Number(0.01), Number(0.4)},
	run: func(c *call) (Value, error) {
		curve, err := c.blankCurve()
		if err != nil {
			return Value{}, err
		}
		if curve.IsLevy() {
			curve.Process.Params, err = readLevyParams(c.arg("params"), curve.Process.Model)
		} else {
			curve.Hazard, err = readHazardParams(c.arg("params"), curve.Calendar)
		}
		if err == nil {
			err = curve.Validate()
		}
		return Text(curve.String()), err
	},
}

// blankCurve reads all of a curve but its parameters.
func (c *call) blankCurve() (curve cds.Curve, err error) {
	name, err := readText("model", c.arg("model"))
	if err != nil {
		return curve, err
	}
	if _, err = keyval.Choose("model", name, cds.Models()); err != nil {
		return curve, err
	}
	if curve.Market, err = c.market(); err != nil {
		return curve, err
	}
	if strings.EqualFold(name, cds.HazardModel) {
		return curve, c.options.onlyForLevy(processOptions)
	}
	p := &curve.Process
	p.Rate = curve.Discount.DriftRate()
	var faults [4]error
	p.Model, faults[0] = levy.Lookup(name)
	p.Barrier, faults[1] = c.options.number("barrier", curve.Recovery)
	p.Monitoring, faults[2] = c.options.integer("monitoring", 0, 0, levy.MaxMonitoring)
	p.Terms, faults[3] = c.options.integer("terms", 0, 0, levy.MaxTerms)
	return curve, cmp.Or(faults[:]...)
}

// onlyForLevy refuses options that a hazard curve would silently ignore.
func (o options) onlyForLevy(refused []Option) error {
	for _, option := range refused {
		if _, ok := o.text(option.Key); ok {
			return fmt.Errorf("option %s is for Lévy models, and means nothing to hazard; leave it out", option.Key)
		}
	}
	return nil
}

func readLevyParams(v Value, model *levy.Model) ([]float64, error) {
	cells, err := paramCells(v, model)
	if err != nil {
		return nil, err
	}
	want := len(model.Params)
	if given := len(trimBlanks(cells)); given > want || len(cells) < want {
		return nil, fmt.Errorf("params has %d values, but %s takes %d: %s", given, model.Name, want, strings.Join(model.Params, ", "))
	}
	params := make([]float64, want)
	for i := range params {
		if params[i], err = readRequired(model.Name+" parameter "+model.Params[i], cells[i]); err != nil {
			return nil, err
		}
	}
	return params, nil
}

// paramCells returns the cells of params in the model's order.
func paramCells(v Value, model *levy.Model) ([]Value, error) {
	var named [][2]Value
	switch rows, cols := v.Size(); {
	case v.kind == KindText && strings.Contains(v.text, "="):
		pairs, err := keyval.Parse(v.text)
		if err != nil {
			return nil, fmt.Errorf("params: %w", err)
		}
		for _, pair := range pairs {
			named = append(named, [2]Value{Text(pair.Key), Text(pair.Value)})
		}
	case (rows == 2 || cols == 2) && isName(v.At(0, 0)):
		named = readPairs(v, isName)
	default:
		return readList("params", v)
	}
	cells := make([]Value, len(model.Params))
	for _, pair := range named {
		at, err := keyval.Choose(model.Name+" parameter", pair[0].text, model.Params)
		if err != nil {
			return nil, err
		}
		if cells[at].kind != KindBlank {
			return nil, fmt.Errorf("params: %s is given twice; keep one", model.Params[at])
		}
		cells[at] = pair[1]
	}
	return cells, nil
}

// isName reports whether v is text that is not a number.
func isName(v Value) bool {
	_, err := readNumber("", v)
	return err != nil && v.kind == KindText
}

func readHazardParams(v Value, calendar cds.Calendar) (h cds.Hazard, err error) {
	switch {
	case isPillars(v):
		h.Times, h.Rates, err = readPillars("params", v, calendar)
	case len(trimBlanks(v.Cells())) > 1:
		err = errors.New("params has several hazard rates but no times; give two columns, of times and rates")
	default:
		h.Rates = make([]float64, 1)
		h.Rates[0], err = readRequired("params", v.At(0, 0))
	}
	return h, err
}

// readCurve reads one cell of curve text.
func readCurve(name string, v Value) (cds.Curve, error) {
	if v.kind == KindError {
		return cds.Curve{}, inputError{name, v}
	}
	if v.kind != KindText || v.empty() {
		return cds.Curve{}, fmt.Errorf(`%s is %s; give a curve from CALIBRATE_CURVE or LEVY_CURVE, or text such as "hazard h=0.01 rate=0.03"`, name, v.describe())
	}
	curve, err := cds.Parse(v.text)
	if err != nil {
		return curve, fmt.Errorf("%s: %w", name, err)
	}
	return curve, nil
}
