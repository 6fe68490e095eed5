package formula

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/levysheet/levysheet/functions"
)

// Limits on one formula, all beyond what Excel allows.
const (
	maxLength    = 1 << 20
	maxNesting   = 200
	maxOperators = 8192
)

// The names under which a workbook stores A1# and @A1.
const (
	spillFunction  = "ANCHORARRAY"
	singleFunction = "SINGLE"
)

// binaryLevels lists the binary operators from the loosest to the tightest.
var binaryLevels = [][]string{{"<=", ">=", "<>", "=", "<", ">"}, {"&"}, {"+", "-"}, {"*", "/"}, {"^"}}

// parser reads a formula by recursive descent. Its first error ends the text,
// so that every caller unwinds.
type parser struct {
	text      string
	at        int
	nesting   int
	operators int
	edits     []edit
	bare      []string
	err       error
}

// Parse reads a formula that is written at origin, with or without its "=".
func Parse(text string, origin Cell) (*Formula, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("the formula has %d characters; the limit is %d", len(text), maxLength)
	}
	p := parser{text: text}
	if p.accept("=") {
		p.edits = append(p.edits, edit{end: p.at})
	}
	root := p.binary(0)
	if p.skipSpace(); p.at < len(text) {
		p.expected("an operator")
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Formula{text: text, origin: origin, root: root, edits: p.edits, bare: p.bare}, nil
}

func (p *parser) fail(format string, args ...any) *node {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.at = len(p.text)
	return &node{}
}

func (p *parser) expected(what string) *node {
	if p.at >= len(p.text) {
		return p.fail("the formula ends where %s should follow", what)
	}
	found, _ := utf8.DecodeRuneInString(p.rest())
	return p.fail("the formula has %q at character %d, where %s should be", found, utf8.RuneCountInString(p.text[:p.at])+1, what)
}

func (p *parser) rest() string { return p.text[p.at:] }

// peek returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	if p.at < len(p.text) {
		return p.text[p.at]
	}
	return 0
}

func (p *parser) skipSpace() {
	for b := p.peek(); b == ' ' || b == '\n' || b == '\r' || b == '\t'; b = p.peek() {
		p.at++
	}
}

// accept consumes token, and the space before it, if it comes next.
func (p *parser) accept(token string) bool {
	start := p.at
	if p.skipSpace(); strings.HasPrefix(p.rest(), token) {
		p.at += len(token)
		return true
	}
	p.at = start
	return false
}

// branch returns a node with operands.
func (p *parser) branch(kind nodeKind, text string, args ...*node) *node {
	if p.operators++; p.operators > maxOperators {
		return p.fail("the formula has more than %d operators and calls; split it", maxOperators)
	}
	moves := slices.ContainsFunc(args, func(n *node) bool { return !n.pinned })
	return &node{kind: kind, text: text, args: args, pinned: !moves}
}

func constant(v Value) *node { return &node{kind: nodeConstant, value: v, pinned: true} }

func (p *parser) binary(level int) *node {
	if level == len(binaryLevels) {
		return p.unary()
	}
	left := p.binary(level + 1)
	for {
		at := slices.IndexFunc(binaryLevels[level], p.accept)
		if at < 0 {
			return left
		}
		left = p.branch(nodeOperator, binaryLevels[level][at], left, p.binary(level+1))
	}
}

// unary reads signs and percents, which bind more tightly than ^.
func (p *parser) unary() *node {
	if p.nesting++; p.nesting > maxNesting {
		return p.fail("the formula is nested more than %d deep; split it", maxNesting)
	}
	defer func() { p.nesting-- }()
	switch {
	case p.accept("-"):
		return p.branch(nodeOperator, "-", p.unary())
	case p.accept("+"):
		return p.branch(nodeOperator, "+", p.unary())
	}
	n := p.intersection()
	for p.accept("%") {
		n = p.branch(nodeOperator, "%", n)
	}
	return n
}

// intersection reads references that are separated by spaces.
func (p *parser) intersection() *node {
	left := p.span()
	for left.kind != nodeConstant && p.peek() == ' ' {
		p.skipSpace()
		if b := p.peek(); !isNameByte(b) && b != '$' && b != '\'' && b != '(' {
			break
		}
		left = p.branch(nodeOperator, " ", left, p.span())
	}
	return left
}

// span reads the range operator, as in A1:INDEX(…), and a leading @.
func (p *parser) span() *node {
	single := p.accept("@")
	if single {
		p.edits = append(p.edits, edit{start: p.at - 1, end: p.at, stored: "_xlfn." + singleFunction + "("})
	}
	n := p.primary()
	for p.accept(":") {
		n = p.branch(nodeOperator, ":", n, p.primary())
	}
	if single {
		p.edits = append(p.edits, edit{start: p.at, end: p.at, stored: ")"})
		n = p.branch(nodeCall, singleFunction, n)
		n.pinned = false
	}
	return n
}

