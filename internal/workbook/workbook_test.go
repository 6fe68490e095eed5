package workbook

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/formula"
	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

func TestEverySpellingIsFoundAndBound(t *testing.T) {
	cells := wt.Cells{"A1": halving}
	for i, name := range []string{survive, "CREDIT.LEVY_SURV", "credit.Levy_Surv", "levy_surv", strings.ToLower(survive)} {
		cells[fmt.Sprint("B", i+1)] = "=2*" + name + "($A$1, 2)"
	}
	o := recalculate(t, wt.One(cells)).holds(1, wt.Cells{"B1": 0.5, "B2": 0.5, "B3": 0.5, "B4": 0.5, "B5": 0.5})
	for address, c := range wt.Read(t, o.file, 1) {
		if want := "2*" + survive + "($A$1, 2)"; address != "A1" && c.Formula.Text != want {
			t.Errorf("%s holds %s, want %s", address, c.Formula.Text, want)
		}
	}
	if o.contains("xl/webextensions/webextension1.xml", survive); o.Calls != 5 || o.Rewritten != 4 {
		t.Errorf("%d calls, %d rewritten", o.Calls, o.Rewritten)
	}
}

func TestLinkedFormulasAreRecalculatedAndNoOthers(t *testing.T) {
	o := recalculate(t, wt.One(wt.Cells{
		"A1": "=ROUND(A2*100,0)&\"%\"", // a dependent, before its precedent
		"A2": wt.Formula{Text: surv("A3"), Value: 99},
		"A3": wt.Formula{Text: "A4+1", Value: 99},
		"A4": "=A5", "A5": 1,
		"B1": wt.Formula{Text: "A3*10", Value: 990}, // it would be left at odds with A3
		"C1": wt.Formula{Text: "A5+1", Value: 99}, "C2": "=1+1",
	})).holds(1, wt.Cells{"A1": "25%", "A2": 0.25, "A3": 2, "A4": 1, "B1": 20, "C1": 99, "C2": nil}).isStale("")
	if got := places(o.Changes); got != "A1 B1 A2 A3 A4" || o.Unvalued != 1 {
		t.Errorf("changed %s, and %d have no value", got, o.Unvalued)
	}
	recalculateFile(t, o.file, Options{All: true}).holds(1, wt.Cells{"C1": 2, "C2": 2})
}

func TestSheetsNamesAndTables(t *testing.T) {
	recalculate(t, wt.Book{
		Names: map[string]string{"Curve": "'Q''s 1'!$A$1", "Years": "9", "0:Years": "1", "Left": "S1!XFD1", "Half": "CREDIT.LEVY_SURV(Curve,1)"},
		Sheets: []wt.Sheet{{Cells: wt.Cells{
			"A1": "=" + survive + "(Curve,Years)", "B1": "=Left*Half", "C1": "=SUM(Book[Odds])", "D1": "=SUM('Q''s 1'!C:C)",
			"A2": "=SUM(" + survive + "(Curve,'q''s 1'!E:E))", "B2": "=VLOOKUP(3,Book,2,FALSE)", "C2": "=SUM('S1:Q''s 1'!B1)",
		}}, {
			Name: "Q's 1",
			Cells: wt.Cells{
				"A1": halving, "B1": 1, "E1": 1, "E2": "=E1+1", "B3": "Years", "C3": "Odds", "B4": 2, "B5": 3,
				"C4": "=" + survive + "($A$1,Book[[#This Row],[Years]])", "C5": "=" + survive + "($A$1,Book[[#This Row],[Years]])",
			},
			Tables: []string{`displayName="Book" ref="B3:C5"><tableColumns><tableColumn name="Years"/><tableColumn name="Odds">` +
				`<calculatedColumnFormula>LEVY_SURV($A$1,Book[[#This Row],[Years]])</calculatedColumnFormula></tableColumn></tableColumns>`},
		}},
	}).isStale("").holds(1, wt.Cells{"A1": 0.5, "B1": 0.25, "C1": 0.375, "D1": 0.375, "A2": 0.75, "B2": 0.125, "C2": 1.25}).
		contains("xl/workbook.xml", ">"+survive+"(Curve,1)<").contains("xl/tables/table20.xml", ">"+survive+"($A$1,")
}

