package functions

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/levysheet/levysheet/engine"
	"github.com/levysheet/levysheet/internal/keyval"
)

// MaxCells is the most cells that one argument or result may hold.
const MaxCells = 100_000

// call is one evaluation, as its handler sees it.
type call struct {
	ctx     context.Context
	fn      *Function
	args    []Value // one for each declared argument; omitted ones are blank
	options options
}

// arg returns the named argument. A range of one cell is that cell.
func (c *call) arg(name string) Value {
	for i, declared := range c.fn.Args {
		if declared.Name == name {
			return c.args[i]
		}
	}
	panic("functions: " + c.fn.Name + " has no argument " + name)
}

// Call evaluates f. It never panics and never returns NaN, an infinity or a
// blank: bad input is #VALUE!, and no solution or a cancelled ctx is #N/A.
func (f *Function) Call(ctx context.Context, args ...Value) (result Value) {
	defer func() {
		if cause := recover(); cause != nil {
			result = Error(CodeValue, fmt.Sprintf("%s failed inside (%v); this is a fault in levysheet, please report the formula", f.Name, cause))
		}
	}()
	c, err := f.prepare(ctx, args)
	if err != nil {
		return errorCell(err)
	}
	if result, err = f.run(c); err != nil {
		return errorCell(err)
	}
	return presentable(result)
}

// prepare checks what every function needs of its arguments. An error cell
// inside a range is left to the handler, since it may spoil only one result.
func (f *Function) prepare(ctx context.Context, args []Value) (*call, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if len(args) > len(f.Args) {
		return nil, fmt.Errorf("%s takes at most %d arguments, not %d: %s", f.Name, len(f.Args), len(args), f.Signature())
	}
	c := &call{ctx: ctx, fn: f, args: make([]Value, len(f.Args))}
	copy(c.args, args)
	for i, declared := range f.Args {
		rows, cols := c.args[i].Size()
		if rows*cols == 1 {
			c.args[i] = c.args[i].At(0, 0)
		}
		switch v := c.args[i]; {
		case rows*cols > MaxCells:
			return nil, fmt.Errorf("%s has %d cells; the limit is %d, so select only the filled ones", declared.Name, rows*cols, MaxCells)
		case v.kind == KindError:
			return nil, inputError{declared.Name, v}
		case v.empty() && !declared.Optional:
			return nil, fmt.Errorf("%s is missing. %s", declared.Name, declared.Help)
		}
	}
	var err error
	if len(f.Options) > 0 {
		c.options, err = readOptions(c.arg(optionsArg.Name), f.Options)
	}
	return c, err
}

// Signature returns the name and arguments, optional ones in brackets.
func (f *Function) Signature() string {
	names := make([]string, len(f.Args))
	for i, arg := range f.Args {
		names[i] = arg.Name
		if arg.Optional {
			names[i] = "[" + arg.Name + "]"
		}
	}
	return f.Name + "(" + strings.Join(names, ", ") + ")"
}

// inputError is an error cell given as, or inside, an argument.
type inputError struct {
	name string
	cell Value
}

func (e inputError) Error() string {
	if cause := e.cell.Message(); cause != "" {
		return fmt.Sprintf("%s is %s: %s", e.name, e.cell.text, cause)
	}
	return fmt.Sprintf("%s is %s; mend the cell that it comes from", e.name, e.cell.text)
}

// errorCell turns a handler's error into the cell that reports it. #N/A
// passes through as #N/A, and any other error cell is bad input.
func errorCell(err error) Value {
	var input inputError
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return Error(CodeNA, "the call ran past its deadline; ask for less in one cell")
	case errors.Is(err, context.Canceled):
		return Error(CodeNA, "the call was cancelled; recalculate the cell")
	case errors.Is(err, engine.ErrNoSolution), errors.As(err, &input) && input.cell.text == CodeNA:
		return Error(CodeNA, err.Error())
	default:
		return Error(CodeValue, err.Error())
	}
}

// presentable replaces what Excel would show as a misleading 0, or could not hold.
func presentable(v Value) Value {
	switch v.kind {
	case KindBlank:
		return Text("")
	case KindNumber:
		if math.IsNaN(v.number) || math.IsInf(v.number, 0) {
			return Error(CodeNA, "the result is not a finite number; check the inputs for extreme values")
		}
		return Number(v.number + 0) // adding 0 turns -0 into 0
	case KindText:
		if len(v.text) > keyval.MaxLength {
			return Error(CodeValue, fmt.Sprintf("the result has %d characters and a cell holds %d; give fewer pillars or holidays", len(v.text), keyval.MaxLength))
		}
	case KindArray:
		cells := make([]Value, len(v.more.cells))
		for i, cell := range v.more.cells {
			cells[i] = presentable(cell)
		}
		return Array(v.more.cols, cells)
	}
	return v
}
