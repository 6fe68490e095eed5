package functions

import "github.com/levysheet/levysheet/internal/keyval"

// report is a two-column table of labels and values.
type report struct {
	labels []string
	values []Value
}

func (r *report) add(label string, v Value) {
	r.labels = append(r.labels, label)
	r.values = append(r.values, v)
}

func (r *report) addNumber(label string, x float64) { r.add(label, Number(x)) }

// pick returns the value beside label, or the whole table for "table".
func (r *report) pick(label string) (Value, error) {
	at, err := keyval.Choose("output", label, append([]string{"table"}, r.labels...))
	if err != nil {
		return Value{}, err
	}
	if at > 0 {
		return r.values[at-1], nil
	}
	cells := make([]Value, 0, 2*len(r.labels))
	for i, label := range r.labels {
		cells = append(cells, Text(label), r.values[i])
	}
	return Array(2, cells), nil
}

// output returns what the output option asks of r, or else fallback: a label
// or "table".
func (c *call) output(r *report, fallback string) (Value, error) {
	if label, ok := c.options.text("output"); ok {
		return r.pick(label)
	}
	return r.pick(fallback)
}
