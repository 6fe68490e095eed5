package functions

import (
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"text/tabwriter"
)

//go:generate go test -run TestManual -count=1 . -update

var update = flag.Bool("update", false, "rewrite docs/functions.md from the registry")

const manualPath = "../docs/functions.md"

const manualHead = `# Function reference

<!-- Generated from the registry by "go generate ./functions". Do not edit. -->

In Excel each name follows ` + "`CREDIT.`" + `; ` + "`calc` and `recalc`" + ` take it with or without. Spreads and coupons are in basis points. Rates, recoveries, probabilities, upfronts and attachment points are fractions.

- Ranges in give arrays of the same shape out, and single cells broadcast.
- ` + "`options`" + ` is text such as ` + "`\"objective=mae barrier=0.5\"`" + `, or a two-column range of keys and values.
- Bad input gives ` + "`#VALUE!`" + ` and no solution gives ` + "`#N/A`" + `, each with a message.

[Single-name conventions](conventions.md) and [Tranches](tranches.md) define the terms. A test runs every example below; results are shown to six digits.

`

// TestManual runs every example, and holds the reference page to the registry.
func TestManual(t *testing.T) {
	var page strings.Builder
	page.WriteString(manualHead)
	links := make([]string, len(table))
	for i, f := range table {
		links[i] = fmt.Sprintf("[%s](#%s)", f.Name, strings.ToLower(f.Name))
	}
	page.WriteString(strings.Join(links, " · ") + "\n")
	for _, f := range table {
		result := f.Call(t.Context(), f.Example...)
		if at := slices.IndexFunc(result.Cells(), func(v Value) bool { return v.kind == KindError }); at >= 0 {
			t.Errorf("%s gives %s", f.ExampleFormula(), result.Cells()[at].Message())
		}
		writeEntry(&page, f, result)
	}
	if *update {
		if err := os.WriteFile(manualPath, []byte(page.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(manualPath)
	if err != nil {
		t.Fatal(err)
	}
	if strings.ReplaceAll(string(stored), "\r\n", "\n") != page.String() {
		t.Error("docs/functions.md is out of date; run go generate ./functions")
	}
}

func writeEntry(page *strings.Builder, f *Function, result Value) {
	inTable := strings.NewReplacer("|", `\|`, "<", "&lt;").Replace
	fmt.Fprintf(page, "\n## %s\n\n`%s`\n\n%s\n\n| argument | meaning |\n|---|---|\n", f.Name, f.Signature(), f.Help)
	for _, arg := range f.Args {
		if arg != optionsArg {
			fmt.Fprintf(page, "| `%s` | %s |\n", arg.Name, inTable(arg.Help))
		}
	}
	if len(f.Options) > 0 {
		page.WriteString("\n| option | meaning |\n|---|---|\n")
	}
	for _, option := range f.Options {
		fmt.Fprintf(page, "| `%s` | %s |\n", option.Key, inTable(option.Help))
	}
	fmt.Fprintf(page, "\n```text\n%s\n\n%s```\n", f.ExampleFormula(), shown(result))
}

// shown lays out the first rows of a result in columns.
func shown(v Value) string {
	const mostRows = 14
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	rows, cols := v.Size()
	for row := range min(rows, mostRows) {
		cells := make([]string, cols)
		for col := range cells {
			cell := v.At(row, col)
			if cell.kind != KindText {
				cell = Text(cell.String())
			}
			cells[col] = longNumber.ReplaceAllStringFunc(cell.text, sixDigits)
		}
		fmt.Fprintln(columns, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
	}
	_ = columns.Flush()
	if rows > mostRows {
		fmt.Fprintf(&text, "(%d more rows)\n", rows-mostRows)
	}
	return text.String()
}

// longNumber finds numbers whose last digits may differ between processors.
var longNumber = regexp.MustCompile(`-?\d+\.\d{4,}([eE][-+]\d+)?`)

func sixDigits(number string) string {
	x, _ := strconv.ParseFloat(number, 64)
	if math.Abs(x) < 1e-8 {
		return "0"
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	return Number(x).String()
}
