package quotes

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// TenorLabel names a tenor as the cell functions do: 6M or 5Y.
func TenorLabel(years float64) string { return cds.Calendar{}.Label(years) }

// curveReader reads a table of CDS quotes.
type curveReader struct {
	*tableReader
	scales   map[bool]scale // of upfronts, and of spreads
	kindCol  int            // of each row's kind of quote, or -1
	tenorCol int            // -1 unless each row has one quote
	tenors   map[grid.Cell]float64
}

func (r *tableReader) readCurves() error {
	if err := r.chooseQuotes(); err != nil {
		return err
	}
	if err := r.prepare(r.quoteCols()); err != nil {
		return err
	}
	if err := cmp.Or(r.checkNotTranches(), r.checkNamesAcross()); err != nil {
		return err
	}
	c := curveReader{tableReader: r, kindCol: columnOf(r.headings, roleKind), tenorCol: -1, tenors: map[grid.Cell]float64{}}
	if err := c.settleQuotes(); err != nil {
		return err
	}
	var groups [][]int
	if r.layout == quotePerRow {
		c.tenorCol = columnOf(r.headings, roleTenor, roleYears, roleMaturity)
		groups = c.groupQuotes()
		r.warnOfUnreadNames()
	} else {
		r.warnOfUnreadTenors()
		r.continueNames()
		groups = slices.Collect(slices.Chunk(r.rows, 1))
	}
	r.settleLabels()
	r.table.Curves = make([]Curve, len(groups))
	for i, rows := range groups {
		r.table.Curves[i] = c.curve(rows)
	}
	return nil
}

func (c *curveReader) kindAt(row int) Kind {
	if c.options.Quote != "" {
		return c.kind
	}
	return cmp.Or(kindNamed(c.sheet.At(row, c.kindCol)), c.kind)
}

// settleQuotes settles the units, and checks for the coupon that some kinds need.
func (c *curveReader) settleQuotes() (err error) {
	cells, cols := map[bool][]cellRef{}, c.quoteCols()
	var used []string
	for _, row := range c.rows {
		kind := c.kindAt(row)
		if kind != Par && c.coupon.col < 0 && c.options.Coupon == nil {
			return fmt.Errorf("the table at %s has %s quotes, which need the contracts' coupon; add a column headed Coupon, or give one such as --coupon 100",
				c.address(c.header, 0), kind)
		}
		if !slices.Contains(used, string(kind)) {
			used = append(used, string(kind))
		}
		for _, col := range cols {
			cells[kind == Upfront] = append(cells[kind == Upfront], cellRef{row, col})
		}
	}
	c.noteQuotes(used)
	c.scales = map[bool]scale{}
	for _, upfront := range []bool{false, true} {
		if c.scales[upfront], err = c.newScale(cells[upfront], upfront, c.options.Units); err != nil {
			return err
		}
	}
	return nil
}

func (c *curveReader) noteQuotes(kinds []string) {
	var headings []string
	for _, q := range c.quotes {
		headings = append(headings, plain(c.headings[q.col].text))
	}
	from := "from"
	if c.quotes[0].ask >= 0 {
		from = "midway to the asks from"
	}
	c.note("Quotes", "%s, %s %s", list(kinds), from, list(headings))
	if given := c.coupon.col >= 0 || c.options.Coupon != nil; given && list(kinds) == string(Par) && c.options.Quote == "" {
		c.file.warn("the quotes were read as par spreads, which need no coupon; if they are not, give --quote quoted or --quote upfront")
	}
}

// curve reads the rows of one curve. Its terms are those of the first.
func (c *curveReader) curve(rows []int) Curve {
	first := rows[0]
	curve := Curve{Market: c.market(first), Labels: c.labelsOf(first), Kind: c.kindAt(first)}
	curve.Quotes = make([]Quote, 0, len(rows)*len(c.quotes))
	var err error
	if curve.Kind != Par {
		curve.Coupon, err = c.couponOf(first)
	}
	for _, row := range rows {
		curve.Err = cmp.Or(c.overflow(row), curve.Err, c.checkTerms(first, row), c.checkContract(&curve, row))
		for _, column := range c.quotes {
			err = cmp.Or(err, c.addQuote(&curve, row, column))
		}
	}
	slices.SortFunc(curve.Quotes, func(a, b Quote) int { return cmp.Compare(a.Tenor, b.Tenor) })
	if curve.Err = cmp.Or(curve.Err, err); curve.Err == nil && len(curve.Quotes) == 0 {
		curve.Err = fmt.Errorf("there are no quotes from %s on; add some, or remove the name", c.address(first, c.quotes[0].col))
	}
	const tight = 5 // bp; a row in percent among rows in bp would be under it
	if curve.Kind != Upfront && c.scales[false].bySize && !slices.ContainsFunc(curve.Quotes, func(q Quote) bool { return q.Value >= tight }) {
		curve.Warning = fmt.Sprintf("every quote is under %d bp, so check the row's unit", tight)
	}
	return curve
}

func (c *curveReader) addQuote(curve *Curve, row int, column quoteColumn) error {
	s := c.scales[curve.Kind == Upfront]
	n, present, err := s.quote(row, column.col)
	if column.ask >= 0 && err == nil {
		var offer Number
		var offered bool
		if offer, offered, err = s.quote(row, column.ask); err == nil && offered != present {
			curve.Warning = "a bid or an ask alone was left out"
		}
		n, present = Number{Value: (n.Value + offer.Value) / 2}, present && offered
	}
	if !present {
		return err
	}
	q := Quote{column.tenor, n}
	if c.tenorCol >= 0 {
		if q.Tenor, err = c.tenorAt(row); err != nil {
			return err
		}
	}
	switch at := slices.IndexFunc(curve.Quotes, func(other Quote) bool { return other.Tenor == q.Tenor }); {
	case at < 0 && len(curve.Quotes) == MaxTenors:
		return c.fault(row, column.col, fmt.Sprintf("a curve may have %d tenors, and this is one more", MaxTenors))
	case at < 0:
		curve.Quotes = append(curve.Quotes, q)
	case curve.Quotes[at].Value != q.Value:
		return c.fault(row, column.col, "the name already has another quote at "+TenorLabel(q.Tenor)+", so remove one, or tell them apart in a column such as Date or Tier")
	}
	return nil
}

// MaxTenors is the most tenors that a curve, or a run, may have.
const MaxTenors = 64
