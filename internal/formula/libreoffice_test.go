package formula_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook"
	"github.com/levysheet/levysheet/internal/workbook/workbooktest"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// compared are formulas whose <holes> are filled at random. They stay where
// LibreOffice means to agree with Excel: it has no booleans, for one.
var compared = strings.Fields(`
	ABS(<x>) EXP(<x>) INT(<x>) LN(<p>) LOG10(<p>) LOG(<p>) LOG(<p>,<k>+1) SIGN(<x>) SQRT(<p>) PI()*<x> MOD(<i>,<k>) POWER(<p>,<x>) <p>^<x>
	SIN(<x>) COS(<x>) TAN(<x>) ASIN(<u>) ACOS(<u>) ATAN(<x>) SINH(<x>) COSH(<x>) TANH(<x>) ASINH(<x>) ACOSH(1+<p>) ATANH(<u>) DEGREES(<x>) RADIANS(<x>)
	ROUND(<x>,<k>-3) ROUNDUP(<x>*100,<k>-3) ROUNDDOWN(<x>*100,<k>-3) TRUNC(<x>,1) CEILING(<p>,0.25) FLOOR(<p>,0.25) MROUND(<p>*100,<k>)
	FACT(<p>) QUOTIENT(<x>*10,<k>) NPV(<u>,<list>,<x>) PV(<u>/5,<k>,<x>) FV(<u>/5,<k>,<x>,<x>) PMT(<u>/5,<k>,<x>,<x>) PV(<u>/5,<k>,<x>,<x>)
	SUM(<list>,<x>) AVERAGE(<list>) MIN(<list>) MAX(<list>) PRODUCT(<list>) COUNT(<list>) COUNTA(<list>) COUNTBLANK(<list>) SUBTOTAL(9,<list>)
	SMALL(<list>,<k>) LARGE(<list>,<k>) RANK(B<k>,B1:B20) RANK(B<k>,B1:B20,1) _xlfn.RANK.EQ(A<k>,A1:A20) SUMPRODUCT(<pair>) SUMSQ(<list>) SUMXMY2(<pair>)
	MEDIAN(<list>) GEOMEAN(<p>,<p>,B1:B<k>) DEVSQ(<list>) STDEV(<list>) _xlfn.STDEV.S(<list>) STDEVP(<list>) _xlfn.STDEV.P(<list>)
	VAR(<list>) _xlfn.VAR.S(<list>) VARP(<list>) _xlfn.VAR.P(<list>) PERCENTILE(<list>,<u>) _xlfn.PERCENTILE.INC(<list>,<u>)
	QUARTILE(<list>,<basis>) _xlfn.QUARTILE.INC(<list>,<basis>) CORREL(<pair>) SLOPE(<pair>) INTERCEPT(<pair>) RSQ(<pair>)
	COVAR(<pair>) _xlfn.COVARIANCE.P(<pair>) _xlfn.COVARIANCE.S(<pair>) NORMSDIST(<x>) _xlfn.NORM.S.DIST(<x>,<b>) NORMSINV(<u>) _xlfn.NORM.S.INV(<u>/1000)
	NORMDIST(<x>,<x>,<p>,<b>) _xlfn.NORM.DIST(<x>,<x>,<p>,<b>) NORMINV(<u>,<x>,<p>) _xlfn.NORM.INV(<u>,<x>,<p>)
	COUNTIF(B1:B20,<k>) COUNTIF(<list>,">"&<x>) COUNTIFS(D1:D20,<t>,B1:B20,"<>2") SUMIF(D1:D20,"a*",A1:A20) SUMIFS(A1:A20,B1:B20,">="&<k>)
	AVERAGEIF(B1:B20,"<"&<k>+1) AVERAGEIFS(A1:A20,B1:B20,">1") _xlfn.MINIFS(A1:A20,B1:B20,<k>) _xlfn.MAXIFS(A1:A20,B1:B20,<k>)
	INDEX(A1:C20,<k>,2) MATCH(<k>,B1:B20,0) MATCH(<p>+1,E1:E20) VLOOKUP(<k>,B1:D20,3,FALSE)&"" VLOOKUP(<p>+1,E1:E20,1) HLOOKUP(<p>,{0,2,5;7,8,9},2)
	LOOKUP(<p>+1,E1:E20,A1:A20) ROWS(<list>) COLUMNS(<list>) ROW(B<k>) COLUMN(B<k>) SUMPRODUCT(MMULT(A1:B<k>,{1;2})) INDEX(TRANSPOSE({1,2;3,4}),1,2)
	IF(<x>>0,<x>,<t>) IFERROR(1/(<k>-2),<x>) _xlfn.IFNA(NA(),<x>) CHOOSE(<basis>+1,1,2,3,4,5) _xlfn.IFS(<x>>0,1,TRUE(),2) _xlfn.SWITCH(<k>,1,"a",2,"b","c")
	AND(<b>,<x>>0)+0 OR(<b>,<x>>0)+0 _xlfn.XOR(<b>,<b>,<b>)+0 NOT(<b>)+FALSE() ISEVEN(<i>)+2*ISODD(<x>) N(C<k>) T(D<k>)
	ISBLANK(C<k>)+2*ISNUMBER(C<k>)+4*ISTEXT(C<k>)+8*ISNONTEXT(C<k>) ISERR(1/(<k>-2))+2*ISERROR(NA())+4*ISNA(<k>)+8*ISLOGICAL(<t>)
	UPPER(<t>) LOWER(<t>) PROPER(<t>) SUBSTITUTE(<t>,"a",<t>) REPT(<t>,<basis>) TRIM(<t>) LEN(<t>) LEFT(<t>,<k>) RIGHT(<t>,<k>) MID(<t>,<k>,<k>)
	REPLACE(<t>,<k>,<basis>,<t>) CHAR(60+<k>) FIND("a",<t>&"a") SEARCH("A",<t>&"a") EXACT(<t>,<t>)+0 VALUE("<x>") CONCATENATE(<t>,<x>) <t>&<i>
	_xlfn.CONCAT(D1:D<k>) _xlfn.TEXTJOIN("-",<b>,C1:D<k>) TEXT(<x>*1000,"#,##0.00") TEXT(<x>,"0.0%") TEXT(<x>,"0") TEXT(<d>,"yyyy-mm-dd") TEXT(<d>,"d/mmm/yy")
	TEXT(<x>*1E6,"#,##0;(#,##0)") TEXT(<x>,"+0.00;-0.00;0") TEXT(<x>*100,"0.0""bp""") TEXT(<p>*999,"$#,##0.00") TEXT(<k>,"000\Y") TEXT(<d>,"yyyymmdd")
	TEXT(<d>,"dddd,DD.MM.YYYY") TEXT(<d>,"ddd-mmmm-m") TEXT(<d>+(<k>*9871+0.2)/86400,"dd/mm/yy-hh:mm:ss") SUBSTITUTE(<t>,"a","xy",<k>)
	FORECAST(<x>,<pair>) _xlfn.FORECAST.LINEAR(<x>,<pair>) XNPV(<u>,A1:A3,{45000,45100,46000}) _xlfn.CEILING.MATH(<x>) _xlfn.FLOOR.MATH(<x>,0.25)
	DATEDIF(<d>,EDATE(<d>,40),"m") DATEDIF(<d>,EDATE(<d>,36),"Y") DATEDIF(<near>,45500,"d")
	DATE(2024,<i>,<i>) DATEVALUE("2024-0<k>-14") YEAR(<d>) MONTH(<d>) DAY(<d>) _xlfn.DAYS(<d>,<d>) EDATE(<d>,<i>) EOMONTH(<d>,<i>)
	WEEKDAY(<d>) WEEKDAY(<d>,2) WEEKDAY(<d>,3) WEEKDAY(<d>,10+<k>) _xlfn.ISOWEEKNUM(<d>) WORKDAY(<d>,<i>) WORKDAY(<near>,<i>,F1:F20)
	NETWORKDAYS(<d>,<d>) NETWORKDAYS(<near>,<near>,F1:F20) DAYS360(<d>,<d>) DAYS360(<d>,<d>,TRUE) YEARFRAC(<d>,<d>) YEARFRAC(<d>,<d>,<basis>) YEARFRAC(<d>,<d>,1)
`)

