package functions

import (
	"cmp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/calibrate"
	"github.com/levysheet/levysheet/engine/cds"
)

var (
	exampleTenors  = Numbers(1, 3, 5, 7, 10)
	exampleSpreads = Numbers(17, 34, 54, 63, 75)
)

var calibrateCurve = &Function{
	Name: "CALIBRATE_CURVE",
	Help: "Calibrates a credit curve to CDS quotes, with no starting guess. The curve is a line of text that the other functions take; its rmse_bp shows how well it fits.",
	Args: []Arg{curveModelArg, quoteTenorsArg, quoteSpreadsArg, rateArg, recoveryArg, optionsArg},
	Options: slices.Concat([]Option{
		{"output", "table, or one of its labels: curve (the default), model, a parameter, status, rmse_bp, mae_bp, " +
			"and for each tenor such as 5Y, market_5Y, model_5Y and error_5Y in the unit of the quotes."},
	}, calibrationOptions),
	Example: []Value{Text("gamma"), exampleTenors, exampleSpreads, Number(0.01), Number(0.4)},
	Slow:    true,
	run: func(c *call) (Value, error) {
		sheet, err := c.quoteSheet()
		if err != nil {
			return Value{}, err
		}
		fit, err := calibrate.Curve(c.ctx, sheet.request)
		if err != nil {
			return Value{}, sheet.explain(err)
		}
		if _, chosen := c.options.text("output"); !chosen {
			return Text(fit.Curve.String()), nil
		}
		return c.output(sheet.report(fit), "curve")
	},
}

func (s *quoteSheet) report(fit calibrate.Fit) *report {
	r := &report{}
	r.add("curve", Text(fit.Curve.String()))
	r.addModel(fit.Curve)
	r.add("status", Text(curveStatus(fit)))
	r.addNumber("rmse_bp", fit.RMSE/basisPoint)
	r.addNumber("mae_bp", fit.MAE/basisPoint)
	for _, q := range s.tenors {
		r.addNumber("market_"+q.label, q.value)
	}
	for i, q := range s.tenors {
		model, err := s.modelQuote(i, fit.Legs[i])
		r.addResult("model_"+q.label, model, err)
	}
	for i, q := range s.tenors {
		model, err := s.modelQuote(i, fit.Legs[i])
		r.addResult("error_"+q.label, model-q.value, err)
	}
	return r
}

// curveStatus is "ok", or what a user should know of the search after any other
// warnings.
func curveStatus(fit calibrate.Fit, warnings ...string) string {
	if !fit.Converged {
		warnings = append(warnings, "not converged")
	}
	if len(fit.AtBound) > 0 {
		warnings = append(warnings, "at bound: "+strings.Join(fit.AtBound, ", "))
	}
	return cmp.Or(strings.Join(warnings, "; "), "ok")
}

// modelQuote returns what legs would be quoted as, in the unit of the cells.
func (s *quoteSheet) modelQuote(i int, legs cds.Legs) (_ float64, err error) {
	q := s.request.Quotes[i]
	switch s.convention {
	case upfrontQuotes:
		return legs.Upfront(q.Spread), nil
	case quotedSpreads:
		q.Spread, q.Upfront = s.request.Coupons[i], legs.Upfront(s.request.Coupons[i])
		legs, _, err = s.request.Market.ImpliedLegs(q)
	}
	return legs.ParSpread() / basisPoint, err
}

// explain names each quote in err by its tenor, where the engine knows only its date.
func (s *quoteSheet) explain(err error) error {
	message := err.Error()
	for i, q := range s.request.Quotes {
		if date := s.request.Market.Label(q.Maturity); date != s.tenors[i].label {
			message = strings.ReplaceAll(message, date, s.tenors[i].label+", "+date)
		}
	}
	return rewordedError{err, message}
}

// rewordedError is an error of the same kind, with another message.
type rewordedError struct {
	cause   error
	message string
}

func (e rewordedError) Error() string { return e.message }
func (e rewordedError) Unwrap() error { return e.cause }

var cdsRisk = &Function{
	Name: "CDS_RISK",
	Help: "A table of a CDS's risk to the buyer of protection, by bumping the quotes and recalibrating: parallel and bucketed CS01, IR01, recovery01 and jump to default.",
	Args: []Arg{curveModelArg, quoteTenorsArg, quoteSpreadsArg, rateArg, cdsMaturityArg, couponArg, notionalArg, recoveryArg, optionsArg},
	Options: slices.Concat([]Option{
		{"output", "One label of the table. In currency: value, cs01 (spreads up 1 bp), cs01_5Y and the like for each tenor, ir01 (rates up 1 bp), " +
			"recovery01 (recovery up 0.01) and jump_to_default. Also upfront (a fraction), status, rmse_bp and curve."},
	}, calibrationOptions),
	Example: []Value{Text("hazard"), exampleTenors, exampleSpreads, Number(0.03), Text("5Y"), Number(100), Number(1e7), Number(0.4), Text("trade_date=2024-05-14")},
	Slow:    true,
	run: func(c *call) (Value, error) {
		sheet, err := c.quoteSheet()
		if err != nil {
			return Value{}, err
		}
		market := sheet.request.Market
		maturity, maturityFault := readMaturity("maturity", c.arg("maturity"), market.Calendar)
		coupon, notional, err := readPosition(c.arg("coupon"), c.arg("notional"))
		if err = cmp.Or(maturityFault, err); err != nil {
			return Value{}, err
		}
		risk, err := calibrate.Risk(c.ctx, sheet.request, maturity, coupon)
		if err != nil {
			return Value{}, sheet.explain(err)
		}
		var warnings []string
		if !risk.Additive() {
			warnings = append(warnings, "the buckets do not sum to cs01: add exact=true or fix a parameter")
		}
		r := &report{}
		r.addNumber("value", notional*risk.Legs.Value(coupon))
		r.addNumber("upfront", risk.Legs.Upfront(coupon))
		r.addNumber("cs01", notional*risk.CS01)
		for i, q := range sheet.tenors {
			r.addNumber("cs01_"+q.label, notional*risk.Buckets[i])
		}
		r.addNumber("ir01", notional*risk.IR01)
		r.addNumber("recovery01", notional*risk.Recovery01)
		r.addNumber("jump_to_default", notional*risk.Legs.JumpToDefault(coupon, market.Recovery))
		r.add("status", Text(curveStatus(risk.Fit, warnings...)))
		r.addNumber("rmse_bp", risk.Fit.RMSE/basisPoint)
		r.add("curve", Text(risk.Fit.Curve.String()))
		return c.output(r, "table")
	},
}
