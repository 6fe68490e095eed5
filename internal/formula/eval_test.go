package formula

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/levysheet/levysheet/functions"
)

// testBook is one sheet, with its top left corner filled.
type testBook struct{ cells Value }

// grid has a blank in D2.
var grid = func() testBook {
	cells := slices.Clone(mustParse(`{1,10,"b","5",#DIV/0!;2,20,"A",0,TRUE;3,30,"c","",7}`).root.value.Cells())
	cells[8] = Value{}
	return testBook{functions.Array(5, cells)}
}()

func mustParse(text string) *Formula {
	f, err := Parse(text, Cell{Row: 1, Col: 1})
	if err != nil {
		panic(text + ": " + err.Error())
	}
	return f
}

func (testBook) Sheet(name string) (int, bool) { return 0, strings.EqualFold(name, "S") }

func (testBook) Subtotalled(r Range, _ bool) ([]Range, error) { return []Range{r}, nil }

func (testBook) Name(_ int, name string) (*Formula, error) {
	if text, ok := map[string]string{"Rate": "4%", "Px": "S!$B$1:$B$3", "Loop": "Loop+1"}[name]; ok {
		return mustParse(text), nil
	}
	return nil, nil
}

func (testBook) Table(name string, _ Cell) (*Table, bool) {
	return &Table{Range: Range{0, 1, 1, 3, 3}, HeaderRows: 1, Columns: []string{"N", "Bid [bp]", "Name"}}, name == "T"
}

func (testBook) Spill(anchor Cell) (Range, error) { return anchor.Range(3, 1), nil }

func (b testBook) used() Range { return Cell{Row: 1, Col: 1}.Range(b.cells.Size()) }

func (b testBook) Filled(r Range) Range {
	return Range{0, r.Top, r.Left, max(r.Top, min(r.Bottom, b.used().Bottom)), max(r.Left, min(r.Right, b.used().Right))}
}

func (b testBook) Read(r Range, values []Value) error {
	_, cols := r.Size()
	for at := range r.Overlap(b.used()).Cells {
		values[(at.Row-r.Top)*cols+at.Col-r.Left] = b.cells.At(at.Row-1, at.Col-1)
	}
	return nil
}

