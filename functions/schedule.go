package functions

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/keyval"
)

var cdsMaturity = &Function{
	Name:    "CDS_MATURITY",
	Help:    "The maturity date of a standard CDS, as a date number: format the cell as a date.",
	Args:    []Arg{tradeDateArg, {Name: "tenor", Help: "A multiple of 3 months, such as 6M or 5Y, or years."}, optionsArg},
	Options: []Option{rollOption, {"holidays", "Accepted, so that one range of options serves every function; a maturity never moves for a holiday."}},
	Example: []Value{Text("2024-05-14"), Text("5Y")},
	run: func(c *call) (Value, error) {
		var calendar cds.Calendar
		s, err := c.broadcast("trade_date", "tenor")
		if err = cmp.Or(err, c.options.conventions(&calendar)); err != nil {
			return Value{}, err
		}
		return c.each(s, func(i int) (_ Value, err error) {
			if calendar.TradeDate, err = readDate("trade_date", s.at(c.arg("trade_date"), i)); err != nil {
				return Value{}, err
			}
			maturity, err := readMaturity("tenor", s.at(c.arg("tenor"), i), calendar)
			return Number(float64(calendar.Date(maturity))), err
		})
	},
}

// cashflowColumns are the headings of CDS_CASHFLOWS. Those after amount need a curve.
var cashflowColumns = []string{"accrual_start", "accrual_end", "pay_date", "days", "amount", "discount", "survival", "present_value"}

var cdsCashflows = &Function{
	Name: "CDS_CASHFLOWS",
	Help: "The coupons of a standard CDS, one a row under headings: first and last day of accrual, pay date, days and amount. " +
		"Given a curve, it adds each coupon's discount factor, survival probability and present value.",
	Args: []Arg{
		{Name: "trade_date", Help: `The trade date: a date cell, or text such as "2024-05-14"; or a curve that has a trade date.`},
		cdsMaturityArg, couponArg, notionalArg, optionsArg,
	},
	Options: []Option{{"output", "table (the default), or one heading for that column alone: " + strings.Join(cashflowColumns, ", ") + "."}, rollOption, holidaysOption},
	Example: []Value{Text("2024-05-14"), Text("1Y"), Number(100), Number(1e7)},
	run: func(c *call) (Value, error) {
		curve, priced, err := c.dateOrCurve()
		if err != nil {
			return Value{}, err
		}
		maturity, maturityFault := readMaturity("maturity", c.arg("maturity"), curve.Calendar)
		coupon, notional, err := readPosition(c.arg("coupon"), c.arg("notional"))
		if err = cmp.Or(maturityFault, err); err != nil {
			return Value{}, err
		}
		periods := curve.Schedule(curve.Date(maturity))
		rows, lastDays := make([][]float64, len(periods)), make([]float64, len(periods))
		for i, p := range periods {
			rows[i] = []float64{float64(p.Start), float64(p.End - 1), float64(p.Pay), float64(p.End - p.Start), notional * coupon * p.Accrual()}
			lastDays[i] = curve.Years(p.End - 1)
		}
		if priced {
			defaults, err := curve.Defaults(c.ctx, lastDays)
			if err != nil {
				return Value{}, err
			}
			for i, p := range periods {
				discount, survival := curve.Discount.Factor(curve.Years(p.Pay)), 1-defaults[i]
				rows[i] = append(rows[i], discount, survival, notional*coupon*p.Accrual()*discount*survival)
			}
		}
		return c.columns(cashflowColumns[:len(rows[0])], rows)
	},
}

// dateOrCurve reads a trade_date argument that may be a curve, and says if it
// was. Otherwise only the calendar of the result is set.
func (c *call) dateOrCurve() (curve cds.Curve, isCurve bool, err error) {
	v := c.arg("trade_date")
	if v.kind != KindText || !strings.Contains(v.text, "=") {
		curve.TradeDate, err = readDate("trade_date", v)
		return curve, false, cmp.Or(err, c.options.conventions(&curve.Calendar), curve.Calendar.Validate())
	}
	curve, err = readCurve("curve", v)
	switch {
	case err != nil:
	case !curve.Dated():
		err = errors.New("the curve has no trade date, so its premium is paid continuously; add trade_date=YYYY-MM-DD to it")
	case slices.ContainsFunc(c.options, func(p keyval.Pair) bool { return p.Key != "output" }):
		err = errors.New("a curve carries its own roll and holidays; leave those options out, or give a date for the curve")
	}
	return curve, true, err
}

// columns returns rows under their headings, or the column that output names.
func (c *call) columns(headings []string, rows [][]float64) (Value, error) {
	label, err := c.options.choice("output", append([]string{"table"}, headings...)...)
	if err != nil {
		return Value{}, err
	}
	var cells []Value
	if at := slices.Index(headings, label); at >= 0 {
		for _, row := range rows {
			cells = append(cells, Number(row[at]))
		}
		return shape{len(rows), 1}.value(cells), nil
	}
	for _, heading := range headings {
		cells = append(cells, Text(heading))
	}
	for _, row := range rows {
		cells = append(cells, Numbers(row...).Cells()...)
	}
	return Array(len(headings), cells), nil
}
