package functions

import (
	"slices"

	"github.com/levysheet/levysheet/internal/keyval"
)

// columnTable is a table with a heading over each column.
type columnTable struct {
	headings []string
	cells    []Value // row by row
}

func (t *columnTable) addRow(cells ...Value) { t.cells = append(t.cells, cells...) }

// pick returns the column that label names, or all under their headings for "table".
func (t *columnTable) pick(label string) (Value, error) {
	at, err := keyval.Choose("output", label, append([]string{"table"}, t.headings...))
	if err != nil {
		return Value{}, err
	}
	var cells []Value
	if at == 0 {
		for _, heading := range t.headings {
			cells = append(cells, Text(heading))
		}
		return Array(len(t.headings), append(cells, t.cells...)), nil
	}
	for row := range slices.Chunk(t.cells, len(t.headings)) {
		cells = append(cells, row[at-1])
	}
	return shape{len(cells), 1}.value(cells), nil
}
