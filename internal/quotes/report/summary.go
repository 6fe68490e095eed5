package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
	"github.com/levysheet/levysheet/internal/quotes/graft"
)

// summary is the first of our sheets.
type summary struct {
	page
	Workbook
	data  *chartData
	epoch float64 // of the workbook's dates
}

// addSummary adds the summary, and returns the numbers that its charts draw.
func (b *builder) addSummary() *chartData {
	s := &summary{Workbook: b.Workbook, epoch: b.epoch, data: &chartData{sheet: b.book.Name("Chart data")}}
	s.line(text("Calibration report", titleStyle))
	s.line(text("levysheet "+s.Version, noteStyle))
	if scores := Scores(s.Run); scores != nil {
		s.addCurves(scores)
	}
	if len(s.Run.Tranches) > 0 {
		s.addTranches()
	}
	s.addList("Failures", s.Run.Failures())
	s.addList("Warnings", s.Warnings)
	s.addSettings()
	s.addReading()

	name := b.book.Name("Summary")
	cols := len(slices.MaxFunc(s.rows, func(a, b []cell) int { return len(a) - len(b) }))
	b.newSheet(graft.Sheet{Name: name}, len(s.rows), cols, func(at int, _ []cell) []cell { return slices.Clone(s.rows[at]) })
	b.check(b.scratch.SetSheetView(name, 0, &excelize.ViewOptions{ShowGridLines: new(false)}))
	b.fitToWidth(name, "portrait")
	b.setWidth(name, 0, marginWidth)
	for col := 1; col < cols; col++ {
		b.setWidth(name, col, columnWidth)
	}
	for _, merge := range s.merges {
		b.check(b.scratch.MergeCell(name, merge[0], merge[1]))
	}
	for _, placed := range s.charts {
		b.check(b.scratch.AddChart(name, placed.at, placed.chart))
	}
	return s.data
}

func count(n int, style style) cell { return number(float64(n), style) }

func (s *summary) addCurves(scores []Score) {
	first := scores[0]
	s.figures(
		figure{"curves", count(len(first.Fits)+first.Failed, figureCountStyle)},
		figure{"mean rmse in bp, " + first.Model, number(first.MeanRMSE, figureStyle)},
		figure{"poor fits, " + first.Model, count(first.Poor, figureCountStyle)},
		figure{"failed, " + first.Model, count(first.Failed, figureCountStyle)},
	)
	s.section("Fit by model")
	s.header("Errors in bp", "Fitted", "Failed", "Poor", "Best on", "Mean rmse", "Median", "90% within", "Worst", "Mean mae")
	for _, score := range scores {
		s.row(text(score.Model, plainStyle), count(len(score.Fits), countStyle), count(score.Failed, countStyle), count(score.Poor, countStyle),
			count(score.Wins, countStyle), number(score.MeanRMSE, spreadStyle), number(score.rmseAt(0.5), spreadStyle),
			number(score.rmseAt(0.9), spreadStyle), number(score.rmseAt(1), spreadStyle), number(score.MeanMAE, spreadStyle))
	}
	for _, m := range measuresOf(s.Run) {
		s.section("Error by tenor, in " + m.unit)
		s.addTenorErrors(m, scores, "Mean absolute error", math.Abs)
		s.addTenorErrors(m, scores, "Mean error, model less market", func(e float64) float64 { return e })
		s.plot(s.agreement(m, scores), s.histogram(m, scores))
		s.plot(s.examples(m, scores)...)
	}
	if charts := s.histories(); len(charts) > 0 {
		s.section("Parameters through time")
		s.plot(charts...)
	}
}

// examples plots the curve of the median fit, and that of the poorest, of all models.
func (s *summary) examples(m measure, scores []Score) []*excelize.Chart {
	var fits []*fit.CurveFit
	for _, score := range scores {
		fits = append(fits, m.fits(score)...)
	}
	slices.SortStableFunc(fits, byRMSE)
	median, poorest := fits[(len(fits)-1)/2], fits[len(fits)-1]
	if median.Curve == poorest.Curve {
		return []*excelize.Chart{s.termStructure(m, "Fit", median)}
	}
	return []*excelize.Chart{s.termStructure(m, "Median fit", median), s.termStructure(m, "Largest error", poorest)}
}

