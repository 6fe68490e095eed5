package quotes

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/keyval"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// quoteColumn is a column of quotes, or a pair whose middle is the quote.
type quoteColumn struct {
	tenor    float64 // 0 if each row has its own
	col, ask int     // ask is -1 unless col is the bid
}

// side is which price a column has, in order of preference.
type side int

const (
	mid side = iota
	unstated
	bid
	ask
)

var (
	kinds        = []Kind{Par, Quoted, Upfront} // in order of preference
	upfrontWords = regexp.MustCompile(`upfront|^p?uf`)
	kindWords    = regexp.MustCompile(`(?i)^(par\b|par.?spread|spread|quoted|conv|up.?front|p?uf\b|points.?upfront)`)
	quotedWords  = regexp.MustCompile(`quoted|conv`)
	quotedTitle  = regexp.MustCompile(`(quoted|conventional)\s+spread`)
	sideWords    = regexp.MustCompile(`\b(bid|ask|offer|mid)s?\b`)
	spreadGroup  = regexp.MustCompile(`(?i)spread|cds|quote|upfront|\b(par|mid|bps?)\b`)
	derivedGroup = regexp.MustCompile(`(?i)change|chg|prev|yesterday|model|error|diff|depth|rating`)
)

// kindOf returns the kind of quote that a heading's words name, or "".
func kindOf(words string) Kind {
	switch {
	case upfrontWords.MatchString(words):
		return Upfront
	case quotedWords.MatchString(words):
		return Quoted
	case strings.Contains(words, "par") || strings.Contains(words, "spread"):
		return Par
	}
	return ""
}

// kindNamed reads a cell such as "upfront" or "spread_bp", or returns "".
func kindNamed(cell grid.Cell) Kind {
	if !kindWords.MatchString(cell.Text) {
		return ""
	}
	return kindOf(letters(cell.Text))
}

// findKindsAndUnits takes columns headed Type and Unit for each row's kind of
// quote and its unit, if that is what they hold.
func (r *tableReader) findKindsAndUnits() {
	for col, h := range r.headings {
		switch h.words {
		case "type", "kind", "convention":
			if kindNamed(r.sheet.At(r.rows[0], col)) != "" {
				r.headings[col].role = roleKind
			}
		case "unit", "units", "quoteunit", "quoteunits", "spreadunit", "spreadunits":
			if slices.ContainsFunc(r.rows, func(row int) bool { return parseHeading(r.sheet.At(row, col).Text).unit != "" }) {
				r.headings[col].role = roleUnit
			}
		}
	}
}

// kindInTitle is kindOf for a sentence, where "quoted" may be only a verb.
func kindInTitle(title string) Kind {
	switch title = fold(title); {
	case quotedTitle.MatchString(title):
		return Quoted
	case strings.Contains(title, "spread"):
		return Par
	case strings.Contains(letters(title), "upfront"):
		return Upfront
	}
	return ""
}

func (h heading) side() side {
	words := h.words
	if named := sideWords.FindAllString(fold(h.group), 2); len(named) == 1 {
		words += named[0]
	}
	switch {
	case strings.Contains(words, "mid"):
		return mid
	case strings.Contains(words, "bid"):
		return bid
	case strings.Contains(words, "ask") || strings.Contains(words, "offer"):
		return ask
	}
	return unstated
}

// candidates returns the columns that may be quotes and are not empty.
func (r *tableReader) candidates() (cols []int) {
	chosen := letters(r.options.Columns)
	for col, h := range r.headings {
		named := h.isQuote() && h.text != ""
		if chosen != "" {
			named = strings.Contains(letters(h.group)+h.words, chosen)
		}
		placed := h.tenor > 0
		if r.layout == quotePerRow {
			placed = h.role == roleUnknown && h.words != "" && h.words != "year"
		}
		if named && placed && r.hasValues(col) {
			cols = append(cols, col)
		}
	}
	return cols
}

