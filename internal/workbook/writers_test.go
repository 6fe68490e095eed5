package workbook

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// pythonCells is the content that each script writes to the sheet "My book".
const pythonCells = `
import datetime, sys
cells = {
    "A1": "hazard h=0.6931471805599453 rate=0", "A2": 1, "A3": "=A2+1", "A4": datetime.date(2024, 5, 14),
    "B1": "=ROUND(CREDIT.LEVY_SURV(Curve,A3),6)", "B2": '=curve_info(A1,"model")', "B3": "=B1<1", "B4": "=LEVY_SURV(A1,-1)",
    "B5": '=YEAR(CDS_MATURITY(A4,"5Y"))', "C1": "=ROUND(LEVY_SURV(A1,A2:A3),6)", "D1": "=SUM(C1:C9)",
}
`

const byOpenpyxl = pythonCells + `
import openpyxl
from openpyxl.workbook.defined_name import DefinedName
book = openpyxl.Workbook()
book.active.title = "My book"
for address, content in cells.items():
    book.active[address] = content
name = DefinedName("Curve", attr_text="'My book'!$A$1")
(getattr(book.defined_names, "append", None) or book.defined_names.add)(name)
book.save(sys.argv[1])
`

const byXlsxWriter = pythonCells + `
import xlsxwriter
with xlsxwriter.Workbook(sys.argv[1], {"date_1904": True, "default_date_format": "yyyy-mm-dd"}) as book:
    sheet = book.add_worksheet("My book")
    book.define_name("Curve", "='My book'!$A$1")
    for address, content in cells.items():
        sheet.write(address, content)
    sheet.write_dynamic_array_formula("C1:C4", cells["C1"])
`

const readByOpenpyxl = `
import json, openpyxl, sys
values = openpyxl.load_workbook(sys.argv[1], data_only=True, read_only=True).active
formulas = openpyxl.load_workbook(sys.argv[1]).active
read = {a: [values[a].data_type, values[a].value] for a in "A3 B1 B2 B3 B4 B5 C1 C2 D1".split()}
print(json.dumps(read | {"formulas": [formulas[a].value for a in ("A3", "B1", "B3")]}))
`

func writtenBy(t *testing.T, module, script string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "written.xlsx")
	wt.Python(t, module, script, path)
	file, err := os.ReadFile(path)
	wt.Must(t, err)
	return file
}

func TestWorkbooksOfOtherWriters(t *testing.T) {
	for name, write := range map[string]func(*testing.T) []byte{
		"openpyxl":    func(t *testing.T) []byte { return writtenBy(t, "openpyxl", byOpenpyxl) },
		"XlsxWriter":  func(t *testing.T) []byte { return writtenBy(t, "xlsxwriter", byXlsxWriter) },
		"LibreOffice": func(t *testing.T) []byte { return wt.LibreOffice(t)(writtenBy(t, "openpyxl", byOpenpyxl)) },
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "recalculated.xlsx")
			wt.Must(t, os.WriteFile(path, recalculateFile(t, write(t), Options{}).isStale("").file, 0o600))
			var got map[string][]any
			wt.Must(t, json.Unmarshal(wt.Python(t, "openpyxl", readByOpenpyxl, path), &got))
			want := map[string][]any{
				"A3": {"n", 2.0}, "B1": {"n", 0.25}, "B2": {"s", "hazard"}, "B3": {"b", true}, "B4": {"e", "#VALUE!"}, "B5": {"n", 2029.0},
				"C1": {"n", 0.5}, "C2": {"n", 0.25}, "D1": {"n", 0.75},
				"formulas": {"=A2+1", "=ROUND(" + survive + "(Curve,A3),6)", "=B1<1"},
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("openpyxl reads %v\nwant %v", got, want)
			}
		})
	}
}
