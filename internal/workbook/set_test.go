package workbook

import (
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

var scenario = wt.Book{
	Names: map[string]string{"Years": "S1!$A$1", "Scale": "1", "Times": "'a=b c'!$A$1:$A$2", "1:Own": "S1!$A$2", "Twice": "Years*2"},
	Sheets: []wt.Sheet{{
		Cells: wt.Cells{
			"A1": 1, "B1": "=" + surv("Years"), "B2": saved("Scale*10", 10), "B3": saved("SUM(Times)", 0), "B4": saved(`A2&"!"`, "!"), "E1": "Heading",
		},
		After:  `<mergeCells><mergeCell ref="G1:H1"/></mergeCells>`,
		Tables: []string{`name="T" ref="E1:E2">`},
	}, {Name: "a=b c", XML: `<worksheet><sheetData/></worksheet>`}},
}

func TestSet(t *testing.T) {
	o := recalculate(t, scenario, "s1!$A$1=2").holds(1, wt.Cells{"A1": 2, "B1": 0.25})
	if c := o.Changes[0]; c.Cell != "A1" || c.Old.Number() != 1 || c.New.Number() != 2 {
		t.Errorf("the first change is %+v", c)
	}
	recalculate(t, scenario, "years=300%", "Scale=-2", "Times={4,5}", "Own==<A1> ").isStale("").
		holds(1, wt.Cells{"B1": 0.125, "B2": -20, "B3": 9, "A2": "=<A1> ", "B4": "=<A1> !"}).holds(2, wt.Cells{"A1": 4, "A2": 5}).
		contains("xl/workbook.xml", `"Scale">-2<`)
	recalculate(t, scenario, "'a=b c'!A2=2024-05-14", "S1!A1=").holds(1, wt.Cells{"A1": nil, "B1": "#VALUE!", "B3": 45426})
}

func TestSetRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"A1=1":       "say which sheet",
		"Nope!A1=1":  "the sheets are S1, a=b c",
		"Nope=1":     "neither a cell nor a defined name",
		"Twice=1":    "must stand for cells",
		"S1!B1=1":    "would be lost",
		"Times=1":    "give one for each cell",
		"S1!A:A=1":   "the limit is",
		"S1!E1=x":    "heading",
		"S1!H1=1":    "merged into G1",
		"Years=0,03": "may be a number",
	} {
		if _, _, err := recalculateOnce(t, scenario.Bytes(t), setting(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
	if _, err := ParseSetting("S1!A1"); err == nil {
		t.Error("a setting needs a value")
	}
}
