package graft

import (
	"bytes"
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

// Percentages in charts, which Strict writes with their sign.
var (
	wholePercent = regexp.MustCompile(`((?:<(?:gapWidth|overlap|lblOffset) val| baseline)="-?\d+)"`)
	thousandths  = regexp.MustCompile(`(<a:(?:lumMod|lumOff) val="\d+)000"`)
)

// dialect returns a part as the workbook's kind, strict or transitional, spells it.
func (b *Book) dialect(data []byte) []byte {
	if !b.Namespaces().Strict {
		return data
	}
	data = thousandths.ReplaceAll(wholePercent.ReplaceAll(data, []byte(`$1%"`)), []byte(`$1%"`))
	return namespaceDeclaration.ReplaceAllFunc(data, func(declaration []byte) []byte {
		return []byte(strictNames.Replace(string(declaration)))
	})
}

// chartFaults are what excelize writes in a scatter chart that the schema does
// not allow, or that makes a reader draw the x values at 1, 2, 3.
var chartFaults = []struct {
	pattern *regexp.Regexp
	mended  string
}{
	{regexp.MustCompile(`<xVal><strRef>(<f>[^<]*</f>).*?</strRef></xVal>`), "<xVal><numRef>$1</numRef></xVal>"},
	{regexp.MustCompile(`<auto val="1"></auto><lblAlgn[^>]*></lblAlgn><lblOffset[^>]*></lblOffset><noMultiLvlLbl[^>]*></noMultiLvlLbl></valAx>`),
		`<crossBetween val="midCat"></crossBetween></valAx>`},
	{regexp.MustCompile(`"smoothMarker"`), `"lineMarker"`},
	{regexp.MustCompile(`<numCache><formatCode></formatCode></numCache>`), ""},
}

// mendChart returns a chart without chartFaults, and with the workbook's dates.
func (b *Book) mendChart(chart []byte) []byte {
	for _, fault := range chartFaults {
		chart = fault.pattern.ReplaceAll(chart, []byte(fault.mended))
	}
	if b.Epoch != 0 {
		chart = bytes.Replace(chart, []byte(`<date1904 val="0">`), []byte(`<date1904 val="1">`), 1)
	}
	return chart
}
