package formula

import (
	"math"
	"slices"

	"github.com/levysheet/levysheet/functions"
)

var logicFunctions = map[string]builtin{
	"IF":      {signature: "br/r", lazy: (*evaluation).ifThen},
	"IFERROR": {signature: "er", lazy: ifFails(isError)},
	"IFNA":    {signature: "er", lazy: ifFails(isNA)},
	"CHOOSE":  {signature: "nr//r", lazy: (*evaluation).choose},
	"LET":     {signature: "rrr//rr", lazy: (*evaluation).let},
	"IFS":     valued("ee//ee", firstTrue),
	"SWITCH":  valued("vee//e", firstEqual),

	"AND":   valued("r//r", logical(func(trues, all int) bool { return trues == all })),
	"OR":    valued("r//r", logical(func(trues, _ int) bool { return trues > 0 })),
	"XOR":   valued("r//r", logical(func(trues, _ int) bool { return trues%2 == 1 })),
	"NOT":   valued("b", func(_ *evaluation, x []operand) Value { return functions.Bool(!x[0].Bool()) }),
	"TRUE":  always(functions.Bool(true)),
	"FALSE": always(functions.Bool(false)),
	"NA":    always(errNA),

	"ISBLANK":   is(isBlank),
	"ISERR":     is(func(v Value) bool { return isError(v) && !isNA(v) }),
	"ISERROR":   is(isError),
	"ISLOGICAL": is(isBool),
	"ISNA":      is(isNA),
	"ISNONTEXT": is(func(v Value) bool { return !isText(v) }),
	"ISNUMBER":  is(isNumber),
	"ISTEXT":    is(isText),
	"ISEVEN":    valued("w", parity(0)),
	"ISODD":     valued("w", parity(1)),
	"N":         valued("r", only(func(v Value) Value { return number(v.Number()) })),
	"T":         valued("r", only(func(v Value) Value { return functions.Text(v.Text()) })),
}

func isNA(v Value) bool { return isError(v) && v.Text() == functions.CodeNA }

func always(v Value) builtin { return valued("", func(*evaluation, []operand) Value { return v }) }

func is(test func(Value) bool) builtin {
	return valued("e", func(_ *evaluation, x []operand) Value { return functions.Bool(test(x[0].Value)) })
}

func parity(remainder float64) func(*evaluation, []operand) Value {
	return func(_ *evaluation, x []operand) Value {
		return functions.Bool(math.Abs(math.Mod(math.Trunc(x[0].Number()), 2)) == remainder)
	}
}

// only is N or T, which keep one type of value, and errors.
func only(keep func(Value) Value) func(*evaluation, []operand) Value {
	return func(e *evaluation, x []operand) Value {
		if rows, cols := x[0].size(); rows*cols > 1 {
			return e.decline("N and T of several cells are not supported")
		}
		if v := e.array(x[0]); !isError(v) {
			return keep(v)
		}
		return e.array(x[0])
	}
}

// selector evaluates the first argument of IF and its kin.
func (e *evaluation) selector(n *node) Value {
	v := e.values(e.eval(n))
	if isArray(v) && e.mode == forced {
		return e.decline("a choice is made across an array outside an array formula")
	}
	return v
}

// branch evaluates a chosen argument. One that is left empty is 0.
func (e *evaluation) branch(n *node) operand {
	if isOmitted(n) {
		return operand{Value: functions.Number(0)}
	}
	return e.eval(n)
}

// pick evaluates the branch that choice gives for key, and no other. A choice
// below 0 comes with the result. If key is an array, each of its cells chooses.
func (e *evaluation) pick(key Value, branches []*node, choice func(key Value) (int, Value)) operand {
	if !isArray(key) {
		at, result := choice(key)
		if at < 0 {
			return operand{Value: result}
		}
		return e.branch(branches[at])
	}
	values := []Value{key}
	for _, n := range branches {
		values = append(values, e.values(e.branch(n)))
	}
	return operand{Value: e.lift(values, func(cells []Value) Value {
		at, result := choice(cells[0])
		if at < 0 {
			return result
		}
		return cells[1+at]
	})}
}

func (e *evaluation) ifThen(args []*node) operand {
	return e.pick(e.selector(args[0]), args[1:], func(key Value) (int, Value) {
		switch key = toBool(key); {
		case key.Bool():
			return 0, key
		case isError(key) || len(args) < 3:
			return -1, key
		}
		return 1, key
	})
}

func ifFails(failed func(Value) bool) func(*evaluation, []*node) operand {
	return func(e *evaluation, args []*node) operand {
		return e.pick(e.selector(args[0]), args[1:], func(key Value) (int, Value) {
			if failed(key) {
				return 0, key
			}
			return -1, key
		})
	}
}

func (e *evaluation) choose(args []*node) operand {
	return e.pick(e.selector(args[0]), args[1:], func(key Value) (int, Value) {
		switch key = e.toNumber(key); {
		case isError(key):
			return -1, key
		case whole(key) < 1 || whole(key) >= len(args):
			return -1, errValue
		}
		return whole(key) - 1, key
	})
}

func (e *evaluation) let(args []*node) operand {
	defer func(outer []local) { e.locals = outer }(e.locals)
	for ; len(args) > 1; args = args[2:] {
		if args[0].kind != nodeName {
			return operand{Value: e.decline("LET is given something that is not a name")}
		}
		bound := local{args[0].text, e.evalArray(args[1])}
		e.locals = append(slices.Clip(e.locals), bound)
	}
	return e.eval(args[0])
}

func firstTrue(_ *evaluation, x []operand) Value {
	for ; len(x) > 0; x = x[2:] {
		switch test := toBool(x[0].Value); {
		case isError(test):
			return test
		case test.Bool():
			return x[1].Value
		}
	}
	return errNA
}

func firstEqual(e *evaluation, x []operand) Value {
	key := x[0].Value
	for x = x[1:]; len(x) > 1; x = x[2:] {
		switch {
		case isError(x[0].Value):
			return x[0].Value
		case isBlank(key) || isBlank(x[0].Value):
			return e.decline("SWITCH on a blank cell is not supported")
		case equal(key, x[0].Value):
			return x[1].Value
		}
	}
	if len(x) == 0 {
		return errNA
	}
	return x[0].Value
}

// logical counts the truths among numbers and booleans, and ignores the texts
// and blanks of a range.
func logical(holds func(trues, all int) bool) func(*evaluation, []operand) Value {
	return func(e *evaluation, args []operand) Value {
		trues, all := 0, 0
		for _, arg := range args {
			if isText(arg.Value) || arg.omitted() {
				return e.decline("AND, OR and XOR of a text, or of an empty argument, are not supported")
			}
			for _, v := range e.filled(arg).Cells() {
				switch {
				case isError(v):
					return v
				case v.Bool():
					trues, all = trues+1, all+1
				case isNumber(v) || isBool(v):
					all++
				}
			}
		}
		if all == 0 {
			return errValue
		}
		return functions.Bool(holds(trues, all))
	}
}
