package functions

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/calibrate"
	"github.com/levysheet/levysheet/engine/tranche"
	"github.com/levysheet/levysheet/internal/keyval"
)

var (
	trancheFitHeadings = []string{"maturity", "attach", "detach", "unit", "market_quote", "model_quote", "error", "in_bid_ask"}
	// weightings are in the order of calibrate.TrancheWeighting.
	weightings = []string{"auto", "bid_ask", "relative", "absolute"}
)

var calibrateTranches = &Function{
	Name: "CALIBRATE_TRANCHES",
	Help: "Fits a tranche model to quotes, all tranches and maturities together, and returns the model as a line of text. " +
		"Its rmse_bp is the error of the fit as a running spread.",
	Args: []Arg{
		{Name: "model", Help: "One of " + strings.Join(calibrate.TrancheModels(), ", ") + "."},
		quotedPoolArg, trancheQuotesArg, optionsArg,
	},
	Options: []Option{
		{"output", "model (the default); table, for each row's market and model quotes and error, or one of its headings: " + strings.Join(trancheFitHeadings, ", ") +
			"; or summary, or one of its labels: model, status, rmse_bp, pool (for an index pool), sigma, mu, rho."},
		{"weighting", "The unit of each error: bid_ask, relative (to the quote), absolute (1 bp, or 0.05 points of upfront), or auto (the default): " +
			"for a ladder, absolute or half the bid-ask if that is less; otherwise bid_ask if there are any, else relative."},
		{"cluster_sizes", "A ladder's clusters, as numbers of names such as 7,13,19. Default: from the tranches' points."},
		namesOption,
	},
	Example: []Value{Text("subordinator"), exampleIndexPool, exampleTrancheQuotes},
	Slow:    true,
	run: func(c *call) (Value, error) {
		label, err := c.options.choice("output", slices.Concat(
			[]string{"model", "table", "summary", "status", "rmse_bp", "pool", "sigma", "mu", "rho"}, trancheFitHeadings)...)
		if err != nil {
			return Value{}, err
		}
		m, err := c.trancheMarket()
		if err != nil {
			return Value{}, err
		}
		if label == "pool" {
			return m.poolCell()
		}
		request, err := c.trancheRequest(m)
		if err != nil {
			return Value{}, err
		}
		fit, err := calibrate.Tranches(c.ctx, request)
		switch {
		case err != nil:
			return Value{}, err
		case label == "table" || slices.Contains(trancheFitHeadings, label):
			return c.trancheFitTable(m, fit.Model, label)
		case label == "summary":
			label = "table"
		}
		return trancheFitSummary(m, fit).pick(label)
	},
}

func (m trancheMarket) poolCell() (Value, error) {
	if m.curve == "" {
		return Value{}, fmt.Errorf("output=pool is for a pool such as %v; this one's curves are already given", exampleIndexPool)
	}
	return Text(m.curve), nil
}

func (c *call) trancheRequest(m trancheMarket) (calibrate.TrancheRequest, error) {
	model, badModel := readText("model", c.arg("model"))
	weighting, badWeighting := c.options.choice("weighting", weightings...)
	sizes, badSizes := c.options.numbers("cluster_sizes")
	r := calibrate.TrancheRequest{
		Model: model, Pool: m.pool, Quotes: m.quotes,
		Weighting: calibrate.TrancheWeighting(slices.Index(weightings, weighting)),
	}
	for _, size := range sizes {
		if size != math.Trunc(size) || math.Abs(size) > tranche.MaxNames {
			return r, fmt.Errorf("option cluster_sizes has %g; give whole numbers of names", size)
		}
		r.ClusterSizes = append(r.ClusterSizes, int(size))
	}
	return r, cmp.Or(badModel, badWeighting, badSizes)
}

