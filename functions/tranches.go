package functions

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/tranche"
)

var trancheFunctions = []*Function{trancheSpread, trancheValue, trancheModel, lossDistribution, calibrateTranches, baseCorrelation}

const (
	defaultPaths = 100_000
	// maxSimulated is the most tranches that one call simulates.
	maxSimulated = 200
)

var (
	trancheModelArg = Arg{Name: "model", Help: `A model from CALIBRATE_TRANCHES or TRANCHE_MODEL, or typed, such as "subordinator sigma=0.76 mu=0.03".`}
	trancheArgs     = []Arg{
		trancheModelArg, poolArg,
		{Name: "attach", Help: "Where the tranche starts, as a fraction of the pool: 0.03 for 3%."},
		{Name: "detach", Help: "Where the tranche ends, as a fraction of the pool: 0.06 for 6%."},
		{Name: "maturity", Help: "Years, a tenor such as 5Y, or a date if the pool has a trade date."},
	}
	trancheOptions = []Option{
		namesOption,
		{"method", "recursion (the default), or mc for a Monte Carlo check of subordinator or gaussian."},
		{"paths", "The number of Monte Carlo paths. Default: 100000."},
		{"seed", "A whole number that picks the Monte Carlo paths. Default: 1."},
		{"extrapolate", "true allows a tranche outside the points or the maturity of a base-correlation curve. Default: false."},
	}
	exampleTranche = []Value{Text("subordinator sigma=0.76 mu=0.03"), examplePool, Number(0.03), Number(0.06), Number(5)}
)

var trancheSpread = &Function{
	Name:    "TRANCHE_SPREAD",
	Help:    "Returns the fair running spread of a CDO tranche, in basis points.",
	Args:    append(slices.Clip(trancheArgs), optionsArg),
	Options: trancheOptions,
	Example: exampleTranche,
	Slow:    true,
	run:     func(c *call) (Value, error) { return c.valueTranches(Value{}, "spread") },
}

var trancheValue = &Function{
	Name: "TRANCHE_VALUE",
	Help: "Values a CDO tranche, for a notional of 1: a table of spread (bp), upfront, protection, annuity, expected_loss and delta.",
	Args: append(slices.Clip(trancheArgs),
		Arg{Name: "running", Help: "The running coupon in basis points, such as 500. Default: none, so that the upfront pays for all the protection.", Optional: true},
		optionsArg),
	Options: append([]Option{
		{"output", "One label of the table: spread (bp); upfront, protection and expected_loss (fractions of the tranche); annuity (years); " +
			"delta (index notional that hedges 1 of the tranche, at the running coupon or else at par). " +
			"With method=mc, also the standard errors spread_error and upfront_error."},
	}, trancheOptions...),
	Example: []Value{exampleTranche[0], examplePool, Number(0), Number(0.03), Number(5), Number(500)},
	Slow:    true,
	run: func(c *call) (Value, error) {
		label, chosen := c.options.text("output")
		if !chosen {
			label = "table"
		}
		return c.valueTranches(c.arg("running"), label)
	},
}

// trancheCall is a call that values a tranche for each cell of a shape.
type trancheCall struct {
	*call
	shape       shape
	model       tranche.Model
	pool        *tranche.Pool
	pricer      *tranche.Pricer
	label       string // what is asked of each tranche's report
	extrapolate bool
	estimates   map[tranche.Tranche]tranche.Estimate // nil unless method=mc
}

// valueTranches returns what label names for each tranche. running is blank
// for a function that has no such argument.
func (c *call) valueTranches(running Value, label string) (Value, error) {
	ranges := []string{"attach", "detach", "maturity"}
	if running.kind == KindArray {
		ranges = append(ranges, "running")
	}
	t := &trancheCall{call: c}
	var err error
	if t.shape, err = c.broadcast(ranges...); err != nil {
		return Value{}, err
	}
	if t.model, t.pool, t.pricer, err = c.tranchePricer(); err != nil {
		return Value{}, err
	}
	if t.extrapolate, err = c.options.flag("extrapolate"); err != nil {
		return Value{}, err
	}
	if err := t.simulate(); err != nil {
		return Value{}, err
	}
	// A faulty label is the whole call's fault, and costs no pricing to find.
	if _, err := t.shape.pick(t.report(tranche.Estimate{}, 0, Value{}), label, "add output= and one label"); err != nil {
		return Value{}, err
	}
	t.label = strings.ToLower(strings.TrimSpace(label))
	return c.each(t.shape, func(i int) (Value, error) { return t.value(i, t.shape.at(running, i)) })
}

