package cds

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/levy"
	"github.com/levysheet/levysheet/internal/keyval"
)

// The keys of curve text, beside a Lévy model's parameters. Users store this
// text, so a key may be added but never removed or given a new meaning.
var (
	marketKeys = []string{"rate", "rate_t", "recovery", "trade_date", "roll", "holidays", "rmse_bp"}
	hazardKeys = slices.Concat([]string{"t", "h"}, marketKeys)
	levyKeys   = slices.Concat(marketKeys, []string{"barrier", "monitoring", "terms", "drift_rate", "clock_t", "clock"})
	modelNames = Models()
)

// Parse reads a curve from a line of text, such as
//
//	gamma a=1.0723 b=5.7763 rate=0.01 recovery=0.4
//	hazard t=1,3,5 h=0.004,0.007,0.01 rate=0.03 trade_date=2024-05-14
//
// Names ignore case, and keys may come in any order. docs/conventions.md lists
// them all. The curve returned is valid.
func Parse(text string) (Curve, error) {
	name, pairs, err := keyval.ParseNamed(text)
	if name == "" || strings.Contains(name, "=") {
		return Curve{}, errors.New(`a curve starts with its model, as in "hazard h=0.01 rate=0.03"`)
	}
	at, unknown := keyval.Choose("model", name, modelNames)
	if unknown != nil {
		return Curve{}, unknown
	}
	if err != nil {
		return Curve{}, err
	}
	r := reader{pairs: pairs}
	var c Curve
	if modelNames[at] == HazardModel {
		c = r.hazardCurve()
	} else {
		c = r.levyCurve(name)
	}
	if r.err != nil {
		return Curve{}, r.err
	}
	if err := c.Validate(); err != nil {
		return Curve{}, err
	}
	return c, nil
}

// reader takes values from pairs, and keeps the first error.
type reader struct {
	pairs []keyval.Pair
	err   error
}

func (r *reader) hazardCurve() Curve {
	r.err = keyval.CheckKeys(r.pairs, "curve key", hazardKeys)
	c := r.common()
	r.require("h", "0.01")
	c.Hazard = Hazard{Times: r.times("t", c.Calendar), Rates: r.numbers("h")}
	return c
}

func (r *reader) levyCurve(name string) Curve {
	model, err := levy.Lookup(name)
	if r.err = err; err != nil {
		return Curve{}
	}
	r.err = keyval.CheckKeys(r.pairs, "curve key", slices.Concat(model.Params, levyKeys))
	c := r.common()
	if r.err == nil {
		r.err = c.Discount.Validate()
	}
	if r.err != nil {
		return Curve{}
	}
	c.Process = levy.Process{
		Model:      model,
		Params:     make([]float64, len(model.Params)),
		Rate:       r.number("drift_rate", c.Discount.DriftRate()),
		Barrier:    r.number("barrier", c.Recovery),
		Monitoring: r.count("monitoring"),
		Terms:      r.count("terms"),
	}
	for i, key := range model.Params {
		if _, ok := keyval.Find(r.pairs, key); !ok && r.err == nil {
			r.err = fmt.Errorf("%s is missing; %s takes %s", key, model.Name, strings.Join(model.Params, ", "))
		}
		c.Process.Params[i] = r.number(key, 0)
	}
	c.Clock = Clock{Times: r.times("clock_t", c.Calendar), Model: r.numbers("clock")}
	return c
}

// common reads what every model has.
func (r *reader) common() (c Curve) {
	if text, ok := keyval.Find(r.pairs, "trade_date"); ok {
		c.TradeDate = r.date("trade_date", text)
	}
	if text, ok := keyval.Find(r.pairs, "roll"); ok {
		c.Roll = Roll(strings.ToLower(text))
	}
	if text, ok := keyval.Find(r.pairs, "holidays"); ok {
		for item := range strings.SplitSeq(text, ",") {
			c.Holidays = append(c.Holidays, r.date("holidays", item))
		}
		slices.Sort(c.Holidays)
	}
	r.require("rate", "0.03")
	c.Discount = Discount{Times: r.times("rate_t", c.Calendar), Rates: r.numbers("rate")}
	c.Recovery = r.number("recovery", DefaultRecovery)
	_, c.Fitted = keyval.Find(r.pairs, "rmse_bp")
	c.RMSE = r.number("rmse_bp", 0) * basisPoint
	return c
}

func (r *reader) fail(key string, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("%s: %w", key, err)
	}
}

func (r *reader) require(key, example string) {
	if _, ok := keyval.Find(r.pairs, key); !ok && r.err == nil {
		r.err = fmt.Errorf("%s is missing, and has no default; add it, as in %[1]s=%s", key, example)
	}
}

