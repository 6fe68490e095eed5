package workbook

import (
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

func saved(text string, value any) wt.Formula { return wt.Formula{Text: text, Value: value} }

func TestDeclinedDependentIsStaleOnlyIfItsInputChanges(t *testing.T) {
	for text, reason := range map[string]string{
		"OFFSET(A1,1,0)": "OFFSET", "OFFSET(A1,A9+1,0)": "OFFSET", `INDIRECT("A"&2)`: "INDIRECT", "_xldudf_OTHER_F(A2)": "another add-in",
		"[1]S!A1*A2": "another workbook", "A2 +* 1": "at character",
	} {
		book := wt.One(wt.Cells{"A1": 0, "A2": saved(surv("A1"), 1), "B1": saved(text, 5), "B2": saved("B1*2", 10)})
		recalculate(t, book).isStale("")
		o := recalculate(t, book, "A1=1").isStale("B1 B2").holds(1, wt.Cells{"A2": 0.5, "B1": 5, "B2": 10})
		if len(o.Stale) == 2 && (!strings.Contains(o.Stale[0].Reason, reason) || o.Stale[1].Source != "S1!B1") {
			t.Errorf("%s: %+v", text, o.Stale)
		}
		recalculateFile(t, o.file, Options{}).isStale("B1 B2") // although nothing changes any more
	}
}

func TestDeclinedPrecedent(t *testing.T) {
	book := func(value any, after string) wt.Book {
		b := wt.One(wt.Cells{"A1": saved("OFFSET(C1,C2,0)", value), "A2": saved(surv("A1"), 9), "A3": "=A2*4"})
		b.After = after
		return b
	}
	const byScript = `<calcPr fullCalcOnLoad="1"/>`
	if o := recalculate(t, book(2, "")).holds(1, wt.Cells{"A2": 0.25, "A3": 1}).isStale(""); places(o.Kept) != "A1" {
		t.Errorf("kept %v", o.Kept)
	}
	recalculate(t, book(2, ""), "Z9=1").holds(1, wt.Cells{"A2": 0.25}).isStale("A1 A2 A3")
	recalculate(t, book(2, byScript)).holds(1, wt.Cells{"A2": 0.25}).isStale("A1 A2 A3")
	recalculate(t, book(0, byScript)).holds(1, wt.Cells{"A2": 9}).isStale("A1 A2 A3")
	recalculate(t, book(nil, "")).holds(1, wt.Cells{"A1": nil, "A2": 9}).isStale("A1 A2 A3")
}

func TestWhatCannotReachAChangeIsNotStale(t *testing.T) {
	recalculate(t, wt.Book{Sheets: []wt.Sheet{
		{Cells: wt.Cells{"A1": "=" + surv("1"), "B1": saved("OFFSET(C1,1,0)", 5), "B2": saved("[1]S!A1", 5), "B3": saved("_xll.F(C1)", 5)}},
		{Cells: wt.Cells{"A1": saved("OFFSET(C1,C2,0)", 5)}},
	}}).isStale("")
}

func TestCycles(t *testing.T) {
	o := recalculate(t, wt.One(wt.Cells{
		"A1": saved(surv("A2"), 9), "A2": saved("A1+1", 8), "A3": "=A2*2",
		"B1": "=" + surv("1"), "B2": "=B2+B1", "C1": saved("SUM(C:C)+B1", 7), "D1": "=B1*2",
		"C2": "=D1", "C3": "=D1", "C4": "=D1", "C5": "=D1", "C6": "=D1", "C7": "=D1", "C8": "=D1", "C9": "=D1", "C10": "=D1",
	})).isStale("A1 C1 A2 B2 A3").holds(1, wt.Cells{"A1": 9, "A2": 8, "C1": 7, "C10": 1})
	if !strings.Contains(o.Stale[0].Reason, "circular") {
		t.Errorf("the reason is %q", o.Stale[0].Reason)
	}
}

func TestOurCallIsStaleWheneverItIsDeclined(t *testing.T) {
	o := recalculate(t, wt.One(wt.Cells{"A1": saved(`LEVY_SURV("x",RAND())`, 9), "A2": saved("LEVY_SURV(1,", 9), "A3": saved("CREDIT.NEWER(1)", 9)}))
	o.isStale("A1 A2 A3").holds(1, wt.Cells{"A1": 9}).contains(sheet1, survive+"(&quot;x")
	rounded := wt.One(wt.Cells{"A1": saved(surv("1"), 9)})
	rounded.After = `<calcPr fullPrecision="0"/>`
	recalculate(t, rounded).isStale("A1")
}

func TestSubtotalLeavesOutHiddenRowsAndOtherSubtotals(t *testing.T) {
	const rows = `<row r="1"><c r="A1"><v>1</v></c><c r="B1"><f>SUBTOTAL(109,A:A)</f></c><c r="C1"><f>SUBTOTAL(9,A1:A4)</f></c>` +
		`<c r="D1"><f>SUBTOTAL(101,A2)</f></c><c r="E1"><f>SUBTOTAL(103,A:A)</f></c></row><row r="2" hidden="1"><c r="A2"><v>2</v></c></row>` +
		`<row r="3"><c r="A3"><v>4</v></c></row><row r="4"><c r="A4"><f>SUBTOTAL(9,A3)</f></c></row>`
	const filter = `<autoFilter ref="A1:A3"><filterColumn colId="0"><filters><filter val="4"/></filters></filterColumn></autoFilter>`
	run := func(after string, tables ...string) outcome {
		book := wt.Book{Sheets: []wt.Sheet{{XML: wt.Worksheet(rows, after), Tables: tables}}}
		return recalculateFile(t, book.Bytes(t), Options{All: true}).holds(1, wt.Cells{"B1": 5, "D1": functions.Error("#DIV/0!", ""), "E1": 2})
	}
	run("").isStale("C1")
	run(`<autoFilter ref="A1:A3"><filterColumn colId="0" hiddenButton="1"/></autoFilter>`).isStale("C1")
	run(filter).isStale("").holds(1, wt.Cells{"C1": 5})
	run("", `name="T" ref="A1:A3">`+filter).isStale("").holds(1, wt.Cells{"C1": 5})
}

func TestTheWorkbooksOwnFunctionIsNotTakenForOurs(t *testing.T) {
	bare := `Levy_Surv("` + halving + `",1)`
	book := wt.One(wt.Cells{"A1": saved(bare, 42), "A2": "=CREDIT." + bare, "A3": `=CDS_MATURITY(45426,"5Y")`})
	withMacro := wt.Parts(t, book.Bytes(t))
	withMacro["xl/vbaProject.bin"] = "\xd0\xcf\x09\x04Levy_Surv\xa1\x10"
	withMacro["xl/_rels/workbook.xml.rels"] = strings.Replace(withMacro["xl/_rels/workbook.xml.rels"], "</Relationships>",
		`<Relationship Id="v" Type="http://schemas.microsoft.com/office/2006/relationships/vbaProject" Target="vbaProject.bin"/></Relationships>`, 1)
	book.Names = map[string]string{"levy_surv": "_xlfn.LAMBDA(_xlpm.c,_xlpm.t,42)"}
	for _, file := range [][]byte{book.Bytes(t), wt.Zip(t, withMacro)} {
		recalculateFile(t, file, Options{}).isStale("A1").holds(1, wt.Cells{"A1": 42, "A2": 0.5, "A3": 47289}).contains(sheet1, "<f>Levy_Surv(")
	}
}
