package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/levy"
	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// curveTable has a row for each curve and model.
type curveTable struct {
	table
	run    *fit.Run
	linked bool // the quotes are on other sheets of the same workbook
}

func newCurveTable(run *fit.Run, linked bool) *table {
	t := &curveTable{table: table{rows: len(run.Curves)}, run: run, linked: linked}
	t.result("curve", curveWidth, func(f *fit.CurveFit) cell { return text(f.Text, curveStyle) }, t.calibration(""))
	t.result("rmse_bp", 0, func(f *fit.CurveFit) cell { return number(f.RMSE, spreadStyle) }, t.calibration("rmse_bp"))
	t.result("mae_bp", 0, func(f *fit.CurveFit) cell { return number(f.MAE, spreadStyle) }, t.calibration("mae_bp"))
	t.input("status", statusWidth, func(f *fit.CurveFit) cell { return text(f.Status(), textStyle) }, t.statusFormula)
	t.input("model", modelWidth, func(f *fit.CurveFit) cell { return text(f.Model, textStyle) }, nil)
	if len(run.CurveModels) > 1 {
		t.add(column{heading: "best_model", width: modelWidth, cell: func(row int) cell { return text(bestModel(run, row), textStyle) }})
	}
	t.addParams()
	t.addTerms()
	t.addTenors()
	tables := slices.DeleteFunc(slices.Clone(run.Tables), func(table *quotes.Table) bool { return len(table.Curves) == 0 })
	t.addLabels(tables, func(row int) (*quotes.Table, []grid.Cell) {
		return run.Curves[row].Curve.Table, run.Curves[row].Curve.Labels
	})
	return &t.table
}

// input adds a column that has a value whether or not the row was calibrated.
// Only calibrated rows have formulas.
func (t *curveTable) input(heading string, width float64, value func(*fit.CurveFit) cell, formula func(row int) string) {
	t.add(column{heading, width, func(row int) cell { return value(&t.run.Curves[row]) }, func(row int) string {
		if formula == nil || t.run.Curves[row].Err != nil {
			return ""
		}
		return formula(row)
	}})
}

// result adds a column that is blank where the calibration failed.
func (t *curveTable) result(heading string, width float64, value func(*fit.CurveFit) cell, formula func(row int) string) {
	t.input(heading, width, func(f *fit.CurveFit) cell {
		if f.Err != nil {
			return cell{}
		}
		return value(f)
	}, formula)
}

// bestModel returns the model with the least rmse on a row's curve. Of those
// that tie to within rounding, as exact fits do, it is the first.
func bestModel(run *fit.Run, row int) (model string) {
	const tie = 1e-4 // bp
	least, models := math.Inf(1), len(run.CurveModels)
	for _, f := range run.Curves[row-row%models:][:models] {
		if f.Err == nil && f.RMSE < least-tie {
			model, least = f.Model, f.RMSE
		}
	}
	return model
}

// paramNames returns the columns of a model's parameters.
func paramNames(run *fit.Run, model string) (names []string) {
	if m, err := levy.Lookup(model); err == nil {
		return m.Params
	}
	for _, tenor := range run.Tenors {
		names = append(names, fit.HazardName(tenor))
	}
	return names
}

func paramOf(f *fit.CurveFit, name string) fit.Param {
	if at := slices.IndexFunc(f.Params, func(p fit.Param) bool { return p.Name == name }); at >= 0 {
		return f.Params[at]
	}
	return fit.Param{Value: math.NaN()}
}

func (t *curveTable) addParams() {
	for _, model := range t.run.CurveModels {
		for _, name := range paramNames(t.run, model) {
			if t.index(name) >= 0 {
				continue
			}
			t.result(name, 0, func(f *fit.CurveFit) cell { return number(paramOf(f, name).Value, paramStyle) }, func(row int) string {
				return call("CURVE_INFO", t.ref("curve", row), literal(paramOf(&t.run.Curves[row], name).Label))
			})
		}
	}
}

func (t *curveTable) addTerms() {
	if slices.ContainsFunc(t.run.Curves, func(f fit.CurveFit) bool { return f.Curve.TradeDate != 0 }) {
		t.input("trade_date", modelWidth, func(f *fit.CurveFit) cell { return date(f.Curve.TradeDate) }, nil)
	}
	if slices.ContainsFunc(t.run.Curves, func(f fit.CurveFit) bool { return f.Curve.Kind != quotes.Par }) {
		t.input("quote", modelWidth, func(f *fit.CurveFit) cell { return text(string(f.Curve.Kind), textStyle) }, nil)
		t.result("coupon_bp", 0, func(f *fit.CurveFit) cell {
			if f.Curve.Kind == quotes.Par {
				return cell{}
			}
			return number(f.Curve.Coupon, plainStyle)
		}, nil)
	}
	t.result("rate", 0, func(f *fit.CurveFit) cell { return number(f.Curve.Rate.Value, percentStyle) },
		func(row int) string { return t.link(row, t.run.Curves[row].Curve.Rate) })
	t.result("recovery", 0, func(f *fit.CurveFit) cell { return number(f.Curve.Recovery.Value, percentStyle) },
		func(row int) string { return t.link(row, t.run.Curves[row].Curve.Recovery) })
}

// quoteStyle shows an upfront in percent, and a spread in bp.
func quoteStyle(upfront bool) style {
	if upfront {
		return percentStyle
	}
	return spreadStyle
}

func (t *curveTable) addTenors() {
	shown := func(f *fit.CurveFit, x float64) cell { return number(x, quoteStyle(f.Curve.Kind == quotes.Upfront)) }
	each := func(add func(i int, tenor float64, label string)) {
		for i, tenor := range t.run.Tenors {
			add(i, tenor, quotes.TenorLabel(tenor))
		}
	}
	each(func(_ int, tenor float64, label string) {
		t.input("market_"+label, 0, func(f *fit.CurveFit) cell {
			if q, quoted := f.Quote(tenor); quoted {
				return shown(f, cmp.Or(q.Value, fit.TrueZero))
			}
			return cell{}
		}, func(row int) string {
			q, _ := t.run.Curves[row].Quote(tenor)
			q.Linked = q.Linked && q.Value != 0
			return t.link(row, q)
		})
	})
	each(func(i int, tenor float64, label string) {
		t.result("model_"+label, 0, func(f *fit.CurveFit) cell { return shown(f, f.Fitted[i]) }, func(row int) string {
			if t.run.Curves[row].Curve.Kind != quotes.Par {
				return t.calibration("model_" + label)(row)
			}
			return call("CDS_PARSPREAD", t.ref("curve", row), constant(tenor))
		})
	})
	each(func(i int, _ float64, label string) {
		t.result("error_"+label, 0, func(f *fit.CurveFit) cell { return shown(f, f.Errors[i]) }, func(row int) string {
			return t.ref("model_"+label, row) + "-" + t.ref("market_"+label, row)
		})
	})
	each(func(i int, tenor float64, label string) {
		t.result("default_"+label, 0, func(f *fit.CurveFit) cell { return number(f.Defaults[i], percentStyle) }, func(row int) string {
			return call("LEVY_SURV", t.ref("curve", row), constant(tenor), literal("output=default"))
		})
	})
}
