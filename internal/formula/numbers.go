package formula

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/levysheet/levysheet/functions"
)

// These are not borrowed because they often feed our calls, and excelize returns
// only 15 digits; it also rounds in binary, where Excel rounds in decimal.
var numberFunctions = map[string]builtin{
	"ABS":   unary(math.Abs),
	"EXP":   unary(math.Exp),
	"INT":   unary(func(x float64) float64 { return roundWith(math.Floor, x, 0) }),
	"LN":    unary(math.Log),
	"LOG10": unary(math.Log10),
	"SIGN":  unary(func(x float64) float64 { return float64(compareNumbers(x, 0)) }),
	"SQRT":  unary(math.Sqrt),
	"PI":    always(functions.Number(math.Pi)),
	"NPV":   valued("nr//r", presentValue),
	"XNPV":  valued("waa", datedPresentValue),
	"LOG":   valued("n/n", logarithm),
	"MOD":   valued("nn", modulo),
	"POWER": valued("nn", func(e *evaluation, x []operand) Value { return e.power(x[0].Number(), x[1].Number()) }),

	"SIN":     unary(math.Sin),
	"COS":     unary(math.Cos),
	"TAN":     unary(math.Tan),
	"ASIN":    unary(math.Asin),
	"ACOS":    unary(math.Acos),
	"ATAN":    unary(math.Atan),
	"SINH":    unary(math.Sinh),
	"COSH":    unary(math.Cosh),
	"TANH":    unary(math.Tanh),
	"ASINH":   unary(math.Asinh),
	"ACOSH":   unary(math.Acosh),
	"ATANH":   unary(math.Atanh),
	"DEGREES": unary(func(x float64) float64 { return x * 180 / math.Pi }),
	"RADIANS": unary(func(x float64) float64 { return x * math.Pi / 180 }),

	"MROUND":    valued("ww", nearestMultiple),
	"ROUND":     rounding("nn", math.Round),
	"ROUNDDOWN": rounding("nn", math.Trunc),
	"TRUNC":     rounding("n/n", math.Trunc),
	"ROUNDUP":   rounding("nn", func(x float64) float64 { return math.Copysign(math.Ceil(math.Abs(x)), x) }),
	"CEILING":   toMultiple("nn", math.Ceil),
	"FLOOR":     toMultiple("nn", math.Floor),

	"CEILING.MATH":    toMultiple("n/n", math.Ceil),
	"FLOOR.MATH":      toMultiple("n/n", math.Floor),
	"FORECAST":        valued("naa", forecast),
	"FORECAST.LINEAR": valued("naa", forecast),
}

func unary(f func(float64) float64) builtin {
	return valued("n", func(_ *evaluation, x []operand) Value { return number(f(x[0].Number())) })
}

func logarithm(_ *evaluation, x []operand) Value {
	if len(x) == 1 {
		return number(math.Log10(x[0].Number()))
	}
	if x[0].Number() <= 0 || x[1].Number() <= 0 {
		return errNum
	}
	return divide(math.Log(x[0].Number()), math.Log(x[1].Number()))
}

// presentValue is NPV, of whose flows excelize takes only the first in a range.
func presentValue(e *evaluation, args []operand) Value {
	flows, failure := e.numbers(args[1:]...)
	switch growth := 1 + args[0].Number(); {
	case isError(failure):
		return failure
	case growth <= 0 || len(flows) == 0:
		return e.unsupported("NPV")
	default:
		sum := 0.0
		for i, flow := range flows {
			sum += flow / math.Pow(growth, float64(i+1))
		}
		return number(sum)
	}
}

// datedPresentValue is XNPV: each flow is discounted over its days from the first, at 365 a year.
func datedPresentValue(e *evaluation, args []operand) Value {
	rate, flows, days := args[0].Number(), e.array(args[1]).Cells(), e.array(args[2]).Cells()
	if rate <= 0 || len(flows) != len(days) || len(flows) < 2 {
		return e.unsupported("XNPV")
	}
	sum := 0.0
	for i, flow := range flows {
		elapsed := whole(days[i]) - whole(days[0])
		if !isNumber(flow) || !isNumber(days[i]) || elapsed < 0 || !e.Calendar.holds(days[i].Number()) {
			return e.unsupported("XNPV")
		}
		sum += flow.Number() / math.Pow(1+rate, float64(elapsed)/365)
	}
	return number(sum)
}

// forecast reads the least-squares line at a point. Desks interpolate with it.
func forecast(e *evaluation, args []operand) Value {
	ys, xs := e.pairs(args[1], args[2])
	if len(xs) < 2 || slices.Min(xs) == slices.Max(xs) {
		return e.unsupported("FORECAST")
	}
	_, slope := stat.LinearRegression(xs, ys, nil, false)
	return number(stat.Mean(ys, nil) + slope*(args[0].Number()-stat.Mean(xs, nil)))
}

func modulo(e *evaluation, args []operand) Value {
	const largestQuotient = 1e12 // beyond about this, Excel gives #NUM!
	x, y := args[0].Number(), args[1].Number()
	switch remainder := math.Mod(x, y); {
	case y == 0:
		return errDiv0
	case math.Abs(x/y) > largestQuotient:
		return e.decline("MOD of so large a number is not supported")
	case remainder != 0 && (remainder < 0) != (y < 0):
		return number(remainder + y)
	default:
		return number(remainder)
	}
}

func rounding(signature string, round func(float64) float64) builtin {
	return valued(signature, func(_ *evaluation, x []operand) Value {
		return number(roundWith(round, x[0].Number(), whole(optional(x, 1, Value{}))))
	})
}

// roundWith rounds the decimal digits that Excel shows for x, so that 2.675
// and 4.35*100 count as what they look like.
func roundWith(round func(float64) float64, x float64, places int) float64 {
	const farthest = 400 // places beyond any number's digits
	places = max(-farthest, min(farthest, places))
	scaled := shift(x, places)
	if math.Abs(scaled) >= 1e15 {
		return x
	}
	return shift(round(scaled), -places)
}

// shift moves the decimal point of x's shown digits to the right.
func shift(x float64, places int) float64 {
	var buffer [32]byte
	text := strconv.AppendFloat(buffer[:0], x, 'e', shownDigits-1, 64)
	exponent := bytes.IndexByte(text, 'e') + 1
	power, _ := strconv.Atoi(string(text[exponent:]))
	shifted, _ := strconv.ParseFloat(string(strconv.AppendInt(text[:exponent], int64(power+places), 10)), 64) // too large is infinite
	return shifted
}

func toMultiple(signature string, round func(float64) float64) builtin {
	return valued(signature, func(e *evaluation, args []operand) Value {
		x, step := args[0].Number(), oneUnlessGiven(args, 1).Number()
		if step <= 0 {
			return e.decline("rounding to a multiple that is not positive is not supported")
		}
		return number(round(shown(x/step)) * step)
	})
}

// nearestMultiple is MROUND. Which way Excel takes a half is undefined, unless
// it is an exact half of a whole step.
func nearestMultiple(e *evaluation, args []operand) Value {
	x, step := args[0].Number(), args[1].Number()
	steps := shown(x / step)
	if exact := step == math.Trunc(step) && x == shown(x); step > 0 && x >= 0 && (exact || steps-math.Floor(steps) != 0.5) {
		return number(math.Round(steps) * step)
	}
	return e.unsupported("MROUND")
}
