package formula

import (
	"maps"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// builtin is one of Excel's functions.
//
// Its signature has a letter for each parameter, in up to three groups:
// required/optional/repeating. A scalar parameter is coerced, ends the call if
// it is an error, and makes the call repeat across an array:
//
//	n  a number      t  a text      b  a boolean     v  any value
//	e  any value, even an error
//	w  a number, where Excel takes no range and no boolean
//	d  a date, likewise
//
// The others take a reference or an array whole:
//
//	r  as the formula's mode gives it
//	a  evaluated as in an array formula
//
// An argument that is left empty stays blank.
type builtin struct {
	signature string
	run       func(e *evaluation, args []operand) operand
	lazy      func(e *evaluation, args []*node) operand // instead of run, if it chooses what to evaluate
}

// listSignature is that of SUM and its kin, which alone take Jan:Dec!A1.
const listSignature = "r//r"

var builtins = map[string]builtin{}

// The tables refer to the evaluator, which refers to builtins, so they cannot
// be joined in its declaration.
func init() {
	for _, table := range []map[string]builtin{
		logicFunctions, numberFunctions, aggregateFunctions, criteriaFunctions, lookupFunctions,
		normalFunctions, arrayFunctions, textFunctions, dateFunctions, borrowedFunctions(),
	} {
		maps.Copy(builtins, table)
	}
}

// valued declares a builtin that never returns a reference.
func valued(signature string, run func(e *evaluation, args []operand) Value) builtin {
	return builtin{signature: signature, run: func(e *evaluation, args []operand) operand { return operand{Value: run(e, args)} }}
}

// parameters returns a letter for each of count arguments, if that many are allowed.
func parameters(signature string, count int) (string, bool) {
	required, rest, _ := strings.Cut(signature, "/")
	optional, repeating, _ := strings.Cut(rest, "/")
	switch extra := count - len(required) - len(optional); {
	case count < len(required):
		return "", false
	case extra <= 0:
		return required + optional[:count-len(required)], true
	case repeating == "" || extra%len(repeating) != 0:
		return "", false
	default:
		return required + optional + strings.Repeat(repeating, extra/len(repeating)), true
	}
}

func isScalar(parameter byte) bool { return parameter != 'r' && parameter != 'a' }

// optional returns argument i, or fallback if it is absent or left empty.
func optional(args []operand, i int, fallback Value) Value {
	if i >= len(args) || args[i].omitted() {
		return fallback
	}
	return args[i].Value
}

func (e *evaluation) call(n *node) operand {
	if n.ours != nil {
		return operand{Value: e.callOurs(n)}
	}
	b, ok := builtins[n.text]
	if !ok {
		return operand{Value: e.unknown(n.text)}
	}
	if b.signature == listSignature && slices.ContainsFunc(n.args, spansSheets) {
		return b.run(e, e.acrossSheets(n.args))
	}
	letters, ok := parameters(b.signature, len(n.args))
	switch {
	case !ok:
		return operand{Value: e.decline("%s cannot take %d arguments", n.text, len(n.args))}
	case b.lazy != nil:
		return b.lazy(e, n.args)
	}
	args, scalars := make([]operand, len(n.args)), make([]Value, len(n.args))
	for i, arg := range n.args {
		switch letters[i] {
		case 'r':
			args[i] = e.eval(arg)
		case 'a':
			args[i] = e.evalArray(arg)
		default:
			scalars[i] = e.scalarArgument(letters[i], e.eval(arg))
		}
	}
	apply := func(cells []Value) operand {
		for i, cell := range cells {
			if isScalar(letters[i]) && !isOmitted(n.args[i]) {
				if args[i].Value = e.coerce(letters[i], cell); isError(args[i].Value) && letters[i] != 'e' {
					return args[i]
				}
			}
		}
		if e.declined != nil {
			return operand{Value: errValue}
		}
		return b.run(e, args)
	}
	if !slices.ContainsFunc(scalars, isArray) {
		return apply(scalars)
	}
	if (e.mode == Plain || e.mode == forced) && (n.text == "INDEX" || n.text == "VLOOKUP" || n.text == "HLOOKUP") {
		return operand{Value: e.decline("%s is given an array outside an array formula", n.text)}
	}
	return operand{Value: e.lift(scalars, func(cells []Value) Value {
		v := e.array(apply(cells))
		if isArray(v) {
			return e.decline("%s would give an array of arrays", n.text)
		}
		return v
	})}
}

func spansSheets(n *node) bool { return n.kind == nodeArea && n.ref.lastSheet != "" }

// acrossSheets evaluates arguments, with one for each sheet of Jan:Dec!A1.
func (e *evaluation) acrossSheets(nodes []*node) (args []operand) {
	for _, n := range nodes {
		if !spansSheets(n) || e.Book == nil {
			args = append(args, e.eval(n))
			continue
		}
		for r := range e.areas(n.ref) {
			args = append(args, operand{ref: r})
		}
	}
	return args
}

func isOmitted(n *node) bool { return n.kind == nodeConstant && isBlank(n.value) }

func (e *evaluation) scalarArgument(parameter byte, o operand) Value {
	if (parameter == 'w' || parameter == 'd') && o.isRef() && o.ref.Count() > 1 {
		return e.decline("a range is given to a function that takes one cell")
	}
	return e.values(o)
}

func (e *evaluation) coerce(parameter byte, v Value) Value {
	switch parameter {
	case 'n':
		return e.toNumber(v)
	case 't':
		return toText(v)
	case 'b':
		return toBool(v)
	case 'w', 'd':
		if isBool(v) {
			return errValue
		}
		if v = e.toNumber(v); parameter == 'd' && isNumber(v) {
			e.day(v)
		}
	}
	return v
}

func (e *evaluation) unknown(name string) Value {
	switch {
	case inOurNamespace(name) || e.Book == nil && strings.Contains(name, "_"):
		return e.declineAs(codeName, "%s", functions.Call(e.ctx, name).Message()) // which suggests the nearest
	case strings.HasPrefix(name, "_XLDUDF_") || strings.HasPrefix(name, "_XLL."):
		return e.declineAs(codeName, "%s belongs to another add-in", strings.TrimPrefix(strings.TrimPrefix(name, "_XLDUDF_"), "_XLL."))
	}
	return e.declineAs(codeName, "levysheet does not evaluate %.60s", name)
}
