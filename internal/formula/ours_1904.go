package formula

import (
	"regexp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// Our functions number days from 1900. In a workbook that numbers them from
// 1904, dates are converted on their way in and out, or they would be four
// years early. A cell does not say that it is a date, so these lists do.
var (
	dateArguments = []string{"trade_date", "maturity", "maturities", "tenor", "tenors", "times"}
	datedTables   = []string{"rate", "quotes"} // the first column may hold dates, as may that of a hazard curve's params
	dateOptions   = []string{"trade_date", "holidays"}
	dateLabels    = []string{"trade_date", "maturity", "step_in", "accrual_start", "accrual_end", "pay_date", "cash_settle"}

	// joinedDate is what "trade_date="&A1 gives.
	joinedDate = regexp.MustCompile(`(?i)\b(?:trade_date|holidays|t|rate_t)\s*=\s*(?:\S*,)?\d{5}\b`)
	outputText = regexp.MustCompile(`(?i)\boutput\s*=\s*["']?(\w+)`)
)

// earliestDate tells a date from a number of years. It is in 1954.
const earliestDate = 20000

func isOneOf(list []string, word string) bool {
	return slices.Contains(list, strings.ToLower(strings.TrimSpace(word)))
}

func (e *evaluation) callFrom1904(f *functions.Function, args []Value) Value {
	var output string
	for i, arg := range args[:min(len(args), len(f.Args))] {
		name := f.Args[i].Name
		if slices.ContainsFunc(arg.Cells(), func(v Value) bool { return joinedDate.MatchString(v.Text()) }) {
			return e.decline(`a date's number is joined to text in a workbook of 1904 dates; join TEXT(date, "yyyy-mm-dd") instead`)
		}
		_, cols := arg.Size()
		dated := cols > 1 && (isOneOf(datedTables, name) || name == "params" && isOneOf([]string{"hazard"}, args[0].Text()))
		args[i] = e.shiftDates(arg, day1904, func(row, col int) bool {
			return isOneOf(dateArguments, name) || dated && col == 0 || name == "options" && isOneOf(dateOptions, optionKey(arg, row))
		})
		if name == "options" {
			output = outputOption(arg)
		}
	}
	result := f.Call(e.ctx, args...)
	return e.shiftDates(result, -day1904, func(row, col int) bool {
		return f.Name == "CDS_MATURITY" || isOneOf(dateLabels, output) ||
			f.Name == "CURVE_INFO" && len(args) > 1 && isOneOf(dateLabels, args[1].Text()) ||
			isOneOf(dateLabels, result.At(row, 0).Text()) || isOneOf(dateLabels, result.At(0, col).Text())
	})
}

// shiftDates adds days to the numbers of v that are dates.
func (e *evaluation) shiftDates(v Value, days float64, isDate func(row, col int) bool) Value {
	rows, cols := v.Size()
	return e.build(rows, cols, func(row, col int) Value {
		cell := v.At(row, col)
		if isNumber(cell) && cell.Number() >= earliestDate && isDate(row, col) {
			return number(cell.Number() + days)
		}
		return cell
	})
}

// optionKey returns the key of a row of options. A list runs on under blank keys.
func optionKey(options Value, row int) string {
	for row > 0 && options.At(row, 0).Text() == "" {
		row--
	}
	return options.At(row, 0).Text()
}

func outputOption(options Value) string {
	if match := outputText.FindStringSubmatch(options.Text()); match != nil {
		return match[1]
	}
	for row, cols := options.Size(); row > 0 && cols > 1; row-- {
		if isOneOf([]string{"output"}, options.At(row-1, 0).Text()) {
			return options.At(row-1, 1).Text()
		}
	}
	return ""
}
