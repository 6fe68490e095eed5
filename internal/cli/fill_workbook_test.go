package cli

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/workbook"
	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
	"github.com/levysheet/levysheet/manifest"
)

func openBook(t *testing.T, file []byte) *excelize.File {
	t.Helper()
	book, err := excelize.OpenReader(bytes.NewReader(file))
	wt.Must(t, err)
	t.Cleanup(func() { wt.Must(t, book.Close()) })
	return book
}

// sheetRows reads a table of results with excelize.
func sheetRows(t *testing.T, file []byte, sheet string) []resultRow {
	t.Helper()
	lines, err := openBook(t, file).GetRows(sheet, excelize.Options{RawCellValue: true})
	wt.Must(t, err)
	return rowsOf(lines)
}

func hasSheets(t *testing.T, file []byte, want ...string) {
	t.Helper()
	if got := openBook(t, file).GetSheetList(); !slices.Equal(got, want) {
		t.Errorf("the sheets are %q, want %q", got, want)
	}
}

// resaved returns a workbook that another program has edited and saved.
func resaved(t *testing.T, file []byte, edit func(*excelize.File) error) []byte {
	t.Helper()
	book := openBook(t, file)
	wt.Must(t, edit(book))
	data, err := book.WriteToBuffer()
	wt.Must(t, err)
	return data.Bytes()
}

func chartsOf(t *testing.T, file []byte) (charts []string) {
	for name, part := range wt.Parts(t, file) {
		if strings.Contains(name, "charts/chart") {
			charts = append(charts, part)
		}
	}
	return charts
}

func TestFillWorkbookHasTheNumbersOfCSV(t *testing.T) {
	file := filled(t, "q.xlsx", []byte(readText(t, sampleWorkbook)))
	hasSheets(t, file, "Quotes", "Summary", "Curves", "Chart data")
	cells := wt.Read(t, file, 3)
	for r, row := range fill(t, sampleCSV, "-o", "-").succeeds().rows() {
		for col := range len(row) {
			letters, _ := excelize.ColumnNumberToName(col + 1)
			heading := cells[letters+"1"].Inline
			if got := plainText(cells[fmt.Sprint(letters, r+2)].Value()); got != row[heading] {
				t.Fatalf("%s of %s is %s, want %s", heading, row["Name"], got, row[heading])
			}
		}
	}
}

func TestFillSummaryAgreesWithTheRows(t *testing.T) {
	file := filled(t, "q.xlsx", historyWorkbook(t, 70), "--model", "gamma,ig", "--options", "objective=mae")
	lines, err := openBook(t, file).GetRows("Summary")
	wt.Must(t, err)
	var summary string
	for _, line := range lines {
		if len(line) > 0 {
			summary += strings.Join(strings.Fields(strings.Join(line, " ")), " ") + "\n"
		}
	}
	var rmse, error1Y, error2Y float64
	for _, row := range sheetRows(t, file, "Curves") {
		if row["model"] == "ig" {
			rmse, error1Y, error2Y = rmse+row.number(t, "rmse_bp")/70, error1Y+math.Abs(row.number(t, "error_1Y"))/70, error2Y+math.Abs(row.number(t, "error_2Y"))/70
		}
	}
	hasAll(t, summary, "Version 1.2.3", "Models gamma, ig", "Options objective=mae", "Units spreads in bp", fmt.Sprintf("\nig %.2f %.2f ", error1Y, error2Y))
	if !regexp.MustCompile(fmt.Sprintf(`\nig 70 0 \d+ \d+ %.2f `, rmse)).MatchString(summary) {
		t.Errorf("want a mean rmse of %.2f in\n%s", rmse, summary)
	}
	hasAll(t, strings.Join(chartsOf(t, file), ""), "Market against model", "Error histogram", "gamma: a", "ig: b")
}

func TestFillOfAFilledWorkbookGivesTheSame(t *testing.T) {
	for _, flags := range [][]string{nil, {"--formulas"}} {
		if flags != nil && testing.Short() {
			break
		}
		for name, input := range map[string]string{"q.xlsx": readText(t, sampleWorkbook), "q.csv": twoNames, "t.csv": tranches} {
			once := filled(t, name, []byte(input), flags...)
			twice := filled(t, "q.xlsx", once, flags...)
			if flags != nil && name == "q.csv" { // only now are there cells for the formulas to link to
				once, twice = twice, filled(t, "q.xlsx", twice, flags...)
			}
			if changed := wt.ChangedParts(t, once, twice); len(changed) > 0 {
				t.Errorf("%s %v: filling it again changed %v", name, flags, changed)
			}
		}
	}
}

