package formula

import (
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// These functions pick, order and join the rows and columns of arrays.

func asItIs(_ *evaluation, v Value) Value { return v }

// rowsAt returns the given rows of a table, counting from 0.
func (e *evaluation) rowsAt(table Value, rows []int) Value {
	_, cols := table.Size()
	return e.build(len(rows), cols, func(row, col int) Value { return table.At(rows[row], col) })
}

func filter(e *evaluation, x []operand) Value {
	table, tests := e.array(x[0]), e.array(x[1])
	rows, cols := table.Size()
	testRows, testCols := tests.Size()
	down := testCols == 1 && testRows == rows
	if !down && (testRows != 1 || testCols != cols) {
		return e.decline("FILTER's two ranges differ in length")
	}
	var kept []int
	for at, test := range tests.Cells() {
		if test = toBool(test); isError(test) {
			return test
		} else if test.Bool() {
			kept = append(kept, at)
		}
	}
	switch {
	case len(kept) == 0 && len(x) > 2 && !x[2].omitted():
		return e.array(x[2])
	case len(kept) == 0:
		return functions.Error(codeCalc, "FILTER keeps nothing")
	case down:
		return e.rowsAt(table, kept)
	}
	return e.build(rows, len(kept), func(row, col int) Value { return table.At(row, kept[col]) })
}

// stack sets arrays below one another, each turned before and the whole after.
func stack(turn func(*evaluation, Value) Value) func(*evaluation, []operand) Value {
	return func(e *evaluation, args []operand) Value {
		var rows [][]Value
		width := 0
		for _, arg := range args {
			v := turn(e, e.array(arg))
			_, cols := v.Size()
			for cells := v.Cells(); len(cells) > 0 && len(rows) <= maxArrayCells; cells = cells[cols:] {
				rows = append(rows, cells[:cols])
			}
			width = max(width, cols)
		}
		return turn(e, e.build(len(rows), width, func(row, col int) Value {
			if col >= len(rows[row]) {
				return errNA
			}
			return rows[row][col]
		}))
	}
}

func sortRows(e *evaluation, x []operand) Value {
	table := e.array(x[0])
	rows, cols := table.Size()
	by, direction := whole(optional(x, 1, integer(1))), whole(optional(x, 2, integer(1)))
	if by < 1 || by > cols || direction != 1 && direction != -1 {
		return errValue
	}
	order := make([]int, rows)
	for row := range order {
		if order[row] = row; !isNumber(table.At(row, by-1)) && !isText(table.At(row, by-1)) {
			return e.decline("SORT by anything but numbers and texts is not supported")
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := table.At(i, by-1), table.At(j, by-1)
		if a.Kind() != b.Kind() {
			return direction * e.compare(a, b)
		}
		return direction * e.order(a, b)
	})
	return e.rowsAt(table, order)
}

func uniqueRows(e *evaluation, x []operand) Value {
	table := e.array(x[0])
	rows, cols := table.Size()
	var kept []int
	seen := map[string]bool{}
	for row := range rows {
		var key strings.Builder
		for col := range cols {
			key.WriteString(strings.ToLower(table.At(row, col).String()) + ",")
		}
		if !seen[key.String()] {
			seen[key.String()], kept = true, append(kept, row)
		}
	}
	return e.rowsAt(table, kept)
}

// take and drop return the start and the length of what is left of size, given
// a count from the start or, if it is negative, from the end.
func take(count, size int) (start, length int) {
	if length = min(max(count, -count), size); count < 0 {
		start = size - length
	}
	return start, length
}

func drop(count, size int) (start, length int) { return max(count, 0), size - max(count, -count) }

func trimmed(keep func(count, size int) (start, length int)) func(*evaluation, []operand) Value {
	return func(e *evaluation, x []operand) Value {
		if isError(x[0].Value) {
			return x[0].Value
		}
		var start, length [2]int
		length[0], length[1] = x[0].size()
		for i, count := range x[1:] {
			if !count.omitted() {
				start[i], length[i] = keep(whole(count.Value), length[i])
			}
		}
		if length[0] <= 0 || length[1] <= 0 {
			return functions.Error(codeCalc, "nothing is left of the array")
		}
		return e.array(e.part(x[0], start[0], start[1], length[0], length[1]))
	}
}

// chosen picks rows by number, of an array that is turned before and after.
func chosen(turn func(*evaluation, Value) Value) func(*evaluation, []operand) Value {
	return func(e *evaluation, x []operand) Value {
		table := turn(e, e.array(x[0]))
		if isError(table) {
			return table
		}
		size, _ := table.Size()
		var rows []int
		for _, arg := range x[1:] {
			for _, v := range e.array(arg).Cells() {
				switch row := whole(v); {
				case !isNumber(v):
					return e.decline("rows and columns are chosen by something that is not a number")
				case row == 0 || row > size || row < -size:
					return errValue
				case row < 0:
					rows = append(rows, size+row)
				default:
					rows = append(rows, row-1)
				}
			}
		}
		return turn(e, e.rowsAt(table, rows))
	}
}