// notInLibreOffice are tested in TestValues.
var notInLibreOffice = strings.Fields("CHOOSECOLS CHOOSEROWS DROP FILTER HSTACK LET NOW SEQUENCE SORT TAKE TODAY UNIQUE VSTACK XLOOKUP XMATCH")

var someTexts = []string{"alpha beta", "Acme  Corp ", "aBc-d'e 5y", "1.50", "a", "BANANA", `say "a"`, "TRUE"}

func fillHole(hole string, random *rand.Rand) string {
	switch hole {
	case "<x>":
		return fmt.Sprintf("%.3f", random.Float64()*16-8)
	case "<p>":
		return fmt.Sprintf("%.3f", random.Float64()*12+0.01)
	case "<u>":
		return fmt.Sprintf("%.4f", random.Float64()*0.99+0.001)
	case "<i>":
		return fmt.Sprint(random.IntN(61) - 30)
	case "<k>":
		return fmt.Sprint(random.IntN(6) + 1)
	case "<basis>":
		return fmt.Sprint(random.IntN(5))
	case "<b>":
		return []string{"TRUE", "FALSE"}[random.IntN(2)]
	case "<t>":
		return functions.Text(someTexts[random.IntN(len(someTexts))]).String()
	case "<d>": // often at a month's end, where day counts differ
		return fmt.Sprintf("DATE(%d,%d,%d)", 2023+random.IntN(3), []int{1, 3, 3, 4, 7, 12}[random.IntN(6)], []int{0, 0, -1, 1, 15}[random.IntN(5)])
	case "<near>":
		return fmt.Sprint(45400 + random.IntN(60))
	case "<pair>":
		return fmt.Sprintf("A1:A%d,%c1:%[2]c%[1]d", 8+random.IntN(12), "BE"[random.IntN(2)])
	}
	return fmt.Sprintf("%c1:%[1]c%d", "ABC"[random.IntN(3)], 12+random.IntN(9))
}