func (s *summary) addTenorErrors(m measure, scores []Score, title string, of func(float64) float64) {
	var labels []string
	for _, tenor := range s.Run.Tenors {
		labels = append(labels, quotes.TenorLabel(tenor))
	}
	s.header(title, labels...)
	for _, score := range scores {
		cells, fits := make([]cell, len(labels)), m.fits(score)
		for i := range cells {
			cells[i] = number(meanOf(m.errorsAt(fits, i), of), spreadStyle)
		}
		s.row(text(score.Model, plainStyle), cells...)
	}
}

// listed is the most lines, tables or sets of tranches that the summary shows.
const listed = 12

func (s *summary) addTranches() {
	s.section("Fit to tranche quotes")
	var skews []*excelize.Chart
	for _, f := range s.Run.Tranches[:min(listed, len(s.Run.Tranches))] {
		s.header(f.Set.Title(), "rmse, bp", "mae, bp", "In bid-ask", "Status")
		for _, m := range f.Models {
			if m.Err != nil {
				s.row(text(m.Model, plainStyle), text(m.Status(), textStyle))
				continue
			}
			s.row(text(m.Model, plainStyle), number(m.RMSE, spreadStyle), number(m.MAE, spreadStyle),
				text(insideBidAsk(f.Set, m), rightStyle), text(m.Status(), rightStyle))
		}
		if chart := s.skew(f); len(chart.Series) > 0 {
			skews = append(skews, chart)
		}
	}
	s.addRest(len(s.Run.Tranches))
	if len(skews) > 0 {
		s.section("Base-correlation skew")
		s.plot(skews...)
	}
}

// insideBidAsk says how many of the tranches that have a bid-ask are priced inside it.
func insideBidAsk(set *quotes.TrancheSet, m fit.ModelFit) string {
	inside, all := 0, 0
	for i, q := range set.Quotes {
		if q.Err != nil || q.BidAsk == 0 || q.Price() == 0 || q.IsIndex() {
			continue
		}
		if all++; math.Abs(m.Fitted[i]-q.Price()) <= q.BidAsk/2 {
			inside++
		}
	}
	if all == 0 {
		return ""
	}
	return fmt.Sprintf("%d of %d", inside, all)
}

func (s *summary) addList(title string, lines []string) {
	if len(lines) > 0 {
		s.section(title)
	}
	for _, line := range lines[:min(listed, len(lines))] {
		s.line(text(line, plainStyle))
	}
	s.addRest(len(lines))
}

func (s *summary) addRest(all int) {
	if all > listed {
		s.line(text(fmt.Sprintf("and %d more", all-listed), noteStyle))
	}
}

func (s *summary) setting(label, value string) {
	if value != "" {
		s.line(text(label, labelStyle), cell{}, text(value, plainStyle))
	}
}

func (s *summary) addSettings() {
	var models, options []string
	if len(s.Run.Tranches) > 0 {
		models = s.Run.TrancheModels
	}
	if len(s.Run.Curves) > 0 {
		models = slices.Concat(s.Run.CurveModels, models)
	}
	for _, pair := range s.Run.Options {
		options = append(options, pair.Key+"="+pair.Value)
	}
	s.section("Settings")
	s.setting("Version", s.Version)
	s.setting("Models", strings.Join(models, ", "))
	s.setting("Contract", s.Contract)
	s.setting("Options", strings.Join(options, " "))
	s.setting("Pool", s.Run.Pool)
	if s.Run.Smooth {
		s.setting("Smoothing", "each name's last curve is the prior of its next")
	}
	s.setting("Poor fit", fmt.Sprintf("an rmse above both %v bp and %v%% of the mean spread", fit.PoorBP, 100*fit.PoorShare))
	if s.Formulas {
		s.setting("Formulas", "the results are live and need the add-in; this summary and its charts are not")
	}
}

func (s *summary) addReading() {
	for _, table := range s.Run.Tables[:min(listed, len(s.Run.Tables))] {
		s.section("How " + s.sourceOf(table) + " was read")
		for _, note := range table.Notes {
			s.setting(note.Topic, note.Text)
		}
	}
	s.addRest(len(s.Run.Tables))
}
