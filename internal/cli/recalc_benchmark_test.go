package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

const storedSurvival = "_xldudf_CREDIT_LEVY_SURV"

// A rowShape gives the two formula elements of a row: one of our calls, in G, and
// its dependent, in H. A holds a name, B the row's own curve, and C to F numbers.
type rowShape func(row, rows int) (call, dependent string)

func formulaElement(format string, args ...any) string {
	return "<f>" + fmt.Sprintf(format, args...) + "</f>"
}

func plainRow(row, _ int) (string, string) {
	return formulaElement("%s(B%d,C%[2]d)", storedSurvival, row), formulaElement("ROUND(G%d*D%[1]d,2)", row)
}

var rowShapes = []struct {
	name string
	row  rowShape
}{
	{"plain", plainRow},
	{"shared_groups", func(row, rows int) (string, string) { // of two rows each
		call, dependent := plainRow(row, rows)
		share := func(plain, col string, group int) string {
			if row%2 == 0 {
				return fmt.Sprintf(`<f t="shared" si="%d"/>`, group)
			}
			return fmt.Sprintf(`<f t="shared" ref="%s%d:%[1]s%[3]d" si="%d"%s`, col, row, row+1, group, plain[len("<f"):])
		}
		return share(call, "G", (row-1)/2*2), share(dependent, "H", (row-1)/2*2+1)
	}},
	{"vlookup", func(row, rows int) (string, string) {
		return formulaElement("%s(VLOOKUP(A%d,$A$1:$B$%d,2,FALSE),C%[2]d)", storedSurvival, row, rows), formulaElement("VLOOKUP(A%d,A:G,7,FALSE)*D%[1]d", row)
	}},
	{"chain", func(row, _ int) (string, string) {
		return formulaElement("%s(B%d,1+H%d)", storedSurvival, row, row+1), formulaElement("G%d*C%[1]d", row)
	}},
	{"running_total", func(row, _ int) (string, string) {
		return formulaElement("%s(B%d,C%[2]d)", storedSurvival, row), formulaElement("SUM(G$1:G%d)/SUM(G:G)", row)
	}},
	{"borrowed", func(row, _ int) (string, string) {
		return formulaElement("%s(B%d,C%[2]d)", storedSurvival, row), formulaElement("G%d*YEARFRAC(E%[1]d,F%[1]d,2)", row)
	}},
	{"texts", func(row, _ int) (string, string) {
		return formulaElement("%s(B%d,C%[2]d)", storedSurvival, row), formulaElement(`UPPER(SUBSTITUTE(A%d," ","_"))&amp;TEXT(G%[1]d,"0.00%%")`, row)
	}},
	{"unbound", func(row, _ int) (string, string) {
		return formulaElement("CREDIT.CDS_PARSPREAD(B%d,%d)", row, 1+row%10), formulaElement("ROUND(G%d*D%[1]d,2)", row)
	}},
}

func longWorkbook(b testing.TB, row rowShape, rows int) []byte {
	var xml strings.Builder
	for r := 1; r <= rows; r++ {
		call, dependent := row(r, rows)
		fmt.Fprintf(&xml, `<row r="%d"><c r="A%[1]d" t="inlineStr"><is><t>Name %[1]d</t></is></c>`+
			`<c r="B%[1]d" t="inlineStr"><is><t>hazard h=0.0%[1]d rate=0.03 recovery=0.4</t></is></c>`+
			`<c r="C%[1]d"><v>%d</v></c><c r="D%[1]d"><v>%[1]d000</v></c><c r="E%[1]d"><v>45426</v></c><c r="F%[1]d"><v>%[3]d</v></c>`+
			`<c r="G%[1]d">%[4]s</c><c r="H%[1]d">%[5]s</c></row>`, r, 1+r%10, 45500+r%3000, call, dependent)
	}
	return wt.Book{Sheets: []wt.Sheet{{XML: wt.Worksheet(xml.String(), "")}}}.Bytes(b)
}

// BenchmarkRecalc times all of a run, from the file on disk to the new one.
func BenchmarkRecalc(b *testing.B) {
	for _, s := range rowShapes {
		for _, rows := range []int{10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", s.name, rows), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "book.xlsx")
				wt.Must(b, os.WriteFile(path, longWorkbook(b, s.row, rows), 0o600))
				peak := watchHeldMemory()
				for b.Loop() {
					var printed strings.Builder
					code := Run(b.Context(), "test", []string{"recalc", path}, nil, &printed, &printed)
					if code != exitDone || !strings.Contains(printed.String(), fmt.Sprintf("%d changed", 2*rows)) {
						b.Fatal(printed.String())
					}
				}
				b.ReportMetric(peak(), "peak-MB")
			})
		}
	}
}

// BenchmarkRecalcLibreOffice times LibreOffice opening and saving the same
// file. It has less to do, since it does not know our function.
func BenchmarkRecalcLibreOffice(b *testing.B) {
	convert := wt.LibreOffice(b)
	convert(longWorkbook(b, plainRow, 1)) // its first start makes a profile
	file := longWorkbook(b, plainRow, 100_000)
	for b.Loop() {
		convert(file)
	}
}

// watchHeldMemory returns a function that gives the most megabytes that the process has held since.
func watchHeldMemory() (peak func() float64) {
	debug.FreeOSMemory()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	answer := make(chan float64)
	go func() {
		for most := 0.0; ; {
			metrics.Read(samples)
			most = max(most, float64(samples[0].Value.Uint64()-samples[1].Value.Uint64())/1e6)
			select {
			case answer <- most:
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	}()
	return func() float64 { return <-answer }
}
