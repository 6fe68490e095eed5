package cds

import "fmt"

// Clock is an increasing change of time, which lets a Lévy curve reprice every
// quote: the probability of default by Times[i] is the model's by Model[i].
// It is linear between its knots, and after the last it runs at the speed of
// the calendar. The zero Clock changes nothing.
type Clock struct {
	Times []float64 // increasing, above 0
	Model []float64 // one for each time; increasing, above 0
}

func (c Clock) validate() error {
	if len(c.Times) != len(c.Model) {
		return fmt.Errorf("clock has %d values but clock_t has %d times; give one time for each value", len(c.Model), len(c.Times))
	}
	if len(c.Times) == 0 {
		return nil
	}
	if err := checkPillars("clock_t", c.Times, "clock", c.Model); err != nil {
		return err
	}
	return checkPillars("clock", c.Model, "clock_t", c.Times)
}

// at returns the model's time at calendar time t.
func (c Clock) at(t float64) float64 {
	i := after(c.Times, t)
	from, reading := 0.0, 0.0
	if i > 0 {
		from, reading = c.Times[i-1], c.Model[i-1]
	}
	if i == len(c.Times) {
		return reading + (t - from)
	}
	return reading + (t-from)*(c.Model[i]-reading)/(c.Times[i]-from)
}

func (c Clock) inverse() Clock { return Clock{Times: c.Model, Model: c.Times} }

// firstSpeed returns the model's years in a calendar year, at time 0.
func (c Clock) firstSpeed() float64 {
	if len(c.Times) == 0 {
		return 1
	}
	return c.Model[0] / c.Times[0]
}
