package tranche

import (
	"fmt"

	"github.com/levysheet/levysheet/engine/cds"
)

const (
	// thinnest is the least width of a tranche, below which its loss would be
	// the difference of nearly equal numbers.
	thinnest = 1e-6
	// thinnestInexact is the least on a lattice that is not exact: about ten cells.
	thinnestInexact = 1e-3
)

// Tranche is the protection on a pool's losses between two points.
type Tranche struct {
	Attach, Detach float64 // fractions of the pool's notional: 0 ≤ Attach < Detach ≤ 1
	Maturity       float64 // years; see cds.Calendar.Maturity
}

// String names the tranche by its points, as in "3-6%".
func (t Tranche) String() string { return fmt.Sprintf("%.6g-%.6g%%", 100*t.Attach, 100*t.Detach) }

// Validate reports the first field that is outside its domain.
func (t Tranche) Validate(c cds.Calendar) error {
	for _, point := range [...]struct {
		name  string
		value float64
	}{{"attach", t.Attach}, {"detach", t.Detach}} {
		if x := point.value; x > 1 && x <= 100 {
			return fmt.Errorf("%s is %g; give a fraction of the pool from 0 to 1: %[2]g%% is %.6g", point.name, x, x/100)
		} else if !(x >= 0 && x <= 1) {
			return fmt.Errorf("%s is %g; give a fraction of the pool from 0 to 1", point.name, x)
		}
	}
	if t.Detach-t.Attach < thinnest {
		return fmt.Errorf("detach is %g and attach is %g; detach must be higher, by %g or more", t.Detach, t.Attach, thinnest)
	}
	return checkMaturity(c, t.Maturity)
}

func checkMaturity(c cds.Calendar, maturity float64) error {
	const shortest = 1e-6 // years
	if !(maturity >= shortest && maturity <= cds.MaxTime) || c.Dated() && c.Date(maturity) <= c.TradeDate {
		return fmt.Errorf("maturity is %.6g years away; give a time above 0 and at most %g years", maturity, cds.MaxTime)
	}
	return nil
}

func (t Tranche) width() float64 { return t.Detach - t.Attach }

// Legs is the value of a tranche's two sides, for a notional of 1.
type Legs struct {
	cds.Legs
	// ExpectedLoss is the part of the tranche that is expected to be lost by
	// maturity, undiscounted.
	ExpectedLoss float64
	// Extrapolated says that the tranche lies outside the points or the
	// maturity of its BaseCorrelation curve.
	Extrapolated bool
}