func TestFillReplacesOnlyItsOwnSheets(t *testing.T) {
	file := resaved(t, []byte(readText(t, sampleWorkbook)), func(book *excelize.File) error {
		_, err := book.NewSheet("summary")
		return errors.Join(err, book.SetCellValue("summary", "A1", "mine"))
	})
	file = resaved(t, filled(t, "q.xlsx", file), func(book *excelize.File) error {
		_, err := book.NewSheet("Later")
		return errors.Join(err, book.SetSheetName("Curves", "Monday"), book.SetCellValue("Later", "A1", "mine"))
	})
	file = filled(t, "q.xlsx", file, "--model", "ig")
	hasSheets(t, file, "Quotes", "summary", "Summary (2)", "Monday", "Chart data", "Later", "Curves")
	mine, _ := openBook(t, file).GetCellValue("summary", "A1")
	if mine != "mine" || sheetRows(t, file, "Monday")[0]["model"] != "gamma" || len(sheetRows(t, file, "Curves")) != 35 || len(chartsOf(t, file)) != 4 {
		t.Error("want the user's sheets and the renamed results kept, beside 35 new rows and 4 charts")
	}
}

func TestFillRemovesResultsThatNoLongerApply(t *testing.T) {
	file := resaved(t, filled(t, "q.csv", []byte(tranches), "--model", "gaussian"), func(book *excelize.File) error {
		_, err := book.NewSheet("CDS")
		book.SetActiveSheet(4)
		return errors.Join(err, book.SetSheetRow("CDS", "A1", &[]any{"Name", "Rate", "1Y", "5Y"}), book.SetSheetRow("CDS", "A2", &[]any{"Acme", 0.01, 17, 54}),
			book.SetDefinedName(&excelize.DefinedName{Name: "Mine", RefersTo: "CDS!$A$1", Scope: "CDS"}))
	})
	fill(t, saved(t, "q.xlsx", file), "-o", "-").exits(exitFailed, "--sheet")
	hasSheets(t, filled(t, "q.xlsx", file, "--model", "gaussian"), "Summary", "Tranches", "Chart data", "Quotes", "CDS", "Curves")
	file = filled(t, "q.xlsx", file, "--sheet", "CDS")
	hasSheets(t, file, "Summary", "Chart data", "Quotes", "CDS", "Curves")
	book := openBook(t, file)
	if !slices.ContainsFunc(book.GetDefinedName(), func(n excelize.DefinedName) bool { return n.Name == "Mine" && n.Scope == "CDS" }) || book.GetActiveSheetIndex() != 3 {
		t.Errorf("the user's name or active sheet moved: %v, %d", book.GetDefinedName(), book.GetActiveSheetIndex())
	}
}

// The fixture is a workbook as the first release filled it.
func TestFillKnowsItsFirstSheets(t *testing.T) {
	file := filled(t, "q.xlsx", []byte(readText(t, "testdata/filled_v1.xlsx")), "--model", "ig")
	hasSheets(t, file, "Summary", "Curves", "Chart data", "Quotes")
	if rows := sheetRows(t, file, "Curves"); len(rows) != 2 || rows[0]["model"] != "ig" {
		t.Errorf("got %v", rows)
	}
}

func TestFillWritesDatesInTheWorkbooksCalendar(t *testing.T) {
	cells := wt.Cells{"A1": "Date", "B1": "1Y", "C1": "5Y", "A2": "2024-05-14", "B2": 17, "C2": 54}
	book := wt.Book{Sheets: []wt.Sheet{{Cells: cells}}, Before: `<workbookPr date1904="1"/>`}
	if shown, _ := openBook(t, filled(t, "q.xlsx", book.Bytes(t), "--rate", "0")).GetCellValue("Curves", "A2"); shown != "2024-05-14" {
		t.Errorf("the date shows as %s", shown)
	}
}

func recalculated(t *testing.T, file []byte, settings ...string) (*workbook.Report, []byte) {
	t.Helper()
	p, err := xlsx.Read(file)
	wt.Must(t, err)
	options := workbook.Options{All: true}
	for _, text := range settings {
		setting, err := workbook.ParseSetting(text)
		wt.Must(t, err)
		options.Set = append(options.Set, setting)
	}
	report, err := workbook.Recalculate(t.Context(), p, options)
	wt.Must(t, err)
	var out bytes.Buffer
	wt.Must(t, p.Write(&out))
	return report, out.Bytes()
}

