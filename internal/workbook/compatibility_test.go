package workbook

import (
	"os"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// version1.xlsx holds curve and model text, our formulas and their values as
// the first release saved them. It must never be rebuilt.
func TestVersion1WorkbookStillRecalculates(t *testing.T) {
	file, err := os.ReadFile("testdata/version1.xlsx")
	wt.Must(t, err)
	o := recalculateFile(t, file, Options{}).isStale("")
	if o.Evaluated != 10 || o.Calls != 10 || o.Rewritten != 0 {
		t.Errorf("%d evaluated, %d calls, %d rewritten", o.Evaluated, o.Calls, o.Rewritten)
	}
	for _, c := range o.Changes {
		if !near(c.New, c.Old, 1e-6) {
			t.Errorf("%s was %v, and is now %v %s", c.Place, c.Old, c.New, c.New.Message())
		}
	}
}
