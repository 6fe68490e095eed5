package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
	"github.com/levysheet/levysheet/internal/quotes/graft"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// MaxLive is the most rows of curves that are written as formulas. Each has dozens.
const MaxLive = 25_000

// call writes a call of one of our functions as a workbook stores it. An empty
// last argument is left out.
func call(function string, args ...string) string {
	f, _ := functions.Lookup(function)
	if last := len(args) - 1; args[last] == literal("") {
		args = args[:last]
	}
	return f.StoredName() + "(" + strings.Join(args, ",") + ")"
}

func constant(x float64) string { return functions.Number(x).String() }

// literal writes text for a formula, in which one string holds 255 characters.
func literal(s string) string {
	const longest = 255
	if runes := []rune(s); len(runes) > longest {
		return literal(string(runes[:longest])) + "&" + literal(string(runes[longest:]))
	}
	return functions.Text(s).String()
}

// link returns the formula that takes a number from the user's own cell, or "".
func (t *curveTable) link(row int, n quotes.Number) string {
	if !t.linked || !n.Linked {
		return ""
	}
	source := graft.Reference(t.run.Curves[row].Curve.Table.Sheet, grid.Address(int(n.Row), int(n.Col)))
	switch {
	case n.Power > 0:
		return source + "*" + constant(math.Pow10(int(n.Power)))
	case n.Power < 0:
		return source + "/" + constant(math.Pow10(int(-n.Power)))
	}
	return source
}

func (t *curveTable) marketRange(row int) string {
	tenors := t.run.Tenors
	return t.ref("market_"+quotes.TenorLabel(tenors[0]), row) + ":" + t.ref("market_"+quotes.TenorLabel(tenors[len(tenors)-1]), row)
}

// calibration returns the formula for one output of a row's calibration; "" is its curve.
func (t *curveTable) calibration(output string) func(row int) string {
	if output != "" {
		output = "output=" + output
	}
	tenors := functions.Numbers(t.run.Tenors...).String()
	return func(row int) string {
		f := &t.run.Curves[row]
		options := literal(fit.Join(t.run.CurveOptions(f), output))
		if f.Prior >= 0 {
			options = literal(fit.Join(t.run.CurveOptions(f), output, "prior=")) + "&" + t.ref("curve", f.Prior)
		}
		return call(fit.CalibrateCurve, t.ref("model", row), tenors, t.marketRange(row), t.ref("rate", row), t.ref("recovery", row), options)
	}
}

// statusFormula marks a poor fit as fit.Outcome.Status does.
func (t *curveTable) statusFormula(row int) string {
	curve := t.run.Curves[row].Curve
	level, status := "AVERAGE("+t.marketRange(row)+")", t.calibration("status")(row)
	if curve.Kind == quotes.Upfront {
		level = t.ref("coupon_bp", row)
	}
	if curve.Warning != "" {
		status += "&" + literal("; "+curve.Warning)
	}
	return fmt.Sprintf(`SUBSTITUTE(SUBSTITUTE(IF(%s>MAX(%v,%v*%s),%s,"")&%s,"; ok",""),"ok; ","")`,
		t.ref("rmse_bp", row), fit.PoorBP, fit.PoorShare, level, literal(fit.PoorFit+"; "), status)
}
