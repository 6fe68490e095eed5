package xlsx

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/workbook/markup"
)

// The metadata that marks an array formula as dynamic. In these, ~ stands for
// the prefix that the part gives its elements.
const (
	dynamicName = "XLDAPR"
	dynamicType = `<~metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" pasteAll="1" pasteValues="1" merge="1"` +
		` splitFirst="1" rowColShift="1" clearFormats="1" clearComments="1" assign="1" coerce="1" cellMeta="1"/>`
	dynamicBlock = `<~bk><~extLst><~ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}"><xda:dynamicArrayProperties` +
		` xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray" fDynamic="1" fCollapsed="0"/></~ext></~extLst></~bk>`
	metadataContent = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
)

// metadataOrder is the order that the schema gives the part's sections.
var metadataOrder = []string{"metadataTypes", "metadataStrings", "mdxMetadata", "futureMetadata", "cellMetadata", "valueMetadata", "extLst"}

// DynamicArrays returns the value of a cell's cm attribute that makes its
// array formula a dynamic one, which spills. It adds that to the workbook's
// metadata if need be, and keeps what is there.
func (p *Package) DynamicArrays() (cm int, err error) {
	name, err := p.metadataPart()
	if err != nil {
		return 0, err
	}
	kind, err := p.ensureEntry(name, "metadataTypes", "", dynamicType, func(e *markup.Element) bool { return e.Attr("name") == dynamicName })
	if err != nil {
		return 0, err
	}
	block, err := p.ensureEntry(name, "futureMetadata", dynamicName, dynamicBlock, func(e *markup.Element) bool {
		properties := e.First("extLst", "ext", "dynamicArrayProperties")
		return properties != nil && properties.Flag("fDynamic") && !properties.Flag("fCollapsed")
	})
	if err != nil {
		return 0, err
	}
	t, v := strconv.Itoa(kind+1), strconv.Itoa(block)
	record, err := p.ensureEntry(name, "cellMetadata", "", fmt.Sprintf(`<~bk><~rc t="%s" v="%s"/></~bk>`, t, v), func(e *markup.Element) bool {
		return len(e.Children) == 1 && e.Children[0].Attr("t") == t && e.Children[0].Attr("v") == v
	})
	return record + 1, err
}

func (p *Package) metadataPart() (string, error) {
	name, err := p.Related(p.Workbook, "sheetMetadata")
	if name != "" || err != nil {
		return name, err
	}
	if name = path.Join(path.Dir(p.Workbook), "metadata.xml"); p.Has(name) {
		name = p.UnusedName(path.Join(path.Dir(p.Workbook), "metadata%d.xml"))
	}
	namespaces := p.Namespaces()
	if err := p.Add(name, metadataContent, []byte(Declaration+`<metadata xmlns="`+namespaces.Main+`"/>`)); err != nil {
		return "", err
	}
	_, err = p.Relate(p.Workbook, namespaces.Relationships+"/sheetMetadata", name)
	return name, err
}

// ensureEntry returns the position of the first entry that matches in a
// section of the metadata. It adds the entry, and the section, if need be.
func (p *Package) ensureEntry(part, section, sectionName, entry string, matches func(*markup.Element) bool) (int, error) {
	root, err := p.XML(part)
	if err != nil {
		return 0, err
	}
	prefixed := func(text string) string { return strings.ReplaceAll(text, "~", root.Prefix()) }
	for _, list := range root.All(section) {
		if list.Attr("name") != sectionName {
			continue
		}
		if at := slices.IndexFunc(list.Children, matches); at >= 0 {
			return at, nil
		}
		p.Put(part, root.Edited(list.SetAttr("count", strconv.Itoa(len(list.Children)+1)), list.Append(prefixed(entry))))
		return len(list.Children), nil
	}
	if sectionName != "" {
		sectionName = ` name="` + sectionName + `"`
	}
	text := prefixed(fmt.Sprintf(`<~%s%s count="1">%s</~%[1]s>`, section, sectionName, entry))
	edit, later := root.Append(text), metadataOrder[slices.Index(metadataOrder, section)+1:]
	if at := slices.IndexFunc(root.Children, func(e *markup.Element) bool { return slices.ContainsFunc(later, e.Is) }); at >= 0 {
		edit = markup.Edit{Start: root.Children[at].Start, End: root.Children[at].Start, Text: text}
	}
	p.Put(part, root.Edited(edit))
	return 0, nil
}
