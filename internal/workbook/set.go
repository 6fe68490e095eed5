package workbook

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/levysheet/levysheet/internal/formula"
)

// Setting changes an input.
type Setting struct {
	Target string // Sheet!B2, Sheet!B2:F2 or a defined name
	Value  string // as formula.ParseEntry reads it
}

// ParseSetting reads TARGET=VALUE.
func ParseSetting(text string) (Setting, error) {
	quoted := false // a sheet's name may hold a =
	for i, r := range text {
		if r == '\'' && text[0] == '\'' {
			quoted = !quoted
		} else if target := strings.TrimSpace(text[:i]); r == '=' && !quoted && target != "" {
			return Setting{target, text[i+1:]}, nil
		}
	}
	return Setting{}, fmt.Errorf("cannot set %.80q: write it as Sheet!B2=0.03 or Name=0.03", text)
}

// setRange is the cells of a Setting.
type setRange struct {
	target string
	cells  formula.Range
}

func (b *book) set(s Setting) error {
	value, err := formula.ParseEntry(s.Value, b.calendar)
	if err == nil {
		var cells formula.Range
		if cells, err = b.setTarget(s.Target, value); cells.Top > 0 {
			b.unread = append(b.unread, setRange{s.Target, cells})
		}
	}
	if err != nil {
		return fmt.Errorf("cannot set %s: %w", s.Target, err)
	}
	return nil
}

// setTarget returns the cells that it has set, which are none for a named constant.
func (b *book) setTarget(target string, value formula.Value) (cells formula.Range, err error) {
	sheet, local, err := b.splitTarget(target)
	if err != nil {
		return cells, err
	}
	if r, ok := formula.ParseRange(max(sheet, 0), local); ok {
		if sheet == everySheet && len(b.sheets) != 1 {
			return cells, fmt.Errorf("say which sheet, as in Sheet!%s; %s", local, b.listSheets())
		}
		return r, b.setCells(r, value)
	}
	name, sheet, err := b.findName(sheet, local)
	if err != nil {
		return cells, err
	}
	if r, ok := b.evaluator(time.Time{}).Target(name.formula, formula.Cell{Sheet: sheet, Row: 1, Col: 1}); ok {
		return r, b.setCells(r, value)
	}
	if !name.formula.IsConstant() || isBlank(value) {
		return cells, errors.New("the name must stand for cells, or for a constant that is given another; set the cells that it reads")
	}
	text := value.String()
	name.set = name.set || text != name.formula.Stored(nameOrigin)
	name.formula, err = formula.Parse(text, nameOrigin)
	return cells, err
}

// splitTarget takes the sheet off a target. Its name needs no quotes.
func (b *book) splitTarget(target string) (sheet int, local string, err error) {
	at := strings.LastIndexByte(target, '!')
	if at < 0 {
		return everySheet, target, nil
	}
	name := target[:at]
	if len(name) > 1 && name[0] == '\'' && name[len(name)-1] == '\'' {
		name = strings.ReplaceAll(name[1:len(name)-1], "''", "'")
	}
	sheet, ok := b.Sheet(name)
	if !ok {
		return 0, "", fmt.Errorf("there is no sheet %q; %s", name, b.listSheets())
	}
	return sheet, target[at+1:], nil
}

func (b *book) listSheets() string {
	names := make([]string, len(b.sheets))
	for i, s := range b.sheets {
		names[i] = s.Name
	}
	return fmt.Sprintf("the sheets are %.200s", strings.Join(names, ", "))
}

// findName returns a name, and a sheet that sees it. One sheet's own name
// needs no sheet before it, unless another has the same.
func (b *book) findName(sheet int, text string) (*definedName, int, error) {
	name := b.definedName(sheet, text)
	if name == nil && sheet == everySheet {
		for i := range b.sheets {
			if own := b.definedName(i, text); own != nil && name != nil {
				return nil, 0, fmt.Errorf("several sheets define that name; say which, as in %s", address(b.sheets[i].Name, text))
			} else if own != nil {
				name, sheet = own, i
			}
		}
	}
	if name == nil || len(b.sheets) == 0 {
		return nil, 0, errors.New("it is neither a cell nor a defined name; see Formulas > Name Manager in Excel")
	}
	return name, max(sheet, 0), name.err
}

// setCells fills r from a value of its shape. A row may fill a column.
func (b *book) setCells(r formula.Range, value formula.Value) error {
	const mostCells = 100_000
	s, values := b.sheets[r.Sheet], value.Cells()
	rows, cols := r.Size()
	valueRows, valueCols := value.Size()
	switch lists := min(rows, cols) == 1 && min(valueRows, valueCols) == 1; {
	case !s.Worksheet:
		return fmt.Errorf("the sheet %q has no cells", s.Name)
	case r.Count() > mostCells:
		return fmt.Errorf("it has %d cells, and the limit is %d", r.Count(), mostCells)
	case len(values) != r.Count() || rows != valueRows && !lists:
		return fmt.Errorf("it is %d by %d cells, and the value is %d by %d; give one for each cell, as in {1,3,5}", rows, cols, valueRows, valueCols)
	}
	s.create(r)
	for at := range r.Cells {
		if err := b.checkInput(at); err != nil {
			return err
		}
		c := s.cell(at)
		if _, known := b.inputs[at]; !known {
			b.inputs[at] = c.stored
		}
		if c.stored, values = values[0], values[1:]; identical(c.stored, b.inputs[at]) {
			delete(b.inputs, at)
		}
	}
	return nil
}

// checkInput refuses a cell that cannot take a value without harm to the workbook.
func (b *book) checkInput(at formula.Cell) error {
	s := b.sheets[at.Sheet]
	if owner := s.cell(at).owner; owner != nil {
		return fmt.Errorf("%s is filled by the formula in %s, which would be lost; set the cells that it reads", b.address(at), owner.at)
	}
	if t, ok := b.Table("", at); ok && at.Row < t.Top+t.HeaderRows {
		return fmt.Errorf("%s is the heading of a table's column; rename it in Excel", b.address(at))
	}
	for _, merged := range s.merged {
		if merged.Contains(at) && merged.First() != at {
			return fmt.Errorf("%s is merged into %s; set that", b.address(at), merged.First())
		}
	}
	return nil
}

func (b *book) isSetName(name string) bool {
	for scope := everySheet; scope < len(b.sheets); scope++ {
		if n := b.names[nameKey{scope, strings.ToLower(name)}]; n != nil && n.set {
			return true
		}
	}
	return false
}

// sortedNames returns the defined names in the order of the file.
func (b *book) sortedNames() []*definedName {
	return slices.SortedFunc(maps.Values(b.names), func(x, y *definedName) int { return x.element.Start - y.element.Start })
}

// inputSet holds the rows of the cells that Settings changed, in order, by sheet and column.
type inputSet map[[2]int][]int

func (b *book) inputSet() inputSet {
	set := inputSet{}
	for _, at := range slices.SortedFunc(maps.Keys(b.inputs), formula.Cell.Compare) {
		set[[2]int{at.Sheet, at.Col}] = append(set[[2]int{at.Sheet, at.Col}], at.Row)
	}
	return set
}

func (set inputSet) meets(r formula.Range) bool {
	for key, rows := range set {
		if key[0] == r.Sheet && r.Left <= key[1] && key[1] <= r.Right {
			if at, _ := slices.BinarySearch(rows, r.Top); at < len(rows) && rows[at] <= r.Bottom {
				return true
			}
		}
	}
	return false
}
