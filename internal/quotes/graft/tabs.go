package graft

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/workbook/markup"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// markName is a hidden name that each of our sheets has in its own scope. Its
// value is the sheet's name, as text. Excel keeps it on saving, and a sheet
// that the user renames or copies no longer matches it, and is theirs to keep.
const markName = "_levysheet_fill"

const filterName = "_xlnm._FilterDatabase"

// tab is a sheet with its entry in the workbook's list.
type tab struct {
	xlsx.Sheet
	entry *markup.Element
	mark  string
}

func (t tab) ours() bool { return t.Worksheet && t.mark == markOf(t.Name) }

func markOf(sheet string) string { return `"` + sheet + `"` }

// tabList is the workbook's main part as it now stands.
type tabList struct {
	root  *markup.Element
	tabs  []tab
	names []*markup.Element
}

func readTabs(p *xlsx.Package) (l tabList, err error) {
	sheets, err := p.Sheets()
	if err != nil {
		return l, err
	}
	if l.root, err = p.XML(p.Workbook); err != nil {
		return l, err
	}
	if l.root.First("sheets") == nil {
		return l, xlsx.Damaged(p.Workbook, errors.New("it has no list of sheets"))
	}
	for i, entry := range l.root.All("sheets", "sheet") {
		l.tabs = append(l.tabs, tab{Sheet: sheets[i], entry: entry})
	}
	l.names = l.root.All("definedNames", "definedName")
	for _, name := range l.names {
		if at := scopeOf(name); at >= 0 && at < len(l.tabs) && name.Attr("name") == markName {
			l.tabs[at].mark = name.Text()
		}
	}
	return l, nil
}

// scopeOf returns the position of the sheet that a name belongs to, or -1.
func scopeOf(name *markup.Element) int {
	if at, err := strconv.Atoi(name.Attr("localSheetId")); err == nil {
		return at
	}
	return -1
}

// UsersSheets returns the worksheets that are not our results, nor copies of them.
func UsersSheets(p *xlsx.Package) (sheets []xlsx.Sheet, err error) {
	l, err := readTabs(p)
	for _, t := range l.tabs {
		if t.Worksheet && t.mark == "" {
			sheets = append(sheets, t.Sheet)
		}
	}
	return sheets, err
}

// clear removes what an earlier run added. A sheet that is to be written again
// keeps its tab, so that its place and the user's references to it hold.
func (b *Book) clear(coming []Sheet) error {
	l, err := readTabs(b.Package)
	for at, t := range slices.Backward(l.tabs) {
		if !t.ours() {
			continue
		}
		const depth = 3 // drawing, chart, style
		if err := cmp.Or(b.forgetFormulas(t), b.removeLinked(t.Part, depth)); err != nil {
			return err
		}
		if !slices.ContainsFunc(coming, func(s Sheet) bool { return s.Name == t.Name }) {
			err = cmp.Or(err, b.removeTab(at))
		}
	}
	return err
}

// forgetFormulas drops Excel's list of formula cells if that names a sheet's,
// since Excel calls a workbook corrupt when such a cell has no formula.
func (b *Book) forgetFormulas(t tab) error {
	name, err := b.Related(b.Workbook, "calcChain")
	if name == "" {
		return err
	}
	if chain, err := b.Part(name); err == nil && !bytes.Contains(chain, []byte(` i="`+t.entry.Attr("sheetId")+`"`)) {
		return nil
	}
	return b.DropCalcChain()
}

// owned are the kinds of part that belong to the one part that links to them.
// Pictures and the data of pivot tables may be shared with the user's sheets.
var owned = []string{"drawing", "chart", "chartStyle", "chartColorStyle", "printerSettings", "comments", "threadedComment", "vmlDrawing", "table", "pivotTable"}

// removeLinked removes the links of a part of ours, and what it owns, to a depth.
func (b *Book) removeLinked(part string, depth int) error {
	links, err := b.Relationships(part)
	for _, link := range links {
		if depth > 0 && b.Has(link.Target) && slices.ContainsFunc(owned, link.Is) {
			err = cmp.Or(err, b.removeLinked(link.Target, depth-1), b.Remove(part, link.Target))
		}
	}
	if folder, file := path.Split(part); err == nil && b.Has(folder+"_rels/"+file+".rels") {
		err = b.Remove(b.Workbook, folder+"_rels/"+file+".rels")
	}
	return err
}

