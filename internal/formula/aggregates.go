package formula

import (
	"slices"
	"sort"

	"github.com/levysheet/levysheet/functions"
)

var aggregateFunctions = map[string]builtin{
	"SUM":     aggregate(tally.total),
	"AVERAGE": aggregate(tally.mean),
	"MIN":     aggregate(tally.least),
	"MAX":     aggregate(tally.greatest),
	"PRODUCT": valued("r//r", product),
	"COUNT":   valued("r//r", countNumbers),
	"COUNTA":  valued("r//r", countFilled),
	"SMALL":   valued("an", ranked(func(k, _ int) int { return k - 1 })),
	"LARGE":   valued("an", ranked(func(k, count int) int { return count - k })),

	"RANK":       valued("nr/n", rank),
	"RANK.EQ":    valued("nr/n", rank),
	"COUNTBLANK": valued("r", countBlank),
	"SUBTOTAL":   valued("nr//r", subtotal),
	"SUMPRODUCT": valued("a//a", sumProduct),
}

// tally summarises numbers, in the order that Excel adds them.
type tally struct {
	count          int
	sum, low, high float64
	last           float64
}

func (t *tally) add(x float64) {
	if t.count == 0 {
		t.low, t.high = x, x
	}
	*t = tally{t.count + 1, t.sum + x, min(t.low, x), max(t.high, x), x}
}

func (t tally) mean() Value     { return divide(t.sum, float64(t.count)) }
func (t tally) least() Value    { return number(t.low) }
func (t tally) greatest() Value { return number(t.high) }

func (t tally) total() Value {
	if cancels(t.sum, t.last) {
		return functions.Number(0)
	}
	return number(t.sum)
}

// direct reports whether o is a scalar that is typed or computed in the call.
// Aggregates coerce those, but take only the numbers of a range or an array.
func (o operand) direct() bool { return !o.isRef() && !isArray(o.Value) }

// eachNumber visits the numbers of an aggregate's arguments. It returns the
// first error among them, or else a blank.
func (e *evaluation) eachNumber(args []operand, visit func(float64)) Value {
	for _, arg := range args {
		if arg.direct() {
			arg.Value = e.toNumber(arg.Value)
		}
		for _, v := range e.filled(arg).Cells() {
			if isNumber(v) {
				visit(v.Number())
			} else if isError(v) {
				return v
			}
		}
	}
	return Value{}
}

// numbers is eachNumber into a list.
func (e *evaluation) numbers(args ...operand) (list []float64, failure Value) {
	failure = e.eachNumber(args, func(x float64) { list = append(list, x) })
	return list, failure
}

func aggregate(result func(tally) Value) builtin {
	return valued("r//r", func(e *evaluation, args []operand) Value {
		t, failure := e.runningTally(args[0])
		if !isError(failure) {
			failure = e.eachNumber(args[1:], t.add)
		}
		if isError(failure) {
			return failure
		}
		return result(t)
	})
}

func product(e *evaluation, args []operand) Value {
	if slices.ContainsFunc(args, operand.omitted) {
		return e.decline("PRODUCT with an empty argument is not supported")
	}
	factors, failure := e.numbers(args...)
	if isError(failure) {
		return failure
	}
	result := float64(min(1, len(factors)))
	for _, x := range factors {
		result *= x
	}
	return number(result)
}

func (e *evaluation) count(o operand, counts func(Value) bool) (count int) {
	for _, v := range e.filled(o).Cells() {
		if counts(v) {
			count++
		}
	}
	return count
}

func countNumbers(e *evaluation, args []operand) Value {
	count := 0
	for _, arg := range args {
		if arg.direct() {
			arg.Value = e.toNumber(arg.Value)
		}
		count += e.count(arg, isNumber)
	}
	return integer(count)
}

func countFilled(e *evaluation, args []operand) Value {
	count := 0
	for _, arg := range args {
		count += e.count(arg, func(v Value) bool { return !isBlank(v) || !arg.isRef() })
	}
	return integer(count)
}

func countBlank(e *evaluation, args []operand) Value {
	if !args[0].isRef() {
		return e.decline("COUNTBLANK is given something that is not a range")
	}
	return integer(args[0].ref.Count() - e.count(args[0], func(v Value) bool { return !isBlank(v) && (!isText(v) || v.Text() != "") }))
}