func (p *parser) primary() *node {
	switch p.skipSpace(); {
	case p.accept("("):
		members := []*node{p.binary(0)}
		for p.accept(",") {
			members = append(members, p.binary(0))
		}
		p.closing(")")
		return p.branch(nodeGroup, "", members...)
	case p.accept("{"):
		return p.arrayConstant()
	}
	if _, _, n := scanArea(p.rest()); n == 0 {
		if v, ok := p.literal(); ok {
			if v.Kind() == functions.KindError && v.Text() == codeRef {
				_, _, deleted := scanArea(p.rest()) // #REF!A1 was on a deleted sheet
				p.at += deleted
			}
			return constant(v)
		}
	}
	return p.named()
}

func (p *parser) closing(token string) {
	if !p.accept(token) {
		p.skipSpace()
		p.expected("a comma or " + strconv.Quote(token))
	}
}

// literal reads a number, a text, an error or a boolean, if one comes next.
func (p *parser) literal() (Value, bool) {
	switch b := p.peek(); {
	case b == '"':
		return functions.Text(p.quoted('"')), true
	case isDigit(b) || b == '.':
		return p.number(), true
	case b == '#':
		for _, code := range errorCodes {
			if hasPrefixFold(p.rest(), code) {
				p.at += len(code)
				return functions.Error(code, ""), true
			}
		}
	default:
		start := p.at
		word := p.word()
		if truth, ok := parseBool(word); ok && p.peek() != '(' && p.peek() != '!' {
			return functions.Bool(truth), true
		}
		p.at = start
	}
	return Value{}, false
}

func (p *parser) number() Value {
	start := p.at
	for isDigit(p.peek()) || p.peek() == '.' {
		p.at++
	}
	if p.peek()|0x20 == 'e' {
		if p.at++; p.peek() == '+' || p.peek() == '-' {
			p.at++
		}
	}
	p.word() // the exponent, or the rest of a slip such as 5Y
	text := p.text[start:p.at]
	x, ok := parseDecimal(text)
	if !ok {
		p.fail("%.40s in the formula is not a number; put text in double quotes", text)
	}
	return functions.Number(x)
}

// quoted reads text between quotes, in which a doubled quote stands for one.
func (p *parser) quoted(quote byte) string {
	start, mark := p.at+1, string(quote)
	for p.peek() == quote {
		length := strings.IndexByte(p.text[p.at+1:], quote)
		if length < 0 {
			p.fail("the formula has a %s that is never closed", mark)
			return ""
		}
		p.at += length + 2
	}
	return strings.ReplaceAll(p.text[start:p.at-1], mark+mark, mark)
}

func (p *parser) word() string {
	start := p.at
	for isNameByte(p.peek()) {
		p.at++
	}
	return p.text[start:p.at]
}

func (p *parser) arrayConstant() *node {
	var cells []Value
	for cols := 0; ; {
		start := len(cells)
		for more := true; more; more = p.accept(",") {
			cells = append(cells, p.arrayCell())
		}
		if cols == 0 {
			cols = len(cells)
		}
		if len(cells)-start != cols {
			return p.fail("the rows of an array constant must have equal lengths")
		}
		if !p.accept(";") {
			p.closing("}")
			return constant(functions.Array(cols, cells))
		}
	}
}

func (p *parser) arrayCell() Value {
	negative := p.accept("-")
	signed := negative || p.accept("+")
	p.skipSpace()
	v, ok := p.literal()
	switch {
	case !ok || signed && v.Kind() != functions.KindNumber:
		p.expected("a constant of the array")
	case negative:
		v = functions.Number(0 - v.Number())
	}
	if v.Kind() == functions.KindNumber && p.accept("%") {
		v = functions.Number(v.Number() / 100)
	}
	return v
}

// call reads the arguments of a function whose name runs from start to the
// parenthesis that comes next.
func (p *parser) call(start int, name string, qualified bool) *node {
	ours := p.spell(start, name, qualified)
	p.at++
	var args []*node
	if !p.accept(")") {
		for more := true; more; more = p.accept(",") {
			if p.skipSpace(); p.peek() == ',' || p.peek() == ')' {
				args = append(args, constant(Value{}))
			} else {
				args = append(args, p.binary(0))
			}
		}
		p.closing(")")
	}
	name = strings.TrimPrefix(strings.TrimPrefix(strings.ToUpper(name), "_XLFN."), "_XLWS.")
	n := p.branch(nodeCall, name, args...)
	n.ours = ours
	n.pinned = n.pinned && len(args) > 0 && name != singleFunction // ROW() and @ depend on the cell
	return n
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}
