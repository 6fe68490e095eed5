package report

import (
	"fmt"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/internal/quotes/graft"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// chartData is the sheet of numbers that the charts draw.
type chartData struct {
	table
	sheet string
}

// put adds a column, and returns references to its heading and its cells.
func (d *chartData) put(heading string, cells []cell) (name, values string) {
	letters := grid.ColumnName(len(d.columns))
	d.rows = max(d.rows, len(cells))
	d.add(column{heading: heading, cell: func(row int) cell {
		if row < len(cells) {
			return cells[row]
		}
		return cell{}
	}})
	return graft.Reference(d.sheet, "$"+letters+"$1"), graft.Reference(d.sheet, fmt.Sprintf("$%s$2:$%[1]s$%d", letters, len(cells)+1))
}

// points are the numbers of one series.
type points struct{ x, y []cell }

func (p *points) add(x, y cell) {
	if x.Kind != grid.Blank && y.Kind != grid.Blank {
		p.x, p.y = append(p.x, x), append(p.y, y)
	}
}

// look is how a series is drawn: as a line, as markers of a size, or both.
type look struct {
	colour string
	line   float64
	marker int
}

func colour(series int) string { return seriesColours[series%len(seriesColours)] }

// draw adds a series to a chart, unless it is empty.
func (d *chartData) draw(chart *excelize.Chart, name string, p points, l look) {
	if len(p.x) == 0 {
		return
	}
	series := excelize.ChartSeries{
		Fill:   solid(l.colour),
		Line:   excelize.LineOptions{Type: excelize.LineNone},
		Marker: excelize.ChartMarker{Symbol: "none"},
	}
	_, series.Categories = d.put(chart.XAxis.Title.Paragraph[0].Text, p.x)
	series.Name, series.Values = d.put(name, p.y)
	if l.line > 0 {
		series.Line = excelize.LineOptions{Type: excelize.LineSolid, Width: l.line}
	}
	if l.marker > 0 {
		series.Marker = excelize.ChartMarker{Symbol: "circle", Size: l.marker, Fill: solid(l.colour), Border: excelize.LineOptions{Type: excelize.LineNone}}
	}
	chart.Series = append(chart.Series, series)
}

func newChart(kind excelize.ChartType, title, x, y string) *excelize.Chart {
	titled := func(text string, font *excelize.Font) excelize.ChartTitle {
		const longest = 80
		runes := []rune(text)
		return excelize.ChartTitle{Paragraph: []excelize.RichTextRun{{Text: string(runes[:min(len(runes), longest)]), Font: font}}}
	}
	axis := func(title string) excelize.ChartAxis {
		return excelize.ChartAxis{
			Title: titled(title, font(9, grey, false)), Font: *font(9, grey, false),
			NumFmt: excelize.ChartNumFmt{CustomNumFmt: "General"}, TickLabelPosition: excelize.ChartTickLabelLow,
		}
	}
	chart := &excelize.Chart{
		Type: kind, Title: titled(title, font(11, navy, true)), XAxis: axis(x), YAxis: axis(y), VaryColors: new(false),
		Legend: excelize.ChartLegend{Position: "bottom", Font: font(9, grey, false)},
		Border: excelize.LineOptions{Type: excelize.LineSolid, Width: 0.75, Fill: solid("D9DEE7")},
	}
	chart.YAxis.MajorGridLines = true
	return chart
}
