package cds

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/engine/levy"
	"github.com/levysheet/levysheet/internal/keyval"
)

// MaxTime is the longest time or maturity, in years.
const MaxTime = levy.MaxTime

// Roll says how often the maturity of a standard tenor moves on. The zero Roll
// is the market's on the trade date: quarterly before 20 December 2015, and
// semiannual since.
type Roll string

// The rolls.
const (
	Semiannual Roll = "semiannual" // on 20 March and 20 September
	Quarterly  Roll = "quarterly"  // on 20 June and 20 December too
)

const (
	firstSemiannualTrade Date  = 42358 // 20 December 2015
	quarter              month = 3
	settlementDays             = 3
	longestClosure             = 30 // days; keeps moved coupon dates in order
)

// Calendar dates the standard contracts of one day's trading. The zero
// Calendar has no dates, and its contracts pay their premium continuously.
type Calendar struct {
	TradeDate Date
	Roll      Roll
	Holidays  []Date // in increasing order; weekends are never business days
}

// Period is one coupon of a standard contract. It accrues ACT/360 from Start
// to the day before End, and is paid if the name survives that day.
type Period struct{ Start, End, Pay Date }

// Accrual returns the period's length in years of 360 days.
func (p Period) Accrual() float64 { return float64(p.End-p.Start) / accrualDays }

// Dated reports whether there is a trade date, and so standard contracts.
func (c Calendar) Dated() bool { return c.TradeDate != 0 }

// Validate reports the first field that is outside its domain.
func (c Calendar) Validate() error {
	switch {
	case !c.Dated() && (c.Roll != "" || len(c.Holidays) > 0):
		return errors.New("roll and holidays apply only to standard contracts; add a trade_date or leave them out")
	case !c.Dated():
		return nil
	case c.Roll != "" && c.Roll != Semiannual && c.Roll != Quarterly:
		return fmt.Errorf("roll is %s; give %s or %s", keyval.Quote(string(c.Roll)), Semiannual, Quarterly)
	case !slices.IsSorted(c.Holidays):
		return errors.New("holidays are out of order; sort them")
	}
	for _, day := range c.Holidays {
		if err := day.check("a holiday"); err != nil {
			return err
		}
		if c.following(day)-day > longestClosure {
			return fmt.Errorf("holidays leave no business day in the %d days from %v; list only the days on which banks close", longestClosure, day)
		}
	}
	return c.TradeDate.check("trade_date")
}

// Years returns the time of d: its days from the trade date, over 365.
func (c Calendar) Years(d Date) float64 { return float64(d-c.TradeDate) / daysPerYear }

// Date returns the day nearest to a time. It is the inverse of Years.
func (c Calendar) Date(years float64) Date { return c.TradeDate + Date(math.Round(years*daysPerYear)) }

// StepIn returns the day after the trade date, up to which accrued is counted.
func (c Calendar) StepIn() Date { return c.TradeDate + 1 }

// CashSettle returns the third business day after the trade date, on which
// the upfront is paid.
func (c Calendar) CashSettle() Date {
	d := c.TradeDate
	for range settlementDays {
		d = c.following(d + 1)
	}
	return d
}

// following returns the first business day on or after d.
func (c Calendar) following(d Date) Date {
	for d.weekend() || len(c.Holidays) > 0 && c.holiday(d) {
		d++
	}
	return d
}

func (c Calendar) holiday(d Date) bool {
	_, found := slices.BinarySearch(c.Holidays, d)
	return found
}

// Maturity returns the time at which the contract of a tenor, in years, ends.
// Without a trade date that is the tenor. With one it is the standard date:
// three months and the tenor after the latest roll, never moved for a holiday.
func (c Calendar) Maturity(tenor float64) (float64, error) {
	if !(tenor >= 0 && tenor <= MaxTime) {
		return 0, fmt.Errorf("the tenor is %g; give 0 to %g years", tenor, MaxTime)
	}
	if !c.Dated() {
		return tenor, nil
	}
	quarters := math.Round(4 * tenor)
	if math.Abs(4*tenor-quarters) > 1e-9 {
		return 0, fmt.Errorf("no standard contract has a tenor of %.6g years; give a multiple of 3 months, such as 6M or 5Y, or the maturity date", tenor)
	}
	step := 2 * quarter
	if c.Roll == Quarterly || c.Roll == "" && c.TradeDate < firstSemiannualTrade {
		step = quarter
	}
	maturity := c.Years((lastRoll(c.TradeDate, step) + quarter*month(quarters+1)).twentieth())
	return maturity, c.checkMaturity(maturity)
}

