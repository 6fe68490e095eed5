package cli

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// historyWorkbook has distinct curves: the 35 real ones, each day at another
// level, and with 2% of noise on every quote.
func historyWorkbook(b testing.TB, curves int) []byte {
	lines, err := csv.NewReader(strings.NewReader(readText(b, sampleCSV))).ReadAll()
	wt.Must(b, err)
	const firstTenor, firstDay = 5, 40_000
	random := rand.New(rand.NewPCG(1, 2))
	var xml strings.Builder
	xml.WriteString(`<row><c t="inlineStr"><is><t>Date</t></is></c>`)
	for _, heading := range lines[0] {
		fmt.Fprintf(&xml, `<c t="inlineStr"><is><t>%s</t></is></c>`, heading)
	}
	for i := range curves {
		names := len(lines) - 1
		fmt.Fprintf(&xml, `</row><row r="%d"><c r="A%[1]d"><v>%d</v></c>`, i+2, firstDay+i/names)
		level := math.Exp(0.3 * random.NormFloat64())
		for col, field := range lines[1+i%names] {
			x, err := strconv.ParseFloat(field, 64)
			if col >= firstTenor {
				x = math.Round(100*x*level*(1+0.02*random.NormFloat64())) / 100
			}
			if err != nil {
				fmt.Fprintf(&xml, `<c r="%c%d" t="inlineStr"><is><t>%s</t></is></c>`, 'B'+col, i+2, strings.ReplaceAll(field, "&", "&amp;"))
			} else {
				fmt.Fprintf(&xml, `<c r="%c%d"><v>%v</v></c>`, 'B'+col, i+2, x)
			}
		}
	}
	return wt.Book{Sheets: []wt.Sheet{{XML: wt.Worksheet(xml.String()+"</row>", "")}}}.Bytes(b)
}

// BenchmarkFill times all of a run, from one workbook on disk to the next.
func BenchmarkFill(b *testing.B) {
	for _, model := range []string{"gamma", "cmy"} {
		for _, curves := range []int{6_500, 65_000} {
			b.Run(fmt.Sprintf("%s/%d", model, curves), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "history.xlsx")
				wt.Must(b, os.WriteFile(path, historyWorkbook(b, curves), 0o600))
				peak := watchHeldMemory()
				for b.Loop() {
					fill(b, path, "--model", model).succeeds().prints(fmt.Sprintf("%d rows", curves))
				}
				b.ReportMetric(peak(), "peak-MB")
			})
		}
	}
}
