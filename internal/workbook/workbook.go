// Package workbook recalculates a workbook without Excel, and changes nothing
// in it but what that needs.
//
// It scans the sheets' XML (scan.go), links each formula to those that it
// reads (graph.go), evaluates them in that order (run.go) until every spill has
// its place (spill.go), works out which values cannot be vouched for
// (stale.go), and splices the new ones into the original bytes (splice.go).
//
// excelize does none of this for us: it cannot store a value beside a formula,
// it expands shared formulas wrongly and in quadratic time, and its save
// rewrites parts that it does not understand.
package workbook

import (
	"context"
	"time"

	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// Options say how to recalculate. The zero value is the plain case.
type Options struct {
	Set    []Setting // inputs to change first, in order
	AsOf   time.Time // what TODAY() and NOW() give; if zero, the machine's clock
	All    bool      // evaluate every formula, even those that have nothing to do with ours
	Values bool      // replace our formulas by their values
}

// Recalculate brings the values in p up to date. After an error, p must not be saved.
func Recalculate(ctx context.Context, p *xlsx.Package, options Options) (*Report, error) {
	b, err := load(ctx, p)
	if err != nil {
		return nil, err
	}
	for _, setting := range options.Set {
		if err := b.set(setting); err != nil {
			return nil, err
		}
	}
	c := newCalculation(b, options)
	if err := c.run(ctx); err != nil {
		return nil, err
	}
	c.markChanged()
	c.markStale()
	return c.report(), c.save()
}
