package samples

import (
	"io/fs"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/workbook"
	"github.com/levysheet/levysheet/internal/workbook/workbooktest"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

func TestDeskUsesEveryFunction(t *testing.T) {
	file, err := fs.ReadFile(Files(), "desk.xlsx")
	workbooktest.Must(t, err)
	xml := strings.Join(slices.Collect(maps.Values(workbooktest.Parts(t, file))), "")
	for _, f := range functions.All() {
		if !strings.Contains(xml, f.StoredName()+"(") {
			t.Errorf("desk.xlsx does not use %s; add it in internal/build/desk.go", f.Name)
		}
	}
}

func TestDeskHoldsCurrentValues(t *testing.T) {
	file, err := fs.ReadFile(Files(), "desk.xlsx")
	workbooktest.Must(t, err)
	p, err := xlsx.Read(file)
	workbooktest.Must(t, err)
	report, err := workbook.Recalculate(t.Context(), p, workbook.Options{All: true})
	workbooktest.Must(t, err)
	if report.Evaluated != report.Formulas || report.Rewritten+len(report.Errors) > 0 {
		t.Errorf("not every formula is bound and works: %+v", *report)
	}
	// Other processors round in other ways, which shows in a fit's last digits.
	if len(report.Changes) > 0 && runtime.GOARCH == "amd64" {
		c := report.Changes[0]
		t.Errorf("%s holds %v and should hold %v; run go generate ./samples", c.Place, c.Old, c.New)
	}
}