// values are formulas at G2 of grid, with their values worked out from each
// function's definition.
var values = [][2]string{
	// What excelize gets wrong.
	{`IF(D2="",1,2)`, `1`}, {`IF(A2,1,0)`, `1`}, {`SUM(A1:E1)`, `#DIV/0!`}, {`MAX(E:E)`, `#DIV/0!`},
	{`SUMPRODUCT(A1:A3*B1:B3)`, `140`}, {`SUMPRODUCT(--(A1:A3>1),B1:B3)`, `50`}, {`1000000&""`, `"1000000"`},
	{`0.1+0.2=0.3`, `TRUE`}, {`ROUNDDOWN(4.35*100,0)`, `435`}, {`ROUND(2.675,2)`, `2.68`}, {`NPV(100%,{2,4,8})`, `3`},
	// Operators and coercion.
	{`-2^2`, `4`}, {`2^3^2`, `64`}, {`1+2*3&"x"`, `"7x"`}, {`50%*-A2`, `-1`}, {`D1+TRUE`, `6`}, {`D3+1`, `#VALUE!`}, {`D2`, `0`},
	{`"a"="A"`, `TRUE`}, {`9<"1"`, `TRUE`}, {`D2=FALSE`, `TRUE`}, {`1/D2`, `#DIV/0!`}, {`1E308*10`, `#NUM!`}, {`0.3-0.2-0.1`, `0`},
	{`"2024-05-14"+1`, `45427`}, {`1/3&""`, `"0.333333333333333"`}, {`{1,2}+{10;20}`, `{11,12;21,22}`}, {`{1,2}*{1,2,3}`, `{1,4,#N/A}`},
	// References.
	{`SUM(A:B)`, `66`}, {`SUM(3:3)`, `40`}, {`SUM(A1:INDEX(A:A,2))`, `3`}, {`A1:B2 B2:C3`, `20`}, {`A1 B2`, `#NULL!`}, {`S!#REF!+1`, `#REF!`},
	{`@B1:B3`, `20`}, {`B1#`, `{10;20;30}`}, {`SUM(Px)*Rate`, `2.4`}, {`SUM(S:S!A1:A2,1)`, `4`},
	{`SUM(T[N])`, `5`}, {`T[[#This Row],[Bid '[bp']]]`, `20`}, {`T[@Name]`, `"A"`}, {`T[[#This Row],N]*2`, `4`}, {`T[#Headers]`, `{1,10,"b"}`}, {`ROWS(T)`, `2`}, {`T[#Totals]`, `#REF!`},
	// Choices and lookups.
	{`IF(TRUE,1,OFFSET(A1,1,1))`, `1`}, {`IF(A1:A3>1,C1:C3)`, `{FALSE;"A";"c"}`}, {`IFERROR(E1:E2,0)`, `{0;TRUE}`}, {`LET(x,A3,y,x*2,x+y)`, `9`},
	{`INDEX(A1:B3,0,2)`, `{10;20;30}`}, {`INDEX(A1:B3,4,1)`, `#REF!`}, {`MATCH("a",C:C,0)`, `2`}, {`MATCH(2.5,A:A)`, `2`}, {`VLOOKUP("2",A:B,2,FALSE)`, `#N/A`},
	{`XLOOKUP("C",C:C,A:B)`, `{3,30}`}, {`XLOOKUP(9,A:A,B:B,"none")`, `"none"`}, {`XLOOKUP({1.5,2.5},A1:A3,B1:B3,,1)`, `{20,30}`},
	{`XLOOKUP(D2,A1:A3,B1:B3)`, `#N/A`}, {`XMATCH(2,{2,1,2},0,-1)`, `3`}, {`XMATCH(25,{30,10,20},-1)`, `3`}, {`XMATCH("?",C1:C3,2)`, `1`},
	{`COUNTIF(D:D,5)`, `1`}, {`COUNTIF(C:C,"0-3%")`, `0`}, {`COUNTIF(A1:A99,"<>2")`, `98`}, {`SUMIF(A1:A99,2,B1:B99)`, `20`}, {`COUNTIF(D1:D3,"")`, `2`},
	// Arrays.
	{`SEQUENCE(2,2,0,5)`, `{0,5;10,15}`}, {`FILTER(B1:C3,A1:A3<>2)`, `{10,"b";30,"c"}`}, {`FILTER(A1:A3,A1:A3>9)`, `#CALC!`},
	{`VSTACK(A1:B1,9)`, `{1,10;9,#N/A}`}, {`HSTACK(A1:A2,C1:C2)`, `{1,"b";2,"A"}`}, {`SORT(B1:C3,2,-1)`, `{30,"c";10,"b";20,"A"}`},
	{`UNIQUE({"a";1;"A";"1";1})`, `{"a";1;"1"}`}, {`TAKE(A1:C3,-1,2)`, `{3,30}`}, {`TAKE(A1:A2,5)`, `{1;2}`}, {`DROP(A1:C3,2,-1)`, `{3,30}`},
	{`DROP(A1:B1,,1)`, `10`}, {`DROP(A1:A2,2)`, `#CALC!`}, {`CHOOSECOLS(A1:C2,-1,1)`, `{"b",1;"A",2}`}, {`CHOOSEROWS(A1:A3,{3,1})`, `{3;1}`},
	{`CHOOSEROWS(A1:A3,4)`, `#VALUE!`}, {`TODAY()`, `45426`}, {`YEAR(D2)&DAY(D2)`, `"19000"`}, {`NOW()`, `45426.75`}, {`LEN("é€")`, `2`}, {`UPPER("=a1")`, `"=A1"`},
	// Texts.
	{`TEXT(2.675,"0.00")`, `"2.68"`}, {`TEXT(D2,"0.0")`, `"0.0"`}, {`TEXT(C1,"0.0")`, `"b"`}, {`TEXT(0,"0;(0);-")`, `"-"`}, {`TEXT(-1234,"$#,##0")`, `"-$1,234"`},
	{`PROPER("SOCIÉTÉ générale")`, `"Société Générale"`}, {`SUBSTITUTE("a-b-c","-","",2)`, `"a-bc"`},
	// Ours, nested both ways.
	{`ROUND(INDEX(LEVY_SURV("hazard h="&A1/10&" rate=0",A:A),2),4)`, `0.8187`}, {`IFERROR(CREDIT.LEVY_SURV("nonsense",1),7)`, `7`},
}

var g2 = Cell{Row: 2, Col: 7}

