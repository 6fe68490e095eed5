package cds

import (
	"fmt"
	"strings"
	"time"

	"github.com/levysheet/levysheet/internal/keyval"
)

// Date is a calendar day, numbered as spreadsheets number it: 1 January 2000
// is 36526. Adding 1 gives the next day. The zero Date means no date.
type Date int

// The range of dates accepted.
const (
	MinDate Date = 25569  // 1 January 1970
	MaxDate Date = 146097 // 30 December 2299
)

const (
	unixEpoch     = MinDate
	secondsPerDay = 24 * 60 * 60
	daysPerYear   = 365.0 // ACT/365, the time of curves
	accrualDays   = 360.0 // ACT/360, the time of coupons
)

// NewDate returns a day of the Gregorian calendar. Like time.Date, it carries
// a month or day that is out of range.
func NewDate(year int, month time.Month, day int) Date {
	return unixEpoch + Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()/secondsPerDay)
}

// ParseDate reads an ISO date, such as 2024-05-14. It refuses every other
// form, since 05/06/2024 is May in New York and June in London.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, strings.TrimSpace(text))
	if err != nil {
		return 0, fmt.Errorf("%s is not a date in the form year-month-day; write it like 2024-05-14", keyval.Quote(text))
	}
	d := NewDate(t.Date())
	return d, d.check("the date")
}

// Time returns the start of the day in UTC.
func (d Date) Time() time.Time { return time.Unix(int64(d-unixEpoch)*secondsPerDay, 0).UTC() }

// String writes the date in ISO form.
func (d Date) String() string { return d.Time().Format(time.DateOnly) }

func (d Date) check(name string) error {
	if d < MinDate || d > MaxDate {
		return fmt.Errorf("%s is %v; give a date from %v to %v", name, d, MinDate, MaxDate)
	}
	return nil
}

// weekend relies on day 0 being a Saturday.
func (d Date) weekend() bool { return d%7 < 2 }

// month counts calendar months from January of year 0.
type month int

// twentieth returns the day of m on which contracts pay, roll and mature.
func (m month) twentieth() Date { return NewDate(int(m/12), time.Month(m%12+1), 20) }

// lastRoll returns the latest month, of those a multiple of step from March,
// whose twentieth is on or before d.
func lastRoll(d Date, step month) month {
	const march = 2
	year, name, day := d.Time().Date()
	m := month(12*year + int(name) - 1)
	if day < 20 {
		m--
	}
	return m - (m-march)%step
}
