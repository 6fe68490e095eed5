package workbook

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/levysheet/levysheet/internal/formula"
	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// tangle returns a crowded sheet of spills whose sizes depend on one another.
func tangle(random *rand.Rand) wt.Cells {
	const size = 7
	anywhere := func() formula.Cell { return formula.Cell{Row: 1 + random.IntN(size), Col: 1 + random.IntN(size)} }
	cells := wt.Cells{}
	for range 4 + random.IntN(10) {
		at := anywhere().String()
		cells[at] = []any{
			random.IntN(4),
			fmt.Sprintf("=%s+ROW(%s)", anywhere(), at),
			fmt.Sprintf("=SUM(%s)", anywhere().Range(2, 2)),
			saved(fmt.Sprintf("_xll.F(%s)", anywhere()), 2),
			"=" + surv(fmt.Sprintf("SEQUENCE(1+MOD(INT(%s),3),2,0,0)", anywhere())),
			wt.Formula{Text: fmt.Sprintf("SEQUENCE(1+MOD(%s,3),1+MOD(%s,3))", anywhere(), anywhere()), Value: 1, Spill: at},
			wt.Formula{Text: fmt.Sprintf("IF(%s=1,RAND(),SEQUENCE(2,2))", anywhere()), Value: 1, Spill: at},
		}[random.IntN(7)]
	}
	return cells
}

// Whatever happens, no constant is lost and no two arrays overlap. A second run
// finds nothing to change.
func TestTangledSpills(t *testing.T) {
	seeds := []uint64{272, 679, 1203, 1431, 2387, 2399, 3092, 4985} // in these a spill runs over its own input for a while
	for seed := range uint64(200) {
		if seed < 20 || !testing.Short() {
			seeds = append(seeds, seed)
		}
	}
	for _, seed := range seeds {
		cells := tangle(rand.New(rand.NewPCG(seed, 5)))
		cells["A1"] = 1
		file := wt.One(cells).Bytes(t)
		for _, settings := range [][]Setting{nil, {{"A1", "2"}}} {
			file = recalculateFile(t, file, Options{All: true, Set: settings}).file
		}
		cells["A1"] = 2
		if checkRoom(t, cells, wt.Read(t, file, 1)); t.Failed() {
			t.Fatalf("seed %d: %v", seed, cells)
		}
	}
}

func checkRoom(t *testing.T, cells wt.Cells, stored map[string]wt.StoredCell) {
	t.Helper()
	taken := map[formula.Cell]bool{}
	for address, content := range cells {
		if _, constant := content.(int); constant && !identical(stored[address].Value(), wt.ValueOf(content)) {
			t.Errorf("%s has become %v", address, stored[address].Value())
		}
		filled, _ := formula.ParseRange(0, cmp.Or(stored[address].Formula.Ref, address))
		for at := range filled.Cells {
			if taken[at] {
				t.Errorf("%s is filled twice", at)
			}
			taken[at] = true
		}
	}
}
