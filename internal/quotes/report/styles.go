package report

import (
	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/internal/quotes/fit"
)

// style is a look that a cell may have.
type style uint8

const (
	plainStyle style = iota // the workbook's own default
	textStyle
	rightStyle
	curveStyle
	spreadStyle
	percentStyle
	paramStyle
	countStyle
	dateStyle
	headStyle // this and those after it show on a blank cell too
	headRightStyle
	columnStyle
	columnRightStyle
	titleStyle
	noteStyle
	sectionStyle
	labelStyle
	figureStyle
	figureCountStyle
	figureLabelStyle
	styleCount
)

// rowHeights are in points, by the style of a row's first styled cell. The
// headings of results have room for the filter's buttons below their text.
var rowHeights = [styleCount]int{columnStyle: 32, columnRightStyle: 32, titleStyle: 34, sectionStyle: 22, figureCountStyle: 38, figureLabelStyle: 22}

// Widths of columns, in characters.
const (
	curveWidth  = 30
	statusWidth = 24
	modelWidth  = 15
)

// The colours of the report.
const (
	navy  = "1F3864"
	grey  = "6B7280"
	mist  = "EEF2F8"
	white = "FFFFFF"
)

// seriesColours tell a chart's series apart, also for the colour-blind (Okabe and Ito).
var seriesColours = []string{"0072B2", "E69F00", "009E73", "CC79A7", "56B4E9", "D55E00", "7F7F7F", "B8A800", "332288", "000000"}

func solid(colour string) excelize.Fill {
	return excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colour}}
}

func font(size float64, colour string, bold bool) *excelize.Font {
	return &excelize.Font{Family: "Calibri", Size: size, Color: colour, Bold: bold}
}

func aligned(side string) *excelize.Alignment {
	return &excelize.Alignment{Horizontal: side, Vertical: "center"}
}

// cellStyles returns each style but the plain one.
func cellStyles() []excelize.Style {
	return (&[styleCount]excelize.Style{
		textStyle:        {Alignment: &excelize.Alignment{Horizontal: "left", Indent: 1}},
		rightStyle:       {Alignment: &excelize.Alignment{Horizontal: "right"}},
		curveStyle:       {Font: font(9, grey, false), Alignment: &excelize.Alignment{Horizontal: "left", Indent: 1}},
		spreadStyle:      {CustomNumFmt: new("#,##0.00")},
		percentStyle:     {CustomNumFmt: new("0.00%")},
		paramStyle:       {CustomNumFmt: new("0.0000")},
		countStyle:       {CustomNumFmt: new("#,##0")},
		dateStyle:        {CustomNumFmt: new("yyyy\\-mm\\-dd"), Alignment: &excelize.Alignment{Horizontal: "left", Indent: 1}},
		headStyle:        {Font: font(11, white, true), Fill: solid(navy), Alignment: aligned("left")},
		headRightStyle:   {Font: font(11, white, true), Fill: solid(navy), Alignment: aligned("right")},
		columnStyle:      {Font: font(11, white, true), Fill: solid(navy), Alignment: &excelize.Alignment{Horizontal: "left", Vertical: "top", Indent: 1}},
		columnRightStyle: {Font: font(11, white, true), Fill: solid(navy), Alignment: &excelize.Alignment{Horizontal: "right", Vertical: "top"}},
		titleStyle:       {Font: font(20, navy, true)},
		noteStyle:        {Font: font(10, grey, false)},
		sectionStyle:     {Font: font(13, navy, true), Border: []excelize.Border{{Type: "bottom", Color: navy, Style: 1}}},
		labelStyle:       {Font: font(11, grey, false)},
		figureStyle:      {Font: font(22, navy, true), Fill: solid(mist), Alignment: aligned("center"), CustomNumFmt: new("#,##0.00")},
		figureCountStyle: {Font: font(22, navy, true), Fill: solid(mist), Alignment: aligned("center"), CustomNumFmt: new("#,##0")},
		figureLabelStyle: {Font: font(10, grey, false), Fill: solid(mist), Alignment: aligned("center")},
	})[plainStyle+1:]
}

// highlights colour the rows whose status starts in a certain way.
var highlights = []struct{ status, ink, fill string }{
	{fit.Failed, "9C0006", "FFD9DC"},
	{fit.PoorFit, "7F4F00", "FFEFC2"},
}
