// Package workbooktest builds small workbooks for tests, reads them back, and
// runs the other programs that write and read workbooks.
package workbooktest

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/markup"
)

const (
	mainNamespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationTypes = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	contentPrefix = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// Book describes a workbook.
type Book struct {
	Sheets []Sheet
	Names  map[string]string // a key such as "0:Rate" is the first sheet's own
	Before string            // XML before the list of sheets, such as workbookPr
	After  string            // XML after the names, such as calcPr
}

// Sheet describes a worksheet. Its name defaults to S1, S2 and so on.
type Sheet struct {
	Name   string
	Cells  Cells
	XML    string   // the whole part, instead of Cells
	After  string   // XML after the cells, such as mergeCells
	Tables []string // the attributes and the content of each table element
}

// Cells holds numbers, booleans, texts, functions.Values and Formulas by
// address. A text that starts with = is a formula with no stored value.
type Cells map[string]any

// Formula is a formula with its stored value, which may be nil.
type Formula struct {
	Text       string
	Value      any
	Attributes string // of the f element
	Spill      string // the range that it fills, if it is a dynamic array
}

// One returns a workbook of one sheet, S1.
func One(cells Cells) Book { return Book{Sheets: []Sheet{{Cells: cells}}} }

// Bytes returns the workbook as a file.
func (b Book) Bytes(t testing.TB) []byte {
	t.Helper()
	parts := map[string]string{"_rels/.rels": relationships(relationship(1, "officeDocument", "xl/workbook.xml"))}
	types := override("xl/workbook.xml", "sheet.main")
	var sheets, links, names string
	for i, s := range b.Sheets {
		part := fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1)
		sheets += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, markup.Escape(cmp.Or(s.Name, fmt.Sprint("S", i+1))), i+1)
		links += relationship(i+1, "worksheet", "/"+part)
		types += override(part, "worksheet")
		var tableLinks string
		for k, table := range s.Tables {
			name := fmt.Sprintf("xl/tables/table%d%d.xml", i+1, k)
			parts[name] = fmt.Sprintf(`<table xmlns="%s" id="%d%d" %s</table>`, mainNamespace, i+1, k, table)
			tableLinks, types = tableLinks+relationship(k+1, "table", "/"+name), types+override(name, "table")
			parts[fmt.Sprintf("xl/worksheets/_rels/sheet%d.xml.rels", i+1)] = relationships(tableLinks)
		}
		parts[part] = cmp.Or(s.XML, Worksheet(s.Cells.rows(t), s.After))
	}
	for _, key := range slices.Sorted(maps.Keys(b.Names)) {
		attributes := `name="` + key + `"`
		if sheet, name, local := strings.Cut(key, ":"); local {
			attributes = `name="` + name + `" localSheetId="` + sheet + `"`
		}
		names += "<definedName " + attributes + ">" + markup.Escape(b.Names[key]) + "</definedName>"
	}
	parts["xl/_rels/workbook.xml.rels"] = relationships(links)
	parts["xl/workbook.xml"] = fmt.Sprintf(`<workbook xmlns="%s" xmlns:r="%s">%s<sheets>%s</sheets><definedNames>%s</definedNames>%s</workbook>`,
		mainNamespace, relationTypes, b.Before, sheets, names, b.After)
	parts["[Content_Types].xml"] = `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` + types + `</Types>`
	return Zip(t, parts)
}

// Worksheet returns a sheet's part, given its row elements and what follows them.
func Worksheet(rows, after string) string {
	return `<worksheet xmlns="` + mainNamespace + `"><sheetData>` + rows + `</sheetData>` + after + `</worksheet>`
}

func override(part, kind string) string {
	return `<Override PartName="/` + part + `" ContentType="` + contentPrefix + kind + `+xml"/>`
}

func relationship(id int, kind, target string) string {
	return fmt.Sprintf(`<Relationship Id="rId%d" Type="%s/%s" Target="%s"/>`, id, relationTypes, kind, target)
}

func relationships(content string) string {
	return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` + content + `</Relationships>`
}

func (cells Cells) rows(t testing.TB) string {
	t.Helper()
	byPlace := map[formula.Cell]any{}
	for address, content := range cells {
		at, ok := formula.ParseCell(0, address)
		if !ok {
			t.Fatalf("%q is not an address", address)
		}
		byPlace[at] = content
	}
	var xml strings.Builder
	places := slices.SortedFunc(maps.Keys(byPlace), formula.Cell.Compare)
	for i, at := range places {
		if i == 0 || places[i-1].Row != at.Row {
			fmt.Fprintf(&xml, `<row r="%d">`, at.Row)
		}
		if xml.WriteString(cellXML(at, byPlace[at])); i == len(places)-1 || places[i+1].Row != at.Row {
			xml.WriteString("</row>")
		}
	}
	return xml.String()
}

func cellXML(at formula.Cell, content any) string {
	if text, ok := content.(string); ok && strings.HasPrefix(text, "=") {
		content = Formula{Text: text[1:]}
	}
	var attributes, inner string
	if f, ok := content.(Formula); ok {
		if f.Spill != "" {
			attributes, f.Attributes = ` cm="1"`, `t="array" ref="`+f.Spill+`"`
		}
		content, inner = f.Value, strings.TrimSpace("<f "+f.Attributes)+">"+markup.Escape(f.Text)+"</f>"
	}
	switch v := ValueOf(content); {
	case v.Kind() == functions.KindNumber:
		inner += "<v>" + v.String() + "</v>"
	case v.Kind() == functions.KindBool:
		attributes, inner = attributes+` t="b"`, fmt.Sprintf("%s<v>%g</v>", inner, v.Number())
	case v.Kind() == functions.KindError:
		attributes, inner = attributes+` t="e"`, inner+"<v>"+v.Text()+"</v>"
	case v.Kind() == functions.KindText && inner != "":
		attributes, inner = attributes+` t="str"`, inner+"<v>"+markup.Escape(v.Text())+"</v>"
	case v.Kind() == functions.KindText:
		attributes, inner = ` t="inlineStr"`, `<is><t xml:space="preserve">`+markup.Escape(v.Text())+"</t></is>"
	}
	return `<c r="` + at.String() + `"` + attributes + ">" + inner + "</c>"
}

// ValueOf turns a Go value into a cell's. A text that starts with # is an error, and nil is a blank.
func ValueOf(content any) functions.Value {
	switch v := content.(type) {
	case functions.Value:
		return v
	case int:
		return functions.Number(float64(v))
	case float64:
		return functions.Number(v)
	case bool:
		return functions.Bool(v)
	case string:
		if strings.HasPrefix(v, "#") {
			return functions.Error(v, "")
		}
		return functions.Text(v)
	}
	return functions.Value{}
}

// Zip packs parts, in the order of their names.
func Zip(t testing.TB, parts map[string]string) []byte {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		header := &zip.FileHeader{Name: name}
		if len(parts[name]) > 1<<12 { // starting a compressor would take most of a fuzz run's time
			header.Method = zip.Deflate
		}
		w, err := archive.CreateHeader(header)
		Must(t, err)
		_, err = io.WriteString(w, parts[name])
		Must(t, err)
	}
	Must(t, archive.Close())
	return file.Bytes()
}

// Must ends the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
