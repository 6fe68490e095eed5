package formula

import (
	"slices"

	"github.com/levysheet/levysheet/functions"
)

var lookupFunctions = map[string]builtin{
	"INDEX":   {signature: "an/n", run: indexInto},
	"MATCH":   valued("va/n", match),
	"VLOOKUP": {signature: "van/b", run: tableLookup(false)},
	"HLOOKUP": {signature: "van/b", run: tableLookup(true)},
	"LOOKUP":  {signature: "va/a", run: vectorLookup},
	"XLOOKUP": {signature: "vaa/rnn", run: xlookup},
	"XMATCH":  valued("va/nn", func(e *evaluation, x []operand) Value { return position(e.xmatch(x[0].Value, x[1], x[2:])) }),
}

// part returns some rows and columns of a range or an array, counting from 0.
func (e *evaluation) part(o operand, row, col, rows, cols int) operand {
	if o.isRef() {
		return operand{ref: Cell{o.ref.Sheet, o.ref.Top + row, o.ref.Left + col}.Range(rows, cols)}
	}
	return operand{Value: e.build(rows, cols, func(r, c int) Value { return o.At(row+r, col+c) })}
}

// list returns the cells of one row or one column to search.
func (e *evaluation) list(o operand) *block {
	if rows, cols := o.size(); rows > 1 && cols > 1 || o.direct() {
		e.decline("a lookup is given something that is not one row or one column")
	}
	return e.filled(o)
}

func position(at int) Value {
	if at == notFound {
		return errNA
	}
	return integer(at + 1)
}

func indexInto(e *evaluation, x []operand) operand {
	if isError(x[0].Value) {
		return x[0]
	}
	rows, cols := x[0].size()
	row, col := whole(x[1].Value), whole(optional(x, 2, Value{}))
	if len(x) == 2 && rows == 1 {
		row, col = 0, row
	}
	switch {
	case row < 0 || col < 0:
		return operand{Value: errValue}
	case row > rows || col > cols || len(x) == 2 && rows > 1 && cols > 1 && x[0].isRef():
		return operand{Value: errRef}
	case len(x) == 2 && rows > 1 && cols > 1 && e.mode != Array:
		return operand{Value: e.decline("INDEX into a table is given no column")}
	}
	if row > 0 {
		rows = 1
	}
	if col > 0 {
		cols = 1
	}
	return e.part(x[0], max(row-1, 0), max(col-1, 0), rows, cols)
}

func match(e *evaluation, x []operand) Value {
	if isError(x[1].Value) {
		return x[1].Value
	}
	direction := 1
	if len(x) > 2 {
		direction = compareNumbers(x[2].Number(), 0)
	}
	if direction == 0 {
		return position(e.findEqual(e.list(x[1]), x[0].Value, true, false))
	}
	return position(e.findSorted(e.list(x[1]), x[0].Value, direction))
}

// tableLookup is VLOOKUP or, across, HLOOKUP. It reads only the keys and the one result.
func tableLookup(across bool) func(*evaluation, []operand) operand {
	return func(e *evaluation, x []operand) operand {
		table, field := x[1], whole(x[2].Value)
		part := func(record, field, records int) operand {
			if across {
				return e.part(table, field, record, 1, records)
			}
			return e.part(table, record, field, records, 1)
		}
		records, fields := table.size()
		if across {
			records, fields = fields, records
		}
		switch {
		case isError(table.Value):
			return table
		case table.direct():
			return operand{Value: e.decline("a lookup is given one value for its table")}
		}
		var at int
		if keys := e.filled(part(0, 0, records)); len(x) < 4 || x[3].Bool() {
			at = e.findSorted(keys, x[0].Value, 1)
		} else {
			at = e.findEqual(keys, x[0].Value, true, false)
		}
		switch {
		case at == notFound:
			return operand{Value: errNA}
		case field < 1:
			return operand{Value: errValue}
		case field > fields:
			return operand{Value: errRef}
		}
		return operand{Value: e.array(part(at, field-1, 1))}
	}
}

func vectorLookup(e *evaluation, x []operand) operand {
	keys, results := e.list(x[1]), x[len(x)-1]
	keyRows, keyCols := x[1].size()
	rows, cols := results.size()
	if rows*cols != keyRows*keyCols || rows > 1 && cols > 1 {
		return operand{Value: e.decline("LOOKUP is given lists of different lengths")}
	}
	at := e.findSorted(keys, x[0].Value, 1)
	if at == notFound {
		return operand{Value: errNA}
	}
	return operand{Value: e.array(e.part(results, at/cols, at%cols, 1, 1))}
}

// xmatch searches as XMATCH and XLOOKUP do; modes are their last two arguments.
func (e *evaluation) xmatch(key Value, keys operand, modes []operand) int {
	const withWildcards = 2
	how, order := whole(optional(modes, 0, Value{})), whole(optional(modes, 1, integer(1)))
	list := e.list(keys)
	switch rows, cols := keys.size(); {
	case how < -1 || how > withWildcards || order != 1 && order != -1:
		e.decline("XLOOKUP and XMATCH by binary search are not supported")
		return notFound
	case isBlank(key) && (how != 0 || len(list.Cells()) < rows*cols || slices.ContainsFunc(list.Cells(), isLikeBlank)):
		e.decline("XLOOKUP and XMATCH of a blank that may match something are not supported")
		return notFound
	}
	at := e.findEqual(list, key, how == withWildcards, order < 0)
	if at == notFound && (how == 1 || how == -1) {
		return e.findNearest(list, key, how, order < 0)
	}
	return at
}

func isLikeBlank(v Value) bool { return v.Number() == 0 && v.Text() == "" }

func xlookup(e *evaluation, x []operand) operand {
	for _, arg := range x[1:3] {
		if isError(arg.Value) {
			return arg
		}
	}
	keyRows, keyCols := x[1].size()
	rows, cols := x[2].size()
	down := keyCols == 1 && keyRows == rows
	if !down && (keyRows != 1 || keyCols != cols) {
		return operand{Value: functions.Error(functions.CodeValue, "XLOOKUP's two ranges differ in length")}
	}
	switch at := e.xmatch(x[0].Value, x[1], x[min(4, len(x)):]); {
	case at != notFound && down:
		return e.part(x[2], at, 0, 1, cols)
	case at != notFound:
		return e.part(x[2], 0, at, rows, 1)
	case len(x) > 3 && !x[3].omitted():
		return x[3]
	}
	return operand{Value: errNA}
}
