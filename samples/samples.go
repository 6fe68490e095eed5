// Package samples holds the sample workbooks and quote files. quotes.csv is a
// source; `go generate ./samples` builds the workbooks.
//
// The CDS quotes are those printed by Hao, Li and Shimizu, "Finite-time
// survival probability and credit default swaps pricing under geometric Lévy
// markets". The tranche quotes are those printed by Balakrishna, "Lévy
// Subordinator Model of Default Dependency", and by Gątarek, Petrov and
// Stavrou, "The market model of CDO spreads".
package samples

import (
	"embed"
	"io/fs"
)

//go:generate go run ./internal/build

//go:embed *.csv *.xlsx
var files embed.FS

// Files returns the samples, all in its top folder.
func Files() fs.FS { return files }
