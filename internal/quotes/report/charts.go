package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/keyval"
	"github.com/levysheet/levysheet/internal/quotes/fit"
)

// mostPoints bounds a series, so that Excel draws it at once.
const mostPoints = 2000

// thinned returns at most limit items, evenly spaced, with the first and the last.
func thinned[T any](items []T, limit int) []T {
	if len(items) <= limit {
		return items
	}
	kept := make([]T, limit)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(limit-1)]
	}
	return kept
}

func (m measure) cell(x float64) cell { return number(m.scale*x, spreadStyle) }

// market returns a fit's quote at a tenor, or a blank.
func (m measure) market(f *fit.CurveFit, tenor float64) cell {
	if q, quoted := f.Quote(tenor); quoted {
		return m.cell(q.Value)
	}
	return cell{}
}

// agreement plots each quote's model value against the market's.
func (s *summary) agreement(m measure, scores []Score) *excelize.Chart {
	chart := newChart(excelize.Scatter, "Market against model", "Market, "+m.unit, "Model, "+m.unit)
	low, high := math.Inf(1), math.Inf(-1)
	for i, score := range scores {
		var p points
		for _, f := range thinned(m.fits(score), mostPoints/len(s.Run.Tenors)) {
			for at, tenor := range s.Run.Tenors {
				p.add(m.market(f, tenor), m.cell(f.Fitted[at]))
			}
		}
		for _, x := range p.x {
			low, high = min(low, x.Number), max(high, x.Number)
		}
		s.data.draw(chart, score.Model, p, look{colour: colour(i), marker: 4})
	}
	ends := []cell{number(low, spreadStyle), number(high, spreadStyle)}
	s.data.draw(chart, "exact", points{ends, ends}, look{colour: grey, line: 0.75})
	return chart
}

// histogram counts the errors in bins of a round width. The outer two take the
// largest few in a hundred, which would otherwise squeeze the rest into one.
func (s *summary) histogram(m measure, scores []Score) *excelize.Chart {
	const side = 6 // bins on each side of 0
	errors := make([][]float64, len(scores))
	var sizes []float64
	for i, score := range scores {
		fits := m.fits(score)
		for at := range s.Run.Tenors {
			errors[i] = append(errors[i], m.errorsAt(fits, at)...)
		}
		for _, e := range thinned(errors[i], mostPoints) {
			sizes = append(sizes, math.Abs(e))
		}
	}
	slices.Sort(sizes)
	width := roundUp(append(sizes, 0)[len(sizes)*9/10] / side)
	labels := make([]cell, 2*side+1)
	for bin := range labels {
		labels[bin] = text(keyval.Format(float64(bin-side)*width), rightStyle)
	}
	labels[0].Text, labels[2*side].Text = "≤"+labels[0].Text, "≥"+labels[2*side].Text

	chart := newChart(excelize.Col, "Error histogram", "Model less market, "+m.unit, "Quotes")
	chart.GapWidth = new(uint(30))
	for i, score := range scores {
		counts := slices.Repeat([]cell{count(0, countStyle)}, len(labels))
		for _, e := range errors[i] {
			counts[side+int(max(-side, min(side, math.Round(e/width))))].Number++
		}
		s.data.draw(chart, score.Model, points{labels, counts}, look{colour: colour(i)})
	}
	return chart
}

// roundUp returns the next of 0.01, 0.02, 0.05, 0.1 and so on.
func roundUp(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(max(x, 0.01)))))
	for _, step := range []float64{1, 2, 5} {
		if step*power >= x {
			return step * power
		}
	}
	return 10 * power
}

// termStructure plots one curve's quotes, and every model's.
func (s *summary) termStructure(m measure, title string, shown *fit.CurveFit) *excelize.Chart {
	chart := newChart(excelize.Scatter, title+": "+shown.Title(), "Years", m.unit)
	first := slices.IndexFunc(s.Run.Curves, func(f fit.CurveFit) bool { return f.Curve == shown.Curve })
	for i, f := range s.Run.Curves[first:][:len(s.Run.CurveModels)] {
		var p points
		for at, x := range f.Fitted {
			p.add(number(s.Run.Tenors[at], plainStyle), m.cell(x))
		}
		s.data.draw(chart, f.Model, p, look{colour: colour(i), line: 2})
	}
	var p points
	for _, tenor := range s.Run.Tenors {
		p.add(number(tenor, plainStyle), m.market(shown, tenor))
	}
	s.data.draw(chart, "market", p, look{colour: navy, marker: 7})
	return chart
}

// histories plots each parameter against the date, for the names with most dates.
func (s *summary) histories() (charts []*excelize.Chart) {
	const names, paramsPerModel = 5, 5
	histories := slices.DeleteFunc(s.Run.Histories(), func(history []int) bool { return len(history) < 2 })
	slices.SortStableFunc(histories, func(a, b []int) int { return len(b) - len(a) })
	for offset, model := range s.Run.CurveModels {
		for _, param := range thinned(paramNames(s.Run, model), paramsPerModel) {
			chart := newChart(excelize.Scatter, model+": "+param, "Date", param)
			var dates []cell
			for i, history := range histories[:min(names, len(histories))] {
				var p points
				for _, first := range thinned(history, mostPoints) {
					f := &s.Run.Curves[first+offset]
					p.add(date(f.Curve.Date), number(paramOf(f, param).Value, paramStyle))
				}
				s.data.draw(chart, s.Run.Curves[history[0]].Curve.Name, p, look{colour: colour(i), line: 1.5})
				dates = append(dates, p.x...)
			}
			if len(dates) > 1 && len(charts) < listed {
				s.setDateAxis(&chart.XAxis, dates)
				charts = append(charts, chart)
			}
		}
	}
	return charts
}

// setDateAxis has an axis span the dates, and at least a week, lest it tick in hours.
func (s *summary) setDateAxis(axis *excelize.ChartAxis, dates []cell) {
	const week = 7
	first, last := float64(cds.MaxDate), 0.0
	for _, d := range dates {
		first, last = min(first, d.Number), max(last, d.Number)
	}
	axis.Minimum, axis.Maximum = new(first-s.epoch), new(max(last, first+week)-s.epoch)
	axis.NumFmt.CustomNumFmt = "d mmm yy"
}

// skew plots base correlation against detachment, for each maturity.
func (s *summary) skew(f fit.TrancheFit) *excelize.Chart {
	chart := newChart(excelize.Scatter, "Base correlation: "+f.Set.Title(), "Detachment", "Correlation")
	chart.XAxis.NumFmt.CustomNumFmt, chart.YAxis.NumFmt.CustomNumFmt = "0%", "0%"
	var solved []int
	for i, c := range f.Skew {
		if !math.IsNaN(c.Value) {
			solved = append(solved, i)
		}
	}
	slices.SortFunc(solved, func(a, b int) int { return cmp.Compare(f.Skew[a].Row, f.Skew[b].Row) })
	var p points
	for n, i := range solved {
		q := f.Set.Quotes[i]
		p.add(number(q.Detach, percentStyle), number(f.Skew[i].Value, percentStyle))
		if n+1 == len(solved) || f.Set.Quotes[solved[n+1]].Maturity != q.Maturity {
			s.data.draw(chart, q.Term, p, look{colour: colour(len(chart.Series)), line: 2, marker: 6})
			p = points{}
		}
	}
	return chart
}
