package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// trancheTable has a row for each tranche quote, and columns for each model.
type trancheTable struct {
	table
	run  *fit.Run
	list []trancheRow
}

// trancheRow is one quote of a set.
type trancheRow struct {
	quotes.TrancheQuote
	fit        *fit.TrancheFit
	at         int // among the set's quotes
	row, first int // of the table: its own, and its set's first
}

func newTrancheTable(run *fit.Run) *table {
	t := &trancheTable{run: run}
	for i := range run.Tranches {
		first := len(t.list)
		for at, q := range run.Tranches[i].Set.Quotes {
			t.list = append(t.list, trancheRow{q, &run.Tranches[i], at, first + at, first})
		}
	}
	t.rows = len(t.list)
	t.addBest()
	t.addQuotes()
	for m, model := range run.TrancheModels {
		t.addPrices(m, model)
	}
	for m, model := range run.TrancheModels {
		t.addModel(m, model)
	}
	tables := slices.DeleteFunc(slices.Clone(run.Tables), func(table *quotes.Table) bool { return len(table.Tranches) == 0 })
	t.addLabels(tables, func(row int) (*quotes.Table, []grid.Cell) { return t.list[row].fit.Set.Table, t.list[row].Labels })
	return &t.table
}

// column adds a column that is blank in a row that could not be read.
func (t *trancheTable) column(heading string, width float64, value func(trancheRow) cell, formula func(trancheRow) string) {
	c := column{heading: heading, width: width, cell: func(row int) cell {
		if t.list[row].Err != nil {
			return cell{}
		}
		return value(t.list[row])
	}}
	if formula != nil {
		c.formula = func(row int) string { return formula(t.list[row]) }
	}
	t.add(c)
}

// once has a set's first good row hold a formula, and its others refer to that.
func (t *trancheTable) once(heading string, formula func(trancheRow) string) func(trancheRow) string {
	return func(r trancheRow) string {
		if first := r.first + slices.IndexFunc(r.fit.Set.Quotes, func(q quotes.TrancheQuote) bool { return q.Err == nil }); r.row > first {
			return t.ref(heading, first)
		}
		return formula(r)
	}
}

func (t *trancheTable) quoteRange(r trancheRow) string {
	return t.ref("maturity", r.first) + ":" + t.ref("bid_ask", r.first+len(r.fit.Set.Quotes)-1)
}

// addBest adds the pool's curve, and the figures of the model that fits best.
func (t *trancheTable) addBest() {
	best := func(value func(*fit.ModelFit) cell) func(trancheRow) cell {
		return func(r trancheRow) cell {
			if m := r.fit.Best(); m != nil {
				return value(m)
			}
			return cell{}
		}
	}
	t.column("curve", curveWidth, func(r trancheRow) cell { return text(r.fit.PoolCurve, curveStyle) }, t.once("curve", func(r trancheRow) string {
		if t.run.Pool != "" {
			return ""
		}
		return call(fit.BaseCorrelation, literal(r.fit.Pool), t.quoteRange(r), literal("output=pool"))
	}))
	t.column("rmse_bp", 0, best(func(m *fit.ModelFit) cell { return number(m.RMSE, spreadStyle) }), nil)
	t.column("mae_bp", 0, best(func(m *fit.ModelFit) cell { return number(m.MAE, spreadStyle) }), nil)
	t.add(column{heading: "status", width: statusWidth, cell: func(row int) cell { return text(t.list[row].status(), textStyle) }})
	t.column("best_model", modelWidth, best(func(m *fit.ModelFit) cell { return text(m.Model, textStyle) }), nil)
}

func (r trancheRow) status() string {
	if r.Err != nil {
		return fit.Failed + r.Err.Error()
	}
	status := cmp.Or(r.fit.Best(), &r.fit.Models[0]).Status()
	if err := r.fit.Skew[r.at].Err; err != nil && status == "ok" {
		return "no base correlation: " + err.Error()
	} else if err != nil {
		return status + "; no base correlation: " + err.Error()
	}
	return status
}

