package quotes

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// DateOrder says how to read a date such as 05/06/2024.
type DateOrder string

// The orders of day, month and year.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
	inDoubt    DateOrder = "?" // the year may be first or last
)

// dateColumn is the column of a table's dates, or -1, and their order if known.
type dateColumn struct {
	col   int
	order DateOrder
}

var (
	timeOfDay  = regexp.MustCompile(`[t\s]\s*\d{1,2}:\d\d.*$`)
	weekday    = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+`)
	ordinal    = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b`)
	dateField  = regexp.MustCompile(`\d+|[a-z]{3,}`)
	shortDate  = regexp.MustCompile(`^(\d\d)[-/.](\d\d)[-/.](\d\d)$`)
	dateDigits = regexp.MustCompile(`^\d+$`)
)

// readings returns the days that text may mean, day first and month first. They
// are the same if the order does not matter, and 0 where there is no such day.
func readings(text string) (dayFirst, monthFirst cds.Date) {
	const longest = 48
	if len(text) > longest {
		return 0, 0
	}
	text = weekday.ReplaceAllString(strings.TrimSpace(timeOfDay.ReplaceAllString(fold(text), "")), "")
	if dateDigits.MatchString(text) && len(text) == len("20240514") {
		text = text[:4] + "-" + text[4:6] + "-" + text[6:]
	}
	text = ordinal.ReplaceAllString(text, "$1")
	fields := dateField.FindAllString(text, -1)
	if len(fields) != 3 || strings.Trim(dateField.ReplaceAllString(text, ""), "-/., 年月日") != "" {
		return 0, 0
	}
	first, second, last := fields[0], fields[1], fields[2]
	var day cds.Date
	switch {
	case len(first) == 4 && first[0] <= '9':
		day = civil(first, second, last)
	case first[0] > '9':
		day = civil(last, first, second)
	case second[0] > '9' || text[len(first)] == '.' && civil(last, second, first) != 0: // no country puts the month first with dots
		day = civil(last, second, first)
	default:
		return civil(last, second, first), civil(last, first, second)
	}
	return day, day
}

// yearFirst returns the day that text such as 24-05-14 means with its year first, or 0.
func yearFirst(text string) cds.Date {
	if match := shortDate.FindStringSubmatch(text); match != nil {
		return civil(match[1], match[2], match[3])
	}
	return 0
}

// civil returns a day, or 0 if there is none such. Two digits are a year from 1970.
func civil(year, month, day string) cds.Date {
	y, _ := strconv.Atoi(year)
	m, _ := strconv.Atoi(month)
	d, _ := strconv.Atoi(day)
	for name := time.January; name <= time.December && month[0] > '9'; name++ {
		if strings.HasPrefix(strings.ToLower(name.String()), month) {
			m = int(name)
		}
	}
	if len(year) == 2 {
		y = 1970 + (y+30)%100
	}
	date := cds.NewDate(y, time.Month(m), d)
	if _, gotMonth, gotDay := date.Time().Date(); int(gotMonth) != m || gotDay != d || date < cds.MinDate || date > cds.MaxDate {
		return 0
	}
	return date
}

// isDate reports whether a cell can only be a date.
func isDate(cell grid.Cell) bool {
	dayFirst, monthFirst := readings(cell.Text)
	return cell.Kind == grid.Date || dayFirst+monthFirst != 0
}

func (r *tableReader) needsDates() bool {
	return r.options.Smooth || r.options.ISDA && r.options.TradeDate == 0
}

// settleDates finds the dates and their order. Doubt is an error only where the
// dates bear on the numbers.
func (r *tableReader) settleDates() error {
	r.dates = dateColumn{col: r.soleColumn(roleDate, "tradedate", "date"), order: r.options.DateOrder}
	r.parsedDates = map[grid.Cell]cds.Date{}
	if r.dates.col < 0 {
		switch where := r.address(r.header, 0); {
		case r.options.Smooth:
			return fmt.Errorf("the table at %s has no dates for --smooth to chain; add a column headed Date", where)
		case r.needsDates():
			return fmt.Errorf("the table at %s has no dates for --isda; add a column headed Date, or give --trade-date", where)
		}
		return nil
	}
	if r.dates.order != "" {
		return nil
	}
	doubt := r.inferDateOrder()
	switch {
	case r.dates.order != "" && r.dates.order != inDoubt:
		r.note("Dates", "%s, as no other order fits them all", r.dates.order)
	case doubt != nil && r.needsDates():
		return doubt
	case doubt != nil:
		r.file.warn("dates were left as text: %v", doubt)
	}
	return nil
}

// inferDateOrder sets the order if the dates allow only one. If they do not, it
// returns the error for the first date that could be either.
func (r *tableReader) inferDateOrder() (doubt error) {
	var orders []DateOrder
	seen := map[string]bool{}
	var yearDoubt error
	yearLast := false
	for _, row := range r.rows {
		text := r.sheet.At(row, r.dates.col).Text
		if seen[text] {
			continue
		}
		seen[text] = true
		if day := yearFirst(text); day == 0 || !strings.Contains(text, "-") {
			yearLast = yearLast || shortDate.MatchString(text)
		} else if yearDoubt == nil {
			yearDoubt = r.fault(row, r.dates.col, fmt.Sprintf("that may be %v or have its year last, so give --dates ymd, dmy or mdy", day))
		}
		switch dayFirst, monthFirst := readings(text); {
		case dayFirst == monthFirst:
		case monthFirst == 0:
			orders = append(orders, DayFirst)
		case dayFirst == 0:
			orders = append(orders, MonthFirst)
		default:
			doubt = cmp.Or(doubt, r.fault(row, r.dates.col, fmt.Sprintf("that may be %v or %v, so give --dates dmy or --dates mdy", dayFirst, monthFirst)))
		}
	}
	if yearDoubt != nil && !yearLast {
		r.dates.order = inDoubt
		return yearDoubt
	}
	if orders = slices.Compact(orders); len(orders) == 1 {
		r.dates.order = orders[0]
	}
	return doubt
}

func (r *tableReader) dateOf(row int) (cds.Date, error) {
	if r.dates.col < 0 {
		return 0, nil
	}
	return r.dateAt(row, r.dates.col)
}

// dateAt reads a date cell, a date's number, or text.
func (r *tableReader) dateAt(row, col int) (cds.Date, error) {
	cell := r.label(row, col)
	if date, known := r.parsedDates[cell]; known {
		return date, nil
	}
	serial := cell.Number
	if n, numeric := parseNumeral(cell); numeric {
		serial, _ = n.value(r.table.Decimal)
		serial += r.sheet.Epoch
	}
	date, monthFirst := readings(cell.String())
	switch {
	case serial >= float64(cds.MinDate) && serial <= float64(cds.MaxDate):
		date = cds.Date(math.Floor(serial))
	case r.dates.order == YearFirst && shortDate.MatchString(cell.Text):
		date = yearFirst(cell.Text)
	case r.dates.order == inDoubt && shortDate.MatchString(cell.Text):
		date = 0
	case r.dates.order == MonthFirst, r.dates.order == "" && date == 0:
		date = monthFirst
	case r.dates.order != DayFirst && monthFirst != 0 && monthFirst != date:
		date = 0
	}
	if date == 0 {
		return 0, r.fault(row, col, "give a date, such as 2024-05-14")
	}
	r.parsedDates[cell] = date
	return date, nil
}
