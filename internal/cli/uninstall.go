package cli

import (
	"github.com/spf13/cobra"

	"github.com/levysheet/levysheet/internal/setup"
)

func uninstallCommand() *cobra.Command {
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "uninstall",
		Short: "Undo install",
		Long: `Remove the start at login, Excel's registration, the trust in the certificate,
and levysheet's own settings. Workbooks and the program itself are left alone.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			system, err := setup.Local(cmd.Context())
			if err != nil {
				return err
			}
			return system.Uninstall(cmd.OutOrStdout(), dryRun)
		},
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, dryRunHelp)
	return cmd
}
