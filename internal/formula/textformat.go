package formula

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/levysheet/levysheet/functions"
)

// TEXT is written here because excelize rounds in binary, and is slow for a
// function that labels every row. It takes the formats in which English Excels agree.

// formatPiece matches a piece of a format. Its groups are a literal, a number's
// digits, and a part of a date or a time.
var formatPiece = regexp.MustCompile(`(?is)("[^"]*"|\\.|[-+$€£(): ])|((?:#,##0|0+)(?:\.0{1,9})?)|(h+:mm(?::ss)?|y+|m+|d+)|.`)

const (
	pieceLiteral = 1 + iota
	pieceDigits
	pieceDate
)

var dateLayouts = map[string]string{
	"yyyy": "2006", "yy": "06", "mmmm": "January", "mmm": "Jan", "mm": "01", "m": "1",
	"dddd": "Monday", "ddd": "Mon", "dd": "02", "d": "2", "hh:mm": "15:04", "hh:mm:ss": "15:04:05",
}

// formatSection is the pieces between semicolons, as formatPiece matches them.
type formatSection [][]string

func formatted(e *evaluation, args []operand) Value {
	if args[1].Text() == "yyyy-mm-dd" && isNumber(args[0].Value) { // how dates go into option text, and so worth a short cut
		return functions.Text(e.day(args[0].Value).Format(time.DateOnly))
	}
	sections, dated := []formatSection{nil}, false
	for _, piece := range formatPiece.FindAllStringSubmatch(args[1].Text(), -1) {
		if piece[0] == ";" {
			sections = append(sections, nil)
		} else {
			sections[len(sections)-1] = append(sections[len(sections)-1], piece)
		}
		dated = dated || piece[pieceDate] != ""
	}
	var text string
	var ok bool
	switch x := e.toNumber(args[0].Value); {
	case isBool(args[0].Value) || len(sections) > 3:
	case isError(x): // a text stays as it is, unless the format has a place for it
		text, ok = args[0].Text(), !strings.Contains(args[1].Text(), "@")
	case dated && len(sections) == 1:
		text, ok = sections[0].date(e.day(x), x.Number())
	default:
		text, ok = formatNumber(sections, x.Number())
	}
	if !ok {
		return e.decline("TEXT of %.20s in the format %.40q is not supported", args[0].Value, args[1].Text())
	}
	return e.text(text)
}

func literalText(piece string) string {
	if piece[0] == '"' {
		return piece[1 : len(piece)-1]
	}
	return strings.TrimPrefix(piece, `\`)
}

func (s formatSection) date(day time.Time, serial float64) (text string, ok bool) {
	moment := day.Add(time.Duration(math.Round((serial-math.Floor(serial))*secondsPerDay)) * time.Second)
	for _, piece := range s {
		switch layout := dateLayouts[strings.ToLower(piece[pieceDate])]; {
		case layout != "":
			text += moment.Format(layout)
		case piece[pieceLiteral] != "" || strings.ContainsAny(piece[0], "/.,"):
			text += literalText(piece[0])
		default:
			return "", false
		}
	}
	return text, true
}

// formatNumber takes the section for positive numbers, negative ones or zero.
func formatNumber(sections []formatSection, x float64) (string, bool) {
	switch {
	case x < 0 && len(sections) > 1:
		return sections[1].number(-x, true)
	case x < 0:
		text, ok := sections[0].number(-x, true)
		return "-" + text, ok
	case x == 0 && len(sections) > 2:
		return sections[2].number(0, false)
	}
	return sections[0].number(x, x > 0 && len(sections) > 2)
}

// number writes x, which is not negative. If the section was chosen because x
// is not 0, it fails where x rounds to 0: which section Excel takes then is not known.
func (s formatSection) number(x float64, nonzero bool) (string, bool) {
	var before, digits, after string
	text, scale := &before, 0
	for _, piece := range s {
		switch {
		case piece[pieceDigits] != "" && digits == "":
			digits, text = piece[0], &after
		case piece[0] == "%" && scale == 0:
			*text, scale = *text+"%", 2
		case piece[pieceLiteral] != "":
			*text += literalText(piece[0])
		default:
			return "", false
		}
	}
	if digits == "" {
		return before, !nonzero && x == 0
	}
	units, decimals, _ := strings.Cut(digits, ".")
	rounded := math.Round(shift(x, scale+len(decimals)))
	if rounded >= 1e15 || rounded == 0 && nonzero {
		return "", false
	}
	figures := strconv.FormatFloat(rounded, 'f', 0, 64)
	figures = strings.Repeat("0", max(0, strings.Count(digits, "0")-len(figures))) + figures
	point := len(figures) - len(decimals)
	if decimals != "" {
		figures = figures[:point] + "." + figures[point:]
	}
	for at := point - 3; at > 0 && strings.Contains(units, ","); at -= 3 {
		figures = figures[:at] + "," + figures[at:]
	}
	return before + figures + after, true
}
