package formula

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// Table is a named table of a workbook.
type Table struct {
	Range                  // with its header and totals
	HeaderRows, TotalsRows int
	Columns                []string
}

// local is a name that LET has bound.
type local struct {
	name  string
	value operand
}

// Target returns the cells that f stands for, if it is a plain reference, a
// table's or a name's.
func (ev *Evaluator) Target(f *Formula, at Cell) (Range, bool) {
	if f.root.kind != nodeArea && f.root.kind != nodeTable && f.root.kind != nodeName {
		return Range{}, false
	}
	e := evaluation{Evaluator: ev, ctx: context.Background(), at: at, origin: f.origin}
	o := e.eval(f.root)
	return o.ref, o.isRef() && e.declined == nil
}

// sheet finds the sheet that a reference names.
func (e *evaluation) sheet(name string) (int, bool) {
	if name == "" {
		return e.at.Sheet, true
	}
	sheet, ok := e.Book.Sheet(name)
	if !ok {
		e.declineAs(codeRef, "there is no sheet %q", name)
	}
	return sheet, ok
}

func (e *evaluation) area(ref *reference) operand {
	from, to := ref.from.moved(e.origin, e.at), ref.to.moved(e.origin, e.at)
	if e.Book == nil {
		return operand{Value: e.declineAs(codeRef, "%s is a cell reference, and there is no workbook; write the values, such as {1,3,5}, or use recalc", area(0, from, to))}
	}
	if ref.lastSheet != "" {
		return operand{Value: e.decline("a reference across several sheets is supported only in SUM and the like")}
	}
	sheet, ok := e.sheet(ref.sheet)
	if !ok {
		return operand{Value: errRef}
	}
	return operand{ref: area(sheet, from, to)}
}

// areas yields a reference's range on each of its sheets.
func (e *evaluation) areas(ref *reference) iter.Seq[Range] {
	return func(yield func(Range) bool) {
		from, _ := e.sheet(ref.sheet)
		to := from
		if ref.lastSheet != "" {
			to, _ = e.sheet(ref.lastSheet)
		}
		for sheet := min(from, to); sheet <= max(from, to); sheet++ {
			if !yield(area(sheet, ref.from.moved(e.origin, e.at), ref.to.moved(e.origin, e.at))) {
				return
			}
		}
	}
}

func (e *evaluation) name(n *node) operand {
	for _, l := range slices.Backward(e.locals) {
		if strings.EqualFold(l.name, n.text) {
			return l.value
		}
	}
	if e.Book != nil {
		var result operand
		if e.inName(n, func(root *node) { result = e.eval(root) }) {
			return result
		}
		if table, ok := e.Book.Table(n.text, e.at); ok {
			return e.tableRange(table, &tablePart{rows: dataRows})
		}
	}
	return operand{Value: e.declineAs(codeName, "the name %.60s is not defined; put text in double quotes", n.text)}
}

// inName visits the formula of a defined name, and reports whether there is
// such a name. It declines if the formula cannot be followed.
func (e *evaluation) inName(n *node, visit func(root *node)) bool {
	sheet := e.at.Sheet
	if n.ref != nil {
		sheet, _ = e.sheet(n.ref.sheet)
	}
	switch f, err := e.Book.Name(sheet, n.text); {
	case err != nil:
		e.decline("the name %s cannot be read: %v", n.text, err)
	case f == nil:
		return false
	case e.nameDepth == maxNameDepth:
		e.decline("the name %s is defined by itself, or through more than %d others", n.text, maxNameDepth)
	default:
		origin, mode, locals := e.origin, e.mode, e.locals
		e.origin, e.mode, e.locals = f.origin, Array, nil // Excel evaluates every name as an array formula
		e.nameDepth++
		visit(f.root)
		e.nameDepth--
		e.origin, e.mode, e.locals = origin, mode, locals
	}
	return true
}

func (e *evaluation) table(n *node) operand {
	if e.Book != nil {
		if table, ok := e.Book.Table(n.text, e.at); ok {
			return e.tableRange(table, n.ref.table)
		}
	}
	return operand{Value: e.declineAs(codeName, "there is no table %q", n.text)}
}

func (e *evaluation) tableRange(table *Table, part *tablePart) operand {
	r := table.Range
	for i, name := range part.columns {
		at := slices.IndexFunc(table.Columns, func(column string) bool { return strings.EqualFold(column, name) })
		if at < 0 {
			return operand{Value: e.declineAs(codeRef, "the table has no column %q", name)}
		}
		if col := table.Left + at; i == 0 {
			r.Left, r.Right = col, col
		} else {
			r.Left, r.Right = min(r.Left, col), max(r.Right, col)
		}
	}
	firstData, lastData := table.Top+table.HeaderRows, table.Bottom-table.TotalsRows
	switch part.rows {
	case thisRow:
		if e.at.Row < firstData || e.at.Row > lastData {
			return operand{Value: errValue}
		}
		r.Top, r.Bottom = e.at.Row, e.at.Row
	case headerRow:
		r.Bottom = firstData - 1
	case totalsRow:
		r.Top = lastData + 1
	default:
		if part.rows&headerRow == 0 {
			r.Top = firstData
		}
		if part.rows&totalsRow == 0 {
			r.Bottom = lastData
		}
	}
	if r.Count() == 0 {
		return operand{Value: errRef}
	}
	return operand{ref: r}
}

// combine applies the range operator or the intersection operator.
func (e *evaluation) combine(operator string, a, b operand) operand {
	switch {
	case isError(a.Value):
		return a
	case isError(b.Value):
		return b
	case !a.isRef() || !b.isRef() || a.ref.Sheet != b.ref.Sheet:
		return operand{Value: e.decline("%q stands between two things that are not ranges of one sheet; is an operator or a comma missing?", operator)}
	case operator == ":":
		return operand{ref: a.ref.Span(b.ref)}
	case a.ref.Overlap(b.ref).Count() == 0:
		return operand{Value: functions.Error(codeNull, "")}
	}
	return operand{ref: a.ref.Overlap(b.ref)}
}
