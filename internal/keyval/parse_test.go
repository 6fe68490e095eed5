package keyval

import (
	"slices"
	"strings"
	"testing"
)

func TestParseReadsPairs(t *testing.T) {
	for line, want := range map[string][]Pair{
		"":                            {},
		" a = 1\tb=2\n":               {{"a", "1"}, {"b", "2"}},
		"t=1, 3,  5 h=2":              {{"t", "1,3,5"}, {"h", "2"}},
		"t=1, h=2":                    {{"t", "1,"}, {"h", "2"}},
		"a=1\u00a0b=2":                {{"a", "1"}, {"b", "2"}},
		`p="gamma a=1" q='x y' r=[z]`: {{"p", "gamma a=1"}, {"q", "x y"}, {"r", "z"}},
		"p = “a b” w={1, 2} v=(3)":    {{"p", "a b"}, {"w", "1, 2"}, {"v", "3"}},
	} {
		if got, err := Parse(line); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", line, got, err)
		}
	}
}

func TestParseNamesTheFault(t *testing.T) {
	for line, want := range map[string]string{
		"a":         "not of the form",
		"a b=1":     `"a" is not of the form`,
		"=1":        "not of the form",
		"a=":        "not of the form",
		"a= b=1":    "not of the form",
		"a=1,b=2":   "separate pairs with spaces",
		`a=""`:      "not of the form",
		"a=1 A=2":   "given twice",
		`p="gamma`:  `close it with "`,
		"p=[a b=1 ": "close it with ]",
	} {
		if _, err := Parse(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", line, err, want)
		}
	}
}
