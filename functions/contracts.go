package functions

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/levysheet/levysheet/engine/cds"
)

var contractFunctions = []*Function{cdsUpfront, cdsQuotedSpread, cdsValue, cdsRisk, cdsMaturity, cdsCashflows}

var (
	tradeDateArg   = Arg{Name: "trade_date", Help: `The trade date: a date cell, or text such as "2024-05-14".`}
	cdsMaturityArg = Arg{Name: "maturity", Help: "A tenor such as 5Y, years, or the maturity date."}
	couponArg      = Arg{Name: "coupon", Help: "The contract's running coupon in basis points, such as 100 or 500."}
	notionalArg    = Arg{Name: "notional", Help: "Protection bought, in currency; negative if sold. Default 1.", Optional: true}

	conversionOptions = []Option{
		{"output", "table, or one of its labels: upfront, quoted_spread, price, accrued, accrued_days, cash_amount, cs01, " +
			"risky_annuity, hazard, maturity, step_in, accrual_start, cash_settle."},
		{"notional", "Protection bought, in currency, for accrued, cash_amount and cs01. Default 1."},
		rollOption, holidaysOption, rateTypeOption,
	}
)

var cdsUpfront = &Function{
	Name: "CDS_UPFRONT",
	Help: "The clean upfront of a standard CDS from its quoted spread, by the ISDA standard model. It is a fraction of notional, positive when the protection buyer pays.",
	Args: []Arg{
		tradeDateArg, cdsMaturityArg, couponArg,
		{Name: "quoted_spread", Help: "The quoted (conventional) spread in basis points."},
		rateArg, recoveryArg, optionsArg,
	},
	Options: conversionOptions,
	Example: []Value{Text("2024-05-14"), Text("5Y"), Number(100), Number(130), Number(0.03), Number(0.4)},
	run: func(c *call) (Value, error) {
		return c.convert("quoted_spread", "upfront", func(t *trade, quote Value) (err error) {
			if quote.emptyOrZero() {
				return errors.New("quoted_spread is missing: it is blank or 0; give it in basis points")
			}
			if t.spread, err = readBasisPoints("quoted_spread", quote); err != nil {
				return err
			}
			if t.legs, t.hazard, err = t.ImpliedLegs(cds.Quote{Maturity: t.maturity, Spread: t.spread}); err == nil {
				t.upfront = t.legs.Upfront(t.coupon)
			}
			return err
		})
	},
}

var cdsQuotedSpread = &Function{
	Name: "CDS_QUOTEDSPREAD",
	Help: "The quoted spread of a standard CDS in basis points from its clean upfront, by the ISDA standard model. It is the inverse of CDS_UPFRONT.",
	Args: []Arg{
		tradeDateArg, cdsMaturityArg, couponArg,
		{Name: "upfront", Help: "The clean upfront as a fraction of notional (0.02 for 2 points), positive when the protection buyer pays."},
		rateArg, recoveryArg, optionsArg,
	},
	Options: conversionOptions,
	Example: []Value{Text("2024-05-14"), Text("5Y"), Number(100), Number(0.0136), Number(0.03), Number(0.4)},
	run: func(c *call) (Value, error) {
		return c.convert("upfront", "quoted_spread", func(t *trade, quote Value) (err error) {
			if t.upfront, err = readRequired("upfront", quote); err != nil {
				return err
			}
			t.legs, t.hazard, err = t.ImpliedLegs(cds.Quote{Maturity: t.maturity, Spread: t.coupon, Upfront: t.upfront})
			if err != nil && math.Abs(t.upfront) >= 1 {
				return upfrontSlip("upfront", t.upfront)
			}
			t.spread = t.legs.ParSpread()
			return err
		})
	},
}

func upfrontSlip(name string, upfront float64) error {
	return fmt.Errorf("%s is %g; give a fraction of notional, such as 0.02 for 2 points", name, upfront)
}

// trade is one standard contract, priced from its own quote.
type trade struct {
	cds.Market
	maturity, coupon        float64
	spread, upfront, hazard float64
	legs                    cds.Legs
}

// convert prices each contract of a call by solve, from the argument named
// quote, and returns the label that output asks for, or else fallback.
func (c *call) convert(quote, fallback string, solve func(*trade, Value) error) (Value, error) {
	names := []string{"trade_date", "maturity", "coupon", quote, "recovery", "rate"}
	pillars := isPillars(c.arg("rate"))
	if pillars {
		names = names[:len(names)-1]
	}
	var calendar cds.Calendar
	s, shapeFault := c.broadcast(names...)
	notional, notionalFault := c.options.number("notional", 1)
	if err := cmp.Or(shapeFault, notionalFault, c.options.conventions(&calendar)); err != nil {
		return Value{}, err
	}
	label, chosen := c.options.text("output")
	return c.each(s, func(i int) (_ Value, err error) {
		rate := c.arg("rate")
		if !pillars {
			rate = s.at(rate, i)
		}
		if calendar.TradeDate, err = readDate("trade_date", s.at(c.arg("trade_date"), i)); err != nil {
			return Value{}, err
		}
		var t trade
		var faults [3]error
		t.Market, faults[0] = c.options.market(calendar, rate, s.at(c.arg("recovery"), i))
		if faults[0] == nil {
			t.maturity, faults[1] = readMaturity("maturity", s.at(c.arg("maturity"), i), calendar)
		}
		t.coupon, faults[2] = readBasisPoints("coupon", s.at(c.arg("coupon"), i))
		if err = cmp.Or(faults[:]...); err == nil {
			err = solve(&t, s.at(c.arg(quote), i))
		}
		switch {
		case err != nil:
			return Value{}, err
		case chosen:
			return s.pick(t.report(orOne(notional)), label, "choose one output")
		case fallback == "upfront":
			return Number(t.upfront), nil
		}
		return Number(t.spread / basisPoint), nil
	})
}

