package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/levysheet/levysheet/internal/atomicfile"
	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// recalcFlags is the command line of recalc.
type recalcFlags struct {
	output, report, asOf        string
	set                         []string
	inPlace, check, values, all bool
}

func recalcCommand() *cobra.Command {
	var f recalcFlags
	cmd := &cobra.Command{
		Use:   "recalc FILE...",
		Short: "Recalculate workbooks without Excel",
		Long: `Recalculate the CREDIT functions of .xlsx or .xlsm workbooks, with the formulas
that feed them and those that use them. Everything else stays as it is.

A formula that cannot be evaluated keeps its stored value. If that may be out of
date, the cell and its dependents are listed as stale.

The exit code is 3 if a cell is stale or has failed, if --check finds a
difference, or if only some of the files could be done.`,
		Example: `  levysheet recalc desk.xlsx
  levysheet recalc desk.xlsx --set Rate=0.05 --as-of 2024-06-20 -o stressed.xlsx
  levysheet recalc --check --report check.json *.xlsx`,
		RunE: func(cmd *cobra.Command, files []string) error {
			return f.run(cmd.Context(), files, cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write to this `FILE`, or into this folder (default NAME.recalc.xlsx beside the input)")
	flags.BoolVar(&f.inPlace, "in-place", false, "replace the input")
	flags.StringArrayVar(&f.set, "set", nil, "change an input first: `Sheet!B2=0.03` or Name=0.03; may be repeated")
	flags.StringVar(&f.asOf, "as-of", "", "the `DATE` that TODAY() gives, as 2024-05-14")
	flags.BoolVar(&f.values, "values", false, "replace the CREDIT formulas by their values, for people without the add-in")
	flags.BoolVar(&f.check, "check", false, "write no workbook, and list the cells whose stored values differ")
	flags.BoolVar(&f.all, "all", false, "recalculate every formula, even those not linked to a CREDIT function")
	flags.StringVar(&f.report, "report", "", "list changes, errors and stale cells in this JSON `FILE`; - is standard output")
	return cmd
}

func (f *recalcFlags) run(ctx context.Context, files []string, stdout, stderr io.Writer) error {
	options, err := f.options()
	if err != nil {
		return err
	}
	results, err := f.plan(files)
	if err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" { // most of the heap is the workbook, and the default would double it
		defer debug.SetGCPercent(debug.SetGCPercent(40))
	}
	summaries := stdout
	if f.report == "-" {
		summaries = stderr
	}
	var done, clean int
	for _, r := range results {
		err := r.recalculate(ctx, options)
		if ctx.Err() != nil {
			return errors.New("interrupted; no workbook was left half written")
		}
		if err != nil {
			if r.Output, r.Error = "", err.Error(); len(results) > 1 {
				fmt.Fprintln(stderr, "levysheet:", err)
			}
			continue
		}
		r.print(summaries, stderr, f.check)
		if done++; len(r.Errors)+len(r.Stale) == 0 && (!f.check || len(r.Changes) == 0) {
			clean++
		}
		if f.report == "" {
			r.Report = nil // it may be large, and there may be many
		}
	}
	if err := writeRecalcReport(f.report, stdout, results); err != nil {
		fmt.Fprintln(stderr, "levysheet:", err)
		clean = 0
	}
	switch {
	case done == 0 && len(results) == 1:
		return errors.New(results[0].Error)
	case done == 0:
		return errors.New("none of the workbooks could be recalculated")
	case clean < len(results):
		return errPartial
	}
	return nil
}

func (f *recalcFlags) options() (workbook.Options, error) {
	options := workbook.Options{All: f.all, Values: f.values}
	switch {
	case f.check && (f.output != "" || f.inPlace || f.values):
		return options, errors.New("--check writes no workbook; leave out -o, --in-place and --values")
	case f.inPlace && f.output != "":
		return options, errors.New("give either -o or --in-place")
	case f.inPlace && f.values:
		return options, errors.New("--values with --in-place would lose the formulas; write a copy instead")
	}
	for _, text := range f.set {
		setting, err := workbook.ParseSetting(text)
		if err != nil {
			return options, err
		}
		options.Set = append(options.Set, setting)
	}
	if f.asOf != "" {
		var err error
		options.AsOf, err = time.Parse(time.DateOnly, f.asOf)
		if _, ok := (formula.Calendar{}).Serial(options.AsOf); err != nil || !ok {
			return options, fmt.Errorf("--as-of is %q; write a date after 1900 as 2024-05-14", f.asOf)
		}
	}
	return options, nil
}

func (r *recalcResult) recalculate(ctx context.Context, options workbook.Options) error {
	p, err := xlsx.Open(r.File)
	if err != nil {
		return err
	}
	report, err := workbook.Recalculate(ctx, p, options)
	if err != nil {
		return fmt.Errorf("%s: %w", r.File, err)
	}
	if r.Output != "" && (r.Output != r.File || p.Changed()) {
		info, err := os.Stat(r.File)
		if err != nil {
			return err
		}
		// The copy of a private workbook is private.
		if err := atomicfile.Write(r.Output, info.Mode().Perm()|0o600, p.Write); err != nil {
			return err
		}
	}
	r.Report = report
	return nil
}
