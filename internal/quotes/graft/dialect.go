package graft

import (
	"regexp"
	"strings"
)

// strictNames turns the namespaces of our parts into those of ISO 29500 Strict.
var strictNames = strings.NewReplacer(
	"http://schemas.openxmlformats.org/spreadsheetml/2006/", "http://purl.oclc.org/ooxml/spreadsheetml/",
	"http://schemas.openxmlformats.org/officeDocument/2006/", "http://purl.oclc.org/ooxml/officeDocument/",
	"http://schemas.openxmlformats.org/drawingml/2006/", "http://purl.oclc.org/ooxml/drawingml/",
)

// namespaceDeclaration is matched whole, so that a chart's text is left alone.
var namespaceDeclaration = regexp.MustCompile(` (xmlns(:\w+)?|uri)="[^"]*"`)

// dialect returns a part in the namespaces of the workbook.
func (b *Book) dialect(data []byte) []byte {
	if !b.Namespaces().Strict {
		return data
	}
	return namespaceDeclaration.ReplaceAllFunc(data, func(declaration []byte) []byte {
		return []byte(strictNames.Replace(string(declaration)))
	})
}

// textAxis is how excelize refers to the x values of a scatter chart.
var textAxis = regexp.MustCompile(`<xVal><strRef>(<f>[^<]*</f>).*?</strRef></xVal>`)

// numericAxes declares a scatter chart's x values as numbers. As text, they
// may be drawn at 1, 2, 3.
func numericAxes(chart []byte) []byte {
	return textAxis.ReplaceAll(chart, []byte("<xVal><numRef>$1</numRef></xVal>"))
}
