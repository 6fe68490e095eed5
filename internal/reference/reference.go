// Package reference gives tests the published and independently computed
// figures that they check against. data/SOURCES.md names the source of each.
package reference

import (
	"embed"
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

//go:embed data/*.csv
var data embed.FS

// Row is one line of a table, by column name.
type Row map[string]string

// Table returns the rows of the named file in data.
func Table(tb testing.TB, name string) []Row {
	tb.Helper()
	text, err := data.ReadFile("data/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	lines, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(lines) < 2 {
		tb.Fatalf("%s has %d lines: %v", name, len(lines), err)
	}
	rows := make([]Row, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = Row{}
		for j, column := range lines[0] {
			rows[i][column] = line[j]
		}
	}
	return rows
}

// Floats returns the numbers in a column, separated by spaces or semicolons.
func (r Row) Floats(column string) []float64 {
	var numbers []float64
	for word := range strings.FieldsSeq(strings.ReplaceAll(r[column], ";", " ")) {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			panic(err)
		}
		numbers = append(numbers, x)
	}
	return numbers
}

// Float returns the number in a column, and panics if there is none.
func (r Row) Float(column string) float64 { return r.Floats(column)[0] }

// Shared returns the path of a public test file in the folder "shared" beside
// the project, and skips the test where that is absent.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	module, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		tb.Fatal(err)
	}
	path := filepath.Join(filepath.Dir(strings.TrimSpace(string(module))), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("the public test file ../shared/%s is absent", name)
	}
	return path
}
