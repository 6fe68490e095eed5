// Package graft adds sheets that excelize has made to a user's workbook. An
// excelize save would rewrite the user's own parts, and damage some; here only
// the lists of sheets, styles, links and content types are added to.
package graft

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/internal/quotes/grid"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

const (
	sheetContent   = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
	drawingContent = "application/vnd.openxmlformats-officedocument.drawing+xml"
	chartContent   = "application/vnd.openxmlformats-officedocument.drawingml.chart+xml"
)

// Book is a workbook that is to take our sheets.
type Book struct {
	*xlsx.Package
	// Epoch must be taken from a date's number before it goes in a cell.
	Epoch float64

	taken []string // the names of the user's tabs, in lower case
}

// Sheet is one sheet to graft.
type Sheet struct {
	Name   string
	Filter string // the range of its filter, such as $A$1:$F$9, if it has one
	// AppendRows appends its <row> elements, whose styles are from Book.Styles.
	AppendRows func(part []byte) []byte
	// Users is set for a sheet that becomes the user's: it is never replaced.
	Users bool
}

// Open prepares a workbook, or makes one with no sheets if p is nil.
func Open(p *xlsx.Package) (*Book, error) {
	if p == nil {
		return blank()
	}
	l, err := readTabs(p)
	if err != nil {
		return nil, err
	}
	b := &Book{Package: p, Epoch: grid.Epoch(l.root)}
	for _, t := range l.tabs {
		if !t.ours() {
			b.taken = append(b.taken, strings.ToLower(t.Name))
		}
	}
	return b, nil
}

func blank() (*Book, error) {
	p, err := unpack(excelize.NewFile())
	if err != nil {
		return nil, err
	}
	b := &Book{Package: p}
	return b, b.removeTab(0)
}

// Name returns wanted, with a number after it if the user has a sheet of that name.
func (b *Book) Name(wanted string) string {
	name := wanted
	for n := 2; slices.Contains(b.taken, strings.ToLower(name)); n++ {
		name = fmt.Sprintf("%s (%d)", wanted, n)
	}
	return name
}

// HasMacros reports whether a workbook must be named .xlsm.
func HasMacros(p *xlsx.Package) bool {
	types, _ := p.Part("[Content_Types].xml") // it has been read before
	return bytes.Contains(types, []byte("macroEnabled.main"))
}

// Graft copies sheets of scratch, with their charts, in place of any that an
// earlier run added.
func (b *Book) Graft(scratch *excelize.File, sheets []Sheet) error {
	source, err := unpack(scratch)
	if err != nil {
		return err
	}
	from, err := source.Sheets()
	if err != nil {
		return err
	}
	styles, err := b.newStyleMerger(source)
	if err = cmp.Or(err, b.clear(sheets)); err != nil {
		return err
	}
	parts := make([][2]string, len(sheets))
	for i, sheet := range sheets {
		parts[i][0] = from[slices.IndexFunc(from, func(s xlsx.Sheet) bool { return s.Name == sheet.Name })].Part
		root, err := source.XML(parts[i][0])
		if err != nil {
			return err
		}
		if parts[i][1], err = b.putTab(sheet, withRows(b.dialect(styles.withHighlights(root)), sheet)); err != nil {
			return err
		}
	}
	for _, part := range parts {
		if err := b.copyLinked(source, part[0], part[1]); err != nil {
			return err
		}
	}
	return styles.err
}

// withRows returns the part of a sheet that has no cells, with its rows put in.
func withRows(shell []byte, sheet Sheet) []byte {
	end := bytes.Index(shell, []byte("</sheetData>"))
	return append(sheet.AppendRows(slices.Clone(shell[:end])), shell[end:]...)
}

// copyLinked copies the drawing of a sheet, or the charts of a drawing. Links
// are numbered from 1 in both packages, so the part's own text stays true.
func (b *Book) copyLinked(source *xlsx.Package, from, to string) error {
	links, err := source.Relationships(from)
	for _, link := range links {
		kind, content := "drawing", drawingContent
		if link.Is("chart") {
			kind, content = "chart", chartContent
		}
		data, err := source.Part(link.Target)
		if err != nil {
			return err
		}
		name := b.UnusedName(path.Join(path.Dir(b.Workbook), kind+"s", kind+"%d.xml"))
		if err := b.Add(name, content, b.dialect(b.mendChart(data))); err != nil {
			return err
		}
		_, err = b.Relate(to, b.Namespaces().Relationships+"/"+kind, name)
		if err = cmp.Or(err, b.copyLinked(source, link.Target, name)); err != nil {
			return err
		}
	}
	return err
}

// unpack returns the parts of a file, and closes it.
func unpack(file *excelize.File) (*xlsx.Package, error) {
	archive, err := file.WriteToBuffer()
	if err = cmp.Or(err, file.Close()); err != nil {
		return nil, err
	}
	return xlsx.Read(archive.Bytes())
}
