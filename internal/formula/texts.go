package formula

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/levysheet/levysheet/functions"
)

// These are not borrowed because excelize counts bytes for characters in some,
// leaves TRIM's inner spaces, joins numbers as 1e+06, and is slow in the rest.
var textFunctions = map[string]builtin{
	"CONCAT":      valued("a//a", func(e *evaluation, x []operand) Value { return e.join("", true, x) }),
	"CONCATENATE": valued("t//t", func(e *evaluation, x []operand) Value { return e.join("", true, x) }),
	"TEXTJOIN":    valued("rbr//r", textJoin),
	"EXACT":       valued("tt", func(_ *evaluation, x []operand) Value { return functions.Bool(x[0].Text() == x[1].Text()) }),
	"LEN":         valued("t", func(e *evaluation, x []operand) Value { return integer(len(e.characters(x[0].Text()))) }),
	"LEFT":        valued("t/n", func(e *evaluation, x []operand) Value { return e.substring(x[0].Text(), 1, oneUnlessGiven(x, 1)) }),
	"MID":         valued("tnn", func(e *evaluation, x []operand) Value { return e.substring(x[0].Text(), whole(x[1].Value), x[2].Value) }),
	"RIGHT":       valued("t/n", right),
	"FIND":        valued("tt/n", find(false)),
	"SEARCH":      valued("tt/n", find(true)),
	"REPLACE":     valued("tnnt", replace),
	"CHAR":        valued("n", character),
	"TRIM":        valued("t", trim),
	"UPPER":       recased(func(rune) bool { return true }),
	"LOWER":       recased(func(rune) bool { return false }),
	"PROPER":      recased(func(before rune) bool { return !unicode.IsLetter(before) }),
	"SUBSTITUTE":  valued("ttt/n", substitute),
	"REPT":        valued("tn", repeat),
	"TEXT":        valued("vt", formatted),
	"VALUE":       valued("v", numberOfText),
}

// oneUnlessGiven returns argument i, which is 1 if absent but 0 if left empty.
func oneUnlessGiven(x []operand, i int) Value {
	if i < len(x) {
		return x[i].Value
	}
	return integer(1)
}

// characters splits text as Excel counts it.
func (e *evaluation) characters(text string) []rune {
	const lastSingle = 0xFFFF // later characters count as one or two, by Excel's version
	if strings.ContainsFunc(text, func(r rune) bool { return r > lastSingle }) {
		e.decline("counting the characters of a text with emoji is not supported")
	}
	return []rune(text)
}

func (e *evaluation) join(separator string, skipEmpty bool, args []operand) Value {
	var joined strings.Builder
	count := 0
	for _, arg := range args {
		if skipEmpty && arg.isRef() {
			arg.ref = e.Book.Filled(arg.ref)
		}
		for _, v := range e.array(arg).Cells() {
			if v = toText(v); isError(v) {
				return v
			}
			if skipEmpty && v.Text() == "" || joined.Len() > maxText {
				continue
			}
			if count++; count > 1 {
				joined.WriteString(separator)
			}
			joined.WriteString(v.Text())
		}
	}
	return e.text(joined.String())
}

func textJoin(e *evaluation, x []operand) Value {
	switch separator := e.array(x[0]); {
	case isError(separator):
		return separator
	case isArray(separator):
		return e.decline("TEXTJOIN with several separators is not supported")
	default:
		return e.join(toText(separator).Text(), x[1].Bool() || x[1].omitted(), x[2:])
	}
}

func (e *evaluation) substring(text string, start int, length Value) Value {
	if start < 1 || length.Number() < 0 {
		return errValue
	}
	rest := e.characters(text)
	rest = rest[min(start-1, len(rest)):]
	return functions.Text(string(rest[:min(whole(length), len(rest))]))
}

func right(e *evaluation, x []operand) Value {
	length := oneUnlessGiven(x, 1)
	return e.substring(x[0].Text(), max(1, utf8.RuneCountInString(x[0].Text())-whole(length)+1), length)
}

