package formula

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/levysheet/levysheet/functions"
)

// Excel's error codes, beside the registry's two.
const (
	codeNull = "#NULL!"
	codeDiv0 = "#DIV/0!"
	codeRef  = "#REF!"
	codeName = "#NAME?"
	codeNum  = "#NUM!"
	codeCalc = "#CALC!"
	// CodeSpill is the value of a dynamic array that has no room.
	CodeSpill = "#SPILL!"
)

var errorCodes = []string{codeNull, codeDiv0, functions.CodeValue, codeRef, codeName, codeNum, functions.CodeNA, CodeSpill, codeCalc}

var (
	errDiv0  = functions.Error(codeDiv0, "")
	errNA    = functions.Error(functions.CodeNA, "")
	errNum   = functions.Error(codeNum, "")
	errRef   = functions.Error(codeRef, "")
	errValue = functions.Error(functions.CodeValue, "")
)

// shownDigits is the precision at which Excel compares, rounds and prints.
const shownDigits = 15

func isError(v Value) bool  { return v.Kind() == functions.KindError }
func isBlank(v Value) bool  { return v.Kind() == functions.KindBlank }
func isNumber(v Value) bool { return v.Kind() == functions.KindNumber }
func isText(v Value) bool   { return v.Kind() == functions.KindText }
func isBool(v Value) bool   { return v.Kind() == functions.KindBool }
func isArray(v Value) bool  { return v.Kind() == functions.KindArray }

// number returns x as a cell can hold it: never NaN, infinite, subnormal or -0.
func number(x float64) Value {
	const smallestNormal = 0x1p-1022
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return errNum
	case math.Abs(x) < smallestNormal:
		return functions.Number(0)
	}
	return functions.Number(x)
}

func integer(n int) Value { return functions.Number(float64(n)) }

// whole truncates a number that is a count or a position, and caps it far
// beyond any that is valid.
func whole(v Value) int {
	const limit = 1 << 30
	return int(max(-limit, min(limit, v.Number())))
}

// shown rounds x to the digits that Excel shows.
func shown(x float64) float64 {
	var buffer [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], x, 'e', shownDigits-1, 64)), 64)
	return rounded
}

func parseBool(text string) (truth, ok bool) {
	truth = strings.EqualFold(text, "TRUE")
	return truth, truth || strings.EqualFold(text, "FALSE")
}

// parseDecimal reads a finite number, but not Go's 0x10, 1_000 or Inf.
func parseDecimal(text string) (float64, bool) {
	for i := range len(text) {
		if b := text[i]; !isDigit(b) && b != '.' && b != '+' && b != '-' && b|0x20 != 'e' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// ParseNumber reads text that is one number in any English Excel: 1.5, 4% or
// 2024-05-14.
func (c Calendar) ParseNumber(text string) (float64, bool) {
	text = strings.Trim(text, " ")
	if digits, percent := strings.CutSuffix(text, "%"); percent {
		if x, ok := parseDecimal(digits + "e-2"); ok {
			return x, true
		}
	}
	if x, ok := parseDecimal(text); ok {
		return x, true
	}
	if len(text) != len(time.DateOnly) {
		return 0, false
	}
	day, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, false
	}
	return c.Serial(day)
}

// trancheLabel is 3-7% or 3%-7%. No date has a percent sign.
var trancheLabel = regexp.MustCompile(`^[\d.]+%? ?[-–] ?[\d.]+%$`)

// mayBeNumber reports whether Excel might read text as a date, a time or an
// amount, as it does 1/2/24, 3 Mar and $1,000, but not 5Y or A1.
func mayBeNumber(text string) bool {
	first := strings.IndexFunc(text, unicode.IsDigit)
	if first < 0 || strings.ContainsAny(text, "=<>") || strings.HasSuffix(text, "%") && trancheLabel.MatchString(text) {
		return false
	}
	const months = " january february march april may june july august september october november december"
	allAre := func(text, marks string) bool {
		for word := range strings.FieldsFuncSeq(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) }) {
			if month := len(word) >= 3 && strings.Contains(months, " "+word); !month && !strings.Contains(marks, " "+word+" ") {
				return false
			}
		}
		return true
	}
	return allAre(text[:first], "") && allAre(text[first:], " a p am pm e t ")
}