func comparisonData(random *rand.Rand) workbooktest.Cells {
	cells := workbooktest.Cells{}
	for row := 1; row <= 20; row++ {
		x := math.Round(random.NormFloat64()*5000) / 1000
		for col, content := range []any{x, 1 + (row*row)%7, []any{x + 1, 0, nil, "n/a", -x}[row%5], someTexts[row%3], row, 45400 + random.IntN(60)} {
			cells[fmt.Sprintf("%c%d", 'A'+col, row)] = content
		}
	}
	return cells
}

func TestFunctionsAgreeWithLibreOffice(t *testing.T) {
	const tries, tolerance = 40, 1e-12
	random, holes := rand.New(rand.NewPCG(1, 2)), regexp.MustCompile(`<[a-z]+>`)
	cells := comparisonData(random)
	for i, pattern := range compared {
		for try := range tries {
			cells[fmt.Sprint("H", 1+i*tries+try)] = "=" + holes.ReplaceAllStringFunc(pattern, func(hole string) string { return fillHole(hole, random) })
		}
	}
	// What LibreOffice saves has its answers, and recalculating reports where ours differ.
	p, err := xlsx.Read(workbooktest.LibreOffice(t)(workbooktest.One(cells).Bytes(t)))
	workbooktest.Must(t, err)
	report, err := workbook.Recalculate(t.Context(), p, workbook.Options{All: true})
	workbooktest.Must(t, err)
	for _, c := range report.Changes {
		old, now := c.Old.Number(), c.New.Number()
		if c.Old.Text() != c.New.Text() || math.Abs(old-now) > tolerance*max(math.Abs(old), 1e-2) {
			t.Errorf("%s is %v, and in LibreOffice %v", cells[c.Cell], c.New, c.Old)
		}
	}
	declined := map[int]int{}
	for _, doubt := range slices.Concat(report.Kept, report.Stale) {
		at, _ := formula.ParseCell(0, doubt.Cell)
		i := (at.Row - 1) / tries
		if declined[i]++; declined[i] == tries*3/4 {
			t.Errorf("%s is mostly declined: %s", compared[i], doubt.Reason)
		}
	}
}

func TestEveryFunctionIsComparedWithLibreOffice(t *testing.T) {
	all := strings.ReplaceAll(" "+strings.Join(compared, " "), "_xlfn.", "")
	for _, name := range formula.Builtins() {
		if !slices.Contains(notInLibreOffice, name) && !regexp.MustCompile(`[^\w.]`+regexp.QuoteMeta(name)+`\(`).MatchString(all) {
			t.Errorf("%s is not compared", name)
		}
	}
}
