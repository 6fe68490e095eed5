package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// inRecalcFolder moves to a new folder that holds good.xlsx, stale.xlsm and bad.xlsx.
func inRecalcFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	call := wt.Formula{Text: storedSurvival + `("hazard h=0.01 rate=0",A1)`, Value: 9}
	for name, content := range map[string][]byte{
		"good.xlsx":  wt.One(wt.Cells{"A1": 0, "B1": call, "C1": wt.Formula{Text: "TODAY()", Value: 1}}).Bytes(t),
		"stale.xlsm": wt.One(wt.Cells{"A1": 0, "B1": call, "C1": wt.Formula{Text: "_xll.F(B1)", Value: 1}, "D1": "=C1/0"}).Bytes(t),
		"bad.xlsx":   []byte("text"),
	} {
		wt.Must(t, os.WriteFile(name, content, 0o600))
	}
}

// recalcWith runs recalc, and checks its exit code and that it prints some texts.
func recalcWith(t *testing.T, line string, wantCode int, texts ...string) (stdout []byte) {
	t.Helper()
	var out, warnings bytes.Buffer
	if code := Run(t.Context(), "test", strings.Fields("recalc "+line), nil, &out, &warnings); code != wantCode {
		t.Errorf("%s exits with %d, want %d: %s%s", line, code, wantCode, &out, &warnings)
	}
	for _, text := range texts {
		if !strings.Contains(out.String()+warnings.String(), text) {
			t.Errorf("%s does not print %q: %s%s", line, text, &out, &warnings)
		}
	}
	return out.Bytes()
}

func storedIn(t *testing.T, path, cell string) string {
	t.Helper()
	file, err := os.ReadFile(path)
	wt.Must(t, err)
	return wt.Read(t, file, 1)[cell].Content
}

func checkRecalcFolder(t *testing.T, want string) {
	t.Helper()
	names, err := filepath.Glob("*")
	if got := strings.Join(names, " "); err != nil || got != want {
		t.Errorf("the folder holds %s, want %s", got, want)
	}
}

func TestRecalcWritesBesideTheInputUnlessToldOtherwise(t *testing.T) {
	inRecalcFolder(t)
	recalcWith(t, "good.xlsx", exitDone, "1 of 2 formulas recalculated; cells: 1 changed, 0 failed, 0 stale; wrote good.recalc.xlsx")
	if storedIn(t, "good.xlsx", "B1") != "9" || storedIn(t, "good.recalc.xlsx", "B1") != "1" {
		t.Error("the input changed, or the output did not")
	}
	recalcWith(t, "good.xlsx --as-of 2024-05-14 --set A1=-1 -o other.xlsx", exitPartial, "S1!B1: #VALUE! times is -1")
	recalcWith(t, "good.xlsx --in-place", exitDone)
	if storedIn(t, "good.xlsx", "B1") != "1" || storedIn(t, "other.xlsx", "C1") != "45426" {
		t.Error("--in-place or --as-of had no effect")
	}
}

func TestRecalcCheckWritesNothing(t *testing.T) {
	inRecalcFolder(t)
	recalcWith(t, "--check good.xlsx", exitPartial, "S1!B1: stored 9, recalculated 1")
	checkRecalcFolder(t, "bad.xlsx good.xlsx stale.xlsm")
	recalcWith(t, "good.xlsx", exitDone)
	recalcWith(t, "--check good.recalc.xlsx", exitDone, "0 different")
}

func TestRecalcSeveralFiles(t *testing.T) {
	inRecalcFolder(t)
	for range 2 { // the second time, the pattern matches the first's results too
		recalcWith(t, "*.xls?", exitPartial, "bad.xlsx: this is not an .xlsx", "S1!C1 is stale: F belongs to another add-in")
		checkRecalcFolder(t, "bad.xlsx good.recalc.xlsx good.xlsx stale.recalc.xlsm stale.xlsm")
	}
	wt.Must(t, os.Mkdir("out", 0o700))
	recalcWith(t, "good.xlsx stale.xlsm -o out", exitPartial, filepath.Join("out", "stale.recalc.xlsm"))
}

func TestRecalcReport(t *testing.T) {
	inRecalcFolder(t)
	printed := recalcWith(t, "--report - stale.xlsm missing.xlsx", exitPartial)
	recalcWith(t, "--report r.json stale.xlsm missing.xlsx", exitPartial)
	saved, err := os.ReadFile("r.json")
	wt.Must(t, err)
	var got, want any
	wt.Must(t, json.Unmarshal(printed, &got))
	wt.Must(t, json.Unmarshal([]byte(`{"files": [{
		"file": "stale.xlsm", "output": "stale.recalc.xlsm", "formulas": 3, "calls": 1, "evaluated": 2, "rewritten": 0, "unvalued": 0,
		"changes": [
			{"sheet": "S1", "cell": "B1", "old": 9, "new": 1},
			{"sheet": "S1", "cell": "D1", "old": null, "new": {"error": "#DIV/0!", "message": ""}}],
		"errors": [{"sheet": "S1", "cell": "D1", "error": "#DIV/0!", "message": ""}],
		"stale": [
			{"sheet": "S1", "cell": "C1", "reason": "F belongs to another add-in"},
			{"sheet": "S1", "cell": "D1", "reason": "it depends on S1!C1, which is stale: F belongs to another add-in", "source": "S1!C1"}],
		"kept": []
	}, {"file": "missing.xlsx", "error": "missing.xlsx does not exist; check the name and the folder"}]}`), &want))
	if !reflect.DeepEqual(got, want) || !bytes.Equal(printed, saved) {
		t.Errorf("printed %s\nsaved %s", printed, saved)
	}
}

func TestRecalcRefusesAndWritesNothing(t *testing.T) {
	inRecalcFolder(t)
	for line, want := range map[string]string{
		"":                               "name a workbook",
		"bad.xlsx missing.xlsx":          "none of the workbooks",
		"good.xlsx -o ./good.xlsx":       "--in-place",
		"--report bad.xlsx good.xlsx":    "such as report.json",
		"good.xlsx -o no/":               "create it first",
		"good.xlsx --report no/r.json":   "folder does not exist",
		"good.xlsx -o no/x.xlsx":         "folder exists",
		"stale.xlsm -o x.xlsx":           "must end in .xlsm",
		"good.xlsx stale.xlsm -o x.xlsx": "must be a folder",
		"good.xlsx --values --in-place":  "lose the formulas",
		"good.xlsx --check -o x.xlsx":    "writes no workbook",
		"good.xlsx --as-of 14/05/2024":   "2024-05-14",
		"good.xlsx --set A1":             "Sheet!B2=0.03",
		"good.xlsx --set Rate=1":         "cannot set Rate",
	} {
		recalcWith(t, line, exitFailed, want)
	}
	checkRecalcFolder(t, "bad.xlsx good.xlsx stale.xlsm")
}

func TestRecalcWarnsOfASettingThatNothingReads(t *testing.T) {
	inRecalcFolder(t)
	const line = "good.xlsx --set A1=0 --set A2=1"
	recalcWith(t, line, exitDone, "A2 was set, but no formula reads it")
	var report struct{ Files []struct{ Unread []string } }
	wt.Must(t, json.Unmarshal(recalcWith(t, line+" --report -", exitDone), &report))
	if got := strings.Join(report.Files[0].Unread, " "); got != "A2" {
		t.Errorf("the unread settings are %q", got)
	}
}