func (c Calendar) checkMaturity(maturity float64) error {
	switch {
	case !(math.Abs(maturity) <= MaxTime) || maturity < 0 && !c.Dated():
		return fmt.Errorf("maturity is %.6g years away; give 0 to %g years", maturity, MaxTime)
	case c.Dated() && c.Date(maturity) <= c.TradeDate:
		return fmt.Errorf("the contract matures on %v, which is not after the trade date %v; give a later maturity", c.Date(maturity), c.TradeDate)
	}
	return nil
}

// Schedule returns the coupons still to be paid on the standard contract that
// matures on the given day, which must be after the trade date. The first
// starts on or before step-in, and the last includes the day of maturity.
func (c Calendar) Schedule(maturity Date) []Period { return c.appendSchedule(nil, maturity) }

func (c Calendar) appendSchedule(periods []Period, maturity Date) []Period {
	m := lastRoll(min(c.StepIn(), maturity-1), quarter)
	start := c.following(m.twentieth())
	if start > c.StepIn() {
		m -= quarter
		start = c.following(m.twentieth())
	}
	for {
		m += quarter
		due := m.twentieth()
		end := c.following(due)
		if due >= maturity || end > maturity {
			return append(periods, Period{start, maturity + 1, c.following(maturity)})
		}
		periods = append(periods, Period{start, end, end})
		start = end
	}
}

// Label names a time in a message or a table: as a date if there is a trade
// date, and otherwise as a tenor such as 6M or 5Y.
func (c Calendar) Label(years float64) string {
	switch months := keyval.Round(12 * years); {
	case c.Dated():
		return c.Date(years).String()
	case years < 1 && months == math.Trunc(months):
		return keyval.Format(months) + "M"
	}
	return strconv.FormatFloat(years, 'g', 6, 64) + "Y"
}

// ParseTenor reads a length of time as years: a number of them, or days,
// weeks, months or years such as 1D, 2W, 6m, 5Y or 1Y6M.
func ParseTenor(text string) (float64, error) {
	rest := strings.ToUpper(strings.TrimSpace(text))
	if years, err := keyval.Number(rest); err == nil && !strings.HasSuffix(rest, "%") {
		return years, nil
	}
	years := 0.0
	for _, unit := range [...]struct {
		letter  string
		perYear float64
	}{{"Y", 1}, {"M", 12}, {"W", daysPerYear / 7}, {"D", daysPerYear}} {
		digits, after, found := strings.Cut(rest, unit.letter)
		if !found {
			continue
		}
		count, err := keyval.Number(digits)
		if err != nil || count < 0 || strings.Contains(digits, "%") {
			break
		}
		if years, rest = years+count/unit.perYear, after; rest == "" {
			return years, nil
		}
	}
	return 0, fmt.Errorf("%s is not a time; write years like 5, a tenor like 6M or 5Y, or a date like 2029-06-20", keyval.Quote(text))
}

// ParseTime reads a time from text: years or a tenor, as ParseTenor does, or
// an ISO date if there is a trade date. isDate says which it was.
func (c Calendar) ParseTime(text string) (years float64, isDate bool, err error) {
	if strings.Count(text, "-") < 2 {
		years, err = ParseTenor(text)
		return years, false, err
	}
	d, err := ParseDate(text)
	if err == nil && !c.Dated() {
		err = fmt.Errorf("the date %v needs a trade date; add trade_date=YYYY-MM-DD to the curve, or give years or a tenor", d)
	}
	return c.Years(d), true, err
}
