package markup

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

var (
	escaper  = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "\r", "&#13;")
	entities = map[string]rune{"amp": '&', "lt": '<', "gt": '>', "quot": '"', "apos": '\''}
	// coded is how a workbook spells a character that XML cannot hold (ECMA-376, ST_Xstring).
	coded = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)
	// uncoded is what needs that spelling, with text that merely looks like it.
	uncoded = regexp.MustCompile(`_x[0-9A-Fa-f]{4}|[\x00-\x08\x0B\x0C\x0E-\x1F\x{FFFE}\x{FFFF}]`)
)

// Escape makes text safe as content or as an attribute's value.
func Escape(text string) string { return escaper.Replace(text) }

// EscapeCell is Escape for the text of a cell or a formula, which may hold any character.
func EscapeCell(text string) string {
	if strings.Contains(text, "_x") || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r >= utf8.RuneError }) {
		text = uncoded.ReplaceAllStringFunc(strings.ToValidUTF8(text, string(utf8.RuneError)), func(match string) string {
			first, size := utf8.DecodeRuneInString(match)
			return fmt.Sprintf("_x%04X_%s", first, match[size:])
		})
	}
	return Escape(text)
}

// CellText returns the text that a cell's content stands for, undoing _x000D_.
func CellText(content []byte) string {
	if !bytes.Contains(content, []byte("_x0")) && !bytes.Contains(content, []byte("_xF")) {
		return string(content)
	}
	return coded.ReplaceAllStringFunc(string(content), func(match string) string {
		code, _ := strconv.ParseUint(match[2:6], 16, 16)
		return string(rune(code))
	})
}

// unescape appends raw to text, with its entities and line ends resolved.
func unescape(text, raw []byte) []byte {
	if bytes.IndexByte(raw, '\r') >= 0 {
		raw = bytes.ReplaceAll(bytes.ReplaceAll(raw, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	for {
		at := bytes.IndexByte(raw, '&')
		if at < 0 {
			return append(text, raw...)
		}
		text, raw = append(text, raw[:at]...), raw[at+1:]
		const longest = len("#x0010FFFF;")
		name, _, closed := bytes.Cut(raw[:min(len(raw), longest)], []byte(";"))
		if r, ok := entity(string(name)); ok && closed {
			text, raw = utf8.AppendRune(text, r), raw[len(name)+1:]
		} else {
			text = append(text, '&')
		}
	}
}

func entity(name string) (rune, bool) {
	digits, numeric := strings.CutPrefix(name, "#")
	if !numeric {
		r, ok := entities[name]
		return r, ok
	}
	base := 10
	if hex, ok := strings.CutPrefix(digits, "x"); ok {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(digits, base, 21)
	return rune(code), err == nil
}

// HasOuterSpace reports whether text needs xml:space="preserve" to be read back whole.
func HasOuterSpace(text string) bool {
	return text != "" && (isSpace(text[0]) || isSpace(text[len(text)-1]))
}
