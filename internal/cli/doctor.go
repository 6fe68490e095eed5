package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/levysheet/levysheet/internal/setup"
)

func doctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Find out why Excel cannot reach the add-in",
		Long: `Check the certificate, its trust, Excel's registration, the manifest, the port and
the versions, and give the cure for each fault. It changes nothing. The exit code
is 3 if any check fails.`,
		Args: cobra.NoArgs,
		RunE: runDoctor,
	}
	cmd.Flags().Uint16("port", 0, fmt.Sprintf("port of localhost to check (default: as installed, or %d)", setup.DefaultPort))
	return cmd
}

func runDoctor(cmd *cobra.Command, _ []string) error {
	system, err := setup.Local(cmd.Context())
	if err != nil {
		return err
	}
	port, _ := choosePort(cmd, system) // damaged settings are among the findings
	if port == 0 {
		return errors.New("port is 0; give the one that the server printed")
	}
	var outcome error
	for _, finding := range system.Diagnose(cmd.Context(), port, cmd.Root().Version) {
		if finding.Cure == "" {
			fmt.Fprintf(cmd.OutOrStdout(), "ok    %-13s %s\n", finding.Check, finding.Detail)
			continue
		}
		fmt.Fprintf(cmd.OutOrStdout(), "FAIL  %-13s %s\n%20sCure: %s\n", finding.Check, finding.Detail, "", finding.Cure)
		outcome = errPartial
	}
	return outcome
}
