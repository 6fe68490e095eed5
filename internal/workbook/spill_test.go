package workbook

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// spilling is a workbook in which B1 filled B1:B2, and wants as many rows as A1 says.
func spilling(more wt.Cells) wt.Book {
	cells := wt.Cells{
		"A1": 2, "B1": wt.Formula{Text: surv("_xlfn.SEQUENCE(A1)"), Value: 0.5, Spill: "B1:B2"}, "B2": 0.25,
		"D1": wt.Formula{Text: "SUM(_xlfn.ANCHORARRAY(B1))", Value: 0.75}, "E1": wt.Formula{Text: "B3*8", Value: 0}, "F1": wt.Formula{Text: "B2*8", Value: 2},
	}
	maps.Copy(cells, more)
	return wt.One(cells)
}

func TestSpillGrowsAndShrinks(t *testing.T) {
	recalculate(t, spilling(wt.Cells{"A5": "below"}), "A1=4").isStale("").
		holds(1, wt.Cells{"B3": 0.125, "B4": 0.0625, "D1": 0.9375, "E1": 1, "A5": "below"}).contains(sheet1, `ref="B1:B4"`)
	recalculate(t, spilling(nil), "A1=1").holds(1, wt.Cells{"B1": 0.5, "B2": nil, "D1": 0.5, "F1": 0}).contains(sheet1, `ref="B1"`)
}

func TestBlockedSpill(t *testing.T) {
	merged, table := spilling(nil), spilling(nil)
	merged.Sheets[0].After = `<mergeCells><mergeCell ref="A3:B3"/></mergeCells>`
	table.Sheets[0].Tables = []string{`name="T" ref="B3:B4">`}
	for want, book := range map[string]wt.Book{
		"B3 is not empty": spilling(wt.Cells{"B3": "mine"}),
		"B2 is not empty": spilling(wt.Cells{"B2": "=0"}),
		"merged":          merged,
		"in a table":      table,
	} {
		o := recalculate(t, book, "A1=3").holds(1, wt.Cells{"B1": "#SPILL!", "D1": "#REF!"}).contains(sheet1, `ref="B1"`)
		if !strings.Contains(o.Errors[0].Message, want) {
			t.Errorf("%q does not say %q", o.Errors[0].Message, want)
		}
	}
	blocked := recalculate(t, spilling(wt.Cells{"B3": "mine"}), "A1=3").holds(1, wt.Cells{"B2": nil, "B3": "mine", "F1": 0})
	recalculateFile(t, blocked.file, setting(t, "B3=")).holds(1, wt.Cells{"B1": 0.5, "B3": 0.125, "D1": 0.875})
	recalculate(t, wt.One(wt.Cells{"XFD1": "=" + surv("{1,2}")})).holds(1, wt.Cells{"XFD1": "#SPILL!"})
}

func TestSpillsThatWantTheSameCell(t *testing.T) {
	book := spilling(wt.Cells{"A2": "=" + surv("{3,4}")})
	recalculate(t, book).holds(1, wt.Cells{"A2": "#SPILL!", "B2": 0.25})
	recalculate(t, book, "A1=1").holds(1, wt.Cells{"A2": 0.125, "B2": 0.0625, "F1": 0.5})
	recalculate(t, wt.One(wt.Cells{"B1": "=" + surv("{1;2}"), "A2": "=" + surv("{3,4}")})).holds(1, wt.Cells{"A2": "#SPILL!", "B2": 0.25})
}

func TestPlainFormulaSpillsOnlyIfAScriptWroteIt(t *testing.T) {
	recalculate(t, wt.One(wt.Cells{"A1": "=" + surv("{1,2}"), "A2": "=A1#*4", "A3": wt.Formula{Text: surv("{1,2}"), Value: 9}})).
		holds(1, wt.Cells{"B1": 0.25, "A2": 2, "B2": 1, "A3": 0.5, "B3": nil}).
		contains(sheet1, `<c r="A2" cm="1"><f t="array" ref="A2:B2">_xlfn.ANCHORARRAY(A1)*4</f>`).contains("xl/metadata.xml", "XLDAPR")
}

func TestFixedArrayKeepsItsSize(t *testing.T) {
	recalculate(t, wt.One(wt.Cells{"A1": wt.Formula{Text: surv("{1;2}"), Attributes: `t="array" ref="A1:B3"`}})).
		holds(1, wt.Cells{"A1": 0.5, "B2": 0.25, "A3": "#N/A"}).contains(sheet1, `ref="A1:B3"`, "no cm=")
}

func TestChainOfSpillsReadByAddress(t *testing.T) {
	cells := wt.Cells{"A1": "=" + surv("{0,1}")}
	for row := 2; row <= 40; row++ {
		cells[fmt.Sprint("A", row)] = fmt.Sprintf("=%s*B%d*2", surv("{0,0}"), row-1)
	}
	recalculate(t, wt.One(cells)).holds(1, wt.Cells{"B40": 1 << 38}).isStale("")
}

func TestSpillOverItsOwnInputIsACycle(t *testing.T) {
	recalculate(t, wt.One(wt.Cells{"A1": wt.Formula{Text: surv("{1;2}+A2"), Value: 9, Spill: "A1"}})).
		holds(1, wt.Cells{"A1": 9, "A2": nil}).isStale("A1")
}

func TestNewCellsFitTheSheet(t *testing.T) {
	xml := wt.Worksheet(`<row r="1" spans="1:1"><c r="A1"><f>`+surv("{0,0;0,0;0,0;0,0}")+`</f></c></row>`+
		`<row r="2" s="4" customFormat="1"/><row r="4"><c r="B4" s="6"/><c r="C4"><v>7</v></c></row>`, "")
	xml = strings.Replace(xml, "<sheetData>", `<dimension ref="A1"/><cols><col min="2" max="2" style="5"/></cols><sheetData>`, 1)
	recalculate(t, wt.Book{Sheets: []wt.Sheet{{XML: xml}}}).contains(sheet1, `<dimension ref="A1:B4"/>`, `<row r="1"><c`,
		`<c r="B1" s="5"><v>1</v></c></row><row r="2" s="4" customFormat="1"><c r="A2" s="4"><v>1</v></c><c r="B2" s="4"><v>1</v></c></row>`+
			`<row r="3"><c r="A3"><v>1</v></c><c r="B3" s="5"><v>1</v></c></row><row r="4"><c r="A4"><v>1</v></c><c r="B4" s="6"><v>1</v></c><c r="C4">`)
}