func replace(e *evaluation, x []operand) Value {
	text, start, length := e.characters(x[0].Text()), whole(x[1].Value), whole(x[2].Value)
	if start < 1 || x[2].Number() < 0 {
		return errValue
	}
	from := min(start-1, len(text))
	return e.text(string(text[:from]) + x[3].Text() + string(text[from+min(length, len(text)-from):]))
}

// character is CHAR, for the codes that all code pages share.
func character(e *evaluation, x []operand) Value {
	if code := whole(x[0].Value); code > 0 && code < utf8.RuneSelf {
		return functions.Text(string(rune(code)))
	}
	return e.unsupported("CHAR")
}

// find is FIND or, loosely, SEARCH, which ignores case and takes wildcards.
func find(loosely bool) func(*evaluation, []operand) Value {
	return func(e *evaluation, x []operand) Value {
		wanted, text, start := x[0].Text(), e.characters(x[1].Text()), whole(oneUnlessGiven(x, 2))
		switch {
		case wanted == "" && start == len(text)+1:
			return e.decline("looking for nothing at the end of a text is not supported")
		case start < 1 || start > len(text):
			return errValue
		}
		rest := string(text[start-1:])
		var pattern *regexp.Regexp
		if loosely {
			wanted, rest, pattern = strings.ToLower(wanted), strings.ToLower(rest), e.wildcards(wanted, false)
		}
		at := strings.Index(rest, wanted)
		if pattern != nil {
			at = append(pattern.FindStringIndex(rest), notFound)[0]
		}
		if at == notFound {
			return errValue
		}
		return integer(start + utf8.RuneCountInString(rest[:at]))
	}
}

func trim(_ *evaluation, x []operand) Value {
	return functions.Text(strings.Join(strings.FieldsFunc(x[0].Text(), func(r rune) bool { return r == ' ' }), " "))
}

func numberOfText(e *evaluation, x []operand) Value {
	if isBool(x[0].Value) {
		return errValue
	}
	return e.toNumber(x[0].Value)
}

// recased gives capitals where the character before calls for them. Beyond the
// letters of Western Europe, Excel's answer depends on its version.
func recased(capital func(before rune) bool) builtin {
	return valued("t", func(e *evaluation, x []operand) Value {
		text, before := []rune(x[0].Text()), ' '
		for i, r := range text {
			if r >= utf8.RuneSelf && (r < 'À' || r > 'þ' || r == 'ß') && !unicode.In(r, unicode.P, unicode.Sc, unicode.Zs) {
				return e.decline("changing the case of %q is not supported", r)
			}
			if text[i] = unicode.ToLower(r); capital(before) {
				text[i] = unicode.ToUpper(r)
			}
			before = r
		}
		return functions.Text(string(text))
	})
}

func substitute(e *evaluation, x []operand) Value {
	text, old, replacement, nth := x[0].Text(), x[1].Text(), x[2].Text(), whole(oneUnlessGiven(x, 3))
	switch count := strings.Count(text, old); {
	case nth < 1:
		return errValue
	case old == "" || count == 0:
		return functions.Text(text)
	case len(x) == 3 && count*len(replacement) <= maxText:
		return e.text(strings.ReplaceAll(text, old, replacement))
	case len(x) == 3 || strings.Contains(old[1:], old[:1]): // too long, or its occurrences may overlap
		return e.unsupported("SUBSTITUTE")
	case nth > count:
		return functions.Text(text)
	}
	parts := strings.SplitN(text, old, nth+1)
	return e.text(strings.Join(parts[:nth], old) + replacement + parts[nth])
}

func repeat(e *evaluation, x []operand) Value {
	switch count := x[1].Number(); {
	case count < 0:
		return errValue
	case count*float64(max(1, len(x[0].Text()))) > maxText:
		return e.unsupported("REPT")
	}
	return functions.Text(strings.Repeat(x[0].Text(), whole(x[1].Value)))
}
