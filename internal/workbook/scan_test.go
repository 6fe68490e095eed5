package workbook

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

func withRows(t testing.TB, rows string) []byte {
	t.Helper()
	return wt.Book{Sheets: []wt.Sheet{{XML: wt.Worksheet(rows, "")}}}.Bytes(t)
}

const everyType = `<row><c t="b"><v>1</v></c><c t="d"><v>2024-05-14T12:00:00Z</v></c><c t="n"><v> 1E-2 </v></c>` +
	`<c t="inlineStr"><is><r><t>a&amp;</t></r><r><rPr/><t>_x0042_</t></r><rPh><t>x</t></rPh></is></c><c t="e" vm="1"><v>#VALUE!</v></c></row>` +
	`<row><c><f>A1&amp;B1&amp;" "&amp;C1&amp;D1</f></c><c><f>ISERROR(E1)</f></c></row>`

func TestEveryTypeOfCellIsRead(t *testing.T) {
	recalculateFile(t, withRows(t, everyType), Options{All: true}).
		contains(sheet1, "<v>TRUE45426.5 0.01a&amp;B</v>").isStale("B2") // E1 is a picture or the like
}

func TestDamagedSheetsAreRefused(t *testing.T) {
	for rows, want := range map[string]string{
		`<row r="2"/><row r="1"/>`:                              "out of order",
		`<row r="1"><c r="B1"/><c r="A1"/></row>`:               "out of order",
		`<row r="1"><c r="A2"/></row>`:                          "wrong address",
		`<row><c t="s"><v>3</v></c></row>`:                      `cell A1 holds "3"`,
		`<row><c><v>NaN</v></c></row>`:                          `cell A1 holds "NaN"`,
		`<row><c><f t="array" ref="B1:B2">1</f></c></row>`:      "does not start there",
		`<row><c><f t="array" ref="A1:XFD9999">1</f></c></row>`: "more than 20 million cells",
		`<row><c></row>`:                                        "matches no start tag",
		`<!DOCTYPE a [<!ENTITY b "c">]>`:                        "document type",
		strings.Repeat("<a>", 1e5):                              "nested more than 256 deep",
	} {
		if _, _, err := recalculateOnce(t, withRows(t, rows), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s gives %v, want %q", rows, err, want)
		}
	}
}

func isWellFormed(text string) bool {
	for decoder := xml.NewDecoder(strings.NewReader(text)); ; {
		if _, err := decoder.Token(); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
}

// FuzzSheet checks that any sheet is either refused or written as sound XML,
// which a second run leaves alone.
func FuzzSheet(f *testing.F) {
	f.Add(everyType)
	f.Add(`<row r="1" spans="1:2"><c r="A1" cm="1"><f t="array" ref="A1:A2">SEQUENCE(B1,2)</f><v>1</v></c><c r="C1"><f>SUM(A1#)</f></c></row>` +
		`<row r="2"><c r="A2"><f ca="1"/><v>2</v></c></row><row r="4"/>`)
	f.Add(`<row><c><f t="shared" ref="A1:A2" si="0">C1#+{1,2}</f></c><c r="C1" cm="1"><f t="array" ref="C1:D2">{1;2;3}</f></c></row><row><c><f t="shared" si="0"/></c></row>`)
	f.Add(`<row><c><f>B1</f><v>1</v></c><c t="str"><f>OFFSET(A1,A1,0)</f><v>x</v></c><c><f t="dataTable" ref="C1:C2"/></c><c><f t="array" ref="D1:E1">A:A</f></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		saved, _, err := recalculateOnce(t, withRows(t, rows), Options{All: true})
		if err != nil || !isWellFormed(wt.Worksheet(rows, "")) {
			return
		}
		written := wt.Parts(t, saved)[sheet1]
		if !isWellFormed(written) {
			t.Fatalf("wrote %s", written)
		}
		again, _, err := recalculateOnce(t, saved, Options{All: true})
		if wt.Must(t, err); !bytes.Equal(again, saved) {
			t.Fatalf("wrote %.2000s\nand then %.2000s", written, wt.Parts(t, again)[sheet1])
		}
	})
}
