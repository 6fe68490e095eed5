package formula

import (
	"fmt"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// ParseEntry reads a value as a person types it: 0.03, 3%, 2024-05-14, TRUE,
// #N/A, {1,3,5}, nothing at all, or else a text, with or without double quotes.
// It refuses what is a number in some countries only, such as 0,03.
func ParseEntry(text string, calendar Calendar) (Value, error) {
	trimmed := strings.TrimSpace(text)
	if x, ok := calendar.ParseNumber(trimmed); ok {
		return number(x), nil
	}
	if trimmed == "" {
		return Value{}, nil
	}
	f, err := Parse(trimmed, Cell{})
	value := functions.Text(text)
	switch {
	case err == nil && f.root.kind == nodeConstant && trimmed[0] != '=':
		value = f.root.value
	case err != nil && trimmed[0] == '{':
		return Value{}, err
	case mayBeNumber(trimmed):
		return Value{}, fmt.Errorf("%.40q may be a number or a date; write it as 1234.5 or 2024-05-14, or in double quotes if it is text", text)
	}
	for _, v := range value.Cells() {
		if len(v.Text()) > maxText {
			return Value{}, fmt.Errorf("the text is longer than the %d characters that a cell holds", maxText)
		}
	}
	return value, nil
}
