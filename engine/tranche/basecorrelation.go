package tranche

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/keyval"
)

const (
	maxBasePoints = 100
	// pointSlack and maturitySlack are how far outside a curve still counts as on it.
	pointSlack    = 1e-9
	maturitySlack = 0.02 // years: about a week
	// lossSlack is the negative loss, in parts of a tranche, that is put down to rounding.
	lossSlack = 1e-9
)

// BaseCorrelation prices the tranche from a to b as the Gaussian tranche from 0
// to b less that from 0 to a, each at the correlation of its own detachment
// (McGinty, Beinstein, Ahluwalia and Watts, "Introducing Base Correlations").
// Correlation is linear between the points, and flat outside them.
type BaseCorrelation struct {
	Detach   []float64 // rising fractions of the pool, above 0
	Rho      []float64 // one for each point, from 0 to MaxCorrelation
	Maturity float64   // the years for which the curve was fitted, or 0 for any
}

func readBaseCorrelation(f *fields) Model {
	m := BaseCorrelation{Detach: f.list("detach"), Rho: f.list("rho")}
	if f.has("maturity") {
		m.Maturity = f.number("maturity")
	}
	return m
}

// String returns the model's text.
func (m BaseCorrelation) String() string {
	text := "base_correlation detach=" + keyval.Format(m.Detach...) + " rho=" + keyval.Format(m.Rho...)
	if m.Maturity != 0 {
		text += " maturity=" + keyval.Format(m.Maturity)
	}
	return text
}

func (m BaseCorrelation) check() error {
	switch {
	case len(m.Detach) == 0 || len(m.Detach) > maxBasePoints:
		return fmt.Errorf("detach has %d points; give 1 to %d", len(m.Detach), maxBasePoints)
	case len(m.Rho) != len(m.Detach):
		return fmt.Errorf("rho has %d values but detach has %d points; give one for each", len(m.Rho), len(m.Detach))
	case !(m.Maturity >= 0 && m.Maturity <= cds.MaxTime):
		return fmt.Errorf("maturity is %g; give years, at most %g", m.Maturity, cds.MaxTime)
	}
	previous := 0.0
	for i, point := range m.Detach {
		if !(point > previous && point <= 1) {
			return fmt.Errorf("detach has %g after %g; give rising fractions of the pool up to 1, such as 0.03 for 3%%", point, previous)
		}
		if rho := m.Rho[i]; !(rho >= 0 && rho <= MaxCorrelation) {
			return fmt.Errorf("rho has %g; give fractions from 0 to %g, such as 0.3 for 30%%", rho, MaxCorrelation)
		}
		previous = point
	}
	return nil
}

// at returns the correlation of a detachment point.
func (m BaseCorrelation) at(point float64) float64 {
	i := sort.SearchFloat64s(m.Detach, point)
	switch {
	case i == len(m.Detach):
		return m.Rho[i-1]
	case i == 0 || point == m.Detach[i]:
		return m.Rho[i]
	}
	part := (point - m.Detach[i-1]) / (m.Detach[i] - m.Detach[i-1])
	return m.Rho[i-1] + part*(m.Rho[i]-m.Rho[i-1])
}

// covers reports whether the base tranche up to point needs no extrapolation.
// One that takes no loss, or every loss with no recovery or all of them, does
// not depend on correlation.
func (m BaseCorrelation) covers(point, maturity, maxLoss float64) bool {
	if point == 0 || point == 1 || math.Abs(point-maxLoss) <= pointSlack {
		return true
	}
	return point >= m.Detach[0]-pointSlack && point <= m.Detach[len(m.Detach)-1]+pointSlack &&
		(m.Maturity == 0 || math.Abs(maturity-m.Maturity) <= maturitySlack)
}

func (m BaseCorrelation) legs(ctx context.Context, p *Pricer, t Tranche) (Legs, error) {
	base := func(point float64) (*schedule, runoff, error) {
		return newPricer(Gaussian{m.at(point)}, p.pool, p.cache).runoff(ctx, Tranche{0, point, t.Maturity})
	}
	s, r, err := base(t.Detach)
	if err != nil {
		return Legs{}, err
	}
	if t.Attach > 0 {
		_, junior, err := base(t.Attach)
		if err != nil {
			return Legs{}, err
		}
		for i := range s.times {
			r.lost[i] -= junior.lost[i]
			r.repaid[i] -= junior.repaid[i]
		}
	}
	maxLoss := p.pool.MaxLoss()
	if t.Attach >= maxLoss { // what is left is rounding
		clear(r.lost)
	}
	legs := s.legs(r, t.width())
	if loss := min(legs.ExpectedLoss, legs.Protection); loss < -lossSlack {
		return Legs{}, engine.NoSolution("the base correlations give the %v tranche a negative loss (%.3g of it); the curve is too steep there, so mend it or use another model", t, loss)
	}
	if legs.ExpectedLoss > 1+lossSlack || legs.Annuity <= 0 {
		return Legs{}, engine.NoSolution("the base correlations give the %v tranche a loss above its notional; the curve falls too fast there, so mend it or use another model", t)
	}
	legs.Protection, legs.ExpectedLoss = max(legs.Protection, 0), clamp(legs.ExpectedLoss, 1)
	legs.Extrapolated = !m.covers(t.Attach, t.Maturity, maxLoss) || !m.covers(t.Detach, t.Maturity, maxLoss)
	return legs, nil
}
