// Package cli is the command line: one file for each command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
)

// The exit codes.
const (
	exitDone    = 0
	exitFailed  = 1 // nothing was written
	exitPartial = 3 // written, but some rows or cells failed or are stale
)

// errPartial is returned by a command that has done its work and has already
// reported the parts that failed.
var errPartial = errors.New("some rows or cells failed")

// Run executes one command line and returns its exit code.
func Run(ctx context.Context, version string, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:           "levysheet",
		Short:         "Credit pricing for Excel: CDS under Lévy and ISDA models, and CDO tranches",
		Version:       version,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(calcCommand(), recalcCommand())
	root.AddCommand(serveCommand(), installCommand(), uninstallCommand(), doctorCommand())
	root.AddCommand(fillCommand())
	root.AddCommand(samplesCommand())
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return exitDone
	case errors.Is(err, errPartial):
		return exitPartial
	default:
		root.PrintErrln("levysheet:", err)
		return exitFailed
	}
}
