package formula

import (
	"regexp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

var criteriaFunctions = map[string]builtin{
	"COUNTIF":    valued("re", countIf),
	"COUNTIFS":   valued("re//re", countIf),
	"SUMIF":      valued("re/r", valuesLast(tallyIf(tally.total))),
	"AVERAGEIF":  valued("re/r", valuesLast(tallyIf(tally.mean))),
	"SUMIFS":     valued("rre//re", tallyIf(tally.total)),
	"AVERAGEIFS": valued("rre//re", tallyIf(tally.mean)),
	"MINIFS":     valued("rre//re", tallyIf(tally.least)),
	"MAXIFS":     valued("rre//re", tallyIf(tally.greatest)),
}

// criterion is a test such as ">5" or "Ac*".
type criterion struct {
	operator string // "" if none was written
	value    Value
	pattern  *regexp.Regexp // if value has wildcards
}

func (e *evaluation) criterion(v Value) criterion {
	if !isText(v) {
		return criterion{value: fillBlank(v, Value{})}
	}
	var c criterion
	text := v.Text()
	if at := slices.IndexFunc(binaryLevels[0], func(operator string) bool { return strings.HasPrefix(text, operator) }); at >= 0 {
		c.operator = binaryLevels[0][at]
		text = text[len(c.operator):]
	}
	truth, boolean := parseBool(text)
	switch c.value = e.toNumber(functions.Text(text)); {
	case isNumber(c.value):
	case boolean:
		c.value = functions.Bool(truth)
	case slices.Contains(errorCodes, strings.ToUpper(text)):
		c.value = functions.Error(strings.ToUpper(text), "")
	default:
		c.value, c.pattern = functions.Text(text), e.wildcards(text, true)
	}
	if c.orders() && !isNumber(c.value) {
		e.decline("the criterion %.40q, which orders things other than numbers, is not supported", v.Text())
	}
	return c
}

func (c criterion) orders() bool { return c.operator != "" && c.operator != "=" && c.operator != "<>" }

// indexed reports whether c is met by just the cells of b that a lookup would find.
func (c criterion) indexed(b *block) bool {
	switch {
	case c.orders() || c.operator == "<>" || c.pattern != nil:
		return false
	case isNumber(c.value):
		return b.shared && !b.hashed().loose && shown(c.value.Number()) == c.value.Number()
	}
	return isText(c.value) && c.value.Text() != ""
}

func (e *evaluation) meets(c criterion, v Value) bool {
	var same bool
	switch {
	case c.orders():
		return isNumber(v) && e.holds(c.operator, v, c.value)
	case c.pattern != nil:
		same = isText(v) && c.pattern.MatchString(v.Text())
	case isText(c.value) && c.value.Text() == "":
		same = isBlank(v) || c.operator == "" && isText(v) && v.Text() == ""
	case isNumber(c.value) && isText(v) && c.operator != "<>":
		same = equal(e.toNumber(v), c.value)
	default:
		same = equal(v, c.value)
	}
	return same != (c.operator == "<>")
}

// wildcards returns the pattern that text stands for, or nil if it has no * ? or ~.
func (e *evaluation) wildcards(text string, entire bool) *regexp.Regexp {
	const longest = 255
	if len(text) > longest {
		e.decline("looking for a text of more than %d characters is not supported", longest)
	}
	if !strings.ContainsAny(text, "*?~") || e.declined != nil {
		return nil
	}
	source := wildcard.ReplaceAllStringFunc(strings.ToValidUTF8(text, "?"), func(part string) string {
		switch part {
		case "*":
			return ".*"
		case "?":
			return "."
		case "~":
			e.decline("a ~ that is not before *, ? or ~ is not supported")
		}
		return regexp.QuoteMeta(strings.TrimPrefix(part, "~"))
	})
	if entire {
		source = "^" + source + "$"
	}
	return regexp.MustCompile("(?is)" + source)
}

var wildcard = regexp.MustCompile(`~[*?~]|[*?~]|[^*?~]+`)

// eachMatch visits the cells of values that lie where every range meets its
// criterion; pairs holds those in turn. It returns how many matches it has left
// unvisited because all the ranges are blank there.
func (e *evaluation) eachMatch(values operand, pairs []operand, visit func(Value)) (blanks int) {
	ranges, criteria := []operand{values}, []criterion(nil)
	for ; len(pairs) > 0; pairs = pairs[2:] {
		ranges, criteria = append(ranges, pairs[0]), append(criteria, e.criterion(pairs[1].Value))
	}
	rows, cols := values.size()
	if slices.ContainsFunc(ranges, func(o operand) bool { r, c := o.size(); return !o.isRef() || r != rows || c != cols }) {
		e.decline("criteria apply to ranges of one size, and these are not")
		return 0
	}
	blocks := e.alike(ranges)
	cells := make([][]Value, len(blocks))
	for i, b := range blocks {
		cells[i] = b.Cells()
	}
	try := func(at int) {
		for i, c := range criteria {
			if !e.meets(c, cells[1+i][at]) {
				return
			}
		}
		visit(cells[0][at])
	}
	for i, c := range criteria {
		if c.indexed(blocks[1+i]) {
			for _, at := range blocks[1+i].positions(c.value) {
				try(int(at))
			}
			return 0
		}
	}
	for at := range cells[0] {
		try(at)
	}
	if slices.ContainsFunc(criteria, func(c criterion) bool { return !e.meets(c, Value{}) }) {
		return 0
	}
	return rows*cols - len(cells[0])
}

func countIf(e *evaluation, args []operand) Value {
	count := 0
	blanks := e.eachMatch(args[0], args, func(Value) { count++ })
	return integer(count + blanks)
}

func tallyIf(result func(tally) Value) func(*evaluation, []operand) Value {
	return func(e *evaluation, args []operand) Value {
		var t tally
		var failure Value
		e.eachMatch(args[0], args[1:], func(v Value) {
			if isNumber(v) {
				t.add(v.Number())
			} else if isError(v) && !isError(failure) {
				failure = v
			}
		})
		if isError(failure) {
			return failure
		}
		return result(t)
	}
}

// valuesLast turns SUMIFS's order of arguments into SUMIF's.
func valuesLast(run func(*evaluation, []operand) Value) func(*evaluation, []operand) Value {
	return func(e *evaluation, args []operand) Value {
		values := args[0]
		if len(args) > 2 {
			values = args[2]
		}
		return run(e, []operand{values, args[0], args[1]})
	}
}
