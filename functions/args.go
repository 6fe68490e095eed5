package functions

import (
	"fmt"
	"math"
	"strings"

	"github.com/levysheet/levysheet/internal/keyval"
)

// basisPoint is the unit of spreads and coupons in cells.
const basisPoint = 1e-4

// readNumber reads one finite number, or text that spells one. A blank is 0,
// as desktop Excel sends it. name is the argument, for the message.
func readNumber(name string, v Value) (float64, error) {
	switch {
	case v.kind == KindError:
		return 0, inputError{name, v}
	case v.empty():
		return 0, nil
	case v.kind == KindNumber && !math.IsNaN(v.number) && !math.IsInf(v.number, 0):
		return v.number, nil
	case v.kind == KindText:
		if x, err := keyval.Number(v.text); err == nil {
			return x, nil
		}
	}
	return 0, fmt.Errorf("%s is %s; give one number", name, v.describe())
}

// readText reads one cell of text.
func readText(name string, v Value) (string, error) {
	if v.kind == KindError {
		return "", inputError{name, v}
	}
	if v.kind != KindText {
		return "", fmt.Errorf("%s is %s; give one cell of text", name, v.describe())
	}
	return strings.TrimSpace(v.text), nil
}

// readList returns the cells of one row or one column.
func readList(name string, v Value) ([]Value, error) {
	if rows, cols := v.Size(); rows > 1 && cols > 1 {
		return nil, fmt.Errorf("%s is %s; give one row or one column", name, v.describe())
	}
	return v.Cells(), nil
}

// shape is the size that some arguments broadcast to, as in an Excel array
// formula: a scalar, row or column repeats to fill it.
type shape struct{ rows, cols int }

// broadcast returns the common shape of the named arguments.
func (c *call) broadcast(names ...string) (shape, error) {
	s, widest := shape{1, 1}, names[0]
	for _, name := range names {
		rows, cols := c.arg(name).Size()
		if rows > 1 && s.rows > 1 && rows != s.rows || cols > 1 && s.cols > 1 && cols != s.cols {
			return s, fmt.Errorf("%s is %s but %s is %s; give ranges of one size, or single cells",
				name, c.arg(name).describe(), widest, c.arg(widest).describe())
		}
		if rows > s.rows || cols > s.cols {
			s, widest = shape{max(s.rows, rows), max(s.cols, cols)}, name
		}
	}
	if s.size() > MaxCells {
		return s, fmt.Errorf("the result would have %d by %d cells; the limit is %d", s.rows, s.cols, MaxCells)
	}
	return s, nil
}

func (s shape) size() int { return s.rows * s.cols }

// at returns the cell of v that lies under cell i of the result.
func (s shape) at(v Value, i int) Value {
	rows, cols := v.Size()
	return v.At(min(i/s.cols, rows-1), min(i%s.cols, cols-1))
}

// value wraps the result's cells; a single one is a scalar.
func (s shape) value(cells []Value) Value {
	if len(cells) == 1 {
		return cells[0]
	}
	return Array(s.cols, cells)
}

// each evaluates one result for every cell of s. A failure spoils only its own
// cell, but cancellation stops them all.
func (c *call) each(s shape, cell func(i int) (Value, error)) (Value, error) {
	cells := make([]Value, s.size())
	for i := range cells {
		v, err := cell(i)
		if stopped := c.ctx.Err(); stopped != nil {
			return Value{}, stopped
		}
		if err != nil {
			v = errorCell(err)
		}
		cells[i] = v
	}
	return s.value(cells), nil
}
