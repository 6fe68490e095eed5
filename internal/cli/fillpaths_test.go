package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

func folderHolds(t *testing.T, folder, want string) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	wt.Must(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("the folder holds %s, want %s", got, want)
	}
}

func TestFillOfAFolder(t *testing.T) {
	folder := t.TempDir()
	savedIn(t, folder, "a.csv", twoNames)
	savedIn(t, folder, "a.xlsx", readText(t, sampleWorkbook))
	savedIn(t, folder, "b.TSV", strings.ReplaceAll(twoNames, ",", "\t"))
	savedIn(t, folder, "~$a.xlsx", "Excel's lock")
	for range 2 { // the second run must pass over the first one's results
		fill(t, folder).succeeds()
		folderHolds(t, folder, "a-2.filled.xlsx a.csv a.filled.xlsx a.xlsx b.TSV b.filled.xlsx ~$a.xlsx")
	}
	rows := fill(t, folder, "-o", "-").succeeds().rows()
	if len(rows) != 39 || rows[2]["file"] != "a.xlsx" || rows[2]["Rating"] != "Aa2" || rows[38]["curve"] != rows[1]["curve"] {
		t.Errorf("want the 39 rows of all three files: %v", rows)
	}

	savedIn(t, folder, "c.csv", "nothing here")
	results := t.TempDir()
	fill(t, folder, "-o", results).exits(exitPartial, "c.csv: no table")
	fill(t, filepath.Join(folder, "*.csv"), "-o", filepath.Join(results, "all.xlsx")).exits(exitPartial, "c.csv: no table")
	folderHolds(t, results, "a-2.filled.xlsx a.filled.xlsx all.xlsx b.filled.xlsx")
	fill(t, filepath.Join(results, "*.filled.xlsx")).exits(exitFailed, "only earlier results")
}

func TestFillSmoothsAcrossDailyFiles(t *testing.T) {
	lines := strings.Split(twoHistories, "\n")
	folder := t.TempDir()
	later, earlier := savedIn(t, folder, "a.csv", lines[0]+"\n"+lines[1]), savedIn(t, folder, "b.csv", lines[0]+"\n"+lines[3])
	rows := fill(t, later, earlier, "--smooth", "-o", "-").succeeds().rows()
	equalsCalc(t, rows[0], "curve", `CALIBRATE_CURVE("gamma",{1,3,5,10},{19,35,56,74},0.03,0.4,"prior=%s")`, rows[1]["curve"])
}

func TestFillReplacesItsInputOnlyInPlace(t *testing.T) {
	sample := readText(t, sampleWorkbook)
	path := saved(t, "q.xlsx", sample)
	link := filepath.Join(t.TempDir(), "link.xlsx")
	wt.Must(t, os.Link(path, link))
	fill(t, path, "-o", link).exits(exitFailed, "--in-place")
	fill(t, path, "--in-place", "--units", "decimal").exits(exitFailed, "no row could be calibrated")
	if readText(t, path) != sample {
		t.Fatal("a run that failed changed its input")
	}
	fill(t, path, "--in-place").succeeds()
	folderHolds(t, filepath.Dir(path), "q.xlsx")
	if readText(t, path) != string(filled(t, "q.xlsx", []byte(sample))) {
		t.Error("--in-place gave another workbook")
	}
}

func TestFillThatCannotFinishLosesNothing(t *testing.T) {
	folder := t.TempDir()
	path, old := savedIn(t, folder, "q.csv", twoNames), savedIn(t, folder, "q.filled.xlsx", "yesterday's")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var stderr strings.Builder
	if code := Run(ctx, "", []string{"fill", path}, nil, io.Discard, &stderr); code != exitFailed || readText(t, old) != "yesterday's" {
		t.Errorf("exit code %d: %s", code, &stderr)
	}
	hasAll(t, stderr.String(), "interrupted")
	fill(t, path, "-o", filepath.Join(folder, "absent", "q.csv")).exits(exitFailed, "folder does not exist")
	fill(t, path, "-o", filepath.Join(folder, "q.xlsm")).exits(exitFailed, "no macros")
	folderHolds(t, folder, "q.csv q.filled.xlsx")
}
