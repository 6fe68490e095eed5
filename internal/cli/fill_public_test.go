package cli

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// withQuoteSheet adds a sheet to a workbook by editing its text, so that nothing else changes.
func withQuoteSheet(t *testing.T, file []byte) []byte {
	parts := wt.Parts(t, file)
	namespace := regexp.MustCompile(`http://[^"]*/spreadsheetml/(2006/)?main`).FindString(parts["xl/workbook.xml"])
	relation := regexp.MustCompile(`Type="[^"]*/worksheet"`).FindString(parts["xl/_rels/workbook.xml.rels"])
	add := func(part, end, text string) { parts[part] = strings.Replace(parts[part], end, text+end, 1) }
	add("xl/workbook.xml", "</sheets>", `<sheet name="CDS" sheetId="900" r:id="quotes"/>`)
	add("xl/_rels/workbook.xml.rels", "</Relationships>", `<Relationship Id="quotes" Target="worksheets/quotes.xml" `+relation+`/>`)
	add("[Content_Types].xml", "</Types>",
		`<Override PartName="/xl/worksheets/quotes.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/>`)
	sheet := wt.Parts(t, wt.One(wt.Cells{"A1": "Name", "B1": "1Y", "C1": "5Y", "A2": "Acme", "B2": 17, "C2": 54}).Bytes(t))["xl/worksheets/sheet1.xml"]
	parts["xl/worksheets/quotes.xml"] = regexp.MustCompile(`http://[^"]*/main`).ReplaceAllString(sheet, namespace)
	return wt.Zip(t, parts)
}

// elementsOf lists a part's start tags and texts, less the counts of its lists.
func elementsOf(t *testing.T, part string) (elements []string) {
	decoder := xml.NewDecoder(strings.NewReader(part))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return elements
		}
		wt.Must(t, err)
		if start, ok := token.(xml.StartElement); ok {
			start.Attr = slices.DeleteFunc(start.Attr, func(a xml.Attr) bool { return a.Name.Local == "count" })
			token = start
		}
		elements = append(elements, fmt.Sprint(token))
	}
}

// onlyGrew reports whether all of a part is still there, in order.
func onlyGrew(t *testing.T, before, after string) bool {
	old := elementsOf(t, before)
	for _, element := range elementsOf(t, after) {
		if len(old) > 0 && element == old[0] {
			old = old[1:]
		}
	}
	return len(old) == 0
}

func TestFillKeepsAllOfAPublicWorkbook(t *testing.T) {
	transitional := regexp.MustCompile(`(spreadsheetml|drawingml|officeDocument)/2006`)
	lists := []string{"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}
	pattern := "*.xls?"
	if testing.Short() {
		pattern = "*.strict.xlsx"
	}
	for _, path := range wt.PublicFiles(t, pattern) {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			input := withQuoteSheet(t, []byte(readText(t, path)))
			output := filled(t, name, input, "--rate", "0.01")
			before, after := wt.Parts(t, input), wt.Parts(t, output)
			strict := strings.Contains(before["xl/workbook.xml"], "purl.oclc.org/ooxml/spreadsheetml")
			for _, part := range wt.ChangedParts(t, input, output) {
				switch old, had := before[part]; {
				case had && (!slices.Contains(lists, part) || !onlyGrew(t, old, after[part])):
					t.Errorf("%s was changed or lost", part)
				case !had && (len(elementsOf(t, after[part])) == 0 || strict && transitional.MatchString(after[part])):
					t.Errorf("%s is not in the workbook's dialect", part)
				}
			}
			if changed := wt.ChangedParts(t, output, filled(t, name, output, "--rate", "0.01")); len(changed) > 0 {
				t.Errorf("filling it again changed %v", changed)
			}
		})
	}
}

func TestFillWillNotDropMacros(t *testing.T) {
	path := saved(t, "q.xlsm", withQuoteSheet(t, []byte(readText(t, wt.PublicFiles(t, "*.xlsm")[0]))))
	fill(t, path, "--rate", "0", "-o", filepath.Join(t.TempDir(), "q.xlsx")).exits(exitFailed, "macros", ".xlsm")
}