// chooseQuotes settles which columns are the quotes, and of what kind.
func (r *tableReader) chooseQuotes() error {
	cols := r.candidates()
	if len(cols) == 0 {
		return ErrNoTable
	}
	grouped := func(col int) bool { return r.headings[col].group != "" && r.groupRank(col) != underChanges }
	if r.options.Columns == "" && slices.ContainsFunc(cols, grouped) {
		cols = slices.DeleteFunc(cols, func(col int) bool { return r.groupRank(col) == underChanges })
	}
	titled := kindInTitle(r.titles())
	kind := func(col int) Kind {
		return cmp.Or(kindOf(r.headings[col].words), kindInTitle(r.headings[col].group), titled, Par)
	}
	cols = best(cols, func(col int) int {
		if kind(col) == r.options.Quote {
			return -1
		}
		return slices.Index(kinds, kind(col))
	})
	r.kind = cmp.Or(r.options.Quote, kind(cols[0]))
	asks := slices.DeleteFunc(slices.Clone(cols), func(col int) bool { return r.headings[col].side() != ask })
	cols = r.chooseSides(cols, asks)
	if _, _, twice := r.repeatedTenor(cols); twice {
		cols = best(cols, r.groupRank)
	}
	if one, other, twice := r.repeatedTenor(cols); twice {
		return fmt.Errorf("%s (%s) and %s (%s) both head quotes of one tenor; remove one, or give a word from the headings to use with --columns",
			r.address(r.header, one), keyval.Quote(r.headings[one].text), r.address(r.header, other), keyval.Quote(r.headings[other].text))
	}
	for _, col := range cols {
		r.quotes = append(r.quotes, quoteColumn{r.headings[col].tenor, col, r.askOf(col, asks)})
	}
	return nil
}

// askOf returns the one of asks that goes with a column of bids, or -1.
func (r *tableReader) askOf(col int, asks []int) int {
	at := slices.IndexFunc(asks, func(other int) bool { return r.headings[other].tenor == r.headings[col].tenor })
	if at < 0 || r.headings[col].side() != bid {
		return -1
	}
	return asks[at]
}

// chooseSides keeps each tenor's best price. A bid or an ask alone will do only
// if no tenor has a middle.
func (r *tableReader) chooseSides(cols, asks []int) []int {
	rank := func(col int) int { return int(r.headings[col].side()) }
	middles := slices.DeleteFunc(slices.Clone(cols), func(col int) bool { return r.headings[col].side() >= bid && r.askOf(col, asks) < 0 })
	if len(middles) == 0 {
		return best(cols, rank)
	}
	lowest := map[float64]int{}
	for _, col := range middles {
		if known, ok := lowest[r.headings[col].tenor]; !ok || rank(col) < known {
			lowest[r.headings[col].tenor] = rank(col)
		}
	}
	return slices.DeleteFunc(middles, func(col int) bool { return rank(col) > lowest[r.headings[col].tenor] })
}

// The ranks of a column, by the heading over its own.
const (
	underSpreads = iota
	underOther
	underChanges
)

// groupRank prefers columns under "Spreads" to those under "Daily change".
func (r *tableReader) groupRank(col int) int {
	switch group := r.headings[col].group; {
	case derivedGroup.MatchString(group):
		return underChanges
	case spreadGroup.MatchString(group):
		return underSpreads
	}
	return underOther
}

// best returns the columns of the lowest rank.
func best(cols []int, rank func(col int) int) []int {
	lowest := rank(slices.MinFunc(cols, func(a, b int) int { return rank(a) - rank(b) }))
	return slices.DeleteFunc(slices.Clone(cols), func(col int) bool { return rank(col) > lowest })
}

func (r *tableReader) repeatedTenor(cols []int) (one, other int, found bool) {
	seen := map[float64]int{}
	for _, col := range cols {
		if earlier, ok := seen[r.headings[col].tenor]; ok {
			return earlier, col, true
		}
		seen[r.headings[col].tenor] = col
	}
	return 0, 0, false
}

// quoteCols lists the columns of r.quotes.
func (r *tableReader) quoteCols() (cols []int) {
	for _, q := range r.quotes {
		if cols = append(cols, q.col); q.ask >= 0 {
			cols = append(cols, q.ask)
		}
	}
	return cols
}