// removeTab removes a sheet, and renumbers what counts sheets by position.
func (b *Book) removeTab(at int) error {
	l, err := readTabs(b.Package)
	if err != nil {
		return err
	}
	edits := []markup.Edit{l.tabs[at].entry.Remove()}
	for _, name := range l.names {
		if scope := scopeOf(name); scope == at {
			edits = append(edits, name.Remove())
		} else if scope > at {
			edits = append(edits, name.SetAttr("localSheetId", strconv.Itoa(scope-1)))
		}
	}
	for _, view := range l.root.All("bookViews", "workbookView") {
		for _, attribute := range []string{"activeTab", "firstSheet"} {
			if shown, _ := strconv.Atoi(view.Attr(attribute)); shown > 0 && shown >= at {
				edits = append(edits, view.SetAttr(attribute, strconv.Itoa(shown-1)))
			}
		}
	}
	b.Put(b.Workbook, l.root.Edited(edits...))
	return b.Remove(b.Workbook, l.tabs[at].Part)
}

// putTab replaces our sheet of that name, or adds one at the end, and returns its part.
func (b *Book) putTab(sheet Sheet, data []byte) (part string, err error) {
	l, err := readTabs(b.Package)
	if err != nil {
		return "", err
	}
	var edits []markup.Edit
	at := slices.IndexFunc(l.tabs, func(t tab) bool { return t.Name == sheet.Name })
	if at >= 0 {
		part = l.tabs[at].Part
		b.Put(part, data)
	} else {
		at, part = len(l.tabs), b.UnusedName(path.Join(path.Dir(b.Workbook), "worksheets/sheet%d.xml"))
		namespace := b.Namespaces().Relationships
		link, err := b.Relate(b.Workbook, namespace+"/worksheet", part)
		if err = cmp.Or(err, b.Add(part, sheetContent, data)); err != nil {
			return "", err
		}
		edits = append(edits, l.appendTab(sheet.Name, namespace, link))
	}
	if !sheet.Users {
		edits = append(edits, l.setNames(at, sheet)...)
	}
	b.Put(b.Workbook, l.root.Edited(edits...))
	return part, nil
}

func (l tabList) appendTab(name, namespace, link string) markup.Edit {
	id := 0
	for _, t := range l.tabs {
		used, _ := strconv.Atoi(t.entry.Attr("sheetId"))
		id = max(id, used)
	}
	declaration := ` xmlns:r="` + namespace + `"`
	if l.root.Attr("xmlns:r") == namespace {
		declaration = ""
	}
	sheets := l.root.First("sheets")
	return sheets.Append(fmt.Sprintf(`<%ssheet%s name="%s" sheetId="%d" r:id="%s"/>`, sheets.Prefix(), declaration, markup.Escape(name), id+1, link))
}

// setNames gives the sheet at a position its mark, and the name that its filter needs.
func (l tabList) setNames(at int, sheet Sheet) (edits []markup.Edit) {
	for _, name := range l.names {
		if scopeOf(name) == at && (name.Attr("name") == markName || name.Attr("name") == filterName) {
			edits = append(edits, name.Remove())
		}
	}
	define := func(name, value string) string {
		return fmt.Sprintf(`<%sdefinedName name="%s" localSheetId="%d" hidden="1">%s</%[1]sdefinedName>`, l.root.Prefix(), name, at, markup.Escape(value))
	}
	names := define(markName, markOf(sheet.Name))
	if sheet.Filter != "" {
		names += define(filterName, Reference(sheet.Name, sheet.Filter))
	}
	if list := l.root.First("definedNames"); list != nil {
		return append(edits, list.Append(names))
	}
	before := cmp.Or(l.root.First("externalReferences"), l.root.First("functionGroups"), l.root.First("sheets"))
	names = fmt.Sprintf("<%sdefinedNames>%s</%[1]sdefinedNames>", l.root.Prefix(), names)
	return []markup.Edit{{Start: before.ElementEnd, End: before.ElementEnd, Text: names}}
}

// Reference returns cells of a sheet as a formula names them.
func Reference(sheet, cells string) string {
	return "'" + strings.ReplaceAll(sheet, "'", "''") + "'!" + cells
}
