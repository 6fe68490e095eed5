package xlsx

import (
	"fmt"
	"path"
	"strings"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/workbook/markup"
	"github.com/levysheet/levysheet/manifest"
)

// The parts by which a workbook names an add-in ([MS-OWEXML]).
const (
	panesRelation     = "http://schemas.microsoft.com/office/2011/relationships/webextensiontaskpanes"
	panesContent      = "application/vnd.ms-office.webextensiontaskpanes+xml"
	extensionRelation = "http://schemas.microsoft.com/office/2011/relationships/webextension"
	extensionContent  = "application/vnd.ms-office.webextension+xml"

	noPanes = Declaration + `<wetp:taskpanes xmlns:wetp="http://schemas.microsoft.com/office/webextensions/taskpanes/2010/11"/>`
	pane    = `<%[1]staskpane dockstate="right" visibility="0" width="350" row="0"><%[1]swebextensionref xmlns:r="%s" r:id="%s"/></%[1]staskpane>`

	extension = Declaration + `<we:webextension xmlns:we="http://schemas.microsoft.com/office/webextensions/webextension/2010/11"` +
		` xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" id="{6B1F4E0A-52C7-4D39-9A84-3E7C15D2B960}">` +
		`<we:reference id="%s" version="%s" store="developer" storeType="Registry"/>` +
		`<we:alternateReferences/><we:properties/><we:bindings/><we:snapshot/><we:extLst>` +
		`<a:ext uri="{D87F86FE-615C-45B5-9D79-34F1136793EB}"><we:containsCustomFunctions val="1"/></a:ext>` +
		`<a:ext uri="{7C84B067-C214-45C3-A712-C9D94CD141B2}"><we:customFunctionIdList>%s</we:customFunctionIdList></a:ext>` +
		`</we:extLst></we:webextension>`
)

// Bind prepares a workbook for our formulas: it is DynamicArrays and ReferToAddin.
func (p *Package) Bind() (cm int, err error) {
	if cm, err = p.DynamicArrays(); err != nil {
		return 0, err
	}
	return cm, p.ReferToAddin()
}

// findAddin returns the part that lists the workbook's add-ins, or "", and its
// link to ours, whose ID is "" if there is none.
func (p *Package) findAddin() (panes string, ours Relationship, err error) {
	if panes, err = p.Related("", path.Base(panesRelation)); panes == "" {
		return "", ours, err
	}
	relations, err := p.Relationships(panes)
	for _, r := range relations {
		root, _ := p.XML(r.Target) // another add-in's damage is not our concern
		if reference := root.First("reference"); reference != nil && strings.EqualFold(strings.Trim(reference.Attr("id"), "{}"), manifest.ID) {
			return panes, r, nil
		}
	}
	return panes, ours, err
}

// ReferToAddin has the workbook load our add-in when it is opened, unless it
// does so already. Other add-ins stay as they are.
func (p *Package) ReferToAddin() error {
	panes, ours, err := p.findAddin()
	if err != nil || ours.ID != "" {
		return err
	}
	folder := path.Join(path.Dir(p.Workbook), "webextensions")
	if panes == "" {
		panes = folder + "/taskpanes.xml"
		if _, err := p.addLinked("", panesRelation, panes, panesContent, noPanes); err != nil {
			return err
		}
	}
	var names strings.Builder
	for _, f := range functions.All() {
		names.WriteString("<we:customFunctionIds>" + f.StoredName() + "</we:customFunctionIds>")
	}
	content := fmt.Sprintf(extension, manifest.ID, manifest.Version, names.String())
	id, err := p.addLinked(panes, extensionRelation, p.UnusedName(folder+"/webextension%d.xml"), extensionContent, content)
	if err != nil {
		return err
	}
	root, err := p.XML(panes)
	if err == nil {
		p.Put(panes, root.Edited(root.Append(fmt.Sprintf(pane, root.Prefix(), p.Namespaces().Relationships, id))))
	}
	return err
}

func (p *Package) addLinked(source, relationType, name, contentType, content string) (id string, err error) {
	if err := p.Add(name, contentType, []byte(content)); err != nil {
		return "", err
	}
	return p.Relate(source, relationType, name)
}

// ForgetAddin undoes ReferToAddin, so that Excel does not look for the add-in.
func (p *Package) ForgetAddin() error {
	panes, ours, err := p.findAddin()
	if err != nil || ours.ID == "" {
		return err
	}
	root, err := p.XML(panes)
	if err != nil {
		return err
	}
	var edits []markup.Edit
	for _, e := range root.Children {
		if link := e.First("webextensionref"); link != nil && link.Attr(":id") == ours.ID {
			edits = append(edits, e.Remove())
		}
	}
	p.Put(panes, root.Edited(edits...))
	if err := p.Remove(panes, ours.Target); err != nil || len(edits) < len(root.Children) {
		return err
	}
	return p.Remove("", panes)
}
