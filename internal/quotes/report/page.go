package report

import (
	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// The summary is a margin and then pageColumns of one width. Sizes are in
// characters, and in the pixels by which excelize places a chart.
const (
	pageColumns  = 12
	marginWidth  = 2
	columnWidth  = 11.5
	columnPixels = 92
	rowPixels    = 18
	chartRows    = 17
	labelColumns = 3 // what a table's first cell may spread over
)

// page lays the summary out from the top down.
type page struct {
	rows   [][]cell
	merges [][2]string
	charts []placedChart
}

type placedChart struct {
	at    string
	chart *excelize.Chart
}

// line adds a row of cells from the margin on.
func (p *page) line(cells ...cell) { p.rows = append(p.rows, append([]cell{{}}, cells...)) }

// row adds a label, and cells in the columns after its room.
func (p *page) row(label cell, cells ...cell) {
	room := make([]cell, labelColumns)
	for i := range room {
		room[i].style = label.style
	}
	room[0] = label
	p.line(append(room, cells...)...)
}

// section adds a title that is ruled across the page.
func (p *page) section(title string) {
	cells := make([]cell, pageColumns)
	for i := range cells {
		cells[i].style = sectionStyle
	}
	cells[0] = text(title, sectionStyle)
	p.line()
	p.line(cells...)
}

// header adds the headings of a table, which runs across the page.
func (p *page) header(label string, headings ...string) {
	cells := make([]cell, max(len(headings), pageColumns-labelColumns))
	for i := range cells {
		if cells[i].style = headRightStyle; i < len(headings) {
			cells[i] = text(headings[i], headRightStyle)
		}
	}
	p.row(text(label, headStyle), cells...)
}

// figure is a headline number.
type figure struct {
	label string
	value cell
}

// figures adds headline numbers over their labels, side by side across the page.
func (p *page) figures(figures ...figure) {
	span := pageColumns / len(figures)
	values, labels := make([]cell, pageColumns), make([]cell, pageColumns)
	p.line()
	for i, f := range figures {
		values[i*span], labels[i*span] = f.value, text(f.label, figureLabelStyle)
		for _, row := range []int{len(p.rows), len(p.rows) + 1} {
			p.merges = append(p.merges, [2]string{grid.Address(row, 1+i*span), grid.Address(row, (i+1)*span)})
		}
	}
	p.line(values...)
	p.line(labels...)
}

// plot adds charts, two abreast.
func (p *page) plot(charts ...*excelize.Chart) {
	const gap = 4 // pixels
	for i, chart := range charts {
		if i%2 == 0 {
			p.rows = append(p.rows, make([][]cell, chartRows)...)
		}
		chart.Dimension = excelize.ChartDimension{Width: pageColumns/2*columnPixels - gap - 1, Height: chartRows*rowPixels - 2*gap - 1}
		chart.Format = excelize.GraphicOptions{OffsetX: i % 2 * gap, OffsetY: 2 * gap, AltText: chart.Title.Paragraph[0].Text}
		p.charts = append(p.charts, placedChart{grid.Address(len(p.rows)-chartRows, 1+i%2*pageColumns/2), chart})
	}
}
