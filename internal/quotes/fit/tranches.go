package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/quotes"
)

// TrancheFit is every model's fit to one set of tranche quotes. Its lists
// follow the set's quotes, with NaN where there is no number.
type TrancheFit struct {
	Set       *quotes.TrancheSet
	Pool      string // as the calibrations take it
	PoolCurve string
	Models    []ModelFit
	Skew      []Correlation
	Err       error // why there is no pool
}

// ModelFit is one model's fit to a set of tranche quotes.
type ModelFit struct {
	Outcome
	Fitted []float64 // the model's quotes, each in the unit of the market's
}

// Correlation is the base correlation at a tranche's detachment point.
type Correlation struct {
	Value float64
	Row   int   // of BASE_CORRELATION's table, from 1; 0 if the quote has none
	Err   error // why there is no solution
}

// Best returns the model with the least error, or nil if all failed.
func (f *TrancheFit) Best() (best *ModelFit) {
	for i := range f.Models {
		if m := &f.Models[i]; m.Err == nil && (best == nil || m.RMSE < best.RMSE) {
			best = m
		}
	}
	return best
}

func (f *TrancheFit) failures() (lines []string) {
	add := func(what string, err error) {
		if err != nil {
			lines = append(lines, fmt.Sprintf("%s: %v", what, err))
		}
	}
	for _, q := range f.Set.Quotes {
		add(f.Set.Title(), q.Err)
	}
	if add(f.Set.Title(), f.Err); f.Err == nil {
		for _, m := range f.Models {
			add(f.Set.Title()+" under "+m.Model, m.Err)
		}
	}
	return lines
}

func (r *Run) planTranches() {
	for _, table := range r.Tables {
		for i := range table.Tranches {
			set := &table.Tranches[i]
			pool := fmt.Sprintf("index rate=%v recovery=%v", set.Rate.Value, set.Recovery.Value)
			pool = cmp.Or(r.Pool, Join(pool, tradeDateOption(set.TradeDate), r.optionText(calendarKeys)))
			r.Tranches = append(r.Tranches, TrancheFit{Set: set, Pool: pool, Models: make([]ModelFit, len(r.TrancheModels))})
		}
	}
	for i := range r.Tranches {
		t := trancheFitter{r, &r.Tranches[i], quoteTable(r.Tranches[i].Set)}
		r.jobs = append(r.jobs, func(ctx context.Context, step func()) {
			t.bootstrapSkew(ctx)
			step()
		})
		for m, model := range r.TrancheModels {
			r.jobs = append(r.jobs, func(ctx context.Context, step func()) {
				fit := &t.Models[m]
				fit.Model = model
				fit.Err = t.fit(ctx, fit)
				step()
			})
		}
	}
}

// quoteTable returns the quotes as a range. A bad row is blank.
func quoteTable(set *quotes.TrancheSet) functions.Value {
	const width = 6
	cells := make([]functions.Value, width*len(set.Quotes))
	for i, q := range set.Quotes {
		if q.Err == nil {
			copy(cells[width*i:], functions.Numbers(q.Maturity, q.Attach, q.Detach, q.Upfront, q.Running, q.BidAsk).Cells())
		}
	}
	return functions.Array(width, cells)
}

type trancheFitter struct {
	run *Run
	*TrancheFit
	quotes functions.Value
}

// poolCurve returns the curve that the tranches are priced on.
func (t trancheFitter) poolCurve(ctx context.Context) (string, error) {
	switch {
	case t.Set.Err != nil || t.run.Pool != "":
		return t.run.Pool, t.Set.Err
	case !slices.ContainsFunc(t.Set.Quotes, func(q quotes.TrancheQuote) bool { return q.Err == nil && q.IsIndex() }):
		return "", errors.New(`there is no quote of the index; add a row for 0-100% with its spread, or give a curve such as --pool "hazard h=0.005 rate=0.04"`)
	}
	curve := functions.Call(ctx, BaseCorrelation, functions.Text(t.Pool), t.quotes, functions.Text("output=pool"))
	return curve.Text(), errorOf(curve)
}

