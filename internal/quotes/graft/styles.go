package graft

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/internal/workbook/markup"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

const stylesContent = "application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml"

// styleOrder is the order that the schema gives the part's sections.
var styleOrder = []string{"numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs", "tableStyles", "colors", "extLst"}

// styleMerger adds entries of one style sheet to another. The first fault sticks.
type styleMerger struct {
	book   *Book
	part   string
	source *markup.Element
	data   []byte // of source
	err    error
}

// Styles adds styles of cells to the workbook, and returns their numbers there.
// A style that it has already is not added again, and none of its own moves.
func (b *Book) Styles(styles []excelize.Style) (ids []int, err error) {
	scratch := excelize.NewFile()
	for _, style := range styles {
		id, fault := scratch.NewStyle(&style)
		ids, err = append(ids, id), cmp.Or(err, fault)
	}
	source, fault := unpack(scratch)
	if err = cmp.Or(err, fault); err != nil {
		return nil, err
	}
	m, err := b.newStyleMerger(source)
	if err != nil {
		return nil, err
	}
	for i, id := range ids {
		ids[i] = m.cellStyle(m.source.First("cellXfs").Children[id])
	}
	return ids, m.err
}

// withHighlights returns a sheet whose conditional formats use the workbook's styles.
func (m *styleMerger) withHighlights(sheet *markup.Element) []byte {
	var edits []markup.Edit
	for _, rule := range sheet.All("conditionalFormatting", "cfRule") {
		id, _ := strconv.Atoi(rule.Attr("dxfId"))
		id = m.ensure("dxfs", m.text(m.source.First("dxfs").Children[id]))
		edits = append(edits, rule.SetAttr("dxfId", strconv.Itoa(id)))
	}
	return sheet.Edited(edits...)
}

func (b *Book) newStyleMerger(source *xlsx.Package) (_ *styleMerger, err error) {
	const sourcePart = "xl/styles.xml"
	m := &styleMerger{book: b}
	var faults [3]error
	m.source, faults[0] = source.XML(sourcePart)
	m.data, faults[1] = source.Part(sourcePart)
	m.part, faults[2] = b.Related(b.Workbook, "styles")
	if err = cmp.Or(faults[:]...); err != nil {
		return nil, err
	}
	if m.part == "" {
		m.part = path.Join(path.Dir(b.Workbook), "styles.xml") // some readers look nowhere else
		_, err = b.Relate(b.Workbook, b.Namespaces().Relationships+"/styles", m.part)
		err = cmp.Or(err, b.Add(m.part, stylesContent, []byte(xlsx.Declaration+`<styleSheet xmlns="`+b.Namespaces().Main+`"/>`)))
	}
	m.reserveDefaults()
	return m, err
}

// reserveDefaults fills the places that unstyled cells take, and the second
// fill, which Excel keeps for itself, lest one of our styles land there.
func (m *styleMerger) reserveDefaults() {
	root, _ := m.book.XML(m.part) // ensure reports a fault
	for _, reserved := range []struct {
		section, entry string
		count          int
	}{{"fonts", "font", 1}, {"fills", "fill", 2}, {"borders", "border", 1}, {"cellStyleXfs", "xf", 1}, {"cellXfs", "xf", 1}} {
		for at := len(root.All(reserved.section, reserved.entry)); at < reserved.count; at++ {
			m.ensure(reserved.section, m.text(m.source.First(reserved.section).Children[at]))
		}
	}
}

func (m *styleMerger) text(e *markup.Element) string { return string(m.data[e.Start:e.ElementEnd]) }

// cellStyle adds an <xf> with its font, fill, border and number format.
func (m *styleMerger) cellStyle(xf *markup.Element) int {
	var edits []markup.Edit
	for _, kind := range []string{"font", "fill", "border"} {
		id, _ := strconv.Atoi(xf.Attr(kind + "Id"))
		id = m.ensure(kind+"s", m.text(m.source.First(kind + "s").Children[id]))
		edits = append(edits, xf.SetAttr(kind+"Id", strconv.Itoa(id)))
	}
	for _, format := range m.source.All("numFmts", "numFmt") {
		if format.Attr("numFmtId") == xf.Attr("numFmtId") {
			edits = append(edits, xf.SetAttr("numFmtId", m.numberFormat(format.Attr("formatCode"))))
		}
	}
	edited := xf.Edited(edits...)
	return m.ensure("cellXfs", string(edited[xf.Start:xf.ElementEnd+len(edited)-len(m.data)]))
}

// numberFormat returns the ID of a format, which it adds if need be.
func (m *styleMerger) numberFormat(code string) string {
	root, _ := m.book.XML(m.part) // ensure reports a fault
	for _, format := range root.All("numFmts", "numFmt") {
		if format.Attr("formatCode") == code {
			return format.Attr("numFmtId")
		}
	}
	free := 164 // those below are built in
	for _, format := range slices.Concat(root.All("numFmts", "numFmt"), root.All("dxfs", "dxf", "numFmt")) {
		id, _ := strconv.Atoi(format.Attr("numFmtId"))
		free = max(free, id+1)
	}
	m.ensure("numFmts", fmt.Sprintf(`<numFmt numFmtId="%d" formatCode="%s"/>`, free, markup.Escape(code)))
	return strconv.Itoa(free)
}

var tagStart = regexp.MustCompile(`</?`)

// ensure returns the position of an entry in a section. It adds the entry, and
// the section, if need be.
func (m *styleMerger) ensure(section, entry string) int {
	root, err := m.book.XML(m.part)
	if m.err = cmp.Or(m.err, err); m.err != nil {
		return 0
	}
	prefixed := func(text string) string { return tagStart.ReplaceAllString(text, "${0}"+root.Prefix()) }
	list := root.First(section)
	if list == nil {
		text := prefixed(fmt.Sprintf(`<%s count="1">%s</%[1]s>`, section, entry))
		edit, later := root.Append(text), styleOrder[slices.Index(styleOrder, section)+1:]
		if at := slices.IndexFunc(root.Children, func(e *markup.Element) bool { return slices.ContainsFunc(later, e.Is) }); at >= 0 {
			edit = markup.Edit{Start: root.Children[at].Start, End: root.Children[at].Start, Text: text}
		}
		m.book.Put(m.part, root.Edited(edit))
		return 0
	}
	entry, data := prefixed(entry), root.Edited()
	if at := slices.IndexFunc(list.Children, func(e *markup.Element) bool { return string(data[e.Start:e.ElementEnd]) == entry }); at >= 0 {
		return at
	}
	m.book.Put(m.part, root.Edited(list.SetAttr("count", strconv.Itoa(len(list.Children)+1)), list.Append(entry)))
	return len(list.Children)
}
