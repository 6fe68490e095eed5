// Package grid reads a workbook or a delimited text file as sheets of cells,
// and knows nothing of what they mean.
//
// Workbooks are scanned here and not by excelize, whose row iterator gives no
// cell's type or number format: 0.54% could not be told from 0.0054. Its other
// calls hold a sheet in twenty times the memory.
package grid

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// Limits on one file.
const (
	MaxRows    = 1 << 20 // of a sheet, as in Excel
	MaxColumns = 1 << 14
	MaxCells   = 16 << 20
	MaxBytes   = 256 << 20
)

// Kind is the type of a Cell.
type Kind uint8

// The kinds of Cell. Every cell of a text file is Text or Blank.
const (
	Blank Kind = iota
	Text
	Number
	Percent // a number formatted in %: 0.0054 shows as 0.54%
	Date    // a number formatted as a date, counted from 1900 in any workbook
	Error   // Text is its code
	Unsaved // a formula whose value is not in the file, and cannot be worked out
)

// Cell is what a cell holds. Text has no space at either end.
type Cell struct {
	Text   string
	Number float64
	Kind   Kind
}

func textCell(text string) Cell {
	if text = strings.TrimFunc(text, invisible); text == "" {
		return Cell{}
	}
	return Cell{Text: text, Kind: Text}
}

func invisible(r rune) bool {
	return r <= ' ' || r > '~' && strings.ContainsRune("\u00A0\u2007\u200B\u202F\u3000\uFEFF", r)
}

// String returns the cell as it would be typed.
func (c Cell) String() string {
	switch c.Kind {
	case Number, Date:
		return strconv.FormatFloat(c.Number, 'f', -1, 64)
	case Percent:
		return strconv.FormatFloat(100*c.Number, 'g', 15, 64) + "%"
	}
	return c.Text
}

// Sheet is one tab of a workbook, or the whole of a text file.
type Sheet struct {
	Name      string // "" for a text file
	Hidden    bool
	Epoch     float64 // what a date number needs added to count from 1900
	Separator rune    // of a text file
	Rows      [][]Cell
}

// At returns a cell, counting from 0. All around the sheet is blank.
func (s *Sheet) At(row, col int) Cell {
	if row < 0 || row >= len(s.Rows) || col < 0 || col >= len(s.Rows[row]) {
		return Cell{}
	}
	return s.Rows[row][col]
}

// ColumnName returns the letters of a column, counting from 0.
func ColumnName(col int) string {
	if col < 26 {
		return string(rune('A' + col))
	}
	return ColumnName(col/26-1) + ColumnName(col%26)
}

// Address returns a cell's name, such as B7, counting from 0.
func Address(row, col int) string { return ColumnName(col) + strconv.Itoa(row+1) }

// File is a file's sheets.
type File struct {
	Path     string
	Workbook *xlsx.Package // nil for a text file
	Sheets   []*Sheet
	Warning  string // about a text file's encoding
}

// Chooser returns the sheets of a workbook that are to be read.
type Chooser func(*xlsx.Package) ([]xlsx.Sheet, error)

// Open reads a file. encoding names a text file's, or is "" to detect it. Its
// errors name the file.
func Open(ctx context.Context, path, encoding string, wanted Chooser) (*File, error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s does not exist; check the name and the folder", path)
	case err == nil && info.Size() > MaxBytes:
		return nil, fmt.Errorf("%s is larger than the limit of %d MB; split it", path, MaxBytes>>20)
	}
	data, err := readAtMost(path, MaxBytes)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	file := &File{Path: path}
	if isWorkbook(path, data) {
		err = file.readWorkbook(ctx, data, wanted)
	} else {
		err = file.ReadText(data, encoding)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// readAtMost bounds what a pipe gives, whose size is not known beforehand.
func readAtMost(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(data)) > limit {
		err = fmt.Errorf("it is larger than the limit of %d MB; split it", limit>>20)
	}
	return data, errors.Join(err, file.Close())
}

// isWorkbook goes by the content too, since exports are often misnamed.
func isWorkbook(path string, data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")) ||
		slices.Contains([]string{".xlsx", ".xlsm", ".xlsb", ".xls"}, strings.ToLower(filepath.Ext(path)))
}

var errTooManyCells = fmt.Errorf("there are more than %d cells, which is the limit; split the file, or name a workbook's quotes with --sheet", MaxCells)

// budget counts the cells of a file, with the blanks to their left.
type budget int

func (b *budget) spend(row, cells int) error {
	switch *b += budget(cells); {
	case row >= MaxRows:
		return fmt.Errorf("there are more than %d rows, which is the limit; split the file", MaxRows)
	case *b > MaxCells:
		return errTooManyCells
	}
	return nil
}
