package cli

import (
	"errors"
	"fmt"
	"log"

	"github.com/spf13/cobra"

	"github.com/levysheet/levysheet/addin"
	"github.com/levysheet/levysheet/internal/loopback"
	"github.com/levysheet/levysheet/internal/setup"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the Excel add-in to this computer",
		Long: `Serve the Excel add-in on localhost, and print its URL once it is listening.
Leave it running while you use the functions in Excel; Ctrl+C stops it.
In a browser, the same URL calibrates and charts quotes without Excel.`,
		Args: cobra.NoArgs,
		RunE: runServe,
	}
	cmd.Flags().Uint16("port", 0, fmt.Sprintf("port of localhost; 0 picks a free one (default: as installed, or %d)", setup.DefaultPort))
	return cmd
}

func runServe(cmd *cobra.Command, _ []string) error {
	system, err := setup.Local(cmd.Context())
	if err != nil {
		return err
	}
	port, err := choosePort(cmd, system)
	if err != nil {
		return err
	}
	certificate, err := system.ServerCertificate(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	err = addin.Serve(cmd.Context(), addin.Config{
		Port:        port,
		Version:     cmd.Root().Version,
		Certificate: certificate,
		Log:         log.New(cmd.ErrOrStderr(), "", log.Ltime),
		Listening: func(url string) {
			fmt.Fprintln(cmd.OutOrStdout(), url)
			cmd.PrintErrln("Leave this running while you use Excel. Ctrl+C stops it.")
		},
	})
	if errors.Is(err, loopback.ErrInUse) {
		return fmt.Errorf("%w: levysheet may be running already, which levysheet doctor will tell. "+
			"Otherwise stop the other program, or choose another port with levysheet install --port N", err)
	}
	return err
}

// choosePort returns --port if it is given, and otherwise the installed port.
func choosePort(cmd *cobra.Command, system *setup.System) (int, error) {
	if !cmd.Flags().Changed("port") {
		return system.Port()
	}
	port, err := cmd.Flags().GetUint16("port")
	return int(port), err
}
