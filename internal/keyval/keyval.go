// Package keyval reads and writes the key=value lines that curves, tranche
// models and options are typed in. The syntax is ours, so no library reads it.
package keyval

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// MaxLength is the longest line accepted: the most that an Excel cell holds.
const MaxLength = 32767

// Pair is one key=value.
type Pair struct{ Key, Value string }

// Parse splits a line into pairs. White space separates them, and is ignored
// around "=" and after a comma in a list. Keys ignore case and may not repeat.
func Parse(line string) ([]Pair, error) {
	if len(line) > MaxLength {
		return nil, fmt.Errorf("the text has %d characters; the limit is %d", len(line), MaxLength)
	}
	words := joinWords(strings.Fields(line))
	pairs := make([]Pair, 0, len(words))
	for _, word := range words {
		key, value, found := strings.Cut(word, "=")
		if !found || key == "" || value == "" || strings.Contains(value, "=") {
			return nil, fmt.Errorf("%s is not of the form key=value; separate pairs with spaces", Quote(word))
		}
		if _, repeated := Find(pairs, key); repeated {
			return nil, fmt.Errorf("%s is given twice; keep one", Quote(key))
		}
		pairs = append(pairs, Pair{key, value})
	}
	return pairs, nil
}

// joinWords mends "a = 1" and "t=1, 3" into single words, in place.
func joinWords(words []string) []string {
	joined := words[:0]
	for _, word := range words {
		if n := len(joined); n > 0 && continues(joined[n-1], word) {
			joined[n-1] += word
			continue
		}
		joined = append(joined, word)
	}
	return joined
}

func continues(previous, word string) bool {
	open := strings.HasSuffix(previous, "=") || strings.HasSuffix(previous, ",")
	return word[0] == '=' || open && !strings.Contains(word, "=")
}

// ParseNamed reads a line that opens with a name, as curves and models do.
func ParseNamed(line string) (name string, pairs []Pair, err error) {
	line = strings.TrimSpace(line)
	for name = range strings.FieldsSeq(line) {
		break
	}
	pairs, err = Parse(line[len(name):])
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