// tranche reads the tranche of cell i.
func (t *trancheCall) tranche(i int) (tranche.Tranche, error) {
	at := func(name string) Value { return t.shape.at(t.arg(name), i) }
	return readTranche(at("attach"), at("detach"), at("maturity"), t.pool.Calendar())
}

// simulate, if method=mc, runs one simulation for all the well-formed tranches.
func (t *trancheCall) simulate() error {
	method, err := t.options.choice("method", "recursion", "mc")
	if err != nil {
		return err
	}
	if method != "mc" {
		for _, key := range []string{"paths", "seed"} {
			if _, given := t.options.text(key); given {
				return fmt.Errorf("option %s is for Monte Carlo; add method=mc, or leave it out", key)
			}
		}
		return nil
	}
	paths, badPaths := t.options.integer("paths", defaultPaths, tranche.MinPaths, tranche.MaxPaths)
	seed, badSeed := t.options.integer("seed", 1, 0, math.MaxInt32)
	if err := cmp.Or(badPaths, badSeed); err != nil {
		return err
	}
	if t.shape.size() > maxSimulated {
		return fmt.Errorf("method=mc takes at most %d tranches, not %d; give smaller ranges", maxSimulated, t.shape.size())
	}
	var tranches []tranche.Tranche
	for i := range t.shape.size() {
		if one, err := t.tranche(i); err == nil {
			tranches = append(tranches, one)
		}
	}
	estimates, err := t.pricer.Simulate(t.ctx, tranches, paths, uint64(seed))
	t.estimates = make(map[tranche.Tranche]tranche.Estimate, len(estimates))
	for i, estimate := range estimates {
		t.estimates[tranches[i]] = estimate
	}
	return err
}

// estimate returns a tranche's legs, with standard errors if it was simulated.
func (t *trancheCall) estimate(one tranche.Tranche) (estimate tranche.Estimate, err error) {
	estimate, simulated := t.estimates[one]
	switch {
	case !simulated:
		estimate.Legs, err = t.pricer.Legs(t.ctx, one)
	case estimate.ExpectedLoss == 0 && one.Attach < t.pool.MaxLoss(): // it would read 0, with an error of 0
		err = engine.NoSolution("no simulated path reached the %v tranche; raise paths, or leave out method=mc", one)
	}
	return estimate, err
}

func (t *trancheCall) value(i int, runningCell Value) (Value, error) {
	one, err := t.tranche(i)
	if err != nil {
		return Value{}, err
	}
	estimate, err := t.estimate(one)
	if err != nil {
		return Value{}, err
	}
	if estimate.Extrapolated && !t.extrapolate && t.label != "table" && t.label != "extrapolated" {
		return Value{}, fmt.Errorf("the %v tranche to %s is outside the points or the maturity of the base-correlation curve; add extrapolate=true to extend the curve flat",
			one, t.pool.Calendar().Label(one.Maturity))
	}
	running, err := readRunning(runningCell, estimate.ParSpread())
	if err != nil {
		return Value{}, err
	}
	var delta Value
	if t.label == "table" || t.label == "delta" { // it costs a second loss distribution
		coupon := running
		if coupon == 0 {
			coupon = estimate.ParSpread()
		}
		ratio, err := t.pricer.Delta(t.ctx, one, coupon)
		if delta = Number(ratio); err != nil {
			delta = errorCell(err)
		}
	}
	return t.report(estimate, running, delta).pick(t.label)
}

func (t *trancheCall) report(e tranche.Estimate, running float64, delta Value) *report {
	r := &report{}
	r.addNumber("spread", e.ParSpread()/basisPoint)
	r.addNumber("upfront", e.Upfront(running))
	r.addNumber("protection", e.Protection)
	r.addNumber("annuity", e.Annuity)
	r.addNumber("expected_loss", e.ExpectedLoss)
	r.add("delta", delta)
	if t.estimates != nil {
		r.addNumber("spread_error", e.SpreadError()/basisPoint)
		r.addNumber("upfront_error", e.UpfrontError(running))
	}
	if _, ok := t.model.(tranche.BaseCorrelation); ok {
		r.add("extrapolated", Bool(e.Extrapolated))
	}
	return r
}

// readRunning reads a coupon. Senior tranches do pay under 1 bp, so such a
// coupon is taken for a slip only if it is far below the par spread.
func readRunning(v Value, parSpread float64) (float64, error) {
	const farBelow = 0.1
	bp, err := readNumber("running", v)
	if err != nil || bp > 0 && bp < 1 && bp*basisPoint >= farBelow*parSpread {
		return bp * basisPoint, err
	}
	return bp * basisPoint, checkBasisPoints("running", bp)
}
