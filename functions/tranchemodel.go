package functions

import (
	"fmt"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/tranche"
	"github.com/levysheet/levysheet/internal/keyval"
)

var trancheModel = &Function{
	Name: "TRANCHE_MODEL",
	Help: "Builds a tranche model from its parameters. The model is a line of text that the other tranche functions take.",
	Args: []Arg{
		{Name: "model", Help: "One of " + strings.Join(tranche.Models(), ", ") + "."},
		{Name: "params", Help: "The parameters in order, in a row or column; or names down the first column, with each one's values along its row " +
			`and a row of cluster_rates for each period; or text such as "sigma=0.76 mu=0.03". Rates are fractions a year.`},
	},
	Example: []Value{Text("subordinator"), Numbers(0.76, 0.03)},
	run: func(c *call) (Value, error) {
		name, err := readText("model", c.arg("model"))
		if err != nil {
			return Value{}, err
		}
		keys, err := tranche.Parameters(name)
		if err != nil {
			return Value{}, err
		}
		params, err := trancheParams(c.arg("params"), keys)
		if err != nil {
			return Value{}, err
		}
		model, err := tranche.Parse(name + " " + params)
		if err != nil {
			return Value{}, fmt.Errorf("params: %w", err)
		}
		return Text(model.String()), nil
	},
}

// trancheParams writes the params argument as key=value text.
func trancheParams(v Value, keys []string) (string, error) {
	if at := slices.IndexFunc(v.Cells(), func(v Value) bool { return v.kind == KindError }); at >= 0 {
		return "", inputError{"a cell of params", v.Cells()[at]}
	}
	isKey := func(v Value) bool { return isName(v) && !strings.ContainsAny(v.text, ",;") }
	switch rows, cols := v.Size(); {
	case v.kind == KindText && strings.Contains(v.text, "="):
		return v.text, nil
	case rows > 1 && cols == 1 && isKey(v.At(0, 0)), cols > 1 && isKey(v.At(0, 0)) && isKey(v.At(0, 1)):
		return namedParams(transposed(v))
	case cols > 1 && isKey(v.At(0, 0)):
		return namedParams(slices.Collect(slices.Chunk(v.Cells(), cols)))
	}
	return orderedParams(v, keys)
}

func transposed(v Value) [][]Value {
	rows, cols := v.Size()
	columns := make([][]Value, cols)
	for i := range rows * cols {
		columns[i%cols] = append(columns[i%cols], v.Cells()[i])
	}
	return columns
}

// orderedParams reads one cell for each key. A blank is 0, except at the end,
// where a count or a list of 0 can only mean one left out.
func orderedParams(v Value, keys []string) (string, error) {
	cells, err := readList("params", v)
	if err != nil {
		return "", err
	}
	const needed = 2 // no model needs more of its keys
	cells = cells[:max(len(trimBlanks(cells)), min(len(cells), len(keys), needed))]
	if len(cells) > len(keys) {
		return "", fmt.Errorf("params has %d values but the model takes %s; give a list along its row, after its name", len(cells), strings.Join(keys, ", "))
	}
	var text strings.Builder
	for i := range cells {
		fmt.Fprintf(&text, " %s=%s", keys[i], joinCells(cells[i:i+1]))
	}
	return text.String(), nil
}

// namedParams reads rows that each hold a key and its values. A row under a
// blank or repeated key is the next period of cluster_rates.
func namedParams(rows [][]Value) (string, error) {
	var keys []string
	lists := map[string][][]Value{}
	for _, row := range rows {
		key := strings.ToLower(strings.TrimSpace(row[0].text))
		switch {
		case !slices.ContainsFunc(row, filled):
			continue
		case row[0].emptyOrZero() && len(keys) > 0:
			key = keys[len(keys)-1]
		case lists[key] == nil:
			keys = append(keys, key)
		}
		if key == "" || lists[key] != nil && key != "cluster_rates" {
			return "", fmt.Errorf("params has a row that starts with %s; start each with a parameter's name, once", row[0].describe())
		}
		lists[key] = append(lists[key], trimBlanks(row[1:]))
	}
	var text strings.Builder
	for _, key := range keys {
		values, err := paramList(key, lists)
		if err != nil {
			return "", err
		}
		if values != "" {
			fmt.Fprintf(&text, " %s=%s", key, values)
		}
	}
	return text.String(), nil
}

// paramList writes the values of key. Blanks cannot be told from zeros, so a
// list of rates gets back the zeros that its sizes or times call for.
func paramList(key string, lists map[string][][]Value) (string, error) {
	length := func(key string) int {
		if lists[key] == nil || len(lists[key][0]) == 0 {
			return 0
		}
		return strings.Count(joinCells(lists[key][0]), ",") + 1
	}
	want := 1
	switch key {
	case "t", "factors", "maturity", "cluster_sizes":
		want = 0
	case "cluster_rates":
		want = length("cluster_sizes")
	case "idio", "fatal":
		if want = max(length("t"), 1); want > 1 && length(key) == 1 {
			return "", fmt.Errorf("params: %s has one rate but t has %d times; repeat it for each, or type a list such as %s",
				key, want, keyval.Quote(joinCells(lists[key][0])+strings.Repeat(",0", want-1)))
		}
	}
	var periods []string
	for _, cells := range lists[key] {
		if len(cells) != 1 || !isName(cells[0]) { // a list that is typed in one cell is whole
			cells = slices.Concat(cells, make([]Value, max(want-len(cells), 0)))
		}
		periods = append(periods, joinCells(cells))
	}
	return strings.Join(periods, ";"), nil
}
