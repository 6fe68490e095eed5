// Package keyval reads and writes the key=value lines that curves, tranche
// models and options are typed in. The syntax is ours, so no library reads it.
package keyval

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxLength is the longest line accepted: the most that an Excel cell holds.
const MaxLength = 32767

// Pair is one key=value.
type Pair struct{ Key, Value string }

// Parse splits a line into pairs. White space separates them, and is ignored
// around "=" and after a comma in a list. A value in quotes or brackets may
// hold anything but its closing mark. Keys ignore case and may not repeat.
func Parse(line string) ([]Pair, error) {
	const maxPairs = 64 // bounds the search for a repeated key
	if len(line) > MaxLength {
		return nil, fmt.Errorf("the text has %d characters; the limit is %d", len(line), MaxLength)
	}
	pairs := make([]Pair, 0, min(strings.Count(line, "="), maxPairs))
	for line = skipSpace(line); line != ""; line = skipSpace(line) {
		pair, rest, err := cutPair(line)
		if err != nil {
			return nil, err
		}
		if _, repeated := Find(pairs, pair.Key); repeated {
			return nil, fmt.Errorf("%s is given twice; keep one", Quote(pair.Key))
		}
		if len(pairs) == maxPairs {
			return nil, fmt.Errorf("the text has more than %d pairs; no more are ever needed", maxPairs)
		}
		pairs, line = append(pairs, pair), rest
	}
	return pairs, nil
}

// cutPair reads the pair that line starts with.
func cutPair(line string) (pair Pair, rest string, err error) {
	word, _ := cutWord(line)
	pair.Key, _, _ = strings.Cut(word, "=")
	rest, found := strings.CutPrefix(skipSpace(line[len(pair.Key):]), "=")
	rest = skipSpace(rest)
	opener, size := utf8.DecodeRuneInString(rest)
	if closer := closerOf(opener); found && closer != "" {
		if pair.Value, rest, found = strings.Cut(rest[size:], closer); !found {
			return pair, "", fmt.Errorf("the value of %s opens with %c; close it with %s", Quote(pair.Key), opener, closer)
		}
		pair.Value = strings.TrimSpace(pair.Value)
	} else {
		pair.Value, rest = cutList(rest)
		found = found && !strings.Contains(pair.Value, "=")
	}
	if !found || pair.Key == "" || pair.Value == "" {
		return pair, "", fmt.Errorf("%s is not of the form key=value; separate pairs with spaces", Quote(word))
	}
	return pair, rest, nil
}

// closerOf returns the mark that ends a value which opener starts, if any does.
func closerOf(opener rune) string {
	switch opener {
	case '"', '\'':
		return string(opener)
	case '“':
		return "”"
	case '[':
		return "]"
	case '(':
		return ")"
	case '{':
		return "}"
	}
	return ""
}

// cutList reads one word, or mends a list such as "1, 3" into one.
func cutList(text string) (list, rest string) {
	word, rest := cutWord(text)
	list = word
	for strings.HasSuffix(word, ",") {
		next, after := cutWord(skipSpace(rest))
		if next == "" || strings.Contains(next, "=") {
			break
		}
		word, rest = next, after
	}
	if whole := text[:len(text)-len(rest)]; len(whole) > len(list) {
		list = strings.Join(strings.Fields(whole), "")
	}
	return list, rest
}

func cutWord(text string) (word, rest string) {
	if end := strings.IndexFunc(text, unicode.IsSpace); end >= 0 {
		return text[:end], text[end:]
	}
	return text, ""
}

func skipSpace(text string) string { return strings.TrimLeftFunc(text, unicode.IsSpace) }

// ParseNamed reads a line that opens with a name, as curves and models do.
func ParseNamed(line string) (name string, pairs []Pair, err error) {
	name, rest := cutWord(skipSpace(line))
	pairs, err = Parse(rest)
	return name, pairs, err
}

// Find returns the value of key, ignoring case.
func Find(pairs []Pair, key string) (string, bool) {
	for _, p := range pairs {
		if strings.EqualFold(p.Key, key) {
			return p.Value, true
		}
	}
	return "", false
}

// CheckKeys refuses the first key that is not among known. what names the
// kind of key, such as "option".
func CheckKeys(pairs []Pair, what string, known []string) error {
	for _, p := range pairs {
		if _, err := Choose(what, p.Key, known); err != nil {
			return err
		}
	}
	return nil
}

// Number reads a finite decimal number. "4%" is 0.04.
func Number(text string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || strings.ContainsAny(digits, "xX_") {
		return 0, fmt.Errorf("%s is not a number; write it like 0.04, with a point", Quote(text))
	}
	if percent {
		x /= 100
	}
	return x, nil
}

// Numbers reads a comma-separated list of numbers.
func Numbers(text string) ([]float64, error) {
	numbers := make([]float64, 0, strings.Count(text, ",")+1)
	for item := range strings.SplitSeq(text, ",") {
		x, err := Number(item)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, x)
	}
	return numbers, nil
}

// Format writes numbers to 12 significant digits, separated by commas.
func Format(numbers ...float64) string {
	var text []byte
	for i, x := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendFloat(text, x+0, 'g', 12, 64) // adding 0 turns -0 into 0
	}
	return string(text)
}

// Round returns the number that Format(x) reads back as.
func Round(x float64) float64 {
	rounded, err := strconv.ParseFloat(Format(x), 64)
	if err != nil {
		return x
	}
	return rounded
}
