package formula

import (
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// inOurNamespace reports whether a name in capitals is ours, if only a
// misspelt one or one from a later release.
func inOurNamespace(name string) bool {
	return strings.HasPrefix(name, functions.Namespace+".") || strings.HasPrefix(name, "_XLDUDF_"+functions.Namespace+"_")
}

// callOurs calls the registry. Whole columns and rows are cut to what the call's
// longest one holds, so that they stay of one length.
func (e *evaluation) callOurs(n *node) Value {
	operands := make([]operand, len(n.args))
	bottom, right := 1, 1
	for i, arg := range n.args {
		operands[i] = e.evalArray(arg)
		if rows, cols := operands[i].size(); operands[i].isRef() && (rows == MaxRows || cols == MaxCols) {
			filled := e.Book.Filled(operands[i].ref)
			bottom, right = max(bottom, filled.Bottom), max(right, filled.Right)
		}
	}
	args := make([]Value, len(operands))
	for i, o := range operands {
		rows, cols := o.size()
		if rows == MaxRows {
			o.ref.Bottom = bottom
		}
		if cols == MaxCols {
			o.ref.Right = right
		}
		args[i] = e.array(o)
	}
	switch {
	case e.declined != nil:
		return errValue
	case e.Calendar.From1904:
		return e.callFrom1904(n.ours, args)
	}
	return n.ours.Call(e.ctx, args...)
}
