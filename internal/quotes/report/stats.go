package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
)

// Score is how one model did on all curves.
type Score struct {
	Model              string
	Fits               []*fit.CurveFit // those that succeeded, the best first
	Failed, Poor, Wins int
	MeanRMSE, MeanMAE  float64 // in bp; NaN if there are no Fits
}

// Scores returns the score of each of a run's models of curves.
func Scores(run *fit.Run) []Score {
	if len(run.Curves) == 0 {
		return nil
	}
	scores := make([]Score, len(run.CurveModels))
	for row := range run.Curves {
		f, s := &run.Curves[row], &scores[row%len(scores)]
		if s.Model = f.Model; f.Err != nil {
			s.Failed++
			continue
		}
		s.Fits, s.MeanRMSE, s.MeanMAE = append(s.Fits, f), s.MeanRMSE+f.RMSE, s.MeanMAE+f.MAE
		if f.Poor {
			s.Poor++
		}
		if bestModel(run, row) == f.Model {
			s.Wins++
		}
	}
	for i := range scores {
		s := &scores[i]
		s.MeanRMSE, s.MeanMAE = s.MeanRMSE/float64(len(s.Fits)), s.MeanMAE/float64(len(s.Fits))
		slices.SortStableFunc(s.Fits, byRMSE)
	}
	return scores
}

func byRMSE(a, b *fit.CurveFit) int { return cmp.Compare(a.RMSE, b.RMSE) }

// rmseAt returns the rmse that a share of the fits are within, or NaN.
func (s Score) rmseAt(share float64) float64 {
	if len(s.Fits) == 0 {
		return math.NaN()
	}
	return s.Fits[int(share*float64(len(s.Fits)-1))].RMSE
}

// measure is a unit that quotes are shown in. Spreads and upfronts never share a chart.
type measure struct {
	unit    string
	upfront bool
	scale   float64
}

// measuresOf returns the measures of the curves that were calibrated.
func measuresOf(run *fit.Run) []measure {
	return slices.DeleteFunc([]measure{{"bp", false, 1}, {"points upfront", true, 100}}, func(m measure) bool {
		return !slices.ContainsFunc(run.Curves, func(f fit.CurveFit) bool { return f.Err == nil && m.has(&f) })
	})
}

func (m measure) has(f *fit.CurveFit) bool { return (f.Curve.Kind == quotes.Upfront) == m.upfront }

// fits returns those of a model's fits that are in the measure, the best first.
func (m measure) fits(s Score) []*fit.CurveFit {
	return slices.DeleteFunc(slices.Clone(s.Fits), func(f *fit.CurveFit) bool { return !m.has(f) })
}

// errorsAt returns the errors of fits at one of the run's tenors.
func (m measure) errorsAt(fits []*fit.CurveFit, tenor int) (errors []float64) {
	for _, f := range fits {
		if e := f.Errors[tenor]; !math.IsNaN(e) {
			errors = append(errors, m.scale*e)
		}
	}
	return errors
}

// meanOf is NaN for no numbers.
func meanOf(numbers []float64, of func(float64) float64) float64 {
	sum := 0.0
	for _, x := range numbers {
		sum += of(x)
	}
	return sum / float64(len(numbers))
}