func ranked(position func(k, count int) int) func(*evaluation, []operand) Value {
	return func(e *evaluation, args []operand) Value {
		if args[0].direct() {
			args[0].Value = e.toNumber(args[0].Value)
		}
		list := e.filled(args[0])
		switch k, sorted, failures := whole(args[1].Value), list.sortedNumbers(), list.run(functions.KindError).places; {
		case len(failures) > 0:
			return list.Cells()[failures[0]]
		case float64(k) != args[1].Number():
			return e.decline("a rank that is not a whole number is not supported")
		case k < 1 || k > len(sorted):
			return errNum
		default:
			return number(sorted[position(k, len(sorted))])
		}
	}
}

func rank(e *evaluation, args []operand) Value {
	if !args[1].isRef() {
		return e.decline("RANK is given something that is not a range")
	}
	list, x := e.filled(args[1]), args[0].Number()
	if len(list.run(functions.KindError).places) > 0 {
		return e.decline("RANK among errors is not supported")
	}
	sorted := list.sortedNumbers()
	below, found := slices.BinarySearch(sorted, x)
	switch {
	case !found:
		return errNA
	case optional(args, 2, Value{}).Bool():
		return integer(below + 1)
	}
	return integer(len(sorted) - sort.Search(len(sorted), func(i int) bool { return sorted[i] > x }) + 1)
}

func subtotal(e *evaluation, args []operand) Value {
	names := map[int]string{1: "AVERAGE", 2: "COUNT", 3: "COUNTA", 4: "MAX", 5: "MIN", 6: "PRODUCT", 9: "SUM"}
	const visibleOnly = 100
	kind := whole(args[0].Value)
	name := names[kind%visibleOnly]
	if name == "" || kind > 2*visibleOnly || slices.ContainsFunc(args[1:], func(o operand) bool { return !o.isRef() }) {
		return e.unsupported("SUBTOTAL")
	}
	var counted []operand
	for _, arg := range args[1:] {
		parts, err := e.Book.Subtotalled(arg.ref, kind > visibleOnly)
		e.declineFor(err)
		for _, part := range parts {
			counted = append(counted, operand{ref: part})
		}
	}
	switch {
	case len(counted) > 0:
		return builtins[name].run(e, counted).Value
	case name == "AVERAGE":
		return errDiv0
	}
	return integer(0)
}

func sumProduct(e *evaluation, args []operand) Value {
	rows, cols := args[0].size()
	for _, arg := range args {
		switch r, c := arg.size(); {
		case isError(arg.Value):
			return arg.Value
		case r != rows || c != cols:
			return errValue
		}
	}
	arrays := e.alike(args)
	if rows*cols == 1 && slices.ContainsFunc(arrays, func(b *block) bool { return !isNumber(b.Value) }) {
		return e.decline("SUMPRODUCT of one cell that is not a number is not supported")
	}
	terms := slices.Repeat([]float64{1}, len(arrays[0].Cells()))
	for _, array := range arrays {
		for i, v := range array.Cells() {
			switch {
			case isError(v):
				return v
			case isNumber(v):
				terms[i] *= v.Number()
			default:
				terms[i] = 0
			}
		}
	}
	sum := 0.0
	for _, term := range terms {
		sum += term
	}
	return number(sum)
}

// alike reads operands of one size, less the rows and columns at their far
// edges that are blank in all of them.
func (e *evaluation) alike(args []operand) []*block {
	rows, cols := 1, 1
	for _, arg := range args {
		if arg.isRef() {
			arg.ref = e.Book.Filled(arg.ref)
		}
		r, c := arg.size()
		rows, cols = max(rows, r), max(cols, c)
	}
	blocks := make([]*block, len(args))
	for i, arg := range args {
		if blocks[i] = (&block{Value: arg.Value}); arg.isRef() {
			blocks[i] = e.read(arg.ref.First().Range(rows, cols))
		}
	}
	if e.declined != nil { // a block may be missing
		return slices.Repeat([]*block{{Value: errValue}}, len(args))
	}
	return blocks
}
