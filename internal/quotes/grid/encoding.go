package grid

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// codePages are Windows' names for encodings that the web calls otherwise.
var codePages = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874"}

// decode returns data as UTF-8. A byte-order mark overrules name.
func decode(data []byte, name string) (text []byte, warning string, err error) {
	assumed := encoding.Nop
	start := data[:min(len(data), 1<<10)]
	switch {
	case name != "":
		if web, ok := codePages[strings.ToLower(name)]; ok {
			name = web
		}
		if assumed, err = htmlindex.Get(name); err != nil {
			return nil, "", fmt.Errorf("--encoding %.40q is unknown; give a name such as utf-8, cp1251, cp932 or gbk", name)
		}
	case 3*bytes.Count(start, []byte{0}) > len(start): // UTF-16 with no mark
		assumed = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
		if data[0] != 0 {
			assumed = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
		}
	}
	if text, _, err = transform.Bytes(unicode.BOMOverride(assumed.NewDecoder()), data); err != nil || utf8.Valid(text) {
		return text, "", err
	}
	text, line := mendWestern(text)
	return text, fmt.Sprintf("line %d is not UTF-8, so it was read as Windows-1252; if names look wrong, give --encoding, such as cp1251 or cp932", line), nil
}

// mendWestern reads as Windows-1252 each byte that is not UTF-8, and returns
// the line of the first.
func mendWestern(data []byte) (text []byte, line int) {
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			if r = charmap.Windows1252.DecodeByte(data[0]); line == 0 {
				line = 1 + bytes.Count(text, []byte("\n"))
			}
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text, line
}