func TestSharedFormulas(t *testing.T) {
	member := wt.Formula{Attributes: `t="shared" si="7"`}
	book := func(text string) wt.Book {
		return wt.One(wt.Cells{
			"A1": 1, "A2": 2, "A3": 3, "B2": member, "B3": member,
			"B1": wt.Formula{Text: text, Attributes: `t="shared" ref="B1:B3" si="7"`},
		})
	}
	recalculate(t, book(`CREDIT.LEVY_SURV("`+halving+`",S1!A1*$A$1)`)).holds(1, wt.Cells{"B1": 0.5, "B2": 0.25, "B3": 0.125}).
		contains(sheet1, `<f t="shared" ref="B1:B3" si="7">`+survive, `<c r="B3"><f t="shared" si="7"></f><v>`)
	// A shared formula cannot spill, so the group is parted.
	recalculate(t, book(surv("IF(A1=1,{1,4},A1)"))).holds(1, wt.Cells{"B1": 0.5, "C1": 0.0625, "B3": 0.125}).
		contains(sheet1, "no shared", `ref="B1:C1"`, "IF(A3=1,{1,4},A3)")
}

func TestErrorsAreStoredAndListed(t *testing.T) {
	o := recalculate(t, wt.One(wt.Cells{
		"A1": "=" + surv("-1"), "A2": "=SUM(A1,1)", "A3": "=IFERROR(A1,TRUE)", "A4": wt.Formula{Text: "NA()", Value: "#N/A"}, "A5": "=" + surv("A4"),
	})).holds(1, wt.Cells{"A1": "#VALUE!", "A2": "#VALUE!", "A3": true, "A5": "#N/A"})
	if got := places(o.Errors); got != "A1 A2 A5" || !strings.Contains(o.Errors[0].Message, "times is -1") {
		t.Errorf("the errors are %+v", o.Errors)
	}
}

func TestAsOfAnd1904(t *testing.T) {
	book := wt.One(wt.Cells{"A1": "=TODAY()", "A2": `=CDS_MATURITY(B1,"5Y")`, "A3": "=YEAR(A2)", "B1": 43964})
	book.Before = `<workbookPr date1904="1"/>`
	recalculateFile(t, book.Bytes(t), Options{AsOf: time.Date(1904, 1, 11, 0, 0, 0, 0, time.UTC)}).
		holds(1, wt.Cells{"A1": 10, "A2": 47289 - 1462, "A3": 2029})
}

func TestResultsEqualTheRegistrysExactly(t *testing.T) {
	for _, f := range functions.All() {
		want := f.Call(t.Context(), f.Example...)
		saved, _, err := recalculateOnce(t, wt.One(wt.Cells{"A1": f.ExampleFormula()}).Bytes(t), Options{})
		wt.Must(t, err)
		cells := wt.Read(t, saved, 1)
		for at := range (formula.Cell{Row: 1, Col: 1}).Range(want.Size()).Cells {
			if got, want := cells[at.String()].Value(), want.At(at.Row-1, at.Col-1); !near(got, want, 0) {
				t.Errorf("%s has %v in %s, want %v", f.Name, got, at, want)
			}
		}
	}
}

// Each cell sums a random range of those that come before it in a hidden order,
// which is checked against adding them up directly.
func TestOrderThroughLongRanges(t *testing.T) {
	const rows, modulus = 400, 1009
	random := rand.New(rand.NewPCG(3, 4))
	cells, want, values := wt.Cells{}, wt.Cells{}, make([]int, rows+1)
	values[rows], cells[fmt.Sprint("A", rows)] = 1, "="+surv("0")
	for row := rows - 1; row > 0; row-- {
		top := row + 1 + random.IntN(min(3, rows-row))
		bottom := top + random.IntN(rows-top+1)
		for _, x := range values[top : bottom+1] {
			values[row] += x
		}
		values[row] = (values[row] + row) % modulus
		address := fmt.Sprint("A", row)
		cells[address], want[address] = fmt.Sprintf("=MOD(SUM(A%d:A%d)+ROW(),%d)", top, bottom, modulus), values[row]
	}
	recalculateFile(t, wt.One(cells).Bytes(t), Options{All: true}).holds(1, want).isStale("")
}