// toNumber coerces a scalar to a number or an error, as arithmetic does.
func (e *evaluation) toNumber(v Value) Value {
	switch v.Kind() {
	case functions.KindNumber, functions.KindError:
		return v
	case functions.KindText:
		if x, ok := e.Calendar.ParseNumber(v.Text()); ok {
			return number(x)
		}
		if mayBeNumber(v.Text()) {
			return e.decline("how Excel reads the text %.40q as a number depends on regional settings", v.Text())
		}
		return errValue
	default:
		return functions.Number(v.Number())
	}
}

// toText coerces a scalar to a text or an error, as & does.
func toText(v Value) Value {
	switch v.Kind() {
	case functions.KindText, functions.KindError:
		return v
	case functions.KindNumber:
		return functions.Text(general(v.Number()))
	default:
		return functions.Text(v.String())
	}
}

// general writes x as Excel does in text: 15 digits, with an exponent only
// where the plain form would pass 20 characters.
func general(x float64) string {
	const widest = 20
	x = shown(x)
	if plain := strconv.FormatFloat(x, 'f', -1, 64); len(strings.TrimPrefix(plain, "-")) <= widest {
		return plain
	}
	return strconv.FormatFloat(x, 'E', -1, 64)
}

// toBool coerces a scalar to a boolean or an error, as IF does.
func toBool(v Value) Value {
	switch v.Kind() {
	case functions.KindError:
		return v
	case functions.KindText:
		if truth, ok := parseBool(v.Text()); ok {
			return functions.Bool(truth)
		}
		return errValue
	default:
		return functions.Bool(v.Bool())
	}
}

// compareNumbers orders two numbers at the digits that Excel shows, so that
// 0.1+0.2 equals 0.3.
func compareNumbers(a, b float64) int {
	const near = 1e-13
	if a != b && math.Abs(a-b) < near*math.Abs(a) {
		a, b = shown(a), shown(b)
	}
	return cmp.Compare(a, b)
}

// fillBlank gives a blank the type of what it is compared with.
func fillBlank(v, other Value) Value {
	switch {
	case !isBlank(v):
		return v
	case isText(other):
		return functions.Text("")
	case isBool(other):
		return functions.Bool(false)
	}
	return functions.Number(0)
}

// equal reports whether two scalars of one type are equal, ignoring case.
func equal(a, b Value) bool {
	return a.Kind() == b.Kind() && compareNumbers(a.Number(), b.Number()) == 0 && strings.EqualFold(a.Text(), b.Text())
}

// compare orders two scalars: numbers, then texts, then booleans.
func (e *evaluation) compare(a, b Value) int {
	switch {
	case a.Kind() != b.Kind():
		return cmp.Compare(a.Kind(), b.Kind())
	case isText(a):
		return e.compareTexts(a.Text(), b.Text())
	}
	return compareNumbers(a.Number(), b.Number())
}

// compareTexts orders texts that first differ in a space, a digit or a plain
// letter. The order of other characters depends on the system's language.
func (e *evaluation) compareTexts(a, b string) int {
	a, b = strings.ToLower(a), strings.ToLower(b)
	for i := range min(len(a), len(b)) {
		if a[i] == b[i] {
			continue
		}
		for _, c := range [...]byte{a[i], b[i]} {
			if c >= utf8.RuneSelf || c != ' ' && !isDigit(c) && !isLetter(c) {
				e.decline("the order of the texts %.40q and %.40q depends on regional settings", a, b)
			}
		}
		return cmp.Compare(a[i], b[i])
	}
	return cmp.Compare(len(a), len(b))
}
