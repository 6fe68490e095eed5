package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/keyval"
	"github.com/levysheet/levysheet/internal/quotes"
)

// CurveFit is one model's fit to one curve. Its lists follow Run.Tenors, with
// NaN where there is no number.
type CurveFit struct {
	Outcome
	Curve  *quotes.Curve
	Params []Param
	// Fitted is the model's quotes, and Defaults its probabilities of default.
	Fitted, Errors, Defaults []float64
	Prior                    int // the fit that this one started from, or -1
}

// Param is a parameter of a fitted curve.
type Param struct {
	Name  string // a hazard rate's has its tenor: h_5Y
	Label string // in CURVE_INFO
	Value float64
}

// Title names the fit's curve.
func (f *CurveFit) Title() string { return f.Curve.Title() }

// Quote returns the market's quote at a tenor.
func (f *CurveFit) Quote(tenor float64) (quotes.Number, bool) {
	for _, q := range f.Curve.Quotes {
		if q.Tenor == tenor {
			return q.Number, true
		}
	}
	return quotes.Number{}, false
}

func (r *Run) planCurves(count int) error {
	r.Curves = make([]CurveFit, 0, count*len(r.CurveModels))
	for _, table := range r.Tables {
		for i := range table.Curves {
			curve := &table.Curves[i]
			for _, model := range r.CurveModels {
				r.Curves = append(r.Curves, CurveFit{Outcome: Outcome{Model: model, Err: curve.Err}, Curve: curve, Prior: -1})
			}
			for _, q := range curve.Quotes {
				if at, known := slices.BinarySearch(r.Tenors, q.Tenor); !known {
					r.Tenors = slices.Insert(r.Tenors, at, q.Tenor)
				}
			}
			if len(r.Tenors) > quotes.MaxTenors {
				return fmt.Errorf("the quotes have more than %d different tenors, which is the limit; round them, or split the file", quotes.MaxTenors)
			}
		}
	}
	if size := len(r.Curves) * len(r.Tenors); size > MaxQuotes {
		return fmt.Errorf("the rows, models and tenors make %d quotes, and the limit is %d; split the file, or give fewer models", size, MaxQuotes)
	}
	chains := slices.Collect(slices.Chunk(r.firstFits(), 1))
	if r.Smooth {
		chains = r.Histories()
	}
	for offset, model := range r.CurveModels {
		c := &curveFitter{Run: r, offset: offset, options: r.modelOptions(model), tenors: functions.Numbers(r.Tenors...)}
		for _, chain := range chains {
			r.jobs = append(r.jobs, func(ctx context.Context, step func()) { c.fitChain(ctx, chain, step) })
		}
	}
	return nil
}

// firstFits returns where each curve's first model is in r.Curves.
func (r *Run) firstFits() (places []int) {
	for at := 0; at < len(r.Curves); at += len(r.CurveModels) {
		places = append(places, at)
	}
	return places
}

// Histories returns the firstFits of each name, in order of date. A name that
// is twice on one date has two histories.
func (r *Run) Histories() (histories [][]int) {
	type day struct {
		name string
		date cds.Date
	}
	type series struct {
		name   string
		repeat int
	}
	repeats, index := map[day]int{}, map[series]int{}
	for _, at := range r.firstFits() {
		d := day{r.Curves[at].Curve.Key, r.Curves[at].Curve.Date}
		key := series{d.name, repeats[d]}
		repeats[d]++
		if _, known := index[key]; !known {
			index[key], histories = len(histories), append(histories, nil)
		}
		histories[index[key]] = append(histories[index[key]], at)
	}
	for _, history := range histories {
		slices.SortFunc(history, func(a, b int) int { return cmp.Compare(r.Curves[a].Curve.Date, r.Curves[b].Curve.Date) })
	}
	return histories
}

// modelOptions leaves out what a hazard curve refuses, if there is a Lévy model to take it.
func (r *Run) modelOptions(model string) string {
	if model == cds.HazardModel && len(r.CurveModels) > 1 {
		return r.optionText(calendarKeys)
	}
	return r.OptionsOf(CalibrateCurve)
}

// CurveOptions returns the options of a fit's call, but for its prior and output.
func (r *Run) CurveOptions(f *CurveFit) string {
	return Join(r.modelOptions(f.Model), contractOptions(f.Curve))
}

func contractOptions(curve *quotes.Curve) string {
	options := tradeDateOption(curve.TradeDate)
	if curve.Kind != quotes.Par {
		options = Join(options, "quote="+string(curve.Kind), "coupon="+keyval.Format(curve.Coupon))
	}
	return options
}