func (r *reader) number(key string, fallback float64) float64 {
	text, ok := keyval.Find(r.pairs, key)
	if !ok {
		return fallback
	}
	x, err := keyval.Number(text)
	r.fail(key, err)
	return x
}

func (r *reader) count(key string) int {
	x := r.number(key, 0)
	if x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		r.fail(key, fmt.Errorf("%g is not a count; give a whole number", x))
	}
	return int(x)
}

func (r *reader) numbers(key string) []float64 {
	text, ok := keyval.Find(r.pairs, key)
	if !ok {
		return nil
	}
	numbers, err := keyval.Numbers(text)
	r.fail(key, err)
	return numbers
}

// date also takes a day's number, which is what joining text to a date cell gives.
func (r *reader) date(key, text string) Date {
	if x, err := keyval.Number(text); err == nil && x >= float64(MinDate) && x <= float64(MaxDate) {
		return Date(x)
	}
	d, err := ParseDate(text)
	r.fail(key, err)
	return d
}

func (r *reader) times(key string, c Calendar) (times []float64) {
	text, ok := keyval.Find(r.pairs, key)
	if !ok {
		return nil
	}
	for item := range strings.SplitSeq(text, ",") {
		t, _, err := c.ParseTime(item)
		r.fail(key, err)
		times = append(times, t)
	}
	return times
}

// String writes a valid curve as the line that Parse reads, with numbers to 12
// significant digits. It leaves out what has its default, except the recovery.
func (c Curve) String() string {
	var w writer
	w.WriteString(c.Model())
	if c.IsLevy() {
		for i, x := range c.Process.Params[:min(len(c.Process.Params), len(c.Process.Model.Params))] {
			w.numbers(c.Process.Model.Params[i], x)
		}
	}
	w.times("t", c.Hazard.Times, c.Calendar)
	w.numbers("h", c.Hazard.Rates...)
	w.times("rate_t", c.Discount.Times, c.Calendar)
	w.numbers("rate", c.Discount.Rates...)
	w.numbers("recovery", c.Recovery)
	if c.IsLevy() {
		w.levyTerms(c)
	}
	if c.Dated() {
		w.dates("trade_date", c.TradeDate)
	}
	w.pair("roll", string(c.Roll))
	w.dates("holidays", c.Holidays...)
	if c.Fitted {
		const perBasisPoint = 1e4 // four decimals are enough to judge a fit
		w.numbers("rmse_bp", math.Round(c.RMSE/basisPoint*perBasisPoint)/perBasisPoint)
	}
	return w.String()
}

type writer struct{ strings.Builder }

func (w *writer) levyTerms(c Curve) {
	p := c.Process
	if differ(p.Barrier, c.Recovery) {
		w.numbers("barrier", p.Barrier)
	}
	if p.Monitoring != 0 {
		w.numbers("monitoring", float64(p.Monitoring))
	}
	if p.Terms != 0 {
		w.numbers("terms", float64(p.Terms))
	}
	if !c.Discount.Flat() || differ(p.Rate, c.Discount.Rates[0]) {
		w.numbers("drift_rate", p.Rate)
	}
	w.times("clock_t", c.Clock.Times, c.Calendar)
	w.numbers("clock", c.Clock.Model...)
}

// differ reports whether x and y are written differently.
func differ(x, y float64) bool { return x != y && keyval.Format(x) != keyval.Format(y) }

// pair writes nothing for an empty value.
func (w *writer) pair(key, value string) {
	if value != "" {
		w.WriteString(" " + key + "=")
		w.WriteString(value)
	}
}

func (w *writer) numbers(key string, numbers ...float64) { w.pair(key, keyval.Format(numbers...)) }

func (w *writer) dates(key string, dates ...Date) {
	texts := make([]string, len(dates))
	for i, d := range dates {
		texts[i] = d.String()
	}
	w.pair(key, strings.Join(texts, ","))
}

// times writes dates if all the times are whole days, unless they are whole years.
func (w *writer) times(key string, times []float64, c Calendar) {
	wholeDays, wholeYears := c.Dated(), true
	for _, t := range times {
		wholeDays = wholeDays && !differ(c.snap(t), t) && c.Date(t) <= MaxDate
		wholeYears = wholeYears && c.snap(t) == math.Round(t)
	}
	if !wholeDays || wholeYears {
		w.numbers(key, times...)
		return
	}
	dates := make([]Date, len(times))
	for i, t := range times {
		dates[i] = c.Date(t)
	}
	w.dates(key, dates...)
}
