// Package fit calibrates tables of quotes on all cores. Every number comes from
// the cell functions, so it is the one that a cell or calc would give.
package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/quotes"
)

// Limits on one run, which bound its memory and the size of its output.
const (
	MaxFits   = 250_000   // curves or tranche quotes, times models
	MaxQuotes = 2_000_000 // those of curves, times the different tenors
)

// Run is the results for some tables.
type Run struct {
	Settings
	Tables []*quotes.Table
	Tenors []float64 // all that any curve is quoted at, shortest first
	// Curves has a fit for each curve and each of CurveModels, in that order.
	Curves   []CurveFit
	Tranches []TrancheFit

	jobs []job
}

// job is work that must be done in order. It calls step after each calibration.
type job func(ctx context.Context, step func())

// Plan checks the size of the work and lays it out.
func Plan(tables []*quotes.Table, settings Settings) (*Run, error) {
	r := &Run{Settings: settings, Tables: tables}
	curves, tranches := 0, 0
	for _, table := range tables {
		curves += len(table.Curves)
		for _, set := range table.Tranches {
			tranches += len(set.Quotes)
		}
	}
	if err := r.check(curves > 0, tranches > 0); err != nil {
		return nil, err
	}
	if fits := curves*len(r.CurveModels) + tranches*len(r.TrancheModels); fits > MaxFits {
		return nil, fmt.Errorf("the rows times the models make %d results, and the limit is %d; split the file, or give fewer models", fits, MaxFits)
	}
	r.planTranches() // first, since they take longest
	return r, r.planCurves(curves)
}

// Steps returns the number of calibrations.
func (r *Run) Steps() int { return len(r.Curves) + len(r.Tranches)*(len(r.TrancheModels)+1) }

// Calibrate does the work, and calls step, from any goroutine, after each
// calibration. Each writes only its own result, so their order has no effect.
// It is an error if nothing at all can be calibrated.
func (r *Run) Calibrate(ctx context.Context, step func()) error {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for at := next.Add(1) - 1; at < int64(len(r.jobs)) && ctx.Err() == nil; at = next.Add(1) - 1 {
				r.jobs[at](ctx, step)
			}
		})
	}
	workers.Wait()
	if r.jobs = nil; ctx.Err() != nil {
		return ctx.Err()
	}
	if slices.ContainsFunc(r.Curves, func(f CurveFit) bool { return f.Err == nil }) ||
		slices.ContainsFunc(r.Tranches, func(f TrancheFit) bool { return f.Best() != nil }) {
		return nil
	}
	return fmt.Errorf("no row could be calibrated; the first, %s", r.Failures()[0])
}

// Failures returns a line for each row or fit that failed.
func (r *Run) Failures() (lines []string) {
	for i := range r.Curves {
		if f := &r.Curves[i]; f.Err != nil && (f.Curve.Err == nil || f.Model == r.CurveModels[0]) {
			lines = append(lines, fmt.Sprintf("%s: %v", r.Describe(f), f.Err))
		}
	}
	for _, f := range r.Tranches {
		lines = append(lines, f.failures()...)
	}
	return lines
}

// Describe names a fit in a message.
func (r *Run) Describe(f *CurveFit) string {
	if len(r.CurveModels) > 1 && f.Curve.Err == nil {
		return f.Title() + " under " + f.Model
	}
	return f.Title()
}

// Outcome is what all calibrations report.
type Outcome struct {
	Model     string
	Text      string  // the curve, or the tranche model
	RMSE, MAE float64 // in bp
	Poor      bool
	Err       error

	warnings []string
}

// Status is "ok", what a user should know of the fit, or why there is none.
func (o *Outcome) Status() string {
	switch {
	case o.Err != nil:
		return Failed + o.Err.Error()
	case o.Poor:
		return strings.Join(append([]string{PoorFit}, o.warnings...), "; ")
	case len(o.warnings) > 0:
		return strings.Join(o.warnings, "; ")
	}
	return "ok"
}

func (o *Outcome) warn(text string) {
	if text != "" && text != "ok" {
		o.warnings = append(o.warnings, text)
	}
}

// How a status starts if there is no fit, or if it is poor.
const (
	Failed  = "error: "
	PoorFit = "poor fit"
)

// A fit is poor if its rmse passes both PoorBP and PoorShare of its mean quote.
const (
	PoorBP    = 3
	PoorShare = 0.05
)

// errorOf returns the error of an error cell, or nil.
func errorOf(v functions.Value) error {
	if v.Kind() != functions.KindError {
		return nil
	}
	return errors.New(v.Message())
}

// number returns a cell's number, or NaN.
func number(v functions.Value) float64 {
	if v.Kind() != functions.KindNumber {
		return math.NaN()
	}
	return v.Number()
}
