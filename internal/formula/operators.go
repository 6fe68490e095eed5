package formula

import (
	"math"

	"github.com/levysheet/levysheet/functions"
)

// maxText is the most characters that a cell holds.
const maxText = 32767

// root evaluates a whole formula. If its last step is a sum or a difference
// that all but cancels, Excel makes the result exactly 0.
func (e *evaluation) root(n *node) operand {
	if n.kind != nodeOperator || len(n.args) != 2 || n.text != "+" && n.text != "-" {
		return e.eval(n)
	}
	return operand{Value: e.lift(e.operands(n), func(x []Value) Value {
		v := e.binary(n.text, x[0], x[1])
		if isNumber(v) && cancels(v.Number(), x[0].Number()) {
			return functions.Number(0)
		}
		return v
	})}
}

// cancels reports whether sum is within the last three bits of term.
func cancels(sum, term float64) bool {
	_, sumExponent := math.Frexp(sum)
	_, termExponent := math.Frexp(term)
	const keptBits = 49
	return term != 0 && termExponent-sumExponent > keptBits
}

func (e *evaluation) operands(n *node) []Value {
	values := make([]Value, len(n.args))
	for i, arg := range n.args {
		values[i] = e.values(e.eval(arg))
	}
	return values
}

func (e *evaluation) operator(n *node) operand {
	if n.text == ":" || n.text == " " {
		return e.combine(n.text, e.eval(n.args[0]), e.eval(n.args[1]))
	}
	return operand{Value: e.lift(e.operands(n), func(x []Value) Value {
		switch {
		case len(x) == 2:
			return e.binary(n.text, x[0], x[1])
		case n.text == "-":
			return e.binary("-", Value{}, x[0])
		case n.text == "%":
			return e.binary("/", x[0], functions.Number(100))
		}
		return x[0] // a leading + changes nothing, not even text
	})}
}

func (e *evaluation) binary(operator string, a, b Value) Value {
	switch operator {
	case "+", "-", "*", "/", "^":
		a, b = e.toNumber(a), e.toNumber(b)
	}
	switch {
	case isError(a):
		return a
	case isError(b):
		return b
	}
	switch x, y := a.Number(), b.Number(); operator {
	case "+":
		return number(x + y)
	case "-":
		return number(x - y)
	case "*":
		return number(x * y)
	case "/":
		return divide(x, y)
	case "^":
		return e.power(x, y)
	case "&":
		return e.text(toText(a).Text() + toText(b).Text())
	}
	return functions.Bool(e.holds(operator, fillBlank(a, b), fillBlank(b, a)))
}

// holds applies a comparison operator.
func (e *evaluation) holds(operator string, a, b Value) bool {
	switch operator {
	case "=":
		return equal(a, b)
	case "<>":
		return !equal(a, b)
	case "<":
		return e.compare(a, b) < 0
	case "<=":
		return e.compare(a, b) <= 0
	case ">":
		return e.compare(a, b) > 0
	default:
		return e.compare(a, b) >= 0
	}
}

func divide(x, y float64) Value {
	if y == 0 {
		return errDiv0
	}
	return number(x / y)
}

func (e *evaluation) power(x, y float64) Value {
	switch {
	case x == 0 && y == 0:
		return errNum
	case x == 0 && y < 0:
		return errDiv0
	case x < 0 && y != math.Trunc(y) && math.Abs(math.Mod(shown(1/y), 2)) == 1:
		return e.decline("an odd root of a negative number is not supported")
	}
	return number(math.Pow(x, y))
}

// text returns s as a cell, if a cell can hold it.
func (e *evaluation) text(s string) Value {
	if len(s) > maxText {
		return e.decline("a text is longer than the %d characters that a cell holds", maxText)
	}
	return functions.Text(s)
}
