// Package formula parses and evaluates Excel formulas, with the registry's
// functions among Excel's own. Its rule is never to guess: where it does not
// know Excel's answer it declines, with the reason.
//
// The parser, operators, coercion, lookups and aggregates are written here,
// because excelize's calculator has no hook for other functions, cannot read
// A1# or table references, and gives wrong answers without an error (it takes
// IF(2,1,0) to be 0, and SUM ignores error cells). Other functions are borrowed
// from it one flat call at a time; see borrowed.go.
package formula

import (
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// Value is what a cell or a range holds.
type Value = functions.Value

// Formula is a parsed formula. It can be evaluated at any cell, as if it had
// been copied there, so that one Formula serves a whole column.
type Formula struct {
	text   string
	origin Cell // where text was written
	root   *node
	edits  []edit // in the order of the text
	bare   []string
}

// edit is a part of a formula's text that moves when the formula is copied,
// or that a workbook must spell in another way.
type edit struct {
	start, end int
	area       *reference
	stored     string
	minor      bool // it is made only along with others
}

type nodeKind uint8

const (
	nodeConstant nodeKind = iota // value; a blank is an omitted argument
	nodeArea                     // ref
	nodeName                     // text, and ref.sheet
	nodeTable                    // text, and ref.table
	nodeExternal                 // something in another workbook, or a broken reference
	nodeCall                     // text is the name, in capitals and without _xlfn.
	nodeOperator                 // text, with one operand or two
	nodeGroup                    // parentheses; more than one operand is a union
)

type node struct {
	kind   nodeKind
	pinned bool // it has one value all the way down a column
	text   string
	value  Value
	args   []*node
	ref    *reference
	ours   *functions.Function
}

// reference is where an area, a name or a table reference points.
type reference struct {
	sheet     string // "" for the formula's own
	lastSheet string // set in Jan:Dec!A1
	from, to  corner
	table     *tablePart
}

// Matches reports whether text is what f becomes when it is copied to at.
func (f *Formula) Matches(text []byte, at Cell) bool {
	var buffer [256]byte
	return string(f.appendText(buffer[:0], at, false)) == string(text)
}

// Stored returns f as a workbook must hold it at a cell: our calls under their
// stored names, A1# as _xlfn.ANCHORARRAY(A1), and XLOOKUP as _xlfn.XLOOKUP.
func (f *Formula) Stored(at Cell) string { return string(f.appendText(nil, at, true)) }

// Unbound reports whether f was written in a way that Excel cannot load, and
// that Stored mends.
func (f *Formula) Unbound() bool {
	for _, e := range f.edits {
		if e.area == nil && !e.minor {
			return true
		}
	}
	return false
}

// CallsOurs reports whether f's own text calls one of our functions.
func (f *Formula) CallsOurs() bool {
	return f.root.any(func(n *node) bool { return n.ours != nil })
}

// BareCalls returns the functions of ours that f calls without their namespace.
func (f *Formula) BareCalls() []string { return f.bare }

// IsConstant reports whether f is a value that is written out, such as -4% or {1,3,5}.
func (f *Formula) IsConstant() bool {
	return !f.root.any(func(n *node) bool { return n.kind != nodeConstant && (n.kind != nodeOperator || len(n.args) > 1) })
}

// any reports whether n, or a node below it, passes a test.
func (n *node) any(test func(*node) bool) bool {
	return test(n) || slices.ContainsFunc(n.args, func(arg *node) bool { return arg.any(test) })
}

func (f *Formula) appendText(text []byte, at Cell, stored bool) []byte {
	done := 0
	for _, e := range f.edits {
		text = append(text, f.text[done:e.start]...)
		done = e.end
		switch {
		case e.area != nil:
			text = e.area.from.moved(f.origin, at).appendTo(text)
			if strings.Contains(f.text[e.start:e.end], ":") {
				text = e.area.to.moved(f.origin, at).appendTo(append(text, ':'))
			}
		case stored:
			text = append(text, e.stored...)
		default:
			text = append(text, f.text[e.start:e.end]...)
		}
	}
	return append(text, f.text[done:]...)
}
