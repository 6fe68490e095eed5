// Command build writes the sample workbooks. `go generate` runs it in the
// samples folder; with arguments, it builds only the workbooks named.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"slices"

	"github.com/levysheet/levysheet/internal/atomicfile"
)

// workbooks lists each sample with the function that writes it.
var workbooks = []struct {
	name  string
	write func(io.Writer) error
}{
	{"desk.xlsx", writeDesk},
	{"quotes.xlsx", writeQuotes},
	{"tranches.xlsx", writeTranches},
}

func main() {
	for _, book := range workbooks {
		if only := os.Args[1:]; len(only) > 0 && !slices.Contains(only, book.name) {
			continue
		}
		if err := atomicfile.Write(book.name, 0o644, book.write); err != nil {
			log.Fatal(err)
		}
		fmt.Println("wrote", book.name)
	}
}