func trancheFitSummary(m trancheMarket, fit calibrate.TrancheFit) *report {
	r := &report{}
	r.add("model", Text(fit.String()))
	switch model := fit.Model.(type) {
	case tranche.Subordinator:
		r.addNumber("sigma", model.Sigma)
		r.addNumber("mu", model.Mu)
	case tranche.Gaussian:
		r.addNumber("rho", model.Rho)
	}
	status := "ok"
	if !fit.Converged {
		status = "not converged"
	}
	r.add("status", Text(status))
	r.addNumber("rmse_bp", fit.RMSE/basisPoint)
	if m.curve != "" {
		r.add("pool", Text(m.curve))
	}
	return r
}

// trancheFitTable has a row for each tranche, whether it is quoted or not.
func (c *call) trancheFitTable(m trancheMarket, model tranche.Model, label string) (Value, error) {
	pricer, err := tranche.NewPricer(model, m.pool, lossCache)
	if err != nil {
		return Value{}, err
	}
	table := columnTable{headings: trancheFitHeadings}
	for _, q := range m.rows {
		legs, err := pricer.Legs(c.ctx, q.Tranche)
		if err != nil {
			return Value{}, err
		}
		unit, size := "bp", basisPoint
		if q.Upfront != 0 {
			unit, size = "upfront", 1
		}
		var market, miss, inside Value
		if excess := q.PriceOf(legs) - q.Price(); q.Price() != 0 {
			market, miss = Number(keyval.Round(q.Price()/size)), Number(excess/size)
			if q.BidAsk > 0 {
				inside = Bool(math.Abs(excess) <= q.BidAsk/2)
			}
		}
		table.addRow(append(trancheCells(q.Tranche, m.pool.Calendar()), Text(unit), market, Number(q.PriceOf(legs)/size), miss, inside)...)
	}
	return table.pick(label)
}

var baseCorrelationHeadings = []string{"maturity", "attach", "detach", "correlation", "status"}

var baseCorrelation = &Function{
	Name: "BASE_CORRELATION",
	Help: "Bootstraps Gaussian base correlations from tranche quotes: a table with a row for each maturity and detachment point. " +
		"A tranche that has no solution is #N/A, and its status says why.",
	Args: []Arg{quotedPoolArg, trancheQuotesArg, optionsArg},
	Options: []Option{
		{"output", "table (the default), or one heading for that column alone: " + strings.Join(baseCorrelationHeadings, ", ") +
			"; model, for each maturity's curve as a tranche model; or pool, for the curve of an index pool."},
		namesOption,
	},
	Example: []Value{exampleIndexPool, exampleTrancheQuotes},
	Slow:    true,
	run: func(c *call) (Value, error) {
		label, err := c.options.choice("output", append([]string{"table", "model", "pool"}, baseCorrelationHeadings...)...)
		if err != nil {
			return Value{}, err
		}
		m, err := c.trancheMarket()
		if err != nil {
			return Value{}, err
		}
		if label == "pool" {
			return m.poolCell()
		}
		skews, err := calibrate.BaseCorrelations(c.ctx, m.pool, m.quotes)
		if err != nil {
			return Value{}, err
		}
		if label == "model" {
			return c.each(shape{len(skews), 1}, func(i int) (Value, error) { return Text(skews[i].Curve.String()), skews[i].Err })
		}
		table := columnTable{headings: baseCorrelationHeadings}
		for _, skew := range skews {
			for i, q := range skew.Quotes {
				table.addRow(append(trancheCells(q.Tranche, m.pool.Calendar()), correlationCells(skew, i)...)...)
			}
		}
		return table.pick(label)
	},
}

// correlationCells returns the correlation and the status of a skew's quote i.
func correlationCells(skew calibrate.BaseSkew, i int) []Value {
	solved, err := len(skew.Curve.Rho), skew.Err
	switch {
	case i < solved:
		return []Value{Number(skew.Curve.Rho[i]), Text("ok")}
	case i > solved:
		err = engine.NoSolution("it rests on the %v tranche, which has no base correlation", skew.Quotes[solved].Tranche)
	}
	return []Value{errorCell(err), Text(err.Error())}
}
