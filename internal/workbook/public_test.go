package workbook

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// These tests use workbooks that Excel saved, from the test suites of Apache
// POI, XlsxWriter, xlwings and the Open XML SDK.

func eachPublicFile(t *testing.T, pattern string, test func(t *testing.T, file []byte)) {
	for _, path := range wt.PublicFiles(t, pattern) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := os.ReadFile(path)
			wt.Must(t, err)
			test(t, file)
		})
	}
}

func TestPublicFilesComeOutIdentical(t *testing.T) {
	eachPublicFile(t, "*.xls?", func(t *testing.T, file []byte) {
		for _, options := range []Options{{}, {Values: true}} {
			if changed := wt.ChangedParts(t, file, recalculateFile(t, file, options).isStale("").file); len(changed) > 0 {
				t.Errorf("changed %v", changed)
			}
		}
	})
}

// withFormula adds a formula far down the first sheet.
func withFormula(t *testing.T, file []byte, text string) []byte {
	t.Helper()
	parts, row := wt.Parts(t, file), `<row r="5000"><c r="AY5000"><f>`+text+`</f></c></row>`
	parts[sheet1] = strings.Replace(strings.Replace(parts[sheet1], "<sheetData/>", "<sheetData></sheetData>", 1), "</sheetData>", row+"</sheetData>", 1)
	return wt.Zip(t, parts)
}

func TestOnlyThePartsThatNeedItChange(t *testing.T) {
	forSpillAndAddin := regexp.MustCompile(`^(\[Content_Types].xml|_rels/.rels|xl/(_rels/workbook.xml.rels|metadata.xml|calcChain.xml|webextensions/.*))$`)
	eachPublicFile(t, "*.xls?", func(t *testing.T, file []byte) {
		bound := withFormula(t, file, surv("0"))
		before, after := wt.Parts(t, bound)[sheet1], recalculateFile(t, bound, Options{}).file
		dimension := regexp.MustCompile(`<dimension [^>]*>`)
		want := strings.Replace(before, surv("0")+"</f>", surv("0")+"</f><v>1</v>", 1)
		if got := wt.Parts(t, after)[sheet1]; dimension.ReplaceAllString(got, "") != dimension.ReplaceAllString(want, "") {
			t.Error("more than the value changed in the sheet")
		}
		if changed := wt.ChangedParts(t, bound, after); !slices.Equal(changed, []string{sheet1}) {
			t.Errorf("a bound call changed %v", changed)
		}

		typed := withFormula(t, file, `CREDIT.LEVY_SURV("`+halving+`",{1,2})`)
		o := recalculateFile(t, typed, Options{}).holds(1, wt.Cells{"AY5000": 0.5, "AZ5000": 0.25})
		if changed := slices.DeleteFunc(wt.ChangedParts(t, typed, o.file), forSpillAndAddin.MatchString); !slices.Equal(changed, []string{sheet1}) {
			t.Errorf("an unbound call that spills changed %v", changed)
		}
		for name, content := range wt.Parts(t, o.file) {
			if strings.HasSuffix(name, ".xml") && !isWellFormed(content) {
				t.Errorf("%s is not well formed", name)
			}
		}
	})
}

// Every formula is evaluated, from the recalculated values of its precedents,
// and must give what Excel stored or be declined.
func TestNoSilentlyWrongValue(t *testing.T) {
	leastRight := map[string]int{"FormulaEvalTestData_Copy.xlsx": 1027, "MatrixFormulaEvalTestData.xlsx": 24}
	eachPublicFile(t, "*.xls?", func(t *testing.T, file []byte) {
		p, err := xlsx.Read(file)
		wt.Must(t, err)
		report, err := Recalculate(t.Context(), p, Options{All: true})
		wt.Must(t, err)
		for _, c := range report.Changes {
			if !near(c.New, c.Old, 1e-13) {
				t.Errorf("%s is %v, and in Excel %v", c.Place, c.New, c.Old)
			}
		}
		t.Logf("%d right, %d declined", report.Evaluated, report.Formulas-report.Evaluated)
		if least := leastRight[filepath.Base(t.Name())]; report.Evaluated < least {
			t.Errorf("fewer than %d are right", least)
		}
	})
}