func tradeDateOption(date cds.Date) string {
	if date == 0 {
		return ""
	}
	return "trade_date=" + date.String()
}

// TrueZero stands for an upfront of 0, which a cell function takes for no quote.
const TrueZero = 1e-12

// curveFitter fits one model.
type curveFitter struct {
	*Run
	offset  int // of the model in CurveModels
	options string
	tenors  functions.Value
}

// fitChain fits curves in order. A failed one is passed over as a prior.
func (c *curveFitter) fitChain(ctx context.Context, chain []int, step func()) {
	prior := -1
	for _, first := range chain {
		f := &c.Curves[first+c.offset]
		if f.Err == nil {
			f.Prior = prior
			f.Err = c.fit(ctx, f)
		}
		if f.Err == nil && f.Model != cds.HazardModel {
			prior = first + c.offset
		}
		step()
	}
}

func (c *curveFitter) fit(ctx context.Context, f *CurveFit) error {
	cells := make([]functions.Value, len(c.Tenors))
	for i, tenor := range c.Tenors {
		if q, quoted := f.Quote(tenor); quoted {
			cells[i] = functions.Number(cmp.Or(q.Value, TrueZero))
		}
	}
	options := Join(c.options, contractOptions(f.Curve), "output=table")
	if f.Prior >= 0 {
		options += " prior=[" + c.Curves[f.Prior].Text + "]"
	}
	table := functions.Call(ctx, CalibrateCurve, functions.Text(f.Model), c.tenors, functions.Array(len(cells), cells),
		functions.Number(f.Curve.Rate.Value), functions.Number(f.Curve.Recovery.Value), functions.Text(options))
	if err := errorOf(table); err != nil {
		return err
	}
	c.readTable(f, table)
	f.warn(f.Curve.Warning)
	f.Poor = f.RMSE > max(PoorBP, PoorShare*meanSpread(f.Curve))

	curve := functions.Text(f.Text)
	for i, v := range functions.Call(ctx, "LEVY_SURV", curve, c.tenors, functions.Text("output=default")).Cells() {
		f.Defaults[i] = number(v)
	}
	for i, cell := range cells {
		if cell.Kind() == functions.KindBlank && f.Curve.Kind == quotes.Par {
			f.Fitted[i] = number(functions.Call(ctx, "CDS_PARSPREAD", curve, functions.Number(c.Tenors[i])))
		}
	}
	return nil
}

// readTable reads the result of CALIBRATE_CURVE. After the curve and its model
// come the parameters, three figures, and the market, model and error by tenor.
func (c *curveFitter) readTable(f *CurveFit, table functions.Value) {
	const firstParam, figures = 2, 3
	rows, _ := table.Size()
	quoted := len(f.Curve.Quotes)
	status := rows - 3*quoted - figures
	f.Text, f.RMSE, f.MAE = table.At(0, 1).Text(), table.At(status+1, 1).Number(), table.At(status+2, 1).Number()
	f.warn(table.At(status, 1).Text())
	f.Params = make([]Param, status-firstParam)
	for i := range f.Params {
		label := table.At(firstParam+i, 0).Text()
		if f.Params[i] = (Param{label, label, table.At(firstParam+i, 1).Number()}); f.Model == cds.HazardModel {
			f.Params[i].Name = HazardName(f.Curve.Quotes[i].Tenor)
		}
	}
	n := len(c.Tenors)
	numbers := slices.Repeat([]float64{math.NaN()}, 3*n)
	f.Fitted, f.Errors, f.Defaults = numbers[:n], numbers[n:2*n], numbers[2*n:]
	for i, q := range f.Curve.Quotes {
		at := slices.Index(c.Tenors, q.Tenor)
		f.Fitted[at], f.Errors[at] = number(table.At(rows-2*quoted+i, 1)), number(table.At(rows-quoted+i, 1))
	}
}

// HazardName names the hazard rate up to a tenor.
func HazardName(tenor float64) string { return "h_" + quotes.TenorLabel(tenor) }

// meanSpread is the level in bp that a fit's error is judged against.
func meanSpread(curve *quotes.Curve) float64 {
	if curve.Kind == quotes.Upfront {
		return curve.Coupon
	}
	sum := 0.0
	for _, q := range curve.Quotes {
		sum += q.Value
	}
	return sum / float64(len(curve.Quotes))
}
