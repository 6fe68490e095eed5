// Package functions is the registry of cell functions: cell values in, cell
// values out. The bridge, the commands, the add-in's metadata and the
// reference page all come from it, so every route gives the same number.
//
//	curve := functions.Text("hazard h=0.01 rate=0.03")
//	spread := functions.Call(ctx, "CDS_PARSPREAD", curve, functions.Number(5))
//
// Spreads and coupons are in basis points here. Functions are pure, and safe
// to call from many goroutines.
package functions

import (
	"context"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/keyval"
)

// Namespace prefixes our functions in Excel: =CREDIT.LEVY_SURV(…).
const Namespace = "CREDIT"

// storedPrefix is how a workbook's XML spells a call that is bound to the add-in.
const storedPrefix = "_xldudf_" + Namespace + "_"

// Function declares one cell function. Treat it as read-only.
type Function struct {
	Name    string
	Help    string   // what it returns, with units, in a sentence or two
	Args    []Arg    // in order; the last is optionsArg if there are Options
	Options []Option // the keys that its options argument takes
	Example []Value  // arguments of a call that works
	Slow    bool     // it may take tens of milliseconds or more, as a calibration does

	run func(*call) (Value, error)
}

// Arg declares one argument.
type Arg struct {
	Name     string
	Help     string // with units, and the default if it is optional
	Optional bool
}

// Option declares one key of the options argument.
type Option struct {
	Key  string
	Help string // with its values, units and default
}

// table lists every function, in the order of the reference page.
var table = slices.Concat(curveFunctions, contractFunctions, trancheFunctions)

var byName = index(table)

func index(list []*Function) map[string]*Function {
	names := make(map[string]*Function, len(list))
	for _, f := range list {
		if names[f.Name] != nil {
			panic("functions: " + f.Name + " is declared twice")
		}
		names[f.Name] = f
	}
	return names
}

// All returns every function.
func All() []*Function { return slices.Clone(table) }

// Lookup finds a function under any of its spellings, in any case: X,
// CREDIT.X or _xldudf_CREDIT_X.
func Lookup(name string) (*Function, bool) {
	if f, ok := byName[name]; ok {
		return f, true
	}
	for _, prefix := range [...]string{storedPrefix, Namespace + "."} {
		if len(name) > len(prefix) && strings.EqualFold(name[:len(prefix)], prefix) {
			name = name[len(prefix):]
			break
		}
	}
	f, ok := byName[strings.ToUpper(name)]
	return f, ok
}

// Call evaluates the named function. An unknown name gives #NAME?, with the
// nearest known one.
func Call(ctx context.Context, name string, args ...Value) Value {
	if f, ok := Lookup(name); ok {
		return f.Call(ctx, args...)
	}
	names := make([]string, len(table))
	for i, f := range table {
		names[i] = f.Name
	}
	_, err := keyval.Choose("function", name, names)
	return Error("#NAME?", err.Error())
}

// StoredName returns the name under which a workbook's XML must hold the
// function for Excel to bind it to the add-in.
func (f *Function) StoredName() string { return storedPrefix + f.Name }

// ExampleFormula returns the example as it is typed in Excel.
func (f *Function) ExampleFormula() string {
	args := make([]string, len(f.Example))
	for i, arg := range f.Example {
		args[i] = arg.String()
	}
	return "=" + Namespace + "." + f.Name + "(" + strings.Join(args, ", ") + ")"
}
