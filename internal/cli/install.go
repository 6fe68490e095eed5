package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/levysheet/levysheet/internal/setup"
)

const dryRunHelp = "say what would change, and change nothing"

func installCommand() *cobra.Command {
	var choices setup.Choices
	var port int
	var autostart bool
	cmd := &cobra.Command{
		Use:   "install",
		Short: "Set Excel up to use the add-in",
		Long: `Make and trust a certificate for localhost, write the add-in's manifest, and
register it with Excel on Windows or macOS. Elsewhere, print the steps to take.
It needs no admin rights, lists each change, and is safe to repeat: run it again
after an upgrade, or to renew the certificate.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			system, err := setup.Local(cmd.Context())
			if err != nil {
				return err
			}
			if cmd.Flags().Changed("port") {
				choices.Port = &port
			}
			if cmd.Flags().Changed("autostart") {
				choices.Autostart = &autostart
			}
			return system.Install(cmd.OutOrStdout(), choices)
		},
	}
	cmd.Flags().IntVar(&port, "port", 0, fmt.Sprintf("port of localhost that Excel will use (default: as installed, or %d)", setup.DefaultPort))
	cmd.Flags().BoolVar(&autostart, "autostart", false, "start the server at login; --autostart=false turns that off")
	cmd.Flags().BoolVar(&choices.DryRun, "dry-run", false, dryRunHelp)
	return cmd
}
