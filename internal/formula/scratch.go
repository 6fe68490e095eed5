package formula

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"
)

// scratchBooks are workbooks for flat calls. A new one is costly.
var scratchBooks = sync.Pool{New: func() any { return excelize.NewFile() }}

// askExcelize evaluates one call of numbers and booleans. Each argument has a
// column of the scratch sheet.
func askExcelize(name string, args []Value) (answer string, err error) {
	const sheet, target = "Sheet1", "A1"
	const mostCells = 2000 // a workbook that has held more would slow later calls
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("excelize failed: %v", cause)
		}
	}()
	book, _ := scratchBooks.Get().(*excelize.File)
	cells := 0
	refs := make([]string, len(args))
	for i, arg := range args {
		column := Cell{Row: 1, Col: 2 + i}.Range(len(arg.Cells()), 1)
		refs[i], cells = column.String(), cells+column.Count()
		if isArray(arg) && column.Count() == 1 {
			refs[i] += ":" + refs[i]
		}
		for row, v := range arg.Cells() {
			if err := setScratch(book, sheet, Cell{Row: 1 + row, Col: column.Left}.String(), v); err != nil {
				return "", err
			}
		}
	}
	call := name + "(" + strings.Join(refs, ",") + ")"
	if err := book.SetCellFormula(sheet, target, call); err != nil {
		return "", err
	}
	answer, err = book.CalcCellValue(sheet, target, excelize.Options{RawCellValue: true})
	if cells < mostCells {
		scratchBooks.Put(book)
	}
	return answer, err
}

func setScratch(book *excelize.File, sheet, cell string, v Value) error {
	if isBool(v) {
		return book.SetCellBool(sheet, cell, v.Bool())
	}
	return book.SetCellDefault(sheet, cell, strconv.FormatFloat(v.Number(), 'f', -1, 64))
}
