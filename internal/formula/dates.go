package formula

import (
	"strings"
	"time"
)

// These are not borrowed because excelize ignores the 1904 calendar.
var dateFunctions = map[string]builtin{
	"TODAY":     valued("", func(e *evaluation, _ []operand) Value { return e.serial(e.Today) }),
	"NOW":       valued("", now),
	"DATE":      valued("nnn", date),
	"DATEVALUE": valued("v", dateOfText),
	"YEAR":      datePart(0),
	"MONTH":     datePart(1),
	"DAY":       datePart(2),
	"DAYS":      valued("dd", func(_ *evaluation, x []operand) Value { return integer(whole(x[0].Value) - whole(x[1].Value)) }),
	"DATEDIF":   valued("ddt", elapsed),
	"EDATE":     valued("dw", monthsLater(time.Time.Day)),
	"EOMONTH":   valued("dw", monthsLater(func(time.Time) int { return 31 })),
}

const outsideCalendar = "a date is blank, before March 1900 or after 9999"

// day returns the day that a number stands for.
func (e *evaluation) day(serial Value) time.Time {
	const lastSecond = 1 - 1.0/secondsPerDay // Excel rounds some of it up to the next day
	if !e.Calendar.holds(serial.Number()) {
		e.decline(outsideCalendar)
		return time.Time{}
	}
	if serial.Number()-float64(whole(serial)) > lastSecond {
		e.decline("a date is within a second of midnight")
	}
	return e.Calendar.day(serial.Number())
}

func (e *evaluation) serial(day time.Time) Value {
	serial, ok := e.Calendar.Serial(day)
	if !ok {
		return e.decline(outsideCalendar)
	}
	return number(serial)
}

func now(e *evaluation, _ []operand) Value {
	hour, minute, second := e.Today.Clock()
	return number(e.serial(e.Today).Number() + float64((hour*60+minute)*60+second)/secondsPerDay)
}

func date(e *evaluation, x []operand) Value {
	const firstYear, lastYear, farthest = 1900, 9999, 32767
	year, month, day := whole(x[0].Value), whole(x[1].Value), whole(x[2].Value)
	for _, part := range x {
		if n := part.Number(); n < -farthest || n >= farthest || n < 0 && n != float64(whole(part.Value)) {
			return e.decline("DATE is given a part that is huge, or a negative fraction")
		}
	}
	switch {
	case year < 0 || year > lastYear:
		return errNum
	case year < firstYear:
		year += firstYear
	}
	first := time.Date(year, time.Month(month), 1, 0, 0, 0, 0, time.UTC)
	e.serial(first) // counting on from early 1900 would cross the false leap day
	return e.serial(first.AddDate(0, 0, day-1))
}

func dateOfText(e *evaluation, x []operand) Value {
	if day, err := time.Parse(time.DateOnly, x[0].Text()); err == nil {
		return e.serial(day)
	}
	if isText(x[0].Value) && mayBeNumber(x[0].Text()) {
		return e.decline("how Excel reads the text %.40q as a date depends on regional settings", x[0].Text())
	}
	return errValue
}

// datePart gives the year (0), the month (1) or the day (2) of a date.
func datePart(part int) builtin {
	return valued("n", func(e *evaluation, x []operand) Value {
		if x[0].Number() == 0 && !e.Calendar.From1904 { // a blank cell is 0 January 1900
			return integer([...]int{1900, 1, 0}[part])
		}
		year, month, day := e.day(x[0].Value).Date()
		return integer([...]int{year, int(month), day}[part])
	})
}

// monthsLater moves a date by whole months, to the wanted day or the month's last.
func monthsLater(wanted func(time.Time) int) func(*evaluation, []operand) Value {
	return func(e *evaluation, x []operand) Value {
		from := e.day(x[0].Value)
		last := time.Date(from.Year(), from.Month()+time.Month(whole(x[1].Value))+1, 0, 0, 0, 0, 0, time.UTC)
		return e.serial(last.AddDate(0, 0, min(0, wanted(from)-last.Day())))
	}
}

// elapsed is DATEDIF, in whole days, months or years.
func elapsed(e *evaluation, x []operand) Value {
	from, to := e.day(x[0].Value), e.day(x[1].Value)
	months := 12*(to.Year()-from.Year()) + int(to.Month()-from.Month())
	if to.Day() < from.Day() {
		months--
	}
	count, ok := map[string]int{"d": whole(x[1].Value) - whole(x[0].Value), "m": months, "y": months / 12}[strings.ToLower(x[2].Text())]
	switch {
	case !ok:
		return e.unsupported("DATEDIF")
	case to.Before(from):
		return errNum
	}
	return integer(count)
}