func (t *trade) report(notional float64) *report {
	maturity := t.Date(t.maturity)
	start := t.Schedule(maturity)[0].Start
	accrued := t.coupon * t.legs.Accrued
	bumped, _, err := t.ImpliedLegs(cds.Quote{Maturity: t.maturity, Spread: t.spread + basisPoint})
	r := &report{}
	r.addNumber("upfront", t.upfront)
	r.addNumber("quoted_spread", t.spread/basisPoint)
	r.addNumber("price", 100*(1-t.upfront))
	r.addNumber("accrued", notional*accrued)
	r.addNumber("accrued_days", float64(t.StepIn()-start))
	r.addNumber("cash_amount", notional*(t.upfront-accrued))
	r.addResult("cs01", notional*(bumped.Upfront(t.coupon)-t.upfront), err)
	r.addNumber("risky_annuity", t.legs.Annuity)
	r.addNumber("hazard", t.hazard)
	r.addNumber("maturity", float64(maturity))
	r.addNumber("step_in", float64(t.StepIn()))
	r.addNumber("accrual_start", float64(start))
	r.addNumber("cash_settle", float64(t.CashSettle()))
	return r
}

// orOne gives a notional its default, since a blank cell may arrive as 0.
func orOne(notional float64) float64 {
	if notional == 0 {
		return 1
	}
	return notional
}

// readPosition reads a coupon, as a fraction, and a notional.
func readPosition(couponCell, notionalCell Value) (coupon, notional float64, err error) {
	if coupon, err = readBasisPoints("coupon", couponCell); err != nil {
		return 0, 0, err
	}
	notional, err = readNumber("notional", notionalCell)
	return coupon, orOne(notional), err
}

var cdsValue = &Function{
	Name: "CDS_VALUE",
	Help: "A table of a CDS's value to the buyer of protection, on any kind of curve: both legs, value, upfront, accrued, risky annuity and jump to default.",
	Args: []Arg{curveArg, cdsMaturityArg, couponArg, notionalArg, optionsArg},
	Options: []Option{
		{"output", "One label of the table. In currency: value (clean), protection_leg, premium_leg, accrued, dirty_value, cash_amount, jump_to_default. " +
			"Also upfront (a fraction), price, par_spread (bp), risky_annuity (years) and maturity."},
		methodOption,
	},
	Example: []Value{Text("hazard h=0.02 rate=0.03 recovery=0.4 trade_date=2024-05-14"), Text("5Y"), Number(100), Number(1e7)},
	run: func(c *call) (Value, error) {
		s, err := c.broadcast("curve", "maturity", "coupon", "notional")
		if err != nil {
			return Value{}, err
		}
		label, chosen := c.options.text("output")
		if !chosen {
			label = "table"
		}
		return onCurves(c, s, curveQuestion[cds.Legs]{
			when: func(curve *cds.Curve, i int) (float64, error) {
				return readMaturity("maturity", s.at(c.arg("maturity"), i), curve.Calendar)
			},
			price: (*cds.Curve).Legs,
			answer: func(curve *cds.Curve, i int, maturity float64, legs cds.Legs) (Value, error) {
				coupon, notional, err := readPosition(s.at(c.arg("coupon"), i), s.at(c.arg("notional"), i))
				if err != nil {
					return Value{}, err
				}
				r := valueReport(legs, coupon, notional, curve.Recovery)
				if curve.Dated() {
					maturity = float64(curve.Date(maturity))
				}
				r.addNumber("maturity", maturity)
				return s.pick(r, label, "choose one output")
			},
		})
	},
}

func valueReport(legs cds.Legs, coupon, notional, recovery float64) *report {
	value, upfront, accrued := legs.Value(coupon), legs.Upfront(coupon), coupon*legs.Accrued
	r := &report{}
	r.addNumber("value", notional*value)
	r.addNumber("protection_leg", notional*legs.Protection)
	r.addNumber("premium_leg", notional*coupon*legs.Annuity)
	r.addNumber("upfront", upfront)
	r.addNumber("price", 100*(1-upfront))
	r.addNumber("accrued", notional*accrued)
	r.addNumber("dirty_value", notional*(value-accrued*legs.Settlement))
	r.addNumber("cash_amount", notional*(upfront-accrued))
	r.addNumber("par_spread", legs.ParSpread()/basisPoint)
	r.addNumber("risky_annuity", legs.Annuity)
	r.addNumber("jump_to_default", notional*legs.JumpToDefault(coupon, recovery))
	return r
}
