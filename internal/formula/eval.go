package formula

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/levysheet/levysheet/functions"
)

// Limits on one evaluation.
const (
	maxArrayCells = 2 * MaxRows
	maxNameDepth  = 32      // names that are defined by names
	maxSteps      = 1 << 16 // nodes visited, which names can multiply
)

// Book is the workbook that formulas refer to. Its methods are called from
// many goroutines at once.
type Book interface {
	// Sheet finds a sheet by its name, in any case.
	Sheet(name string) (int, bool)
	// Name returns a defined name as a sheet sees it, written at A1; nil if
	// there is none; or an error if its formula cannot be read.
	Name(sheet int, name string) (*Formula, error)
	// Table finds a table by its name or, if that is "", by a cell in it.
	Table(name string, at Cell) (*Table, bool)
	// Read stores r's cells in values, which are blank, row by row. It fails
	// if the value of one is unknown.
	Read(r Range, values []Value) error
	// Filled returns r less the empty rows at its foot and the empty columns
	// at its right. At least one cell remains.
	Filled(r Range) Range
	// Subtotalled returns the parts of r that SUBTOTAL counts: not other
	// subtotals, nor rows that a filter hides or, if visibleOnly, any hidden row.
	Subtotalled(r Range, visibleOnly bool) ([]Range, error)
	// Spill returns the range that the array formula at anchor fills, or
	// the zero Range if there is no formula there.
	Spill(anchor Cell) (Range, error)
}

// Evaluator evaluates formulas, from many goroutines at once. It remembers the
// large ranges that it reads, so a cell must not change once it has been read.
type Evaluator struct {
	Book     Book // nil if there are no cells
	Calendar Calendar
	Today    time.Time

	memory memory
}

// Mode says what a formula does with a range where it expects one value.
type Mode uint8

const (
	// Plain takes the cell in the formula's own row or column.
	Plain Mode = iota
	// Array works through the whole range, as a dynamic array formula does.
	Array
	// Block is Array for a formula that was entered over a fixed block of cells.
	Block
	// forced is a Plain formula inside an argument that takes arrays.
	forced
)

// Result is a formula's value.
type Result struct {
	Value Value // never a blank; nor an array in Plain mode
	// NeedsArray says that Plain mode might have given another value.
	NeedsArray bool
}

// Declined is the error of a formula whose value in Excel we do not know.
type Declined struct {
	Reason string
	Code   string // the nearest of Excel's errors
	cause  error  // the Book's, if it could not be read
}

func (d *Declined) Error() string { return d.Reason }
func (d *Declined) Unwrap() error { return d.cause }

// evaluation is the state of one Evaluate. Once it has declined, it runs on
// with error values, and its result is dropped.
type evaluation struct {
	*Evaluator
	ctx         context.Context
	at          Cell
	origin      Cell // of the formula or the name being evaluated
	mode        Mode
	locals      []local
	nameDepth   int
	steps       int
	needsArray  bool
	intersected bool
	declined    *Declined
}

// operand is a value, or a reference that has not been read yet.
type operand struct {
	Value
	ref Range
}

func (o operand) isRef() bool { return o.ref.Top > 0 }

// omitted reports whether o is an argument that was left empty.
func (o operand) omitted() bool { return !o.isRef() && isBlank(o.Value) }

func (o operand) size() (rows, cols int) {
	if o.isRef() {
		return o.ref.Size()
	}
	return o.Size()
}

// Evaluate returns the value of f at a cell. The error is a *Declined, or ctx's.
func (ev *Evaluator) Evaluate(ctx context.Context, f *Formula, at Cell, mode Mode) (Result, error) {
	e := &evaluation{Evaluator: ev, ctx: ctx, at: at, origin: f.origin, mode: mode}
	v := e.values(e.root(f.root))
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	if e.declined != nil {
		return Result{}, e.declined
	}
	if mode == Plain {
		v = v.At(0, 0)
	}
	v = e.lift([]Value{v}, func(cell []Value) Value { return fillBlank(cell[0], Value{}) })
	return Result{v, e.needsArray}, nil
}

func (e *evaluation) decline(format string, args ...any) Value {
	return e.declineAs(functions.CodeValue, format, args...)
}

func (e *evaluation) declineAs(code, format string, args ...any) Value {
	if e.declined == nil {
		e.declined = &Declined{Reason: fmt.Sprintf(format, args...), Code: code}
	}
	return errValue
}

// declineFor declines because of the Book's error, if there is one.
func (e *evaluation) declineFor(err error) {
	if err != nil && e.declined == nil {
		e.declined = &Declined{Reason: err.Error(), Code: functions.CodeValue, cause: err}
	}
}

