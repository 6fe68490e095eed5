package cli

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

const (
	sampleCSV      = "../../samples/quotes.csv"
	sampleWorkbook = "../../samples/quotes.xlsx"

	twoNames = "Name,Rate,1Y,3Y,5Y,7Y,10Y\nWal-Mart,0.01,17,34,54,63,75\nGE,0.01,129,193,235,230,230\n"
)

// fillResult is how a run of fill ended.
type fillResult struct {
	t              testing.TB
	code           int
	stdout, stderr string
}

func fill(t testing.TB, args ...string) fillResult {
	var stdout, stderr strings.Builder
	code := Run(t.Context(), "1.2.3", append([]string{"fill"}, args...), nil, &stdout, &stderr)
	return fillResult{t, code, stdout.String(), stderr.String()}
}

// exits checks the exit code, and that standard error has each of the texts.
func (r fillResult) exits(code int, texts ...string) fillResult {
	r.t.Helper()
	if r.code != code {
		r.t.Fatalf("exit code %d, want %d\n%s%s", r.code, code, r.stdout, r.stderr)
	}
	hasAll(r.t, r.stderr, texts...)
	return r
}

func (r fillResult) succeeds() fillResult {
	r.t.Helper()
	return r.exits(exitDone)
}

func (r fillResult) prints(texts ...string) {
	r.t.Helper()
	hasAll(r.t, r.stdout, texts...)
}

func hasAll(t testing.TB, text string, wanted ...string) {
	t.Helper()
	for _, part := range wanted {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%.2000s", part, text)
		}
	}
}

// resultRow is a row of results, by heading.
type resultRow map[string]string

func (row resultRow) number(t testing.TB, heading string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(row[heading], 64)
	wt.Must(t, err)
	return x
}

// rows reads standard output as CSV.
func (r fillResult) rows() []resultRow { return parseRows(r.t, r.stdout) }

func parseRows(t testing.TB, text string) []resultRow {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	wt.Must(t, err)
	return rowsOf(lines)
}

func rowsOf(lines [][]string) (rows []resultRow) {
	for _, line := range lines[1:] {
		row := resultRow{}
		for i, field := range line {
			row[lines[0][i]] = field
		}
		rows = append(rows, row)
	}
	return rows
}

// saved writes a file in a new folder.
func saved[T string | []byte](t testing.TB, name string, content T) string {
	return savedIn(t, t.TempDir(), name, content)
}

func savedIn[T string | []byte](t testing.TB, folder, name string, content T) string {
	t.Helper()
	path := filepath.Join(folder, name)
	wt.Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func readText(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	wt.Must(t, err)
	return string(data)
}

// filled runs fill on a workbook, and returns the new one.
func filled(t testing.TB, name string, file []byte, flags ...string) []byte {
	t.Helper()
	path := saved(t, name, file)
	fill(t, append(flags, path)...).succeeds()
	return []byte(readText(t, filledName(path, "", nil)))
}
