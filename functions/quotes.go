package functions

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/calibrate"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/levy"
	"github.com/levysheet/levysheet/internal/keyval"
)

// The conventions of a name's quotes.
const (
	parQuotes     = "par"
	quotedSpreads = "quoted"
	upfrontQuotes = "upfront"
)

// The arguments and options that make a calibration.
var (
	quoteTenorsArg  = Arg{Name: "tenors", Help: "A row or column of maturities, in any order: years, tenors such as 6M or 5Y, or dates with trade_date."}
	quoteSpreadsArg = Arg{Name: "spreads", Help: "A quote for each tenor: par spreads in basis points, unless the option quote says otherwise. A blank or 0 is a missing quote."}

	quoteOptions = []Option{
		{"quote", "What spreads holds: par (par spreads in bp, the default), quoted (quoted spreads in bp) or upfront (clean upfronts as fractions). The last two need coupon."},
		{"coupon", "The coupon in bp of the quoted contracts, such as 100; or one for each tenor."},
		{"exact", "true adds a change of time under which a Lévy curve reprices every quote. Default false. A hazard curve is always exact."},
	}
	fitOptions = []Option{
		{"objective", "The error to minimise: rmse (the default) or mae."},
		{"weights", "A weight for each tenor in the objective, such as 1,1,4,1. Default: equal."},
		{"fix", "Parameters to hold, such as b:5 or M:10,Y:0.5."},
		{"prior", "A curve of the same model, such as yesterday's. The fit starts there and pays a penalty for moving. In text, put it in quotes or brackets, or last."},
		{"prior_weights", "The penalty in bp for a unit move in each parameter; one number serves all. Default: the model's own."},
	}
	calibrationOptions = slices.Concat(quoteOptions, fitOptions, processOptions, marketOptions)
)

// quoteSheet is a calibration as the cells gave it.
type quoteSheet struct {
	request    calibrate.CurveRequest
	convention string
	tenors     []quotedTenor // one for each of the request's quotes
}

// quotedTenor is one tenor that has a quote.
type quotedTenor struct {
	cell     int // its place among the tenors given
	label    string
	maturity float64
	value    float64 // as it was given
}

func (c *call) quoteSheet() (*quoteSheet, error) {
	blank, err := c.blankCurve()
	if err != nil {
		return nil, err
	}
	p := blank.Process
	sheet := &quoteSheet{}
	r := &sheet.request
	r.Model, r.Market, r.Monitoring, r.Terms = p.Model, blank.Market, p.Monitoring, p.Terms
	if _, given := c.options.text("barrier"); given {
		if r.Barrier = p.Barrier; r.Barrier == 0 { // the request would take 0 for the recovery
			return nil, errors.New("barrier is 0; give a fraction above 0 and below 1, such as barrier=0.4")
		}
	}
	var faults [4]error
	sheet.convention, faults[0] = c.options.choice("quote", parQuotes, quotedSpreads, upfrontQuotes)
	r.Exact, faults[1] = c.options.flag("exact")
	sheet.tenors, faults[2] = c.quotedTenors(blank.Calendar)
	if blank.IsLevy() {
		faults[3] = c.options.levyFit(&r.LevyRequest)
	} else {
		faults[3] = c.options.onlyForLevy(fitOptions[1:]) // an exact fit meets either objective
	}
	if err := cmp.Or(faults[:]...); err != nil {
		return nil, err
	}
	coupons, err := c.perTenor("coupon", sheet.tenors)
	if err != nil {
		return nil, err
	}
	if r.Weights, err = c.perTenor("weights", sheet.tenors); err != nil {
		return nil, err
	}
	return sheet, sheet.setQuotes(coupons)
}

// quotedTenors returns the tenors that have quotes, in order of maturity. An
// error cell is never taken for a missing quote: a failed feed would then give
// a different curve that looks right.
func (c *call) quotedTenors(calendar cds.Calendar) ([]quotedTenor, error) {
	tenors, tenorsFault := readList("tenors", c.arg("tenors"))
	spreads, spreadsFault := readList("spreads", c.arg("spreads"))
	if err := cmp.Or(tenorsFault, spreadsFault); err != nil {
		return nil, err
	}
	if len(tenors) != len(spreads) {
		return nil, fmt.Errorf("tenors has %d cells but spreads has %d; give ranges of one length", len(tenors), len(spreads))
	}
	var quoted []quotedTenor
	for i, cell := range spreads {
		value, err := readNumber("a quote", cell)
		if err != nil {
			return nil, fmt.Errorf("spreads, at the tenor %s: %w; a blank is a missing quote", tenors[i].describe(), err)
		}
		if value == 0 {
			continue
		}
		q := quotedTenor{cell: i, value: value}
		if q.maturity, err = readMaturity("a tenor", tenors[i], calendar); err != nil {
			return nil, fmt.Errorf("tenors, in cell %d: %w", i+1, err)
		}
		q.label = calendar.Label(q.maturity)
		if years, isDate, _ := readWhen("", tenors[i], calendar); !isDate {
			q.label = cds.Calendar{}.Label(years)
		}
		quoted = append(quoted, q)
	}
	if len(quoted) == 0 {
		return nil, errors.New("spreads has no quotes: every cell is blank or 0; give at least one")
	}
	slices.SortStableFunc(quoted, func(a, b quotedTenor) int { return cmp.Compare(a.maturity, b.maturity) })
	for i, q := range quoted[1:] {
		if q.maturity == quoted[i].maturity {
			return nil, fmt.Errorf("tenors has %s twice; keep one", q.label)
		}
	}
	return quoted, nil
}

