package grid

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

func open(t *testing.T, name string, data []byte, encoding string) (*File, error) {
	path := filepath.Join(t.TempDir(), name)
	wt.Must(t, os.WriteFile(path, data, 0o600))
	return Open(t.Context(), path, encoding, (*xlsx.Package).Sheets)
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		encoding   encoding.Encoding
		flag, name string
		warns      bool
	}{
		{unicode.UTF8, "", "Nestlé", false},
		{unicode.UTF8BOM, "cp1251", "Nestlé", false},
		{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "", "東芝", false},
		{unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "", "東芝", false},
		{unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "", "Nestlé", false},
		{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "", "Nestlé", false},
		{charmap.Windows1252, "", "Nestlé’s", true},
		{charmap.Windows1251, "cp1251", "Газпром", false},
		{japanese.ShiftJIS, "cp932", "東芝", false},
	} {
		data, err := c.encoding.NewEncoder().Bytes([]byte("Name,5Y\r\n" + c.name + ",54\r\n"))
		wt.Must(t, err)
		file, err := open(t, "q.csv", data, c.flag)
		wt.Must(t, err)
		got := fmt.Sprint(file.Sheets[0].Rows)
		if got != "[[Name 5Y] ["+c.name+" 54]]" || strings.Contains(file.Warning, "line 2") != c.warns {
			t.Errorf("%v: %s, with warning %q", c.encoding, got, file.Warning)
		}
	}
}

func TestRowsKeepTheirLineNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n\n\"c\nd\",e\nf,g": "[[a b] [] [c\nd e] [] [f g]]",
		"a;b\n5\" nail;1,5":      `[[a b] [5" nail 1,5]]`,
		"a\t\tc\n\t\tf":          "[[a  c] [  f]]",
		"a,b\nx;y,1\nz,2":        "[[a b] [x;y 1] [z 2]]",
	} {
		file, err := open(t, "q.txt", []byte(text), "")
		wt.Must(t, err)
		if got := fmt.Sprint(file.Sheets[0].Rows); got != want {
			t.Errorf("%q is %q, want %q", text, got, want)
		}
	}
}

func TestCellsOfAWorksheet(t *testing.T) {
	rows := `<row r="2"><c r="B2" t="inlineStr"><is><r><t>Ac</t></r><r><rPr><b/></rPr><t>me</t></r><rPh><t>x</t></rPh></is></c>` +
		`<c><v>1.5</v></c><c t="b"><v>1</v></c><c t="d"><v>2024-05-14</v></c><c t="e"><v>#N/A</v></c><c r="XFD2" s="0"/></row>`
	file, err := open(t, "misnamed.csv", wt.Book{Sheets: []wt.Sheet{{XML: wt.Worksheet(rows, "")}}}.Bytes(t), "")
	wt.Must(t, err)
	want := []Cell{{}, {"Acme", 0, Text}, {"", 1.5, Number}, {"TRUE", 0, Text}, {"2024-05-14", 0, Text}, {"#N/A", 0, Error}}
	if got := file.Sheets[0].Rows[1]; !slices.Equal(got, want) {
		t.Errorf("got %#v", got)
	}
}

func TestNumberFormats(t *testing.T) {
	for code, want := range map[string]format{
		"0.00%": {Percent, ""}, `0.00"%"`: {Text, "%"}, `0.00\%`: {Text, "%"}, `0" bps"`: {Text, "bps"},
		`0 "days"`: {Number, ""}, "[Red]0.0_%": {Number, ""}, "[$-409]d-mmm-yy": {Date, ""}, "General": {Number, ""},
	} {
		if got := customFormat(code); got != want {
			t.Errorf("%s is %v, want %v", code, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	var locked bytes.Buffer
	wt.Must(t, excelize.NewFile().Write(&locked, excelize.Options{Password: "secret"}))
	farRight := wt.Worksheet(strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 3), "")
	for _, c := range []struct{ name, data, encoding, want string }{
		{"old.xls", "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1 and so on", "", "save it as .xlsx"},
		{"locked.xlsx", locked.String(), "", "password"},
		{"text.xlsx", "Name,5Y", "", "not an .xlsx"},
		{"cut.xlsx", string(wt.Book{Sheets: []wt.Sheet{{XML: farRight[:len(farRight)-30]}}}.Bytes(t)), "", "damaged"},
		{"empty.csv", "\n", "", "empty"},
		{"open.csv", "Name,5Y\n\"Acme,54\nBolt,235\n", "", "line 2 has a quotation mark"},
		{"long.csv", strings.Repeat("a\n", MaxRows+2), "", "more than 1048576 rows"},
		{"wide.csv", strings.Repeat(",", MaxColumns), "", "16384"},
		{"full.csv", strings.Repeat(",", MaxCells+1), "", "cells, which is the limit"},
		{"q.csv", "Name,5Y", "klingon", "--encoding"},
	} {
		if _, err := open(t, c.name, []byte(c.data), c.encoding); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), c.name) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}
