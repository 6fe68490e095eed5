package functions

import (
	"fmt"
	"math"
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

// readOptions reads option text, or a two-column range whose blank rows and
// blank values are skipped.
func readOptions(v Value, declared []Option) (options, error) {
	pairs, err := optionPairs(v)
	if err != nil || len(pairs) == 0 {
		return nil, err
	}
	keys := make([]string, len(declared))
	for i, option := range declared {
		keys[i] = option.Key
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
	if v.emptyOrZero() {
		return nil, nil
	}
	if v.kind == KindText {
		pairs, err := keyval.Parse(v.text)
		if err != nil {
			return nil, fmt.Errorf("options: %w", err)
		}
		return pairs, nil
	}
	rows, cols := v.Size()
	if cols != 2 {
		return nil, fmt.Errorf(`options is %s; give text such as "key=value", or two columns of keys and values`, v.describe())
	}
	var pairs []keyval.Pair
	for r := range rows {
		key, value := v.At(r, 0), v.At(r, 1)
		if at := slices.IndexFunc([]Value{key, value}, func(v Value) bool { return v.kind == KindError }); at >= 0 {
			return nil, inputError{fmt.Sprintf("row %d of options", r+1), v.At(r, at)}
		}
		switch {
		case key.emptyOrZero() && value.emptyOrZero():
		case key.kind != KindText || key.empty():
			return nil, fmt.Errorf("row %d of options has the key %s; a key is text", r+1, key.describe())
		case value.empty():
		case value.kind == KindText:
			pairs = append(pairs, keyval.Pair{Key: key.text, Value: strings.TrimSpace(value.text)})
		default:
			pairs = append(pairs, keyval.Pair{Key: key.text, Value: value.String()})
		}
	}
	return pairs, nil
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
