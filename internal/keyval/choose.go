package keyval

import (
	"fmt"
	"strconv"
	"strings"
)

// Choose returns the index of word in known, ignoring case. Otherwise its
// error suggests the nearest word and lists them all.
func Choose(what, word string, known []string) (int, error) {
	word = strings.TrimSpace(word)
	for i, k := range known {
		if strings.EqualFold(k, word) {
			return i, nil
		}
	}
	if len(known) == 0 {
		return 0, fmt.Errorf("unknown %s %s; none is taken here", what, Quote(word))
	}
	hint := "give one of"
	if nearest, ok := Nearest(word, known); ok {
		hint = "did you mean " + nearest + "? Give one of"
	}
	return 0, fmt.Errorf("unknown %s %s; %s %s", what, Quote(word), hint, strings.Join(known, ", "))
}

// Nearest returns the known word that is fewest edits from word, if it is
// near enough to be a slip of the hand.
func Nearest(word string, known []string) (string, bool) {
	const longestWord = 64
	if len(word) > longestWord {
		return "", false
	}
	word = strings.ToLower(word)
	best, fewest := "", max(2, len(word)/2)+1
	for _, k := range known {
		if edits := editDistance(word, strings.ToLower(k)); edits < fewest {
			best, fewest = k, edits
		}
	}
	return best, best != ""
}

// editDistance is Levenshtein's, over bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// Quote returns a user's text in quotes, cut to a length that suits a message.
func Quote(text string) string {
	const shown = 40
	count := 0
	for i := range text {
		if count++; count > shown {
			return strconv.Quote(text[:i] + "…")
		}
	}
	return strconv.Quote(text)
}
