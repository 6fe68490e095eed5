package quotes

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// numeral is a number as a cell has it, before the decimal mark is known.
type numeral struct {
	digits string  // with its sign, marks and exponent; "" for a numeric cell
	number float64 // of a numeric cell
	unit   Unit    // written after the digits
}

var (
	suffixes = []struct {
		text string
		unit Unit
	}{{"%", Percent}, {"bps", BasisPoints}, {"bp", BasisPoints}, {"pts", Percent}}
	minusSigns      = strings.NewReplacer("−", "-", "–", "-")
	thousandsSpaces = strings.NewReplacer(" ", "", "'", "", "’", "")
	// spacedThousands is a number such as 1 234,5 or 1'234.5.
	spacedThousands = regexp.MustCompile(`^[-+]?\d{1,3}([ '’]\d{3})+([.,]\d+)?$`)
	// markedThousands starts a number whose first mark could group thousands.
	markedThousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,]\d{3})+$`)
)

func parseNumeral(cell grid.Cell) (n numeral, ok bool) {
	if cell.Kind != grid.Text {
		return numeral{number: cell.Number}, cell.Kind == grid.Number || cell.Kind == grid.Percent
	}
	const longest = 64
	text := cell.Text
	if first := text[0]; len(text) > longest || first > '9' && first < utf8.RuneSelf {
		return n, false
	}
	if text = strings.ToLower(text); strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		text = minusSigns.Replace(fold(text))
	}
	if inner, found := strings.CutPrefix(text, "("); found && strings.HasSuffix(inner, ")") {
		text = "-" + inner[:len(inner)-1] // as accountants write it
	}
	text = strings.TrimPrefix(text, "'")
	for _, suffix := range suffixes {
		if digits, found := strings.CutSuffix(text, suffix.text); found {
			text, n.unit = strings.TrimSpace(digits), suffix.unit
			break
		}
	}
	if strings.ContainsAny(text, " '’") && spacedThousands.MatchString(text) {
		text = thousandsSpaces.Replace(text)
	}
	n.digits = text
	if text == "" || strings.Trim(text, "0123456789.,+-e") != "" {
		return n, false
	}
	if _, ok = n.value('.'); !ok {
		_, ok = n.value(',')
	}
	return n, ok
}

func isNumeric(cell grid.Cell) bool {
	_, ok := parseNumeral(cell)
	return ok
}

// value reads the numeral with the given decimal mark. The other mark must
// group thousands properly.
func (n numeral) value(mark byte) (float64, bool) {
	if n.digits == "" {
		return n.number, true
	}
	digits, other := n.digits, string(rune('.'+','-mark))
	if strings.Contains(digits, other) {
		whole, fraction, _ := strings.Cut(digits, string(rune(mark)))
		if !markedThousands.MatchString(whole) || strings.Contains(fraction, other) {
			return 0, false
		}
		digits = strings.ReplaceAll(digits, other, "")
	}
	x, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	return x, err == nil && !math.IsInf(x, 0)
}

// evidence returns the only decimal mark that the numeral can have, or 0.
func (n numeral) evidence() byte {
	_, point := n.value('.')
	_, comma := n.value(',')
	switch {
	case point == comma:
		return 0
	case point:
		return '.'
	}
	return ','
}

// chooseDecimalMark goes by most of the numbers that can be read only one way.
// With none, 1.234 is a decimal unless fields end in semicolons.
func (r *tableReader) chooseDecimalMark(cols []int) error {
	if r.table.Decimal = r.options.Decimal; r.table.Decimal != 0 {
		return nil
	}
	const enough = 1000
	votes := map[byte]int{}
	var doubt error
	for _, row := range r.rows {
		for _, col := range cols {
			n, ok := parseNumeral(r.sheet.At(row, col))
			if !ok || !strings.ContainsAny(n.digits, ".,") {
				continue
			}
			mark := n.evidence()
			if votes[mark]++; mark == 0 && (strings.Contains(n.digits, ",") || r.sheet.Separator == ';') {
				doubt = cmp.Or(doubt, r.fault(row, col, "its mark may be decimal or may group thousands, so give --decimal point or --decimal comma"))
			}
		}
		if votes['.']+votes[','] > enough {
			break
		}
	}
	r.table.Decimal = '.'
	switch {
	case votes[','] > votes['.']:
		r.table.Decimal = ','
		r.note("Numbers", "decimal commas")
	case votes['.'] == 0:
		return doubt
	}
	return nil
}

// missingMarks are what desks and feeds put where there is no quote.
var missingMarks = regexp.MustCompile(`(?i)^(#n/a\b.*|#nv|n\.?/?a\.?|nan|null|none|nq|[-–—−.]+)$`)

func isMissing(cell grid.Cell) bool {
	return cell.Kind == grid.Blank || (cell.Kind == grid.Text || cell.Kind == grid.Error) && missingMarks.MatchString(cell.Text)
}

// reading is a cell's number, with the unit that the cell itself gives it.
type reading struct {
	value   float64
	unit    Unit // "" if the number is bare
	present bool
}

// readCell returns a cell's number. A cell in % holds a decimal.
func (r *tableReader) readCell(row, col int) (reading, error) {
	return r.readValue(r.sheet.At(row, col), row, col)
}

// readValue is readCell for a value that may be only part of its cell.
func (r *tableReader) readValue(cell grid.Cell, row, col int) (reading, error) {
	n, ok := parseNumeral(cell)
	switch {
	case !ok && isMissing(cell):
		return reading{}, nil
	case !ok:
		return reading{}, r.fault(row, col, "give a number, or n/a if there is none")
	case cell.Kind == grid.Percent:
		n.unit = Decimal
	}
	x, ok := n.value(r.table.Decimal)
	if !ok {
		return reading{}, r.fault(row, col, "the table's decimal mark is "+strconv.QuoteRune(rune(r.table.Decimal))+", so use that")
	}
	return reading{x, n.unit, true}, nil
}

// convert returns the number of a cell in another unit.
func (r *tableReader) convert(row, col int, x float64, from, to Unit) Number {
	kind := r.written(row, col).Kind
	if r.layout == tenorsDown {
		row, col = col, row
	}
	power := to.power() - from.power()
	return Number{Value: shift(x, power), Row: int32(row), Col: int32(col), Power: int8(power), Linked: kind == grid.Number || kind == grid.Percent}
}

// shift multiplies by a power of ten, and rounds to the 15 digits that a cell
// shows, so that 0.54% is exactly 54 bp.
func shift(x float64, power int) float64 {
	if power == 0 {
		return x
	}
	shifted, _ := strconv.ParseFloat(strconv.FormatFloat(x*math.Pow10(power), 'e', 14, 64), 64)
	return shifted
}

// PlainNumber returns the value of text that is only a number, with the given
// decimal mark, and that would lose nothing by being stored as one.
func PlainNumber(cell grid.Cell, mark byte) (float64, bool) {
	const exact = 15 // digits of a whole number
	n, ok := parseNumeral(cell)
	whole := !strings.ContainsAny(n.digits, ".,")
	if !ok || n.digits != cell.Text || whole && (len(n.digits) > exact || len(n.digits) > 1 && n.digits[0] == '0' || strings.Contains(n.digits, "e")) {
		return 0, false
	}
	return n.value(mark)
}
