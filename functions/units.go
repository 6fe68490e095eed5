package functions

import (
	"fmt"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/keyval"
)

// readRequired reads a number for which 0 has a meaning, and a blank has none.
func readRequired(name string, v Value) (float64, error) {
	if v.empty() {
		return 0, fmt.Errorf("%s is blank; give a number", name)
	}
	return readNumber(name, v)
}

// readDate reads a date cell or ISO text. It drops a time of day.
func readDate(name string, v Value) (cds.Date, error) {
	serial, err := readNumber(name, v)
	switch {
	case v.kind == KindError:
		return 0, err
	case err != nil && v.kind == KindText:
		d, err := cds.ParseDate(v.text)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", name, err)
		}
		return d, nil
	case err != nil || !isSerial(serial):
		return 0, fmt.Errorf(`%s is %s; give a date cell, or text such as "2024-05-14"`, name, v.describe())
	}
	return cds.Date(serial), nil
}

func isSerial(x float64) bool { return x >= float64(cds.MinDate) && x <= float64(cds.MaxDate) }

// readWhen reads years, a tenor or a date as years, and says if it was a date.
func readWhen(name string, v Value, calendar cds.Calendar) (years float64, isDate bool, err error) {
	switch {
	case v.kind == KindText && !v.empty():
		if years, isDate, err = calendar.ParseTime(v.text); err != nil {
			return 0, false, fmt.Errorf("%s: %w", name, err)
		}
	default:
		if years, err = readNumber(name, v); err != nil {
			return 0, false, err
		}
	}
	if isSerial(years) {
		if !calendar.Dated() {
			return 0, false, fmt.Errorf("%s is the date %v, which needs a trade date; add trade_date=YYYY-MM-DD to the curve, or give years or a tenor", name, cds.Date(years))
		}
		years, isDate = calendar.Years(cds.Date(years)), true
	}
	switch {
	case isDate && years < 0:
		return 0, false, fmt.Errorf("%s is %v, which is before the trade date %v; give a later date", name, calendar.Date(years), calendar.TradeDate)
	case years < 0 || years > cds.MaxTime:
		return 0, false, fmt.Errorf("%s is %s; give a time from 0 to %g years", name, v.describe(), cds.MaxTime)
	}
	return years, isDate, nil
}

// readTime reads a time, for which a tenor is plain years: 6M is 0.5.
func readTime(name string, v Value, calendar cds.Calendar) (float64, error) {
	years, _, err := readWhen(name, v, calendar)
	return years, err
}

// readMaturity reads when a contract ends. With a trade date, years and tenors
// mean the standard maturity.
func readMaturity(name string, v Value, calendar cds.Calendar) (float64, error) {
	if v.emptyOrZero() {
		return 0, fmt.Errorf("%s is %s; give years, a tenor such as 5Y, or a date", name, v.describe())
	}
	maturity, isDate, err := readWhen(name, v, calendar)
	switch {
	case err != nil:
	case isDate && maturity == 0:
		err = fmt.Errorf("%s is the trade date, %v; give a later date", name, calendar.TradeDate)
	case !calendar.Dated() && maturity == 0:
		err = fmt.Errorf("%s is %s; give a time above 0", name, v.describe())
	case !isDate:
		if maturity, err = calendar.Maturity(maturity); err != nil {
			err = fmt.Errorf("%s is %s: %w", name, v.describe(), err)
		}
	}
	return maturity, err
}

// readBasisPoints reads a spread or a coupon as a fraction.
func readBasisPoints(name string, v Value) (float64, error) {
	bp, err := readRequired(name, v)
	if err != nil {
		return 0, err
	}
	return bp * basisPoint, checkBasisPoints(name, bp)
}

// checkBasisPoints refuses what is negative, absurd, or so small that it is
// surely a fraction.
func checkBasisPoints(name string, bp float64) error {
	const largest = 1e7
	switch {
	case bp < 0 || bp > largest:
		return fmt.Errorf("%s is %g; give 0 to %.0f basis points", name, bp, largest)
	case bp > 0 && bp < 1:
		return fmt.Errorf("%s is %g, which looks like a fraction; give basis points, such as %s", name, bp, keyval.Format(bp/basisPoint))
	}
	return nil
}