func (t trancheFitter) bootstrapSkew(ctx context.Context) {
	t.Skew = slices.Repeat([]Correlation{{Value: math.NaN()}}, len(t.Set.Quotes))
	if t.PoolCurve, t.Err = t.poolCurve(ctx); t.Err != nil {
		return
	}
	table := functions.Call(ctx, BaseCorrelation, functions.Text(t.Pool), t.quotes, functions.Text(t.run.OptionsOf(BaseCorrelation)))
	rows, _ := table.Size()
	for i, q := range t.Set.Quotes {
		if q.Err == nil && q.Price() != 0 && !q.IsIndex() {
			t.Skew[i].Err = errorOf(table)
		}
		for row := 1; row < rows && q.Err == nil; row++ {
			if t.isMaturity(table.At(row, 0), q) && table.At(row, 1).Number() == q.Attach && table.At(row, 2).Number() == q.Detach {
				t.Skew[i] = Correlation{number(table.At(row, 3)), row, errorOf(table.At(row, 3))}
			}
		}
	}
}

// isMaturity reports whether a cell of BASE_CORRELATION's table is the maturity
// of q. Standard contracts have their dates there.
func (t trancheFitter) isMaturity(cell functions.Value, q quotes.TrancheQuote) bool {
	if cell.Kind() == functions.KindNumber {
		return cell.Number() == q.Maturity
	}
	date := cds.Date(q.Maturity)
	if pool, err := cds.Parse(t.PoolCurve); err == nil && date < cds.MinDate {
		years, _ := pool.Maturity(q.Maturity) // the function has accepted it
		date = pool.Date(years)
	}
	return cell.Text() == date.String()
}

func (t trancheFitter) fit(ctx context.Context, m *ModelFit) error {
	pool, err := t.poolCurve(ctx)
	if err != nil {
		return err
	}
	summary := functions.Call(ctx, CalibrateTranches, functions.Text(m.Model), functions.Text(t.Pool), t.quotes,
		functions.Text(Join(t.run.TrancheOptions(m.Model), "output=summary")))
	if err := errorOf(summary); err != nil {
		return err
	}
	for pair := range slices.Chunk(summary.Cells(), 2) {
		switch pair[0].Text() {
		case "model":
			m.Text = pair[1].Text()
		case "status":
			m.warn(pair[1].Text())
		case "rmse_bp":
			m.RMSE = pair[1].Number()
		}
	}
	m.warn(t.Set.Warning)
	t.price(ctx, m, pool)
	return nil
}

// TrancheOptions leaves out the clusters, for a model that has none.
func (r *Run) TrancheOptions(model string) string {
	return r.optionText(slices.DeleteFunc(optionKeys(CalibrateTranches), func(key string) bool {
		return key == "cluster_sizes" && !strings.HasPrefix(model, "ladder") && len(r.TrancheModels) > 1
	}))
}

// PriceOptions returns the options of TRANCHE_VALUE that give a quote's price.
func (r *Run) PriceOptions(q quotes.TrancheQuote) string {
	if q.Upfront != 0 {
		return Join(r.OptionsOf("TRANCHE_VALUE"), "output=upfront")
	}
	return Join(r.OptionsOf("TRANCHE_VALUE"), "output=spread")
}

// price prices every row. Like rmse_bp, the mean error is of running spreads,
// and only ladder_pool is fitted to the index.
func (t trancheFitter) price(ctx context.Context, m *ModelFit, pool string) {
	m.Fitted = slices.Repeat([]float64{math.NaN()}, len(t.Set.Quotes))
	var count, misses, spreads float64
	for i, q := range t.Set.Quotes {
		if q.Err != nil {
			continue
		}
		value := func(options string) float64 {
			return number(functions.Call(ctx, "TRANCHE_VALUE", functions.Text(m.Text), functions.Text(pool), functions.Number(q.Attach),
				functions.Number(q.Detach), functions.Number(q.Maturity), functions.Number(q.Coupon()), functions.Text(options)))
		}
		if m.Fitted[i] = value(t.run.PriceOptions(q)); q.Price() == 0 || q.IsIndex() && m.Model != "ladder_pool" {
			continue
		}
		miss := m.Fitted[i] - q.Price()
		if q.Upfront != 0 {
			const bp = 1e-4
			miss /= bp * value(Join(t.run.OptionsOf("TRANCHE_VALUE"), "output=annuity"))
		}
		count, misses, spreads = count+1, misses+math.Abs(miss), spreads+q.Running
	}
	m.MAE, m.Poor = misses/count, m.RMSE > max(PoorBP, PoorShare*spreads/count)
}