// perTenor reads an option that has a number for every tenor given, and returns
// those of the quoted ones. One coupon serves all tenors.
func (c *call) perTenor(key string, quoted []quotedTenor) ([]float64, error) {
	list, err := c.options.numbers(key)
	if err != nil || list == nil {
		return nil, err
	}
	tenors := c.arg("tenors").Cells()
	if len(list) == 1 && key == "coupon" {
		list = slices.Repeat(list, len(tenors))
	}
	picked := make([]float64, len(quoted))
	for i, q := range quoted {
		if q.cell >= len(list) || len(list) > len(tenors) {
			return nil, fmt.Errorf("option %s has %d values but tenors has %d; give one for each tenor, quoted or not", key, len(list), len(trimBlanks(tenors)))
		}
		picked[i] = list[q.cell]
	}
	return picked, nil
}

func (s *quoteSheet) setQuotes(coupons []float64) error {
	switch par := s.convention == parQuotes; {
	case par && coupons != nil:
		return errors.New("option coupon is for quoted spreads and upfronts; add quote=quoted or quote=upfront, or leave it out")
	case !par && coupons == nil:
		return fmt.Errorf("quote=%s needs the contracts' coupon in basis points; add it, as in coupon=100", s.convention)
	}
	for i, bp := range coupons {
		if err := checkBasisPoints("option coupon", bp); err != nil {
			return err
		}
		coupons[i] *= basisPoint
	}
	if s.convention == quotedSpreads {
		s.request.Coupons = coupons
	}
	widest := slices.MaxFunc(s.tenors, func(a, b quotedTenor) int { return cmp.Compare(a.value, b.value) })
	for i, q := range s.tenors {
		quote := cds.Quote{Maturity: q.maturity, Spread: q.value * basisPoint}
		var err error
		switch {
		case s.convention == upfrontQuotes:
			quote.Spread, quote.Upfront = coupons[i], q.value
			if _, _, unfit := s.request.Market.ImpliedLegs(quote); unfit != nil && math.Abs(q.value) >= 1 {
				err = upfrontSlip("the upfront at "+q.label, q.value)
			} else {
				err = unfit
			}
		case q.value < 0 || q == widest: // a short spread may rightly be under 1 bp, but not all of them
			err = checkBasisPoints("spreads at "+q.label, q.value)
		}
		if err != nil {
			return err
		}
		s.request.Quotes = append(s.request.Quotes, quote)
	}
	return nil
}

// levyFit reads the options that steer a Lévy model's fit.
func (o options) levyFit(r *calibrate.LevyRequest) error {
	objective, err := o.choice("objective", "rmse", "mae")
	if objective == "mae" {
		r.Objective = calibrate.MAE
	}
	var faults [3]error
	r.Fixed, faults[0] = o.fixedParams()
	r.Prior, faults[1] = o.priorParams(r.Model)
	r.PriorWeights, faults[2] = o.numbers("prior_weights")
	if len(r.PriorWeights) == 1 {
		r.PriorWeights = slices.Repeat(r.PriorWeights, len(r.Model.Params))
	}
	return cmp.Or(err, cmp.Or(faults[:]...))
}

func (o options) fixedParams() (map[string]float64, error) {
	list, ok := o.text("fix")
	if !ok {
		return nil, nil
	}
	fixed := map[string]float64{}
	for item := range strings.SplitSeq(list, ",") {
		name, text, _ := strings.Cut(item, ":")
		x, err := keyval.Number(text)
		if _, repeated := fixed[name]; err != nil || repeated {
			return nil, fmt.Errorf("option fix has %s; give each parameter once as name:value, as in fix=M:10,Y:0.5", keyval.Quote(item))
		}
		fixed[name] = x
	}
	return fixed, nil
}

func (o options) priorParams(model *levy.Model) ([]float64, error) {
	text, ok := o.text("prior")
	if !ok {
		return nil, nil
	}
	prior, err := readCurve("option prior", Text(text))
	if err == nil && prior.Process.Model != model {
		err = fmt.Errorf("option prior is a %s curve, but the model is %s; give a curve of the same model", prior.Model(), model.Name)
	}
	return prior.Process.Params, err
}
