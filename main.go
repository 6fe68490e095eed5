// Command levysheet prices CDS and CDO tranches for Excel: in cells, in quote
// workbooks, and offline.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/levysheet/levysheet/internal/cli"
)

// version is the release. Packaging overrides it with -ldflags "-X main.version=…".
var version = "0.1.0"

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	os.Exit(cli.Run(ctx, version, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
