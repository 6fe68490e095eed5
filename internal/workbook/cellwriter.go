package workbook

import (
	"strconv"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/markup"
)

// cellWriter knows how each cell is to be stored.
type cellWriter struct {
	treatments  []treatment // by job
	dynamicMark string      // the cm attribute of a dynamic array
}

// needsWriting reports whether a cell that a job fills, or once filled, must
// change. Excel's own last digits stay where ours differ only in those.
func (w *cellWriter) needsWriting(at formula.Cell, c *cell) bool {
	j, same := c.owner, alike
	if j.has(formula.CallsOurs) {
		same = identical
	}
	switch t := w.treatments[j.node]; {
	case t == dropFormula && j.stored.Contains(at), t != keepFormula && at == j.at:
		return true
	default:
		return !same(c.stored, c.value(at))
	}
}

// isConstant reports whether no formula will stand behind the cell.
func (w *cellWriter) isConstant(c *cell, at formula.Cell) bool {
	return c.owner == nil || !c.owner.covers(at) || w.treatments[c.owner.node] == dropFormula
}

// editCell rewrites the cell whose tag has just been scanned. It keeps all but the
// type, the value and what the job's treatment changes.
func (x *splicer) editCell(at formula.Cell) {
	s := x.scanner
	c, tag, depth := x.sheet.cell(at), s.Tag, s.Depth()
	constant, anchor := x.isConstant(c, at), c.owner != nil && c.owner.at == at
	promoted := anchor && !constant && c.owner.promoted
	x.copyTo(tag.Start)
	x.out = tag.AppendWithout(x.out, func(name []byte) bool {
		return string(name) == "t" || string(name) == "vm" || string(name) == "cm" && (constant || promoted)
	})
	kind := x.typeAttribute(c, at)
	if promoted {
		x.write(` cm="`, x.dynamicMark, `"`)
	}
	x.write(">")
	var rest []byte
	for s.Child(depth) {
		child := s.Tag
		s.Skip(depth + 1)
		switch _, end := s.Ends(); {
		case child.Is("v") || child.Is("is"):
		case !child.Is("f"):
			rest = append(rest, x.data[child.Start:end]...)
		case anchor && !constant:
			x.formula(c.owner, &child, end)
		case !constant:
			x.out = append(x.out, x.data[child.Start:end]...)
		}
	}
	x.value(kind, c.value(at))
	x.out = append(x.out, rest...)
	x.write("</", tag.Prefix(), "c>")
	_, x.done = s.Ends()
}

// formula writes a job's f element, given the old one's tag and end.
func (x *splicer) formula(j *job, old *markup.Tag, end int) {
	t := x.treatments[j.node]
	switch {
	case t == keepFormula:
		x.out = append(x.out, x.data[old.Start:end]...)
		return
	case j.promoted:
		x.write("<", old.Prefix(), `f t="array"`)
	case t == writeAfresh:
		x.write("<", old.Prefix(), "f")
	default:
		x.out = old.AppendWithout(x.out, func(name []byte) bool { return string(name) == "ref" && j.form == formula.Array })
	}
	if j.promoted || j.form == formula.Array {
		x.write(` ref="`, j.filled().String(), `"`)
	}
	if x.write(">"); t == resizeFormula {
		x.out = append(x.out, x.data[old.End:end]...)
	} else {
		x.write(markup.EscapeCell(j.formula.Stored(j.at)), "</", old.Prefix(), "f>")
	}
}

// The values of a cell's t attribute (ECMA-376, ST_CellType). A number has none.
const (
	typeBool       = "b"
	typeError      = "e"
	typeResultText = "str"
	typeInlineText = "inlineStr" // which leaves the shared strings as they are
)

// typeAttribute writes the cell's t attribute, and returns its value.
func (x *splicer) typeAttribute(c *cell, at formula.Cell) (kind string) {
	switch c.value(at).Kind() {
	case functions.KindBool:
		kind = typeBool
	case functions.KindError:
		kind = typeError
	case functions.KindText:
		if kind = typeResultText; x.isConstant(c, at) {
			kind = typeInlineText
		}
	default:
		return ""
	}
	x.write(` t="`, kind, `"`)
	return kind
}

func (x *splicer) value(kind string, v formula.Value) {
	switch {
	case isBlank(v):
		return
	case kind == typeInlineText:
		x.write("<", x.prefix, "is><", x.prefix, `t xml:space="preserve">`, markup.EscapeCell(v.Text()))
		x.endTag("t")
		x.endTag("is")
		return
	case kind == typeResultText || kind == typeError:
		x.write("<", x.prefix, "v")
		if markup.HasOuterSpace(v.Text()) {
			x.write(` xml:space="preserve"`)
		}
		x.write(">", markup.EscapeCell(v.Text()))
	case kind == typeBool:
		x.write("<", x.prefix, "v>", strconv.Itoa(int(v.Number())))
	default:
		x.write("<", x.prefix, "v>", v.String())
	}
	x.endTag("v")
}
