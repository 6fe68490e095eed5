package functions

import (
	"encoding/json"
	"errors"
	"fmt"
)

// errorJSON is an error cell as JSON.
type errorJSON struct {
	Error   string `json:"error"`
	Message string `json:"message"`
}

// MarshalJSON writes null for a blank, a number, a string, a boolean, an array
// of rows, or {"error":"#VALUE!","message":"…"}.
func (v Value) MarshalJSON() ([]byte, error) { return json.Marshal(v.plain()) }

func (v Value) plain() any {
	switch v.kind {
	case KindNumber:
		return v.number
	case KindText:
		return v.text
	case KindBool:
		return v.Bool()
	case KindError:
		return errorJSON{v.text, v.Message()}
	case KindArray:
		rows, cols := v.Size()
		cells := make([]any, rows*cols)
		for i, cell := range v.more.cells {
			cells[i] = cell.plain()
		}
		table := make([][]any, rows)
		for r := range table {
			table[r] = cells[r*cols : (r+1)*cols]
		}
		return table
	default:
		return nil
	}
}

// UnmarshalJSON reads what MarshalJSON writes, and a flat list as one row.
// Rows of unequal length make an error cell.
func (v *Value) UnmarshalJSON(data []byte) error {
	var plain any
	if err := json.Unmarshal(data, &plain); err != nil {
		return err
	}
	var err error
	if list, ok := plain.([]any); ok {
		*v, err = arrayFromJSON(list)
	} else {
		*v, err = cellFromJSON(plain)
	}
	return err
}

func arrayFromJSON(rows []any) (Value, error) {
	if len(rows) == 0 {
		return Value{}, nil
	}
	first, nested := rows[0].([]any)
	if !nested {
		first, rows = rows, []any{rows}
	}
	var cells []Value
	for r, item := range rows {
		row, ok := item.([]any)
		if !ok || len(row) != len(first) {
			return Error(CodeValue, fmt.Sprintf("row %d of the range differs in length from row 1; send a rectangle", r+1)), nil
		}
		for _, plain := range row {
			cell, err := cellFromJSON(plain)
			if err != nil {
				return Value{}, err
			}
			cells = append(cells, cell)
		}
	}
	return Array(len(first), cells), nil
}

func cellFromJSON(plain any) (Value, error) {
	switch x := plain.(type) {
	case nil:
		return Value{}, nil
	case float64:
		return Number(x), nil
	case string:
		return Text(x), nil
	case bool:
		return Bool(x), nil
	case map[string]any:
		if code, ok := x["error"].(string); ok && code != "" {
			message, _ := x["message"].(string)
			return Error(code, message), nil
		}
	}
	return Value{}, errors.New(`a cell must be null, a number, a string, a boolean or {"error":"#N/A"}`)
}
