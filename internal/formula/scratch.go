package formula

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"
)

// scratchBook is a workbook for flat calls. A new one is costly, but texts pile
// up in an old one, so each serves until it has been given scratchCells cells.
type scratchBook struct {
	*excelize.File
	cells int
}

const scratchCells = 2000

var scratchBooks = sync.Pool{New: func() any { return &scratchBook{File: excelize.NewFile()} }}

// askExcelize evaluates one call. Each argument has a column of the scratch
// sheet, so that no text is ever read as a formula.
func askExcelize(name string, args []Value, asText bool) (answer string, err error) {
	const sheet, target, mark = "Sheet1", "A1", "|"
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("excelize failed: %v", cause)
		}
	}()
	book, _ := scratchBooks.Get().(*scratchBook)
	refs := make([]string, len(args))
	for i, arg := range args {
		column := Cell{Row: 1, Col: 2 + i}.Range(len(arg.Cells()), 1)
		refs[i], book.cells = column.String(), book.cells+column.Count()
		if isArray(arg) && column.Count() == 1 {
			refs[i] += ":" + refs[i]
		}
		for row, v := range arg.Cells() {
			if err := book.set(sheet, Cell{Row: 1 + row, Col: column.Left}.String(), v); err != nil {
				return "", err
			}
		}
	}
	call := name + "(" + strings.Join(refs, ",") + ")"
	if asText { // or a text such as 1.50 would come back as a number
		call = `CONCATENATE("` + mark + `",` + call + ")"
	}
	if err := book.SetCellFormula(sheet, target, call); err != nil {
		return "", err
	}
	answer, err = book.CalcCellValue(sheet, target, excelize.Options{RawCellValue: true})
	if book.cells < scratchCells {
		scratchBooks.Put(book)
	}
	return strings.TrimPrefix(answer, mark), err
}

func (book *scratchBook) set(sheet, cell string, v Value) error {
	switch {
	case isText(v):
		return book.SetCellStr(sheet, cell, v.Text())
	case isBool(v):
		return book.SetCellBool(sheet, cell, v.Bool())
	}
	return book.SetCellDefault(sheet, cell, strconv.FormatFloat(v.Number(), 'f', -1, 64))
}
