package xlsx

import (
	"errors"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/workbook/markup"
)

const (
	contentTypes = "[Content_Types].xml"
	// Declaration starts an XML part.
	Declaration = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	noRelations = Declaration + `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>`
)

// Namespaces are the names that differ between transitional and strict workbooks.
type Namespaces struct {
	Main string // of sheets, styles and the workbook
	// Relationships is that of r:id. With "/worksheet" and the like after it,
	// it is also a relationship's type.
	Relationships string
	Strict        bool
}

// Namespaces returns those that the workbook uses.
func (p *Package) Namespaces() Namespaces {
	relations, _ := p.Relationships("") // Read has checked them
	if slices.ContainsFunc(relations, func(r Relationship) bool { return strings.HasPrefix(r.Type, "http://purl.oclc.org/") }) {
		return Namespaces{"http://purl.oclc.org/ooxml/spreadsheetml/main", "http://purl.oclc.org/ooxml/officeDocument/relationships", true}
	}
	return Namespaces{"http://schemas.openxmlformats.org/spreadsheetml/2006/main", "http://schemas.openxmlformats.org/officeDocument/2006/relationships", false}
}

// Relationship is a link from one part to another.
type Relationship struct {
	ID, Type string
	Target   string // a part's name, or "" for something outside the package
}

// Is reports whether r's type ends in kind, such as "worksheet".
func (r Relationship) Is(kind string) bool { return path.Base(r.Type) == kind }

// relationsPart names the part that lists source's links. The source "" is the package.
func relationsPart(source string) string {
	folder, file := path.Split(source)
	return folder + "_rels/" + file + ".rels"
}

func (p *Package) relationship(source string, e *markup.Element) Relationship {
	r := Relationship{ID: e.Attr("Id"), Type: e.Attr("Type")}
	if e.Attr("TargetMode") == "External" {
		return r
	}
	target := strings.ReplaceAll(e.Attr("Target"), `\`, "/")
	if !path.IsAbs(target) {
		target = path.Join("/", path.Dir(source), target)
	}
	r.Target = path.Clean(target)[1:]
	if plain, err := url.PathUnescape(r.Target); err == nil && p.Has(plain) {
		r.Target = plain
	}
	return r
}

// Relationships returns the links from a part, or from the package if source is "".
func (p *Package) Relationships(source string) ([]Relationship, error) {
	if !p.Has(relationsPart(source)) {
		return nil, nil
	}
	root, err := p.XML(relationsPart(source))
	var relations []Relationship
	for _, e := range root.All("Relationship") {
		relations = append(relations, p.relationship(source, e))
	}
	return relations, err
}

// Related returns the first part of a kind, such as "styles", that source links to, or "".
func (p *Package) Related(source, kind string) (string, error) {
	relations, err := p.Relationships(source)
	for _, r := range relations {
		if r.Is(kind) && p.Has(r.Target) {
			return r.Target, nil
		}
	}
	return "", err
}

// Relate links source to target, and returns the link's ID.
func (p *Package) Relate(source, relationType, target string) (string, error) {
	name := relationsPart(source)
	if !p.Has(name) {
		p.Put(name, []byte(noRelations))
	}
	root, err := p.XML(name)
	if err != nil {
		return "", err
	}
	id := unused("rId%d", func(id string) bool {
		return slices.ContainsFunc(root.Children, func(e *markup.Element) bool { return e.Attr("Id") == id })
	})
	folder, _ := path.Split(source)
	target, inside := strings.CutPrefix(target, folder)
	if !inside {
		target = "/" + target
	}
	p.Put(name, root.Edited(root.Append(fmt.Sprintf(`<%sRelationship Id="%s" Type="%s" Target="%s"/>`, root.Prefix(), id, relationType, markup.Escape(target)))))
	return id, nil
}

func unused(pattern string, taken func(string) bool) string {
	for n := 1; ; n++ {
		if name := strings.Replace(pattern, "%d", strconv.Itoa(n), 1); !taken(name) {
			return name
		}
	}
}

// UnusedName returns the first free part name of a pattern such as "xl/charts/chart%d.xml".
func (p *Package) UnusedName(pattern string) string { return unused(pattern, p.Has) }

// Add adds a part with its content type. Relate links it.
func (p *Package) Add(name, contentType string, data []byte) error {
	root, err := p.XML(contentTypes)
	if err != nil {
		return err
	}
	override := fmt.Sprintf(`<%sOverride PartName="/%s" ContentType="%s"/>`, root.Prefix(), markup.Escape(name), contentType)
	p.Put(contentTypes, root.Edited(append(removeOverride(root, name), root.Append(override))...))
	p.Put(name, data)
	return nil
}

func removeOverride(types *markup.Element, name string) (edits []markup.Edit) {
	for _, e := range types.All("Override") {
		if key(e.Attr("PartName")) == key(name) {
			edits = append(edits, e.Remove())
		}
	}
	return edits
}

// Remove removes a part with its content type, its own list of links, and
// source's links to it. The parts that it links to remain.
func (p *Package) Remove(source, name string) error {
	types, typesErr := p.XML(contentTypes)
	links, linksErr := p.XML(relationsPart(source))
	if err := errors.Join(typesErr, linksErr); err != nil {
		return err
	}
	var edits []markup.Edit
	for _, e := range links.All("Relationship") {
		if key(p.relationship(source, e).Target) == key(name) {
			edits = append(edits, e.Remove())
		}
	}
	p.Put(relationsPart(source), links.Edited(edits...))
	p.Put(contentTypes, types.Edited(append(removeOverride(types, name), removeOverride(types, relationsPart(name))...)...))
	p.drop(name)
	p.drop(relationsPart(name))
	return nil
}

// DropCalcChain removes Excel's list of formula cells, if there is one. Excel
// rebuilds the list, but calls a workbook corrupt if the list names a cell
// that has no formula.
func (p *Package) DropCalcChain() error {
	name, err := p.Related(p.Workbook, "calcChain")
	if name == "" {
		return err
	}
	return p.Remove(p.Workbook, name)
}

// Sheet is one tab of the workbook.
type Sheet struct {
	Name      string
	Part      string
	Worksheet bool // it holds cells: it is not a chart, a dialog or a macro sheet
}

// Sheets returns the tabs in order.
func (p *Package) Sheets() ([]Sheet, error) {
	root, rootErr := p.XML(p.Workbook)
	relations, relationsErr := p.Relationships(p.Workbook)
	if err := errors.Join(rootErr, relationsErr); err != nil {
		return nil, err
	}
	if !root.Is("workbook") {
		return nil, errors.New("this is an Office document, but not a workbook; name an .xlsx or .xlsm file")
	}
	byID := map[string]Relationship{}
	for _, r := range relations {
		byID[r.ID] = r
	}
	var sheets []Sheet
	seen := map[string]bool{}
	for _, e := range root.All("sheets", "sheet") {
		r := byID[e.Attr(":id")]
		if r.Target != "" && seen[key(r.Target)] {
			return nil, Damaged(p.Workbook, fmt.Errorf("two sheets are both %s", r.Target))
		}
		seen[key(r.Target)] = true
		sheets = append(sheets, Sheet{markup.CellText([]byte(e.Attr("name"))), r.Target, r.Is("worksheet")})
	}
	return sheets, nil
}
