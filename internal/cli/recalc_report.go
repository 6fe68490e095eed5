package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/atomicfile"
	"github.com/levysheet/levysheet/internal/workbook"
)

// recalcResult is what became of one workbook.
type recalcResult struct {
	File   string `json:"file"`
	Output string `json:"output,omitempty"`
	Error  string `json:"error,omitempty"` // why there is no Report
	*workbook.Report
}

func writeRecalcReport(path string, stdout io.Writer, results []*recalcResult) error {
	write := func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(map[string]any{"files": results})
	}
	switch path {
	case "":
		return nil
	case "-":
		return write(stdout)
	}
	return atomicfile.Write(path, 0o666, write)
}

// print writes the outcome to out, and the warnings to warnings.
func (r *recalcResult) print(out, warnings io.Writer, check bool) {
	const mostDifferences, mostWarnings = 1000, 20
	verb, outcome := "changed", "; wrote "+r.Output
	if check {
		verb, outcome = "different", ""
		listCells(out, r.Changes, mostDifferences, func(c workbook.Change) string {
			return fmt.Sprintf("%s: stored %s, recalculated %s", c.Place, cmp.Or(c.Old.String(), "nothing"), cmp.Or(c.New.String(), "nothing"))
		})
	}
	listCells(warnings, r.Errors, mostWarnings, func(f workbook.Failure) string {
		return strings.TrimSpace(fmt.Sprintf("%s: %s %s", f.Place, f.Code, f.Message))
	})
	causesFirst := slices.SortedStableFunc(slices.Values(r.Stale), func(a, b workbook.Doubt) int { return min(len(a.Source), 1) - min(len(b.Source), 1) })
	listCells(warnings, causesFirst, mostWarnings, func(d workbook.Doubt) string { return fmt.Sprintf("%s is stale: %s", d.Place, d.Reason) })
	listCells(warnings, r.Kept, mostWarnings, func(d workbook.Doubt) string { return fmt.Sprintf("%s keeps its stored value: %s", d.Place, d.Reason) })
	for _, target := range r.Unread {
		fmt.Fprintf(warnings, "%s: %s was set, but no formula reads it; is it the right cell?\n", r.File, target)
	}
	if r.Unvalued > 0 {
		fmt.Fprintf(warnings, "%s: formulas that are not linked to a CREDIT function and have no stored value: %d; --all evaluates them too\n", r.File, r.Unvalued)
	}
	fmt.Fprintf(out, "%s: %d of %d formulas recalculated; cells: %d %s, %d failed, %d stale%s\n",
		r.File, r.Evaluated, r.Formulas, len(r.Changes), verb, len(r.Errors), len(r.Stale), outcome)
}

func listCells[T any](w io.Writer, cells []T, most int, describe func(T) string) {
	for _, cell := range cells[:min(most, len(cells))] {
		fmt.Fprintln(w, describe(cell))
	}
	if len(cells) > most {
		fmt.Fprintf(w, "and %d more; --report lists them all\n", len(cells)-most)
	}
}
