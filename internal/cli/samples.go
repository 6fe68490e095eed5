package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/levysheet/levysheet/internal/atomicfile"
	"github.com/levysheet/levysheet/samples"
)

func samplesCommand() *cobra.Command {
	var force bool
	cmd := &cobra.Command{
		Use:   "samples [FOLDER]",
		Short: "Write the sample workbooks and quote files",
		Long: `Write the sample workbooks and quote files to FOLDER, by default "samples",
and print their paths. A sample that you have edited is not replaced without --force.`,
		Example: "  levysheet samples\n  levysheet fill samples/quotes.xlsx",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return writeSamples(cmd.OutOrStdout(), append(args, "samples")[0], force)
		},
	}
	cmd.Flags().BoolVar(&force, "force", false, "replace files of the same names")
	return cmd
}

func writeSamples(out io.Writer, folder string, force bool) error {
	entries, err := fs.ReadDir(samples.Files(), ".")
	if err != nil {
		return err
	}
	contents := make([][]byte, len(entries))
	for i, entry := range entries {
		if contents[i], err = fs.ReadFile(samples.Files(), entry.Name()); err != nil {
			return err
		}
		path := filepath.Join(folder, entry.Name())
		if old, err := os.ReadFile(path); !force && !errors.Is(err, fs.ErrNotExist) && !bytes.Equal(old, contents[i]) {
			return fmt.Errorf("%s is in the way of a sample, so nothing was written; name another folder, or add --force to replace it", path)
		}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fmt.Errorf("%w; name a folder that you can write to", err)
	}
	for i, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		err := atomicfile.Write(path, 0o666, func(w io.Writer) error {
			_, err := w.Write(contents[i])
			return err
		})
		if err != nil {
			return err
		}
		fmt.Fprintln(out, path)
	}
	return nil
}