func TestValuesReplacesOurFormulasOnly(t *testing.T) {
	bound := recalculate(t, wt.One(wt.Cells{
		"A1": `=CREDIT.LEVY_SURV("` + halving + `",{1;2})`, "B1": "=SUM(A1#)", "C1": "=B1*4", "D1": `=" ="&CURVE_INFO("` + halving + `","model")`,
	}))
	recalculateFile(t, bound.file, Options{Values: true}).holds(1, wt.Cells{"A1": 0.5, "A2": 0.25, "B1": 0.75, "C1": 3, "D1": " =hazard"}).
		contains(sheet1, "no CREDIT", "no ANCHORARRAY", "no cm=", "<f>B1*4</f>", `t="inlineStr"`).
		contains("_rels/.rels", "no webextension").contains("[Content_Types].xml", "no webextension")
}

func TestOnlyValuesChangeInTheXML(t *testing.T) {
	sheet := func(b1, b2 string) string {
		return "<?xml version='1.0'?>\r\n<!-- c --><x:worksheet xmlns:x='http://schemas.openxmlformats.org/spreadsheetml/2006/main'>" +
			"<x:sheetData>\n <x:row ht = '9'><x:c><x:v>1.0</x:v></x:c>" + b1 + "</x:row>\n <x:row><x:c s='3'/>" + b2 + "</x:row></x:sheetData><x:extLst/></x:worksheet>"
	}
	call := "<x:f ca='1'><![CDATA[" + surv("A1-1") + "]]></x:f>"
	book := wt.Book{Sheets: []wt.Sheet{{XML: sheet(
		"<x:c s='2' t='str'>"+call+"<x:v>old</x:v><x:extLst/></x:c>", `<x:c t='e' vm='1'><x:f>B1&amp;"&lt;_x005F_x0041_"</x:f><x:v>#VALUE!</x:v></x:c>`,
	)}}}
	o := recalculate(t, book)
	want := sheet("<x:c s='2'>"+call+"<x:v>1</x:v><x:extLst/></x:c>", `<x:c t="str"><x:f>B1&amp;"&lt;_x005F_x0041_"</x:f><x:v>1&lt;_x005F_x0041_</x:v></x:c>`)
	if got := wt.Parts(t, o.file)[sheet1]; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if changed := wt.ChangedParts(t, book.Bytes(t), o.file); !slices.Equal(changed, []string{sheet1}) {
		t.Errorf("changed %v", changed)
	}
}

func TestCancelling(t *testing.T) {
	p, err := xlsx.Read(wt.One(wt.Cells{"A1": "=" + surv("1")}).Bytes(t))
	wt.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Recalculate(ctx, p, Options{}); !errors.Is(err, context.Canceled) || p.Changed() {
		t.Errorf("got %v, and changed is %v", err, p.Changed())
	}
}

func TestAColumnWithoutItsTableIsThatOfTheFormulasOwn(t *testing.T) {
	const columns = `<tableColumns><tableColumn name="X"/><tableColumn name="Y"/></tableColumns>`
	book := wt.Book{Sheets: []wt.Sheet{{
		Cells:  wt.Cells{"A2": 1, "B2": "=SUM([X])", "A5": 2, "B5": "=SUM([X])+0*B2", "A8": 3, "B8": "=SUM([X])+0*B5"},
		Tables: []string{`name="T" ref="A1:B2">` + columns, `name="U" ref="A4:B5">` + columns, `name="V" ref="A7:B8">` + columns},
	}}}
	recalculateFile(t, book.Bytes(t), Options{All: true}).holds(1, wt.Cells{"B2": 1, "B5": 2, "B8": 3})
}
