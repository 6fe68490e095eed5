package formula

import (
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// Traits are what a formula does, beside reading cells.
type Traits uint8

// The traits.
const (
	CallsOurs     Traits = 1 << iota
	ReadsClock           // TODAY or NOW
	ReadsSpill           // A1#
	IsSubtotal           // other subtotals leave it out
	ReadsNearby          // it may read any cell on the sheets of its ranges, as OFFSET does
	ReadsAnywhere        // it may read any cell at all, as INDIRECT does
)

var traitsOfCalls = map[string]Traits{
	"TODAY": ReadsClock, "NOW": ReadsClock, spillFunction: ReadsSpill, "SUBTOTAL": IsSubtotal, "AGGREGATE": IsSubtotal,
	"OFFSET": ReadsNearby, "INDIRECT": ReadsAnywhere,
}

// Reads is all that a formula's value can depend on, whichever branches it takes.
type Reads struct {
	Ranges []Range
	Names  []string // the defined names that it uses, at any depth
	Traits Traits
}

// Reads finds what f reads at a cell, without evaluating it. It reuses the
// room in reads.
func (ev *Evaluator) Reads(f *Formula, at Cell, reads *Reads) {
	*reads = Reads{Ranges: reads.Ranges[:0], Names: reads.Names[:0]}
	e := evaluation{Evaluator: ev, at: at, origin: f.origin}
	if e.collect(f.root, reads); e.declined != nil {
		reads.Traits |= ReadsAnywhere
	}
}

// TraitsOfText returns the traits of a formula that cannot be parsed.
func TraitsOfText(text string) Traits {
	for word := range strings.FieldsFuncSeq(strings.ToUpper(text), func(r rune) bool { return r < 0x80 && !isNameByte(byte(r)) }) {
		if _, ours := functions.Lookup(word); ours || inOurNamespace(word) {
			return ReadsAnywhere | CallsOurs
		}
	}
	return ReadsAnywhere
}

func (e *evaluation) collect(n *node, reads *Reads) {
	if !e.step() {
		return
	}
	first := len(reads.Ranges)
	add := func(o operand) {
		if o.isRef() {
			reads.Ranges = append(reads.Ranges, o.ref)
		}
	}
	switch n.kind {
	case nodeArea:
		reads.Ranges = slices.AppendSeq(reads.Ranges, e.areas(n.ref))
	case nodeTable:
		add(e.table(n))
	case nodeName:
		if !e.collectName(n, reads) {
			if table, ok := e.Book.Table(n.text, e.at); ok {
				add(e.tableRange(table, &tablePart{rows: dataRows}))
			}
		}
	case nodeCall:
		if r, ok := e.fixedTarget(n); ok {
			add(operand{ref: r})
			return
		}
		if n.ours != nil || inOurNamespace(n.text) {
			reads.Traits |= CallsOurs
		} else if _, known := builtins[n.text]; !known {
			e.collectName(n, reads) // a named LAMBDA
		}
		reads.Traits |= traitsOfCalls[n.text]
		if measuresOnly(n) {
			return
		}
	}
	for _, arg := range n.args {
		e.collect(arg, reads)
	}
	widen(n, reads, reads.Ranges[first:])
}

func (e *evaluation) collectName(n *node, reads *Reads) bool {
	return e.inName(n, func(root *node) {
		if !slices.Contains(reads.Names, n.text) {
			reads.Names = append(reads.Names, n.text)
		}
		e.collect(root, reads)
	})
}

// fixedTarget returns the cells that OFFSET or INDIRECT reads, where its
// arguments spell that out.
func (e *evaluation) fixedTarget(n *node) (Range, bool) {
	switch {
	case n.text == "INDIRECT" && len(n.args) == 1 && isText(n.args[0].value):
		f, err := Parse(n.args[0].value.Text(), e.at)
		if err == nil && f.root.kind == nodeArea {
			return e.Target(f, e.at)
		}
	case n.text == "OFFSET" && len(n.args) >= 3 && len(n.args) <= 5 && n.args[0].kind == nodeArea && !spansSheets(n.args[0]):
		base := e.area(n.args[0].ref).ref
		var by [4]int // rows down, columns across, height and width
		by[2], by[3] = base.Size()
		for i, arg := range n.args[1:] {
			sign := 1
			if arg.kind == nodeOperator && arg.text == "-" && len(arg.args) == 1 {
				sign, arg = -1, arg.args[0]
			}
			if !isNumber(arg.value) {
				return Range{}, false
			}
			by[i] = sign * whole(arg.value)
		}
		r := Cell{base.Sheet, base.Top + by[0], base.Left + by[1]}.Range(by[2], by[3])
		return r, r.Count() > 0 && r == r.Overlap(Range{r.Sheet, 1, 1, MaxRows, MaxCols})
	}
	return Range{}, false
}

// measuresOnly reports whether a call uses where a range is, but not what it holds.
func measuresOnly(n *node) bool {
	return slices.Contains([]string{"ROW", "ROWS", "COLUMN", "COLUMNS"}, n.text) && len(n.args) == 1 && n.args[0].kind == nodeArea
}

// widen allows for what reaches beyond the ranges that are written in n.
func widen(n *node, reads *Reads, written []Range) {
	switch {
	case isSpan(n), n.kind == nodeCall && n.text == "LET" && n.any(spansNames): // A1:INDEX(…) lies within the span of them all
		for i, r := range written {
			at := slices.IndexFunc(written[:i+1], func(other Range) bool { return other.Sheet == r.Sheet })
			written[at] = written[at].Span(r)
		}
	case n.kind == nodeCall && len(n.args) == 3 && len(written) > 1 && (n.text == "SUMIF" || n.text == "AVERAGEIF"):
		rows, cols := written[0].Size()
		if r, c := written[len(written)-1].Size(); r < rows || c < cols { // Excel stretches the last range to the first's size
			reads.Traits |= ReadsNearby
		}
	}
}

func isSpan(n *node) bool { return n.kind == nodeOperator && n.text == ":" }

// spansNames reports whether n is a span whose ends may have been written earlier, in a LET.
func spansNames(n *node) bool {
	var isEnd func(*node) bool
	isEnd = func(n *node) bool {
		if n.kind == nodeCall && n.text == "INDEX" && len(n.args) > 0 { // its other arguments only count
			return isEnd(n.args[0])
		}
		return n.kind == nodeName || slices.ContainsFunc(n.args, isEnd)
	}
	return isSpan(n) && isEnd(n)
}