func TestFillFormulasGiveTheirCachedValues(t *testing.T) {
	for input, flags := range map[string]string{
		twoNames + "Humped,0.01,100,400,200,,100\n":                             "--model gamma,ig",
		"Name,Rate,Recovery,1Y,5Y\nAcme,1%,,0.17%,0.54%":                        "--model hazard,gamma --options exact=true",
		strings.Replace(twoHistories, ",x,", ",18,", 1):                         "--smooth --isda",
		"Name,Rate,Coupon,Upfront 1Y,Upfront 3Y,Upfront 5Y\nA,0,100,-0.5%,0,2%": "--trade-date 2024-05-14 --model gamma,hazard",
		tranches: "--model subordinator,ladder_pool",
	} {
		file := filled(t, "q.csv", []byte(input), append(strings.Fields(flags), "--formulas")...)
		parts := wt.Parts(t, file)
		hasAll(t, strings.Join(slices.Collect(maps.Values(parts)), ""), ` cm="1"><f t="array" ref="`, `>_xldudf_CREDIT_CALIBRATE_`, "XLDAPR", manifest.ID)
		report, _ := recalculated(t, file)
		if report.Calls < 10 || len(report.Errors)+len(report.Stale)+len(report.Kept)+report.Rewritten > 0 {
			t.Errorf("%s: %+v", flags, report)
		}
		for _, change := range report.Changes {
			if change.Old.Kind() != functions.KindNumber || math.Abs(change.New.Number()-change.Old.Number()) > 1e-8 {
				t.Errorf("%s: %v", flags, change)
			}
		}
	}
}

func TestFillFormulasFollowTheUsersCells(t *testing.T) {
	cells := wt.Cells{"A1": "Tenor (%)", "B1": "Acme", "A2": "1Y", "B2": 0.17, "A3": "5Y", "B3": 0.54, "A4": "Rate", "B4": 0.01}
	file := filled(t, "q.xlsx", wt.Book{Sheets: []wt.Sheet{{Name: "Bob's", Cells: cells}}}.Bytes(t), "--formulas", "--units", "percent")
	_, file = recalculated(t, file, "'Bob''s'!B3=0.75", "'Bob''s'!B4=0.02")
	equalsCalc(t, sheetRows(t, file, "Curves")[0], "curve", `CALIBRATE_CURVE("gamma",{1,5},{17,75},0.02)`)
}

const describeWorkbook = `
import openpyxl, sys
for path in sys.argv[1:]:
    book = openpyxl.load_workbook(path)
    sheet = book["Curves" if "Curves" in book else "Tranches"]
    rules = [rule for area in sheet.conditional_formatting for rule in area.rules]
    rmse = next(cell for cell in sheet[1] if cell.value == "rmse_bp").offset(1, 0)
    print(sheet.max_row, sheet.freeze_panes, sheet.auto_filter.ref, rmse.number_format, sheet["A1"].font.b,
          [rule.dxf.fill.bgColor.rgb for rule in rules], len(book["Summary"]._charts))
`

func TestFillOutputsOpenInOtherPrograms(t *testing.T) {
	curves := filled(t, "q.xlsx", []byte(readText(t, sampleWorkbook)))
	sets := filled(t, "t.xlsx", []byte(readText(t, "../../samples/tranches.xlsx")), "--model", "gaussian", "--formulas")
	hasAll(t, string(wt.Python(t, "openpyxl", describeWorkbook, saved(t, "q.xlsx", curves), saved(t, "t.xlsx", sets))),
		"36 C2 $A$1:$AN$36 #,##0.00 True ['FFFFD9DC', 'FFFFEFC2'] 4\n", "68 C2 $A$1:$T$68 #,##0.00 True ['FFFFD9DC', 'FFFFEFC2'] 3\n")
	hasAll(t, strings.Join(chartsOf(t, sets), ""), "Base correlation: ITRX.9, 2008-05-30")
	if testing.Short() {
		return // LibreOffice takes seconds to start
	}
	converted := wt.LibreOffice(t)(curves)
	if got, want := sheetRows(t, converted, "Curves")[34], sheetRows(t, curves, "Curves")[34]; got["curve"] != want["curve"] || len(chartsOf(t, converted)) != 4 {
		t.Errorf("LibreOffice has %d charts, and the last row %v", len(chartsOf(t, converted)), got)
	}
	hasSheets(t, filled(t, "q.xlsx", converted), "Quotes", "Summary", "Curves", "Chart data")
}