// addQuotes adds the columns that CALIBRATE_TRANCHES takes, and the skew.
func (t *trancheTable) addQuotes() {
	given := func(x float64, style style) cell { return number(cmp.Or(x, math.NaN()), style) }
	t.column("term", modelWidth, func(r trancheRow) cell { return text(r.Term, textStyle) }, nil)
	t.column("maturity", 0, func(r trancheRow) cell {
		if r.Maturity >= float64(cds.MinDate) {
			return date(cds.Date(r.Maturity))
		}
		return number(r.Maturity, spreadStyle)
	}, nil)
	t.column("attach", 0, func(r trancheRow) cell { return number(r.Attach, percentStyle) }, nil)
	t.column("detach", 0, func(r trancheRow) cell { return number(r.Detach, percentStyle) }, nil)
	t.column("upfront", 0, func(r trancheRow) cell { return given(r.Upfront, percentStyle) }, nil)
	t.column("running_bp", 0, func(r trancheRow) cell { return given(r.Running, spreadStyle) }, nil)
	t.column("bid_ask", 0, func(r trancheRow) cell { return given(r.BidAsk, quoteStyle(r.Upfront != 0)) }, nil)
	t.column("base_correlation", 0, func(r trancheRow) cell { return number(r.fit.Skew[r.at].Value, percentStyle) }, func(r trancheRow) string {
		options := fit.Join(t.run.OptionsOf(fit.BaseCorrelation), "output=correlation")
		return fmt.Sprintf("INDEX(%s,%d,1)", call(fit.BaseCorrelation, literal(r.fit.Pool), t.quoteRange(r), literal(options)), r.fit.Skew[r.at].Row)
	})
}

// ofModel returns a column's value for a model, which is blank if it failed.
func ofModel(m int, value func(trancheRow, *fit.ModelFit) cell) func(trancheRow) cell {
	return func(r trancheRow) cell {
		if r.fit.Models[m].Err != nil {
			return cell{}
		}
		return value(r, &r.fit.Models[m])
	}
}

func (t *trancheTable) addPrices(m int, model string) {
	t.column(model+"_quote", 0, ofModel(m, func(r trancheRow, f *fit.ModelFit) cell {
		return number(f.Fitted[r.at], quoteStyle(r.Upfront != 0))
	}), func(r trancheRow) string {
		coupon := "0"
		if r.Upfront != 0 {
			coupon = t.ref("running_bp", r.row)
		}
		return call("TRANCHE_VALUE", t.ref(model+"_model", r.row), t.ref("curve", r.row), t.ref("attach", r.row), t.ref("detach", r.row),
			t.ref("maturity", r.row), coupon, literal(t.run.PriceOptions(r.TrancheQuote)))
	})
	t.column(model+"_error", 0, ofModel(m, func(r trancheRow, f *fit.ModelFit) cell {
		return number(f.Fitted[r.at]-cmp.Or(r.Price(), math.NaN()), quoteStyle(r.Upfront != 0))
	}), func(r trancheRow) string {
		if r.Upfront != 0 {
			return t.ref(model+"_quote", r.row) + "-" + t.ref("upfront", r.row)
		}
		return t.ref(model+"_quote", r.row) + "-" + t.ref("running_bp", r.row)
	})
}

func (t *trancheTable) addModel(m int, model string) {
	t.column(model+"_model", curveWidth, ofModel(m, func(_ trancheRow, f *fit.ModelFit) cell { return text(f.Text, curveStyle) }),
		t.once(model+"_model", func(r trancheRow) string {
			return call(fit.CalibrateTranches, literal(model), literal(r.fit.Pool), t.quoteRange(r), literal(t.run.TrancheOptions(model)))
		}))
	t.column(model+"_rmse_bp", 0, ofModel(m, func(_ trancheRow, f *fit.ModelFit) cell { return number(f.RMSE, spreadStyle) }), nil)
	t.column(model+"_status", statusWidth, func(r trancheRow) cell { return text(r.fit.Models[m].Status(), textStyle) }, nil)
}
