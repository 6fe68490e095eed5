package formula

import "slices"

var arrayFunctions = map[string]builtin{
	spillFunction:  {signature: "r", run: spillRange},
	singleFunction: {signature: "a", run: single},

	"ROW":       valued("/r", coordinates(func(r Range) Range { r.Right = r.Left; return r }, func(c Cell) int { return c.Row })),
	"COLUMN":    valued("/r", coordinates(func(r Range) Range { r.Bottom = r.Top; return r }, func(c Cell) int { return c.Col })),
	"ROWS":      valued("a", extent(func(rows, _ int) int { return rows })),
	"COLUMNS":   valued("a", extent(func(_, cols int) int { return cols })),
	"TRANSPOSE": valued("r", func(e *evaluation, x []operand) Value { return e.transpose(e.values(x[0])) }),
	"SEQUENCE":  valued("n/nnn", sequence),
	"FILTER":    valued("aa/a", filter),
	"MMULT":     valued("aa", matrixProduct),
	"SORT":      valued("a/nn", sortRows),
	"UNIQUE":    valued("a", uniqueRows),
	"TAKE":      valued("an/n", trimmed(take)),
	"DROP":      valued("an/n", trimmed(drop)),

	"CHOOSEROWS": valued("aa//a", chosen(asItIs)),
	"CHOOSECOLS": valued("aa//a", chosen((*evaluation).transpose)),
	"VSTACK":     valued("a//a", stack(asItIs)),
	"HSTACK":     valued("a//a", stack((*evaluation).transpose)),
}

func spillRange(e *evaluation, x []operand) operand {
	if !x[0].isRef() || x[0].ref.Count() != 1 {
		return operand{Value: errRef}
	}
	anchor := e.array(x[0]) // declines if its value, and so its size, is unknown
	r, err := e.Book.Spill(x[0].ref.First())
	if e.declineFor(err); r == (Range{}) || isError(anchor) && anchor.Text() == CodeSpill {
		return operand{Value: errRef}
	}
	e.needsArray = true
	return operand{ref: r}
}

func single(e *evaluation, x []operand) operand {
	if x[0].isRef() {
		return e.intersect(x[0])
	}
	return operand{Value: x[0].At(0, 0)}
}

// coordinates is ROW or COLUMN, given the edge of a range to number.
func coordinates(edge func(Range) Range, of func(Cell) int) func(*evaluation, []operand) Value {
	return func(e *evaluation, x []operand) Value {
		r := e.at.Range(1, 1)
		switch {
		case len(x) > 0 && x[0].isRef():
			r = x[0].ref
		case len(x) > 0 && isError(x[0].Value):
			return x[0].Value
		case len(x) > 0 || e.Book == nil:
			return e.decline("ROW and COLUMN need a cell")
		case e.mode == Block:
			return e.decline("ROW() and COLUMN() in an array formula of fixed size are not supported")
		}
		rows, cols := edge(r).Size()
		if e.needsArray = e.needsArray || rows*cols > 1; e.mode == Plain {
			rows, cols = 1, 1
		}
		return e.build(rows, cols, func(row, col int) Value { return integer(of(Cell{Row: r.Top + row, Col: r.Left + col})) })
	}
}

func extent(of func(rows, cols int) int) func(*evaluation, []operand) Value {
	return func(_ *evaluation, x []operand) Value {
		if isError(x[0].Value) {
			return x[0].Value
		}
		return integer(of(x[0].size()))
	}
}

func (e *evaluation) transpose(v Value) Value {
	rows, cols := v.Size()
	return e.build(cols, rows, func(row, col int) Value { return v.At(col, row) })
}

func sequence(e *evaluation, x []operand) Value {
	one := integer(1)
	rows, cols := whole(optional(x, 0, one)), whole(optional(x, 1, one))
	if rows < 1 || cols < 1 {
		return e.decline("SEQUENCE is given a size below 1")
	}
	start, step := optional(x, 2, one).Number(), optional(x, 3, one).Number()
	return e.build(rows, cols, func(row, col int) Value { return number(start + float64(row*cols+col)*step) })
}

func matrixProduct(e *evaluation, x []operand) Value {
	const mostProducts = 1 << 30
	a, b := e.array(x[0]), e.array(x[1])
	rows, inner := a.Size()
	others, cols := b.Size()
	notNumber := func(v Value) bool { return !isNumber(v) }
	switch {
	case slices.ContainsFunc(a.Cells(), isError) || slices.ContainsFunc(b.Cells(), isError) || rows*inner*cols > mostProducts:
		return e.unsupported("MMULT")
	case inner != others || slices.ContainsFunc(a.Cells(), notNumber) || slices.ContainsFunc(b.Cells(), notNumber):
		return errValue
	}
	return e.build(rows, cols, func(row, col int) Value {
		sum := 0.0
		for i := range inner {
			sum += a.At(row, i).Number() * b.At(i, col).Number()
		}
		return number(sum)
	})
}
