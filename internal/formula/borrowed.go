package formula

import (
	"math"
	"slices"

	"github.com/levysheet/levysheet/functions"
)

// loan is a function that excelize evaluates for us. We coerce its arguments,
// and make one flat call in a scratch workbook. If excelize gives an error, or
// the arguments lie outside where it is known to be right, we decline.
type loan struct {
	// signature is as for a builtin. Where it has a repeating r, all the
	// numbers go as one list; a pair aa goes as two lists of equal length.
	signature string
	result    byte                    // n or d, as in a signature
	trusted   func(args []Value) bool // nil if everywhere
}

// loans is the allow-list. A test compares each with LibreOffice.
var loans = map[string]loan{
	"FACT": {"n", 'n', within(0, 170)}, "QUOTIENT": {"ww", 'n', nil},
	"SUMSQ": {"r//r", 'n', nil}, "SUMXMY2": {"aa", 'n', nil},

	"MEDIAN": {"r//r", 'n', nil}, "GEOMEAN": {"r//r", 'n', positive}, "DEVSQ": {"r//r", 'n', spread},
	"STDEV": {"r//r", 'n', spread}, "STDEV.S": {"r//r", 'n', spread}, "STDEVP": {"r//r", 'n', spread}, "STDEV.P": {"r//r", 'n', spread},
	"VAR": {"r//r", 'n', spread}, "VAR.S": {"r//r", 'n', spread}, "VARP": {"r//r", 'n', spread}, "VAR.P": {"r//r", 'n', spread},
	"PERCENTILE": {"an", 'n', nil}, "PERCENTILE.INC": {"an", 'n', nil}, "QUARTILE": {"an", 'n', nil}, "QUARTILE.INC": {"an", 'n', nil},
	"CORREL": {"aa", 'n', spread}, "SLOPE": {"aa", 'n', spread}, "INTERCEPT": {"aa", 'n', spread}, "RSQ": {"aa", 'n', spread},
	"COVAR": {"aa", 'n', spread}, "COVARIANCE.P": {"aa", 'n', spread}, "COVARIANCE.S": {"aa", 'n', spread},
	"PV": {"nnn/n", 'n', ordinaryLoan}, "FV": {"nnn/n", 'n', ordinaryLoan}, "PMT": {"nnn/n", 'n', ordinaryLoan},

	"WEEKDAY": {"d/n", 'n', nil}, "WORKDAY": {"dw/a", 'd', workdays}, "NETWORKDAYS": {"dd/a", 'n', within(0, 1e5)},
	"YEARFRAC": {"dd/w", 'n', inOrder}, "DAYS360": {"dd/b", 'n', nil}, "ISOWEEKNUM": {"d", 'n', nil},
}

func borrowedFunctions() map[string]builtin {
	table := map[string]builtin{}
	for name, l := range loans {
		table[name] = valued(l.signature, func(e *evaluation, args []operand) Value {
			flat, failure := e.flatten(l.signature, args)
			if isError(failure) {
				return failure
			}
			if l.trusted != nil && !l.trusted(flat) {
				return e.unsupported(name)
			}
			return e.borrow(name, l.result, flat)
		})
	}
	return table
}

func (e *evaluation) unsupported(name string) Value {
	return e.decline("%s is not supported for these arguments", name)
}

// within trusts a call whose numbers all lie in [low, high].
func within(low, high float64) func([]Value) bool {
	return func(args []Value) bool {
		return !slices.ContainsFunc(args, func(v Value) bool { return v.Number() < low || v.Number() > high })
	}
}

// spread trusts lists whose numbers differ enough for a sum of squares not to cancel.
func spread(lists []Value) bool {
	const least = 1e-3
	return !slices.ContainsFunc(lists, func(list Value) bool {
		var t tally
		for _, v := range list.Cells() {
			t.add(v.Number())
		}
		return t.high-t.low <= least*math.Abs(t.high)
	})
}

func positive(lists []Value) bool {
	const most = 30 // the product must not overflow
	return len(lists[0].Cells()) <= most && within(1e-9, 1e9)(lists[0].Cells())
}

// ordinaryLoan trusts a rate that is not so near 0 that (1+rate)^n - 1 cancels.
func ordinaryLoan(args []Value) bool { return within(1e-4, 1)(args[:1]) && within(1, 1e3)(args[1:2]) }

// workdays does not trust counting back, if there are holidays: excelize ignores them.
func workdays(args []Value) bool {
	return within(-1e4, 1e5)(args) && (len(args) < 3 || args[1].Number() >= 0)
}

func inOrder(dates []Value) bool { return dates[0].Number() <= dates[1].Number() }

// flatten turns arguments into scalars and lists of numbers, with dates in the
// usual calendar. A list with no numbers in it is a blank.
func (e *evaluation) flatten(signature string, args []operand) (flat []Value, failure Value) {
	if signature == "aa" {
		x, y := e.pairs(args[0], args[1])
		return []Value{functions.Numbers(x...), functions.Numbers(y...)}, Value{}
	}
	letters, _ := parameters(signature, len(args))
	for i, arg := range args {
		switch {
		case arg.omitted():
			return nil, e.decline("an argument is left empty")
		case letters[i] == 'd':
			flat = append(flat, number(math.Floor(arg.Number())+e.Calendar.offset()))
		case isScalar(letters[i]):
			flat = append(flat, arg.Value)
		case letters[i] == 'r':
			list, failure := e.numbers(args[i:]...)
			return append(flat, functions.Numbers(list...)), failure
		case signature[0] == 'd':
			return append(flat, e.holidays(arg)...), Value{}
		default:
			list, failure := e.numbers(arg)
			if flat = append(flat, functions.Numbers(list...)); isError(failure) {
				return nil, failure
			}
		}
	}
	return flat, Value{}
}

// holidays returns the argument that lists distinct days in order, or none.
func (e *evaluation) holidays(o operand) []Value {
	var days []float64
	for _, v := range e.filled(o).Cells() {
		if isNumber(v) {
			days = append(days, math.Floor(v.Number())+e.Calendar.offset())
		} else if !isBlank(v) {
			e.decline("a holiday is not a date")
		}
	}
	if slices.Sort(days); len(days) == 0 {
		return nil
	}
	return []Value{functions.Numbers(slices.Compact(days)...)}
}

// pairs returns two lists, less the places where either has no number.
func (e *evaluation) pairs(a, b operand) (x, y []float64) {
	first, second := e.array(a).Cells(), e.array(b).Cells()
	if len(first) != len(second) || slices.ContainsFunc(first, isError) || slices.ContainsFunc(second, isError) {
		e.decline("two lists differ in length, or hold an error")
		return nil, nil
	}
	for i := range first {
		if isNumber(first[i]) && isNumber(second[i]) {
			x, y = append(x, first[i].Number()), append(y, second[i].Number())
		}
	}
	return x, y
}

func (e *evaluation) borrow(name string, result byte, args []Value) Value {
	if e.declined != nil || slices.ContainsFunc(args, isBlank) {
		return e.unsupported(name)
	}
	x, ok := parseDecimal(e.memory.answer(name, args))
	switch {
	case !ok:
		return e.unsupported(name)
	case result == 'd':
		e.day(number(x - e.Calendar.offset()))
		return number(x - e.Calendar.offset())
	}
	return number(x)
}
