package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/levysheet/levysheet/internal/atomicfile"
	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
	"github.com/levysheet/levysheet/internal/quotes/report"
)

func fillCommand() *cobra.Command {
	var flags fillFlags
	cmd := &cobra.Command{
		Use:   "fill FILE...",
		Short: "Calibrate and price every row of a table of CDS or tranche quotes",
		Long: `Calibrate and price every row of a table of CDS or tranche quotes.

Each FILE is a workbook (.xlsx, .xlsm), a CSV or TSV file, or a folder of them.
Tenors may run across or down, or each row may hold one quote. The results go on
new sheets of NAME.filled.xlsx, beside your own, with a summary and charts.

The interest rate has no default: give a column headed Rate, or --rate.

The exit code is 3 if some rows failed; their status says why. A poor fit is
marked, but is not a failure.`,
		Example: `  levysheet fill samples/quotes.xlsx
  levysheet fill quotes.csv --model gamma,cgmy,hazard --rate 0.04 -o results.csv
  levysheet fill history.xlsx --isda --smooth --options "objective=mae"
  levysheet fill samples/tranches.xlsx`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name a file of quotes, as in: levysheet fill quotes.xlsx")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			f := filler{fillFlags: flags, version: cmd.Root().Version, stdout: cmd.OutOrStdout(), stderr: cmd.ErrOrStderr()}
			if err := f.parse(); err != nil {
				return err
			}
			return f.fillAll(cmd.Context(), args)
		},
	}
	flags.declare(cmd)
	return cmd
}

// filler is one run of the command.
type filler struct {
	fillFlags
	version        string
	stdout, stderr io.Writer

	written, incomplete bool
}

// fillAll does every job that it can. A failure is fatal only if nothing is written.
func (f *filler) fillAll(ctx context.Context, args []string) error {
	jobs, err := f.plan(args)
	if err != nil {
		return err
	}
	for _, job := range jobs {
		if err = f.fill(ctx, job); ctx.Err() != nil && err != nil {
			err = fmt.Errorf("interrupted, so %s was not written", job.output)
		}
		if err != nil && len(jobs) == 1 {
			return err
		} else if err != nil {
			f.fail(err)
		}
		if ctx.Err() != nil {
			break
		}
	}
	switch {
	case !f.written:
		return errors.New("no file could be filled")
	case f.incomplete:
		return errPartial
	}
	return nil
}

func (f *filler) fail(err error) {
	f.incomplete = true
	fmt.Fprintln(f.stderr, "levysheet:", err)
}

func (f *filler) fill(ctx context.Context, job fillJob) error {
	start := time.Now()
	book := report.Workbook{Version: f.version, Contract: f.contract(), Formulas: f.formulas}
	tables, err := f.read(ctx, job, &book)
	if err != nil {
		return err
	}
	if book.Run, err = fit.Plan(tables, f.settings); err != nil {
		return err
	}
	if err := job.check(book); err != nil {
		return err
	}
	if err := f.calibrate(ctx, book.Run); err != nil {
		return err
	}
	write := book.Write
	if separator := job.separator(); separator != 0 {
		write = func(w io.Writer) error { return report.WriteCSV(w, book.Run, separator) }
	}
	if job.output == standardOutput {
		err = write(f.stdout)
	} else {
		err = atomicfile.Write(job.output, 0o666, write)
	}
	if err != nil {
		return err
	}
	f.written = true
	f.summarise(book.Run, job.output, time.Since(start))
	f.listFailures(book.Run)
	return nil
}

// read returns the tables of a job's files. Of several, one that cannot be read is left out.
func (f *filler) read(ctx context.Context, job fillJob, book *report.Workbook) (tables []*quotes.Table, err error) {
	for _, path := range job.inputs {
		file, err := quotes.Open(ctx, path, f.reading)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			if len(job.inputs) == 1 || ctx.Err() != nil {
				return nil, err
			}
			f.fail(err)
			book.Warnings = append(book.Warnings, "left out "+err.Error())
			continue
		}
		for _, warning := range file.Warnings {
			fmt.Fprintf(f.stderr, "warning: %s: %s\n", path, warning)
			if len(job.inputs) > 1 {
				warning = path + ": " + warning
			}
			book.Warnings = append(book.Warnings, warning)
		}
		if tables = append(tables, file.Tables...); len(job.inputs) == 1 {
			book.Source = file
		}
	}
	if len(tables) == 0 {
		return nil, errors.New("no file could be read")
	}
	return tables, nil
}
