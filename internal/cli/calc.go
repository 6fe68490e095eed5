package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/formula"
)

// maxFormulaLine bounds a line of standard input, well beyond any formula.
const maxFormulaLine = 16 << 20

func calcCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "calc [FORMULA...]",
		Short: "Evaluate formulas",
		Long: `Evaluate formulas as they are typed in Excel, with or without "=" and "CREDIT.".
With none given, read one from each line of standard input. Write a range as an
array constant: {1,3,5} is a row and {1;3;5} a column.

The exit code is 3 if a result is, or holds, an error.`,
		Example: `  levysheet calc 'CDS_PARSPREAD("hazard h=0.01 rate=0.03", {1,3,5})'
  levysheet calc --json < formulas.txt`,
		RunE: func(cmd *cobra.Command, args []string) error {
			c := calculator{out: cmd.OutOrStdout(), asJSON: asJSON}
			if err := c.run(cmd.Context(), args, cmd.InOrStdin()); err != nil || !c.failed {
				return err
			}
			return errPartial
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one line of JSON for each formula")
	return cmd
}

// calculator prints the values of formulas.
type calculator struct {
	out    io.Writer
	asJSON bool
	failed bool
}

func (c *calculator) run(ctx context.Context, formulas []string, stdin io.Reader) error {
	for _, text := range formulas {
		if err := c.answer(ctx, text); err != nil {
			return err
		}
	}
	if len(formulas) > 0 {
		return nil
	}
	// Notepad and PowerShell start a file with a byte-order mark, and may write UTF-16.
	lines := bufio.NewScanner(transform.NewReader(stdin, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, maxFormulaLine)
	for lines.Scan() {
		if text := strings.TrimSpace(lines.Text()); text != "" {
			if err := c.answer(ctx, text); err != nil {
				return err
			}
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("cannot read standard input: %w; give one formula on each line", err)
	}
	return nil
}

func (c *calculator) answer(ctx context.Context, text string) error {
	v := calculate(ctx, text)
	if err := ctx.Err(); err != nil {
		return err
	}
	c.failed = c.failed || slices.ContainsFunc(v.Cells(), func(cell functions.Value) bool { return cell.Kind() == functions.KindError })
	if c.asJSON {
		return json.NewEncoder(c.out).Encode(v)
	}
	table := tabwriter.NewWriter(c.out, 0, 0, 2, ' ', 0)
	rows, cols := v.Size()
	for row := range rows {
		cells := make([]string, cols)
		for col := range cells {
			cells[col] = plainText(v.At(row, col))
		}
		fmt.Fprintln(table, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
	}
	return table.Flush()
}

// calculate returns the value of a formula, or an error cell that says why it has none.
func calculate(ctx context.Context, text string) functions.Value {
	at := formula.Cell{Row: 1, Col: 1}
	f, err := formula.Parse(text, at)
	if err != nil {
		return functions.Error(functions.CodeValue, err.Error())
	}
	evaluator := formula.Evaluator{Today: time.Now()}
	result, err := evaluator.Evaluate(ctx, f, at, formula.Array)
	if declined, ok := errors.AsType[*formula.Declined](err); ok {
		return functions.Error(declined.Code, declined.Reason)
	}
	return result.Value
}

// plainText writes a cell for a person: text without quotes, and an error with its message.
func plainText(v functions.Value) string {
	switch {
	case v.Kind() == functions.KindText:
		return v.Text()
	case v.Message() != "":
		return v.Text() + " " + v.Message()
	}
	return v.String()
}
