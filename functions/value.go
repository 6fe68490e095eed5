package functions

import (
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/keyval"
)

// Kind is the type of a Value.
type Kind uint8

// The kinds of Value.
const (
	KindBlank Kind = iota // an empty cell or an omitted argument
	KindNumber
	KindText
	KindBool
	KindError
	KindArray
)

// The two error codes whose message Excel shows, and so the two that our
// functions raise.
const (
	CodeValue = "#VALUE!" // bad input
	CodeNA    = "#N/A"    // no solution
)

// Value is what a cell or a range holds. It is immutable, and its zero value
// is a blank.
type Value struct {
	kind   Kind
	number float64
	text   string // the text, or an error's code
	more   *detail
}

// detail holds what only errors and arrays need, which keeps a Value small.
type detail struct {
	message string
	cols    int
	cells   []Value
}

// Number returns a numeric cell.
func Number(x float64) Value { return Value{kind: KindNumber, number: x} }

// Text returns a text cell.
func Text(s string) Value { return Value{kind: KindText, text: s} }

// Bool returns TRUE or FALSE.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, number: 1}
	}
	return Value{kind: KindBool}
}

// Error returns an error cell. code is Excel's, such as "#N/A".
func Error(code, message string) Value {
	v := Value{kind: KindError, text: code}
	if message != "" {
		v.more = &detail{message: message}
	}
	return v
}

// Array returns a range with cols columns from its cells, row by row. It keeps
// cells, which must be scalars and fill whole rows. No cells make a blank.
func Array(cols int, cells []Value) Value {
	if cols <= 0 || len(cells) == 0 {
		return Value{}
	}
	if len(cells)%cols != 0 {
		return Error(CodeValue, "the rows of a range must have equal lengths")
	}
	return Value{kind: KindArray, more: &detail{cols: cols, cells: cells}}
}

// Numbers returns one row of numbers.
func Numbers(row ...float64) Value {
	cells := make([]Value, len(row))
	for i, x := range row {
		cells[i] = Number(x)
	}
	return Array(len(cells), cells)
}

// Kind returns the type of v.
func (v Value) Kind() Kind { return v.kind }

// Number returns a number's value, 1 for TRUE, and otherwise 0.
func (v Value) Number() float64 { return v.number }

// Bool reports whether v is TRUE or a number other than 0.
func (v Value) Bool() bool { return v.number != 0 }

// Text returns a text's characters or an error's code, and otherwise "".
func (v Value) Text() string { return v.text }

// Message returns an error's explanation, and otherwise "".
func (v Value) Message() string {
	if v.more == nil {
		return ""
	}
	return v.more.message
}

// Size returns the rows and columns of v. A scalar has one of each.
func (v Value) Size() (rows, cols int) {
	if v.kind != KindArray {
		return 1, 1
	}
	return len(v.more.cells) / v.more.cols, v.more.cols
}

// At returns a cell of an array, counting from 0. A scalar is its own cell.
func (v Value) At(row, col int) Value {
	if v.kind != KindArray {
		return v
	}
	return v.more.cells[row*v.more.cols+col]
}

// Cells returns the cells of v row by row. The caller must not change them.
func (v Value) Cells() []Value {
	if v.kind != KindArray {
		return []Value{v}
	}
	return v.more.cells
}

// String writes v as a constant in an Excel formula; a blank is "".
func (v Value) String() string {
	switch v.kind {
	case KindNumber:
		if size := max(v.number, -v.number); size >= 1e-6 && size < 1e15 {
			return strconv.FormatFloat(v.number, 'f', -1, 64)
		}
		return strconv.FormatFloat(v.number, 'G', -1, 64)
	case KindText:
		return `"` + strings.ReplaceAll(v.text, `"`, `""`) + `"`
	case KindBool:
		return strings.ToUpper(strconv.FormatBool(v.Bool()))
	case KindError:
		return v.text
	case KindArray:
		return v.arrayConstant()
	default:
		return ""
	}
}

func (v Value) arrayConstant() string {
	var b strings.Builder
	for i, cell := range v.more.cells {
		switch {
		case i == 0:
			b.WriteByte('{')
		case i%v.more.cols == 0:
			b.WriteByte(';')
		default:
			b.WriteByte(',')
		}
		if cell.kind == KindBlank {
			cell = Text("") // an array constant cannot hold a blank
		}
		b.WriteString(cell.String())
	}
	b.WriteByte('}')
	return b.String()
}

// empty reports whether v is a blank in either form that cannot be data.
func (v Value) empty() bool {
	return v.kind == KindBlank || v.kind == KindText && strings.TrimSpace(v.text) == ""
}

// emptyOrZero also accepts 0, which is how desktop Excel sends a blank cell.
func (v Value) emptyOrZero() bool {
	return v.empty() || v.kind == KindNumber && v.number == 0
}

// describe names v in an error message.
func (v Value) describe() string {
	switch v.kind {
	case KindBlank:
		return "blank"
	case KindText:
		return keyval.Quote(v.text)
	case KindArray:
		rows, cols := v.Size()
		return "a range of " + strconv.Itoa(rows) + " by " + strconv.Itoa(cols)
	default:
		return v.String()
	}
}