// step counts a visit to a node, and reports whether it is within the limit.
func (e *evaluation) step() bool {
	if e.steps++; e.steps > maxSteps {
		e.decline("the formula's names expand to more than %d terms", maxSteps)
	}
	return e.steps <= maxSteps
}

func (e *evaluation) eval(n *node) operand {
	if !e.step() || e.declined != nil {
		return operand{Value: errValue}
	}
	switch n.kind {
	case nodeConstant:
		return operand{Value: n.value}
	case nodeArea:
		return e.area(n.ref)
	case nodeName:
		return e.name(n)
	case nodeTable:
		return e.table(n)
	case nodeCall:
		return e.remembered(n)
	case nodeOperator:
		return e.operator(n)
	case nodeGroup:
		if len(n.args) > 1 {
			return operand{Value: e.decline("a union of ranges is not supported")}
		}
		return e.eval(n.args[0])
	default:
		return operand{Value: e.declineAs(codeRef, "it links to another workbook")}
	}
}

// evalArray evaluates an argument that takes arrays even in a Plain formula.
func (e *evaluation) evalArray(n *node) operand {
	if e.mode == Plain {
		e.mode = forced
		defer func() { e.mode = Plain }()
	}
	return e.eval(n)
}

// values reads o where one value is expected. The result is an array if the
// formula is to work through one.
func (e *evaluation) values(o operand) Value {
	if o.isRef() && e.mode == Plain {
		o = e.intersect(o)
	}
	v := e.array(o)
	e.needsArray = e.needsArray || isArray(v)
	return v
}

// intersect returns the cell of a range that is in the formula's row or column.
func (e *evaluation) intersect(o operand) operand {
	cell := o.ref.First()
	rows, cols := o.ref.Size()
	e.intersected = e.intersected || rows*cols > 1
	if rows > 1 {
		cell.Row = e.at.Row
	}
	if cols > 1 {
		cell.Col = e.at.Col
	}
	switch {
	case !o.ref.Contains(cell):
		return operand{Value: errValue}
	case rows > 1 && cols > 1:
		return operand{Value: e.decline("a block of cells stands where one value is expected")}
	}
	return operand{ref: cell.Range(1, 1)}
}

// array returns all the cells of o. One cell is a scalar.
func (e *evaluation) array(o operand) Value {
	switch rows, cols := o.size(); {
	case o.isRef() && rows*cols <= smallRange:
		return e.readSmall(o.ref)
	case o.isRef():
		return e.read(o.ref).Value
	case rows*cols == 1:
		return o.At(0, 0)
	}
	return o.Value
}

// filled is array without the blank cells at the far edges of a range, which
// makes a whole column cheap.
func (e *evaluation) filled(o operand) *block {
	if o.isRef() {
		return e.read(e.Book.Filled(o.ref))
	}
	return &block{Value: o.Value}
}

// build returns an array from a function of the row and the column.
func (e *evaluation) build(rows, cols int, cell func(row, col int) Value) Value {
	switch {
	case rows*cols == 1:
		return cell(0, 0)
	case rows*cols > maxArrayCells:
		return e.decline("an array of %d by %d cells is beyond the limit of %d", rows, cols, maxArrayCells)
	}
	cells := make([]Value, 0, rows*cols)
	for row := range rows {
		for col := range cols {
			if e.declined != nil || e.ctx.Err() != nil {
				return errValue
			}
			cells = append(cells, cell(row, col))
		}
	}
	return functions.Array(cols, cells)
}

// Stretch returns the cell of v at a position in a larger array: one row or
// one column repeats, and anything else ends in #N/A.
func Stretch(v Value, row, col int) Value {
	rows, cols := v.Size()
	if rows == 1 {
		row = 0
	}
	if cols == 1 {
		col = 0
	}
	if row >= rows || col >= cols {
		return errNA
	}
	return v.At(row, col)
}

// lift applies a function of scalars across arrays.
func (e *evaluation) lift(args []Value, apply func(cells []Value) Value) Value {
	if !slices.ContainsFunc(args, isArray) {
		return apply(args)
	}
	rows, cols := 1, 1
	for _, arg := range args {
		r, c := arg.Size()
		rows, cols = max(rows, r), max(cols, c)
	}
	cells := make([]Value, len(args))
	return e.build(rows, cols, func(row, col int) Value {
		for i, arg := range args {
			cells[i] = Stretch(arg, row, col)
		}
		return apply(cells)
	})
}
