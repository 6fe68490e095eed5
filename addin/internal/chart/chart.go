// Package chart draws the task pane's two charts as SVG. It prices nothing:
// the pane gets its numbers over the bridge, as a cell does, and sends them here.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/levysheet/levysheet/internal/keyval"
)

const (
	maxPoints = 200 // in one series
	maxValue  = 1e7 // of a coordinate

	// The pane shows a chart 318 px wide, and a point is 4/3 px.
	width, height = 238, 112
	fontSize      = 8
)

var (
	modelColor  = color.RGBA{0x14, 0x5d, 0xa0, 0xff}
	marketColor = color.RGBA{0xd9, 0x62, 0x0f, 0xff}
	labelColor  = color.RGBA{0x55, 0x61, 0x70, 0xff}
	gridColor   = color.RGBA{0xe3, 0xe7, 0xec, 0xff}
)

// Serve answers GET ?model=x,y,x,y,…&market=x,y,… with a line through the
// model's points and a dot at each of the market's. x is in years.
func Serve(w http.ResponseWriter, r *http.Request) {
	svg, err := render(r.URL.Query())
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "image/svg+xml")
	_, _ = w.Write(svg) // the client has gone
}

func render(query url.Values) ([]byte, error) {
	model, err := series(query, "model", 2)
	if err != nil {
		return nil, err
	}
	market, err := series(query, "market", 0)
	if err != nil {
		return nil, err
	}
	p := plot.New()
	p.Add(
		&plotter.Grid{Horizontal: draw.LineStyle{Color: gridColor, Width: 0.75}},
		&plotter.Line{XYs: model, LineStyle: draw.LineStyle{Color: modelColor, Width: 1.5}},
		&plotter.Scatter{XYs: market, GlyphStyle: draw.GlyphStyle{Color: marketColor, Radius: 2.5, Shape: draw.CircleGlyph{}}},
	)
	p.X.Min = 0
	styleAxis(&p.X, "y")
	styleAxis(&p.Y, "")

	canvas := vgsvg.New(width, height)
	const margin = 3
	p.Draw(draw.Crop(draw.New(canvas), 0, -margin, 0, -margin))
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return nil, err
	}
	// Text was measured in Liberation Sans, which has Arial's widths.
	return bytes.ReplaceAll(svg.Bytes(), []byte("Liberation Sans"), []byte("Arial,Liberation Sans,sans-serif")), nil
}

// series reads the named list of coordinates.
func series(query url.Values, name string, fewest int) (plotter.XYs, error) {
	words := strings.FieldsFunc(query.Get(name), func(r rune) bool { return r == ',' })
	if len(words)%2 != 0 || len(words) < 2*fewest || len(words) > 2*maxPoints {
		return nil, fmt.Errorf("%s has %d numbers; give from %d to %d pairs of x and y", name, len(words), fewest, maxPoints)
	}
	numbers := make([]float64, len(words))
	for i, word := range words {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil || !(x >= 0 && x <= maxValue) {
			return nil, fmt.Errorf("%s holds %s; give numbers from 0 to %g", name, keyval.Quote(word), maxValue)
		}
		numbers[i] = x
	}
	points := make(plotter.XYs, len(numbers)/2)
	for i := range points {
		points[i] = plotter.XY{X: numbers[2*i], Y: numbers[2*i+1]}
	}
	return points, nil
}

// styleAxis leaves an axis only its labels, and widens it to round numbers.
func styleAxis(axis *plot.Axis, unit string) {
	ticks := roundTicks(axis.Min, axis.Max, unit)
	axis.Min, axis.Max = ticks[0].Value, ticks[len(ticks)-1].Value
	axis.Tick.Marker = plot.ConstantTicks(ticks)
	axis.Tick.Label.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize}
	axis.Tick.Label.Color = labelColor
	axis.Tick.Length, axis.Tick.Width, axis.Width = 0, 0, 0
	axis.Color = color.Transparent
	axis.Padding = vg.Points(3)
}

// roundTicks covers [low, high] in about five steps of 1, 2 or 5 times a power
// of ten. A nearly flat curve is drawn flat, not magnified into its rounding.
func roundTicks(low, high float64, unit string) []plot.Tick {
	const steps = 5
	span := max(high-low, high/50, 0.01)
	power := math.Floor(math.Log10(span / steps))
	step := math.Pow(10, power)
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor*steps >= span {
			step *= factor
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	first := math.Floor(low / step)
	last := max(math.Ceil(high/step), first+1)
	var ticks []plot.Tick
	for i := first; i <= last; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: strconv.FormatFloat(i*step, 'f', decimals, 64) + unit})
	}
	return ticks
}
