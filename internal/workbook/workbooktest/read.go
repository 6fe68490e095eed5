package workbooktest

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
)

// Nothing here uses the code that is under test.

// Parts unpacks a workbook.
func Parts(t testing.TB, file []byte) map[string]string {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	Must(t, err)
	parts := map[string]string{}
	for _, f := range archive.File {
		r, err := f.Open()
		Must(t, err)
		data, err := io.ReadAll(r)
		Must(t, errors.Join(err, r.Close()))
		parts[f.Name] = string(data)
	}
	return parts
}

// ChangedParts names the parts that differ between two workbooks, or that only one has.
func ChangedParts(t testing.TB, before, after []byte) []string {
	t.Helper()
	old, now := Parts(t, before), Parts(t, after)
	all := maps.Clone(old)
	maps.Copy(all, now)
	maps.DeleteFunc(all, func(name, _ string) bool { return old[name] == now[name] })
	return slices.Sorted(maps.Keys(all))
}

// StoredCell is a cell's element.
type StoredCell struct {
	Address string `xml:"r,attr"`
	Type    string `xml:"t,attr"`
	Style   string `xml:"s,attr"`
	Mark    string `xml:"cm,attr"`
	Formula struct {
		Text string `xml:",chardata"`
		Type string `xml:"t,attr"`
		Ref  string `xml:"ref,attr"`
	} `xml:"f"`
	Content string `xml:"v"`
	Inline  string `xml:"is>t"`
}

// Value returns the cell's value. A shared string comes as its number.
func (c StoredCell) Value() functions.Value {
	x, err := strconv.ParseFloat(c.Content, 64)
	switch {
	case c.Type == "inlineStr":
		return functions.Text(c.Inline)
	case c.Type == "str":
		return functions.Text(c.Content)
	case c.Type == "e":
		return functions.Error(c.Content, "")
	case c.Type == "b":
		return functions.Bool(x == 1)
	case err != nil:
		return functions.Value{}
	}
	return functions.Number(x)
}

// Read returns the cells of xl/worksheets/sheetN.xml by address.
func Read(t testing.TB, file []byte, n int) map[string]StoredCell {
	t.Helper()
	var sheet struct {
		Cells []StoredCell `xml:"sheetData>row>c"`
	}
	Must(t, xml.NewDecoder(strings.NewReader(Parts(t, file)[fmt.Sprintf("xl/worksheets/sheet%d.xml", n)])).Decode(&sheet))
	cells := map[string]StoredCell{}
	for _, c := range sheet.Cells {
		cells[c.Address] = c
	}
	return cells
}