func evaluate(t *testing.T, text string, mode Mode, calendar Calendar) (Result, error) {
	t.Helper()
	f, err := Parse(text, g2)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	ev := Evaluator{Book: grid, Calendar: calendar, Today: time.Date(2024, 5, 14, 18, 0, 0, 0, time.Local)}
	return ev.Evaluate(t.Context(), f, g2, mode)
}

func checkValues(t *testing.T, mode Mode, calendar Calendar, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		if got, err := evaluate(t, c[0], mode, calendar); err != nil || got.Value.String() != c[1] {
			t.Errorf("%s is %v (%v), want %s", c[0], got.Value, err, c[1])
		}
	}
}

func TestValues(t *testing.T) { checkValues(t, Array, Calendar{}, values) }

func TestPlainFormulasTakeTheirOwnRow(t *testing.T) {
	checkValues(t, Plain, Calendar{}, [][2]string{
		{`B:B+1`, `21`}, {`Px`, `20`}, {`A3:A4`, `#VALUE!`}, {`{5,6}`, `5`}, {`SUM(A1:A3*2)`, `4`}, {`SUMPRODUCT(A1:A3*2)`, `12`},
	})
}

func TestDeclinesWhatItDoesNotKnow(t *testing.T) {
	for text, want := range map[string]string{
		`IFERROR(OFFSET(A1,1,1),7)`:    "does not evaluate OFFSET",
		`ISERROR(_xll.BDP("x"))`:       "BDP belongs to another add-in",
		`[1]Rates!A1`:                  "another workbook",
		`[1]!CDS_VALUE(A1)`:            "another workbook",
		`CREDIT.LEVY_SURF(1)`:          "did you mean LEVY_SURV",
		`Loop`:                         "defined by itself",
		`Nowhere!A1`:                   "no sheet",
		`"1/2/24"+0`:                   "regional settings",
		`MATCH(2,{3,1,2})`:             "not sorted",
		`XMATCH(D2,D:D)`:               "a blank that may match",
		`YEAR(59)`:                     "before March 1900",
		`SEQUENCE(1E6,1E4)`:            "beyond the limit",
		`REPT("ab",1E9)`:               "not supported for these arguments",
		`WORKDAY(45440,-3,45436)`:      "not supported for these arguments",
		`YEARFRAC(45440,45000)`:        "not supported for these arguments",
		`PMT(0.05,10,100,0,1)`:         "cannot take 5 arguments",
		`TEXT(45426,"[$-409]dddd")`:    "is not supported",
		`TEXT(1,"0,")`:                 "is not supported",
		`TEXT(-0.001,"0.0")`:           "is not supported",
		`TEXT(45426.5,"mm:ss")`:        "is not supported",
		`UPPER("ß")`:                   "changing the case",
		`SUM((A1,B1))`:                 "union",
		`STDEV(1E9,1E9+1,1E9+2)`:       "not supported for these arguments",
		`INDEX(A1:B3,{1,2},0)`:         "array of arrays",
		`SUBSTITUTE("aa","a","b",2,1)`: "cannot take",
	} {
		_, err := evaluate(t, text, Array, Calendar{})
		if _, ok := errors.AsType[*Declined](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want it declined with %q", text, err, want)
		}
	}
}

