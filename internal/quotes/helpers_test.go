package quotes

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// withRate is the options of a run with --rate 0.03.
func withRate(o Options) Options {
	o.Rate = new(0.03)
	return o
}

func open[T string | []byte](t *testing.T, name string, content T, options Options) (*File, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	wt.Must(t, os.WriteFile(path, []byte(content), 0o600))
	return Open(t.Context(), path, options)
}

// describe writes a file's curves or tranches, one to a line.
func describe(file *File) string {
	var lines []string
	for _, table := range file.Tables {
		for _, c := range table.Curves {
			line := fmt.Sprintf("%s r=%v R=%v", c.Title(), c.Rate.Value, c.Recovery.Value)
			if c.Kind != Par {
				line += fmt.Sprintf(" %s@%v", c.Kind, c.Coupon)
			}
			for _, q := range c.Quotes {
				line += fmt.Sprintf(" %s=%v", TenorLabel(q.Tenor), q.Value)
			}
			lines = append(lines, orFault(line, c.Title(), c.Err))
		}
		for _, set := range table.Tranches {
			for _, q := range set.Quotes {
				line := fmt.Sprintf("%s %.4g %v-%v uf=%v bp=%v ba=%v", set.Title(), q.Maturity, q.Attach, q.Detach, q.Upfront, q.Running, q.BidAsk)
				lines = append(lines, orFault(orFault(line, set.Title(), set.Err), set.Title(), q.Err))
			}
		}
	}
	return strings.Join(lines, "\n")
}

func orFault(line, title string, err error) string {
	if err != nil {
		return title + ": " + err.Error()
	}
	return line
}

// reads checks what a file is read as.
func reads[T string | []byte](t *testing.T, name string, content T, options Options, want string) *File {
	t.Helper()
	file, err := open(t, name, content, options)
	wt.Must(t, err)
	if got := describe(file); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	return file
}

// warns checks what a text file is read as, and that its warnings have each of the texts.
func warns(t *testing.T, content string, options Options, want string, texts ...string) {
	t.Helper()
	has(t, strings.Join(reads(t, "q.csv", content, options, want).Warnings, "\n"), texts...)
}

// refuses checks that a file's error has each of the texts.
func refuses[T string | []byte](t *testing.T, name string, content T, options Options, texts ...string) {
	t.Helper()
	file, err := open(t, name, content, options)
	if err == nil {
		t.Fatalf("no error, but\n%s", describe(file))
	}
	has(t, err.Error(), append(texts, name)...)
}

func has(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in %q", part, text)
		}
	}
}

type (
	percent float64 // a cell formatted in %
	row     = []any
)

// testSheet is a sheet for excelize to write.
type testSheet struct {
	name   string
	rows   []row
	merges []string
	hidden bool
}

func workbookOf(t *testing.T, from1904 bool, sheets ...testSheet) []byte {
	t.Helper()
	book := excelize.NewFile()
	wt.Must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	percentStyle, err := book.NewStyle(&excelize.Style{CustomNumFmt: new("0.000%")})
	wt.Must(t, err)
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet.name)
		wt.Must(t, err)
		for r, cells := range sheet.rows {
			for c, value := range cells {
				address, _ := excelize.CoordinatesToCellName(c+1, r+1)
				if x, ok := value.(percent); ok {
					value = float64(x)
					wt.Must(t, book.SetCellStyle(sheet.name, address, address, percentStyle))
				}
				wt.Must(t, book.SetCellValue(sheet.name, address, value))
			}
		}
		for _, merge := range sheet.merges {
			from, to, _ := strings.Cut(merge, ":")
			wt.Must(t, book.MergeCell(sheet.name, from, to))
		}
		wt.Must(t, book.SetSheetVisible(sheet.name, !sheet.hidden))
	}
	data, err := book.WriteToBuffer()
	wt.Must(t, err)
	return data.Bytes()
}

func oneSheet(t *testing.T, rows ...row) []byte {
	return workbookOf(t, false, testSheet{name: "Q", rows: rows})
}

var may14 = time.Date(2024, time.May, 14, 0, 0, 0, 0, time.UTC)
