package quotes

import (
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// label returns a cell that identifies a row, or the one that it continues.
func (r *tableReader) label(row, col int) grid.Cell {
	if cell := r.sheet.At(row, col); isFilled(cell) {
		return cell
	}
	return r.continued[cellRef{row, col}]
}

// continueLabels has the blank names and dates at the start of a row repeat
// those above, as in a pivot table. A blank tier or ticker beside a name stays blank.
func (r *tableReader) continueLabels() {
	r.continued = map[cellRef]grid.Cell{}
	cols := slices.Sorted(slices.Values(r.identity()))
	for i, row := range r.rows[1:] {
		named := r.isNamed(row)
		for _, col := range cols {
			if isFilled(r.sheet.At(row, col)) || named && col != r.dates.col {
				break
			}
			r.continued[cellRef{row, col}] = r.label(r.rows[i], col)
		}
	}
}

func (r *tableReader) isNamed(row int) bool {
	return slices.ContainsFunc(r.keys, func(col int) bool { return r.headings[col].role == roleName && isFilled(r.sheet.At(row, col)) })
}

// continueNames is continueLabels for whole curves, where a name that is written
// once stands for the dates that follow it.
func (r *tableReader) continueNames() {
	r.continued = map[cellRef]grid.Cell{}
	for i, row := range r.rows[1:] {
		if r.isNamed(row) || !r.differ(r.rows[i], row, r.dates.col) {
			continue
		}
		for _, col := range r.keys {
			if col < r.dates.col {
				r.continued[cellRef{row, col}] = r.label(r.rows[i], col)
			}
		}
	}
}

// group gathers the rows that agree in cols, in the order that they first appear.
func (r *tableReader) group(cols []int) (groups [][]int) {
	index := map[string]int{}
	parts := make([]string, len(cols))
	for _, row := range r.rows {
		for i, col := range cols {
			parts[i] = strings.ToLower(plain(r.label(row, col).String()))
			if col == r.dates.col {
				if date, err := r.dateOf(row); err == nil {
					parts[i] = date.String()
				}
			}
		}
		key := strings.Join(parts, "\n")
		at, seen := index[key]
		if !seen {
			at, index[key], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], row)
	}
	return groups
}

// identity returns the columns that tell one name and date from another.
func (r *tableReader) identity() []int {
	if r.dates.col < 0 {
		return slices.Clone(r.keys)
	}
	return append(slices.Clone(r.keys), r.dates.col)
}

// groupQuotes gathers single quotes into curves. Where a name then has a tenor
// twice, a label with an unknown heading may tell its curves apart. Labels that
// vary within a curve are dropped.
func (c *curveReader) groupQuotes() [][]int {
	c.continueLabels()
	groups := c.joinLoneQuotes(c.group(c.identity()))
	for _, col := range c.labels {
		if c.headings[col].role != roleUnknown || !c.repeatsTenors(groups) {
			continue
		}
		if finer := c.group(append(c.identity(), col)); !c.repeatsTenors(finer) && 2*len(finer) <= len(c.rows) {
			groups, c.keys, c.headings[col].role = finer, append(c.keys, col), roleContract
		}
	}
	c.labels = slices.DeleteFunc(c.labels, func(col int) bool {
		return c.headings[col].role == roleUnknown && slices.ContainsFunc(groups, func(rows []int) bool {
			return slices.ContainsFunc(rows, func(row int) bool { return c.differ(rows[0], row, col) })
		})
	})
	return groups
}

// joinLoneQuotes regroups quotes that are each a curve only because one of
// several names, such as a ticker, is the contract's and differs by tenor.
func (c *curveReader) joinLoneQuotes(groups [][]int) [][]int {
	names := slices.DeleteFunc(slices.Clone(c.keys), func(col int) bool { return c.headings[col].role != roleName })
	if len(groups) < len(c.rows) || len(names) < 2 {
		return groups
	}
	for _, col := range names {
		is := func(key int) bool { return key == col }
		if wider := c.group(slices.DeleteFunc(c.identity(), is)); 2*len(wider) <= len(groups) && !c.repeatsTenors(wider) {
			c.keys, c.headings[col].role = slices.DeleteFunc(c.keys, is), roleUnknown
			return wider
		}
	}
	return groups
}

func (c *curveReader) repeatsTenors(groups [][]int) bool {
	seen := map[grid.Cell]bool{}
	for _, rows := range groups {
		clear(seen)
		for _, row := range rows {
			tenor := c.sheet.At(row, c.tenorCol)
			if seen[tenor] {
				return true
			}
			seen[tenor] = true
		}
	}
	return false
}

// differ reports whether row has something other than first has in a column.
func (r *tableReader) differ(first, row, col int) bool {
	cell := r.sheet.At(row, col)
	return isFilled(cell) && cell != r.sheet.At(first, col)
}

// checkTerms refuses a row whose terms are not those of its group's first row.
func (r *tableReader) checkTerms(first, row int) error {
	if row == first {
		return nil
	}
	const cure = "the rows of one name and date must agree, and this differs from "
	if col := r.rate.col; r.rate.row < 0 && r.differ(first, row, col) {
		if rate, _ := r.rateOf(row); rate.Value != r.market(first).Rate.Value {
			return r.fault(row, col, cure+r.address(first, col))
		}
	}
	if col := r.recovery.col; r.recovery.row < 0 && r.differ(first, row, col) {
		if recovery, _, _ := r.recoveryOf(row); recovery.Value != r.market(first).Recovery.Value {
			return r.fault(row, col, cure+r.address(first, col))
		}
	}
	return nil
}

// checkContract refuses a row whose kind of quote or coupon is not its curve's.
func (c *curveReader) checkContract(curve *Curve, row int) error {
	if c.kindAt(row) != curve.Kind {
		return c.fault(row, c.kindCol, "all the quotes of a curve must be of one kind")
	}
	if curve.Kind == Par || !isFilled(c.sheet.At(c.coupon.at(row))) {
		return nil
	}
	if coupon, _ := c.couponOf(row); coupon != curve.Coupon {
		return c.fault(row, c.coupon.col, "all the quotes of a curve must have one coupon")
	}
	return nil
}

func (c *curveReader) tenorAt(row int) (years float64, err error) {
	cell := c.sheet.At(row, c.tenorCol)
	if years = c.tenors[cell]; years == 0 {
		years, err = c.yearsAt(row, c.tenorCol)
		c.tenors[cell] = years
	}
	return years, err
}

// yearsAt reads a tenor, or a number of years, or of months if the heading says so.
func (r *tableReader) yearsAt(row, col int) (float64, error) {
	h := parseHeading(r.sheet.At(row, col).Text)
	if v, _ := r.readCell(row, col); v.present && v.unit == "" {
		h = heading{tenor: v.value}
		if r.headings[col].inMonths() {
			h.tenor /= 12
		}
	}
	if h.words != "" || h.tenor <= 0 || h.tenor > longestTenor {
		return 0, r.fault(row, col, "give a tenor of up to 50 years, such as 6M or 5Y")
	}
	return h.tenor, nil
}