func TestCancellingIsNotDeclining(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (&Evaluator{}).Evaluate(ctx, mustParse(`IFERROR(LEVY_SURV("hazard h=1 rate=0",1),0)`), g2, Array); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDatesFrom1904(t *testing.T) {
	checkValues(t, Array, Calendar{From1904: true}, [][2]string{
		{`DATE(1904,1,2)`, `1`}, {`TODAY()`, `43964`}, {`YEAR(43964)`, `2024`}, {`WEEKDAY(43964)`, `3`}, {`WORKDAY(43964,1,43965)`, `43966`},
		{`TEXT(43964,"yyyy-mm-dd")`, `"2024-05-14"`}, {`CDS_MATURITY(TODAY(),"5Y")=DATE(2029,6,20)`, `TRUE`},
	})
	if _, err := evaluate(t, `LEVY_SURV("hazard h=0.01 rate=0 trade_date="&TODAY(),1)`, Array, Calendar{From1904: true}); err == nil {
		t.Error("a 1904 date that is joined to text was taken for a 1900 one")
	}
}

// The same days must give the same numbers in either calendar.
func TestOurCallsInEitherCalendar(t *testing.T) {
	const dated, options = `"hazard h=0.02 rate=0.03 trade_date=2024-05-14"`, `HSTACK({"trade_date";"holidays";""},DATE(2024,{5;6;9},{14;20;20}))`
	formulas := []string{
		`CDS_UPFRONT(TODAY(),DATE(2029,6,20),100,150,HSTACK(DATE({2025;2030},1,1),{0.01;0.05}),0.4,"output=table")`,
		`CDS_UPFRONT(TODAY(),5,100,150,0.03,0.4,{"output","cash_settle"})`,
		`CDS_CASHFLOWS(TODAY(),"1Y",100,1E7)`, `CDS_CASHFLOWS(TODAY(),"1Y",100,1,"output=pay_date")`,
		`CDS_VALUE(` + dated + `,DATE(2027,6,20),100,45000)`, `LEVY_SURV(` + dated + `,DATE(2027,1,{1,2}))`,
		`CURVE_INFO(` + dated + `)`, `CURVE_INFO(` + dated + `,"trade_date")`, `CDS_PARSPREAD(` + dated + `,DATE(2027,6,20))`,
		`CALIBRATE_CURVE("hazard",DATE({2025,2029},6,20),{50,80},0.03,0.4,` + options + `)`,
		`LEVY_CURVE("hazard",HSTACK(DATE({2025;2029},6,20),{0.01;0.02}),0.03,0.4,` + options + `)`,
		`BASE_CORRELATION(` + dated + `,HSTACK(DATE(2029,6,20),{0,0.03,0.6,500}))`,
	}
	for _, f := range functions.All() {
		if !f.Slow {
			formulas = append(formulas, f.ExampleFormula())
		}
	}
	for _, text := range formulas {
		usual, _ := evaluate(t, text, Array, Calendar{})
		got, err := evaluate(t, text, Array, Calendar{From1904: true})
		agree := slices.EqualFunc(usual.Value.Cells(), got.Value.Cells(), func(a, b Value) bool {
			want := a.Number()
			if want > 45000 && want < 50000 && want == math.Trunc(want) {
				want -= day1904
			}
			return !isError(a) && a.Text() == b.Text() && b.Number() == want
		})
		if err != nil || !agree {
			t.Errorf("%s\nis %v (%v)\nand from 1900 %v %s", text, got.Value, err, usual.Value, usual.Value.Message())
		}
	}
}

func TestReads(t *testing.T) {
	for _, c := range []struct {
		text, ranges string
		traits       Traits
	}{
		{`IF(A1,Px,T[N])+ROWS(Z:Z)`, "A1 B1:B3 A2:A3", 0},
		{`LEVY_SURV(A1#,TODAY())`, "A1", CallsOurs | ReadsSpill | ReadsClock},
		{`SUM(A1:INDEX(C:C,2))`, "A1:C1048576 C1:C1048576", 0},
		{`OFFSET(B2,-1,1,2,1)+INDIRECT("S!E5")`, "C1:C2 E5", 0},
		{`OFFSET(B2,A1,0)`, "B2 A1", ReadsNearby},
		{`SUMIF(A1:A9,1,B1)`, "A1:A9 B1", ReadsNearby},
		{`SUMIF(A1:A2,1,B1:C1)`, "A1:A2 B1:C1", ReadsNearby},
		{`SUMIF(A1:A2,1,INDEX(B1:C2,0,1))`, "A1:A2 B1:C2", 0},
		{`LET(first,A1,last,A3,SUM(first:last))`, "A1:A3 A3", 0},
		{`LET(n,C5,SUM(A1:INDEX(A1:A3,n)))`, "C5 A1:A3 A1:A3", 0},
		{`INDIRECT(C1)`, "C1", ReadsAnywhere},
	} {
		var reads Reads
		(&Evaluator{Book: grid}).Reads(mustParse(c.text), Cell{Row: 1, Col: 1}, &reads)
		var ranges []string
		for _, r := range reads.Ranges {
			ranges = append(ranges, r.String())
		}
		if got := strings.Join(ranges, " "); got != c.ranges || reads.Traits != c.traits {
			t.Errorf("%s reads %s with traits %b, want %s with %b", c.text, got, reads.Traits, c.ranges, c.traits)
		}
	}
}
