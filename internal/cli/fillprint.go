package cli

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
	"github.com/levysheet/levysheet/internal/quotes/report"
)

// calibrate shows a progress bar if standard error is a terminal.
func (f *filler) calibrate(ctx context.Context, run *fit.Run) error {
	if file, ok := f.stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return run.Calibrate(ctx, func() {})
	}
	bar := progressbar.NewOptions(run.Steps(), progressbar.OptionSetWriter(f.stderr), progressbar.OptionSetDescription("calibrating"),
		progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	defer func() { _ = bar.Clear() }() // a bar that cannot be drawn loses nothing
	return run.Calibrate(ctx, func() { _ = bar.Add(1) })
}

// printed is the most failures, or sets of tranches, that are named on the terminal.
const printed = 10

// summarise prints what was done. If the results went to standard output,
// this goes to standard error.
func (f *filler) summarise(run *fit.Run, output string, took time.Duration) {
	out := f.stdout
	if output == standardOutput {
		out, output = f.stderr, "standard output"
	}
	if len(run.Curves) > 0 {
		fmt.Fprintf(out, "%s; %s\n", plural(len(run.Curves)/len(run.CurveModels), "row"), unitsTaken(run, false))
	}
	for _, score := range report.Scores(run) {
		fmt.Fprintln(out, scoreLine(score))
	}
	if len(run.Tranches) > 0 {
		rows := 0
		for _, t := range run.Tranches {
			rows += len(t.Set.Quotes)
		}
		fmt.Fprintf(out, "%s of tranche quotes in %s; %s\n", plural(rows, "row"), plural(len(run.Tranches), "set"), unitsTaken(run, true))
	}
	for _, t := range run.Tranches[:min(printed, len(run.Tranches))] {
		fmt.Fprintln(out, trancheLine(t))
	}
	fmt.Fprintf(out, "wrote %s in %.2f s\n", output, took.Seconds())
}

func (f *filler) listFailures(run *fit.Run) {
	failures := run.Failures()
	for _, line := range failures[:min(printed, len(failures))] {
		f.incomplete = true
		fmt.Fprintln(f.stderr, "failed:", line)
	}
	if len(failures) > printed {
		fmt.Fprintf(f.stderr, "failed: %d more; see the column status\n", len(failures)-printed)
	}
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// unitsTaken joins the notes on units of the tables of tranches, or of curves.
func unitsTaken(run *fit.Run, tranches bool) string {
	var units []string
	for _, table := range run.Tables {
		for _, note := range table.Notes {
			if note.Topic == quotes.UnitsTopic && len(table.Tranches) > 0 == tranches && !slices.Contains(units, note.Text) {
				units = append(units, note.Text)
			}
		}
	}
	return strings.Join(units, "; ")
}

func scoreLine(s report.Score) string {
	if len(s.Fits) == 0 {
		return s.Model + ": every row failed"
	}
	worst := s.Fits[len(s.Fits)-1]
	line := fmt.Sprintf("%s: mean error %.2f bp (rmse), worst %.2f bp (%s)", s.Model, s.MeanRMSE, worst.RMSE, worst.Title())
	if s.Poor > 0 {
		line += ", " + plural(s.Poor, "poor fit")
	}
	if s.Failed > 0 {
		line += fmt.Sprintf(", %d failed", s.Failed)
	}
	return line
}

func trancheLine(t fit.TrancheFit) string {
	errors := make([]string, len(t.Models))
	for i, m := range t.Models {
		if errors[i] = fmt.Sprintf("%s %.2f", m.Model, m.RMSE); m.Err != nil {
			errors[i] = m.Model + " failed"
		}
	}
	return t.Set.Title() + ": rmse in bp: " + strings.Join(errors, ", ")
}
