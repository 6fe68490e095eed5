package cds

import (
	"fmt"
	"math"
	"sort"
)

// DefaultRecovery is the market's convention for senior unsecured debt.
const DefaultRecovery = 0.4

const (
	maxPillars     = 500
	closestPillars = 1e-6 // years
	driftTenor     = 5.0  // years; the most liquid contract
)

// Market is all that prices a contract, apart from the law of default.
type Market struct {
	Discount Discount
	Recovery float64 // in [0, 1)
	Calendar
}

// Validate reports the first field that is outside its domain.
func (m Market) Validate() error {
	if !(m.Recovery >= 0 && m.Recovery < 1) {
		return fmt.Errorf("recovery is %g; give a fraction from 0 to below 1, such as 0.4 for 40%%", m.Recovery)
	}
	if err := m.Discount.Validate(); err != nil {
		return err
	}
	return m.Calendar.Validate()
}

// Discount is a curve of continuously compounded zero rates. The logarithm of
// the discount factor is linear between pillars, and its last slope continues.
type Discount struct {
	Times []float64 // increasing, above 0; none for a flat curve
	Rates []float64 // one for each time, or one alone; each in (−1, 1)
}

// FlatRate returns the discount curve exp(−rate·t).
func FlatRate(rate float64) Discount { return Discount{Rates: []float64{rate}} }

// Validate reports the first field that is outside its domain.
func (d Discount) Validate() error {
	if err := checkPillars("rate_t", d.Times, "rate", d.Rates); err != nil {
		return err
	}
	for i, rate := range d.Rates {
		if !(math.Abs(rate) < 1) {
			return fmt.Errorf("rate is %g; give a fraction between -1 and 1, such as 0.04 for 4%%", rate)
		}
		const steepest = 5
		if forward := d.forward(i); math.Abs(forward) > steepest {
			return fmt.Errorf("rate implies a forward rate of %.0f%% before its pillar at %.6g years; check that pillar and the one before", 100*forward, d.Times[i])
		}
	}
	return nil
}

// Flat reports whether one rate holds at all times.
func (d Discount) Flat() bool { return len(d.Rates) == 1 }

// Factor returns the value now of 1 paid at time t.
func (d Discount) Factor(t float64) float64 { return math.Exp(-d.integral(t)) }

// DriftRate returns the one constant rate that stands for the curve in a Lévy
// model's drift: the five-year zero rate.
func (d Discount) DriftRate() float64 {
	if d.Flat() {
		return d.Rates[0]
	}
	return d.integral(driftTenor) / driftTenor
}

// integral returns −ln Factor(t).
func (d Discount) integral(t float64) float64 {
	i := segment(d.Times, t)
	if i == 0 {
		return d.Rates[0] * t
	}
	return d.Rates[i-1]*d.Times[i-1] + d.forward(i)*(t-d.Times[i-1])
}

// forward returns the forward rate on the way to pillar i.
func (d Discount) forward(i int) float64 {
	if i == 0 {
		return d.Rates[0]
	}
	return (d.Rates[i]*d.Times[i] - d.Rates[i-1]*d.Times[i-1]) / (d.Times[i] - d.Times[i-1])
}

// segment returns the index of the first pillar after t, or of the last one.
func segment(pillars []float64, t float64) int {
	if len(pillars) < 2 {
		return 0
	}
	return after(pillars[:len(pillars)-1], t)
}

// after returns the index of the first of times above t, or their length.
func after(times []float64, t float64) int {
	return sort.Search(len(times), func(i int) bool { return times[i] > t })
}

// checkPillars checks a list of times against its list of values. One value
// needs no time.
func checkPillars(timesName string, times []float64, valuesName string, values []float64) error {
	switch {
	case len(values) == 0:
		return fmt.Errorf("%s is missing; add %[1]s=", valuesName)
	case len(values) > maxPillars:
		return fmt.Errorf("%s has %d pillars; the limit is %d", valuesName, len(values), maxPillars)
	case len(times) != len(values) && (len(times) > 0 || len(values) > 1):
		return fmt.Errorf("%s has %d values but %s has %d times; give one time for each value, and write decimals with a point", valuesName, len(values), timesName, len(times))
	}
	const furthest = 2 * MaxTime
	previous := 0.0
	for _, t := range times {
		if !(t >= previous+closestPillars && t <= furthest) {
			return fmt.Errorf("%s has %.6g after %.6g; give times that rise from above 0 to at most %g years, each once", timesName, t, previous, furthest)
		}
		previous = t
	}
	return nil
}
