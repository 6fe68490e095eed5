package functions

import (
	"cmp"
	"fmt"
	"slices"
)

var lossDistribution = &Function{
	Name: "LOSS_DISTRIBUTION",
	Help: "Returns a table of the pool's loss at one time: each loss as a fraction of the pool, its probability, " +
		"and the probabilities of that loss or less (cumulative) and of more (exceedance).",
	Args: []Arg{
		trancheModelArg, poolArg,
		{Name: "maturity", Help: "The time of the loss: years, a tenor such as 5Y, or a date if the pool has a trade date."},
		{Name: "levels", Help: "Rising losses, as fractions of the pool; each row's probability is of a loss above the level before, up to its own. " +
			"Default: every loss that can occur.", Optional: true},
		optionsArg,
	},
	Options: []Option{
		{"output", "table (the default); one heading for that column alone: loss, probability, cumulative, exceedance; or expected_loss."},
		namesOption,
	},
	Example: []Value{exampleTranche[0], examplePool, Number(5), Numbers(0, 0.03, 0.06, 0.12, 1)},
	Slow:    true,
	run: func(c *call) (Value, error) {
		table := columnTable{headings: []string{"loss", "probability", "cumulative", "exceedance"}}
		label, err := c.options.choice("output", slices.Concat([]string{"table", "expected_loss"}, table.headings)...)
		if err != nil {
			return Value{}, err
		}
		_, pool, pricer, err := c.tranchePricer()
		if err != nil {
			return Value{}, err
		}
		maturity, badMaturity := readMaturity("maturity", c.arg("maturity"), pool.Calendar())
		levels, badLevels := readLossLevels(c.arg("levels"))
		if err := cmp.Or(badMaturity, badLevels); err != nil {
			return Value{}, err
		}
		distribution, err := pricer.Distribution(c.ctx, maturity)
		switch {
		case err != nil:
			return Value{}, err
		case label == "expected_loss":
			return Number(distribution.Mean()), nil
		case levels == nil:
			levels = distribution.Levels()
		}
		if most := MaxCells/len(table.headings) - 1; len(levels) > most {
			return Value{}, fmt.Errorf("the table would have %d rows and the limit is %d; give levels, and fewer", len(levels), most)
		}
		before := 1.0
		for _, level := range levels {
			above := distribution.Above(level)
			table.addRow(Number(level), Number(max(before-above, 0)), Number(1-above), Number(above))
			before = above
		}
		return table.pick(label)
	},
}

// readLossLevels reads rising fractions, less the blanks after them.
func readLossLevels(v Value) (levels []float64, err error) {
	cells, err := readList("levels", v)
	if err != nil {
		return nil, err
	}
	for i, cell := range trimBlanks(cells) {
		level, err := readNumber("a cell of levels", cell)
		if err != nil {
			return nil, err
		}
		if level < 0 || level > 1 || i > 0 && level <= levels[i-1] {
			return nil, fmt.Errorf("level %d is %s; give rising fractions of the pool from 0 to 1, such as 0.03 for 3%%", i+1, cell.describe())
		}
		levels = append(levels, level)
	}
	return levels, nil
}
