package formula

import (
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// named reads whatever starts with a name: an area, a defined name, a table
// reference or a call, each with or without a sheet.
func (p *parser) named() *node {
	start, firstEdit := p.at, len(p.edits)
	ref := &reference{}
	prefix, qualified := p.sheetPrefix()
	prefix = strings.TrimPrefix(prefix, "[0]") // this very workbook
	ref.sheet, ref.lastSheet, _ = strings.Cut(prefix, ":")
	if strings.HasSuffix(prefix, "]") && p.peek() == '\'' { // a DDE feed's item, as in [1]!'IBM,LAST'
		p.quoted('\'')
		return &node{kind: nodeExternal}
	}
	n := p.target(start, ref, qualified)
	switch {
	case n.ours != nil: // Excel can leave a dead link before our names
		return n
	case strings.Contains(prefix, "]"):
		return &node{kind: nodeExternal, args: n.args}
	case p.peek() == '#':
		p.edits = slices.Insert(p.edits, firstEdit, edit{start: start, end: start, stored: "_xlfn." + spillFunction + "("})
		p.edits = append(p.edits, edit{start: p.at, end: p.at + 1, stored: ")"})
		p.at++
		return p.branch(nodeCall, spillFunction, n)
	}
	return n
}

// sheetPrefix reads Sheet!, 'My sheet'!, Jan:Dec! or [1]Sheet!, if one comes next.
func (p *parser) sheetPrefix() (prefix string, found bool) {
	start := p.at
	if p.peek() == '\'' {
		if prefix = p.quoted('\''); p.peek() != '!' {
			p.fail("a name in single quotes must be a sheet's, followed by !; put text in double quotes")
			return "", false
		}
		p.at++
		return prefix, true
	}
	if _, _, n := scanArea(p.rest()); n > 0 {
		return "", false
	}
	if p.peek() == '[' {
		p.at += strings.IndexByte(p.rest(), ']') + 1
	}
	if p.word(); p.peek() == ':' {
		p.at++
		p.word()
	}
	if p.peek() != '!' {
		p.at = start
		return "", false
	}
	p.at++
	return p.text[start : p.at-1], true
}

func (p *parser) target(start int, ref *reference, qualified bool) *node {
	var length int
	if ref.from, ref.to, length = scanArea(p.rest()); length > 0 {
		p.edits = append(p.edits, edit{start: p.at, end: p.at + length, area: ref})
		p.at += length
		return &node{kind: nodeArea, ref: ref, pinned: ref.from.pinned() && ref.to.pinned()}
	}
	if qualified && hasPrefixFold(p.rest(), codeRef) {
		p.at += len(codeRef)
		return constant(functions.Error(codeRef, ""))
	}
	name := p.word()
	switch {
	case p.peek() == '[':
		ref.table = p.tablePart()
		return &node{kind: nodeTable, text: name, ref: ref, pinned: ref.table.rows != thisRow && name != ""}
	case name == "":
		return p.expected("a value")
	case p.peek() == '(':
		return p.call(start, name, qualified)
	}
	return &node{kind: nodeName, text: name, ref: ref}
}

// tableRows is a set of a table's rows.
type tableRows uint8

const (
	headerRow tableRows = 1 << iota
	dataRows
	totalsRow
	thisRow
)

var tableKeywords = map[string]tableRows{
	"#all": headerRow | dataRows | totalsRow, "#headers": headerRow, "#data": dataRows, "#totals": totalsRow, "#this row": thisRow,
}

// tablePart is what the brackets of a table reference select.
type tablePart struct {
	rows    tableRows
	columns []string // none for all, one, or the first and last
}

// tablePart reads [Px], [@Px], [#All] or [[#This Row],[Bid]:[Ask]].
func (p *parser) tablePart() *tablePart {
	part := &tablePart{}
	p.at++
	if p.accept("@") {
		part.rows = thisRow
	}
	// The last item needs no brackets of its own: XlsxWriter turns [@Px] into [[#This Row],Px].
	for more := true; more; {
		bracketed := p.accept("[")
		p.tableItem(part)
		if more = bracketed && (p.accept(",") || p.accept(":")); bracketed && !more {
			p.closing("]")
		}
	}
	if len(part.columns) > 2 {
		p.fail("a table reference names one column, or a first and a last")
	}
	if part.rows == 0 {
		part.rows = dataRows
	}
	return part
}

// tableItem reads a keyword or a column's name, and its closing bracket. An
// apostrophe makes the next character plain.
func (p *parser) tableItem(part *tablePart) {
	keyword := p.peek() == '#'
	var name []byte
	for ; p.peek() != ']'; p.at++ {
		if p.peek() == '\'' {
			p.at++
		}
		if p.at >= len(p.text) {
			p.expected(`"]"`)
			return
		}
		name = append(name, p.peek())
	}
	p.at++
	switch rows := tableKeywords[strings.ToLower(string(name))]; {
	case keyword && rows == 0:
		p.fail("%.40s is not a part of a table; use #All, #Data, #Headers, #Totals or #This Row", name)
	case keyword:
		part.rows |= rows
	case len(name) > 0:
		part.columns = append(part.columns, string(name))
	}
}
