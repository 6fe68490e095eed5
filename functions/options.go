package functions

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/keyval"
)

// optionsArg is the last argument of every function that has Options.
var optionsArg = Arg{
	Name:     "options",
	Help:     `Text such as "key=value key=value", or a two-column range of keys and values.`,
	Optional: true,
}

// options holds a call's options under their declared keys.
type options []keyval.Pair

// listKeys are the options that take a list. In a range, a list runs along its
// row, or down the rows below under a blank or repeated key.
var listKeys = []string{"holidays", "weights", "prior_weights", "fix", "coupon"}

// readOptions reads option text, or a range of keys and values.
func readOptions(v Value, declared []Option) (options, error) {
	if v.emptyOrZero() {
		return nil, nil
	}
	keys := make([]string, len(declared))
	for i, option := range declared {
		keys[i] = option.Key
	}
	pairs, err := optionPairs(v)
	if err != nil {
		return nil, err
	}
	for i, pair := range pairs {
		at, err := keyval.Choose("option", pair.Key, keys)
		if err != nil {
			return nil, err
		}
		if _, repeated := keyval.Find(pairs[:i], keys[at]); repeated {
			return nil, fmt.Errorf("options: %s is given twice; keep one", keys[at])
		}
		pairs[i].Key = keys[at]
	}
	return pairs, nil
}

func optionPairs(v Value) ([]keyval.Pair, error) {
	if v.kind == KindText {
		pairs, err := keyval.Parse(enclosePrior(v.text))
		if err != nil {
			return nil, fmt.Errorf("options: %w", err)
		}
		return pairs, nil
	}
	if !slices.ContainsFunc(v.Cells(), filled) {
		return nil, nil
	}
	if _, cols := v.Size(); cols < 2 {
		return nil, fmt.Errorf(`options is %s; give text such as "key=value", or two columns of keys and values`, v.describe())
	}
	rows, err := optionRows(v)
	if err != nil {
		return nil, err
	}
	var pairs []keyval.Pair
	for _, row := range rows {
		// Desktop Excel sends a blank as 0, so an option of 0 is an option left out.
		if cells := trimBlanks(row.cells); len(cells) > 1 && !row.list {
			return nil, fmt.Errorf("option %s has more than one value; give two columns, of keys and values", keyval.Quote(row.key))
		} else if len(cells) > 0 {
			pairs = append(pairs, keyval.Pair{Key: row.key, Value: joinCells(cells)})
		}
	}
	return pairs, nil
}

// optionRow is one key of a range of options, with all its cells.
type optionRow struct {
	key   string
	list  bool
	cells []Value
}

func optionRows(v Value) ([]optionRow, error) {
	var rows []optionRow
	_, cols := v.Size()
	number := 0
	for cells := range slices.Chunk(v.Cells(), cols) {
		number++
		if at := slices.IndexFunc(cells, func(v Value) bool { return v.kind == KindError }); at >= 0 {
			return nil, inputError{fmt.Sprintf("row %d of options", number), cells[at]}
		}
		key := strings.TrimSpace(cells[0].text)
		values := cells[1 : 1+max(1, len(trimBlanks(cells[1:])))]
		switch last := len(rows) - 1; {
		case last >= 0 && rows[last].list && (cells[0].emptyOrZero() || strings.EqualFold(key, rows[last].key)):
			rows[last].cells = append(rows[last].cells, values...)
		case key != "":
			rows = append(rows, optionRow{key, slices.Contains(listKeys, strings.ToLower(key)), slices.Clone(values)})
		case slices.ContainsFunc(cells, filled):
			return nil, fmt.Errorf("row %d of options has the key %s; a key is text", number, cells[0].describe())
		}
	}
	return rows, nil
}

func filled(v Value) bool { return !v.emptyOrZero() }

// trimBlanks drops the blanks and zeros at the end of cells.
func trimBlanks(cells []Value) []Value {
	for len(cells) > 0 && cells[len(cells)-1].emptyOrZero() {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// joinCells writes cells as a list in option text, a blank as 0.
func joinCells(cells []Value) string {
	items := make([]string, len(cells))
	for i, cell := range cells {
		switch {
		case cell.empty():
			items[i] = "0"
		case cell.kind == KindText:
			items[i] = strings.TrimSpace(cell.text)
		default:
			items[i] = cell.String()
		}
	}
	return strings.Join(items, ",")
}

// barePrior finds a prior that is not in quotes, as "prior="&B2 gives it. Its
// curve runs to the end of the text, or to a key that no curve has.
var barePrior = regexp.MustCompile(`(?is)((?:^|\s)prior\s*=\s*)([a-z].*?)` +
	`(\s(?:output|objective|weights|prior_weights|fix|exact|quote|coupon|rate_type)\s*=.*|$)`)

func enclosePrior(text string) string {
	if !strings.Contains(strings.ToLower(text), "prior") {
		return text
	}
	return barePrior.ReplaceAllString(text, "${1}[${2}]${3}")
}

// text returns an option as it was written.
func (o options) text(key string) (string, bool) { return keyval.Find(o, key) }

// number returns a numeric option, or fallback if it is absent.
func (o options) number(key string, fallback float64) (float64, error) {
	text, ok := o.text(key)
	if !ok {
		return fallback, nil
	}
	x, err := keyval.Number(text)
	if err != nil {
		return 0, fmt.Errorf("option %s: %w", key, err)
	}
	return x, nil
}

// numbers returns an option that is a list of numbers, or nil if it is absent.
func (o options) numbers(key string) ([]float64, error) {
	text, ok := o.text(key)
	if !ok {
		return nil, nil
	}
	list, err := keyval.Numbers(text)
	if err != nil {
		return nil, fmt.Errorf("option %s: %w", key, err)
	}
	return list, nil
}

// integer returns a whole-number option in [low, high], or fallback if it is absent.
func (o options) integer(key string, fallback, low, high int) (int, error) {
	if _, ok := o.text(key); !ok {
		return fallback, nil
	}
	x, err := o.number(key, 0)
	if err == nil && (x != math.Trunc(x) || x < float64(low) || x > float64(high)) {
		err = fmt.Errorf("option %s is %g; give a whole number from %d to %d", key, x, low, high)
	}
	return int(x), err
}

// choice returns which of allowed an option is; the first is the default.
func (o options) choice(key string, allowed ...string) (string, error) {
	text, ok := o.text(key)
	if !ok {
		return allowed[0], nil
	}
	at, err := keyval.Choose(key, text, allowed)
	return allowed[at], err
}

// flag returns a true-or-false option, which is false by default.
func (o options) flag(key string) (bool, error) {
	word, err := o.choice(key, "false", "true", "no", "yes", "0", "1")
	return word == "true" || word == "yes" || word == "1", err
}
