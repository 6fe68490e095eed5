package functions

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
)

// The arguments and options that make a cds.Market.
var (
	rateArg = Arg{Name: "rate", Help: "Continuously compounded interest rate, as a fraction (0.04 for 4%); " +
		"or two columns of pillars: tenors or dates, and their zero rates (or discount factors, with rate_type=discount)."}
	recoveryArg = Arg{Name: "recovery", Help: "Recovery rate, as a fraction. Default 0.4.", Optional: true}

	tradeDateOption = Option{"trade_date", "A date, such as 2024-05-14: the curve then prices standard ISDA contracts. Without it the premium is paid continuously."}
	rollOption      = Option{"roll", "semiannual or quarterly: how often standard maturities move on. Default: quarterly before 2015-12-20, and semiannual since."}
	holidaysOption  = Option{"holidays", "Dates, separated by commas, that are not business days. Default: weekends only."}
	rateTypeOption  = Option{"rate_type", "What the pillars of rate hold: zero (continuously compounded ACT/365 zero rates, the default) or discount (discount factors)."}
)

// market reads the rate, the recovery and the calendar options of a function
// that builds one curve.
func (c *call) market() (cds.Market, error) {
	var calendar cds.Calendar
	var err error
	if text, ok := c.options.text("trade_date"); ok {
		if calendar.TradeDate, err = readDate("option trade_date", Text(text)); err != nil {
			return cds.Market{}, err
		}
	}
	if err = c.options.conventions(&calendar); err != nil {
		return cds.Market{}, err
	}
	return c.options.market(calendar, c.arg("rate"), c.arg("recovery"))
}

func (o options) market(calendar cds.Calendar, rate, recovery Value) (m cds.Market, err error) {
	m = cds.Market{Calendar: calendar, Recovery: cds.DefaultRecovery}
	if m.Discount, err = o.discount(calendar, rate); err != nil {
		return m, err
	}
	if !recovery.empty() {
		if m.Recovery, err = readNumber("recovery", recovery); err != nil {
			return m, err
		}
	}
	return m, m.Validate()
}

// conventions sets a calendar's roll and holidays.
func (o options) conventions(calendar *cds.Calendar) error {
	if _, ok := o.text("roll"); ok {
		roll, err := o.choice("roll", string(cds.Semiannual), string(cds.Quarterly))
		if err != nil {
			return err
		}
		calendar.Roll = cds.Roll(roll)
	}
	list, _ := o.text("holidays")
	for item := range strings.SplitSeq(list, ",") {
		if item == "" || item == "0" {
			continue
		}
		day, err := readDate("option holidays", Text(item))
		if err != nil {
			return err
		}
		calendar.Holidays = append(calendar.Holidays, day)
	}
	slices.Sort(calendar.Holidays)
	calendar.Holidays = slices.Compact(calendar.Holidays)
	return nil
}

// discount reads a flat rate or a table of pillars.
func (o options) discount(calendar cds.Calendar, rate Value) (cds.Discount, error) {
	kind, err := o.choice("rate_type", "zero", "discount")
	if err != nil {
		return cds.Discount{}, err
	}
	if !isPillars(rate) {
		if kind == "discount" {
			return cds.Discount{}, fmt.Errorf("rate is %s, but rate_type=discount needs two columns of pillars and discount factors; give those, or leave rate_type out", rate.describe())
		}
		if rate.kind == KindArray {
			return cds.Discount{}, fmt.Errorf("rate is %s; give one zero rate, or two columns of pillars and their values", rate.describe())
		}
		flat, err := readRequired("rate", rate)
		return cds.FlatRate(flat), err
	}
	times, values, err := readPillars("rate", rate, calendar)
	if err != nil {
		return cds.Discount{}, err
	}
	const shortestCurve = 0.25 // years
	if last := times[len(times)-1]; len(times) > 1 && last < shortestCurve {
		return cds.Discount{}, fmt.Errorf("rate has two columns, and so is read as pillars, but they end at %.6g years; put tenors or dates first and their values second", last)
	}
	_, stated := o.text("rate_type")
	for i, x := range values {
		const likelyFactor = 0.5
		switch {
		case kind == "zero" && !stated && x > likelyFactor:
			return cds.Discount{}, fmt.Errorf("rate at %s is %g; give zero rates as fractions (0.04 for 4%%), or add rate_type=discount for discount factors", calendar.Label(times[i]), x)
		case kind == "zero":
		case !(x > 0) || times[i] == 0 && x != 1 || times[i] > 0 && math.Abs(math.Log(x)) >= times[i]:
			return cds.Discount{}, fmt.Errorf("the discount factor at %s is %g; give the value on the trade date of 1 paid then, such as 0.97", calendar.Label(times[i]), x)
		case times[i] > 0:
			values[i] = -math.Log(x) / times[i]
		}
	}
	if times[0] == 0 { // the trade date itself says nothing
		times, values = times[1:], values[1:]
	}
	return cds.Discount{Times: times, Rates: values}, nil
}

// isPillars tells a table of times and values from plain rates, which broadcast.
func isPillars(v Value) bool {
	rows, cols := v.Size()
	if rows*cols == 2 {
		return looksLikeTime(v.At(0, 0))
	}
	return min(rows, cols) == 2
}

// looksLikeTime reports whether v is more likely a time than a rate, a hazard
// rate or a discount factor.
func looksLikeTime(v Value) bool {
	const largestFactor = 1.5
	x, err := readNumber("", v)
	return err != nil && v.kind == KindText || x > largestFactor
}

// readPairs returns the pairs of a range of two columns or two rows, less the
// blank ones. Two by two, it is in columns unless its first row is all keys.
func readPairs(v Value, isKey func(Value) bool) (pairs [][2]Value) {
	rows, cols := v.Size()
	inRows := cols != 2 || rows == 2 && isKey(v.At(0, 1)) && !isKey(v.At(1, 0))
	for i := range rows * cols / 2 {
		pair := [2]Value(v.Cells()[2*i:])
		if inRows {
			pair = [2]Value{v.At(0, i), v.At(1, i)}
		}
		if filled(pair[0]) || filled(pair[1]) {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// readPillars reads a table of times and values, and sorts it by time.
func readPillars(name string, v Value, calendar cds.Calendar) (times, values []float64, err error) {
	var pillars [][2]float64
	for _, pair := range readPairs(v, looksLikeTime) {
		t, err := readTime("a pillar of "+name, pair[0], calendar)
		if err != nil {
			return nil, nil, err
		}
		if pair[0].emptyOrZero() && pair[1].number != 1 {
			return nil, nil, fmt.Errorf("%s has the value %s with no pillar; give its tenor or date, or clear it", name, pair[1].describe())
		}
		x, err := readRequired(name+" at "+calendar.Label(t), pair[1])
		if err != nil {
			return nil, nil, err
		}
		pillars = append(pillars, [2]float64{t, x})
	}
	if len(pillars) == 0 {
		return nil, nil, fmt.Errorf("%s is blank; give one number, or two columns of pillars and their values", name)
	}
	slices.SortStableFunc(pillars, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	for i, pillar := range pillars {
		if i > 0 && pillar[0] == times[i-1] {
			return nil, nil, fmt.Errorf("%s has two pillars at %s; keep one", name, calendar.Label(pillar[0]))
		}
		times, values = append(times, pillar[0]), append(values, pillar[1])
	}
	return times, values, nil
}
