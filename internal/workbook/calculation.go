package workbook

import (
	"context"
	"slices"
	"time"

	"github.com/levysheet/levysheet/internal/formula"
)

// A spill that changes its size costs one more pass over the graph. Passes are
// bounded by their count times the number of formulas, but never below minPasses.
const (
	passBudget = 10_000_000
	minPasses  = 16
	maxPasses  = 2000
)

const circularReason = "it is part of a circular reference"

// calculation is one recalculation of a book.
type calculation struct {
	*book
	options   Options
	today     time.Time
	graph     *graph
	leftStale staleMark // by the run that wrote the file
}

func newCalculation(b *book, options Options) *calculation {
	c := &calculation{book: b, options: options, today: options.AsOf, leftStale: readStaleMark(b.pack.Comment())}
	if c.today.IsZero() {
		c.today = time.Now()
	}
	return c
}

// evaluator returns one that remembers nothing, as is needed once cells have changed.
func (b *book) evaluator(today time.Time) *formula.Evaluator {
	return &formula.Evaluator{Book: b, Calendar: b.calendar, Today: today}
}

// where returns the jobs that pass a test.
func (b *book) where(test func(*job) bool) (jobs []*job) {
	for _, j := range b.jobs {
		if test(j) {
			jobs = append(jobs, j)
		}
	}
	return jobs
}

// run evaluates the jobs that are in scope. A spill may run over its own input
// with a size or a room that it would not have once the others have settled, so
// the cycles that spills made are tried again.
func (c *calculation) run(ctx context.Context) error {
	const retries = 3
	var retried []*job
	for try := 0; ; try++ {
		if err := c.settle(ctx, retried); err != nil || try == retries {
			return err
		}
		broken := c.brokenCycles()
		if len(broken) == 0 || slices.Equal(broken, retried) {
			return nil
		}
		for _, j := range broken {
			j.unsettled, j.due, j.declined = false, true, ""
		}
		retried = broken
	}
}

// brokenCycles returns the jobs that were declined as circular, and are no
// longer so now that their spills have gone back to their stored sizes.
func (c *calculation) brokenCycles() []*job {
	declined := c.where(func(j *job) bool { return j.declined == circularReason && j.inScope })
	if len(declined) == 0 {
		return nil
	}
	for _, s := range c.sheets {
		s.eachCell(func(at formula.Cell, c *cell) {
			if isBlank(c.stored) && !c.owner.covers(at) && !c.owner.stored.Contains(at) {
				c.owner = nil
			}
		})
	}
	c.link()
	circular := make([]bool, len(c.jobs))
	for _, j := range c.graph.circular() {
		circular[j.node] = true
	}
	return slices.DeleteFunc(declined, func(j *job) bool { return circular[j.node] })
}

// settle evaluates the jobs that are due, and the readers of those that have
// moved. Who reads a spill is known only once its size is, so it repeats until
// no spill moves.
func (c *calculation) settle(ctx context.Context, moved []*job) error {
	for range min(maxPasses, max(minPasses, passBudget/(1+len(c.jobs)))) {
		c.link()
		c.widenScope()
		for _, j := range c.graph.downstream(moved) {
			j.due = true
		}
		for _, j := range c.graph.circular() {
			j.decline(circularReason)
			j.unsettled = true
		}
		if err := c.pass(ctx); err != nil {
			return err
		}
		if moved = c.placeSpills(); len(moved) == 0 {
			return nil
		}
	}
	c.link()
	c.widenScope()
	for _, j := range c.graph.downstream(moved) {
		j.decline("it is at the end of too long a chain of spills that change their size")
		j.unsettled = true
	}
	c.placeSpills()
	return nil
}

// link builds the graph, and finds each job's traits.
func (c *calculation) link() {
	l, evaluator, inputs := newLinker(c.book), c.evaluator(c.today), c.inputSet()
	var reads formula.Reads
	for _, j := range c.jobs {
		if j.formula == nil {
			continue
		}
		evaluator.Reads(j.formula, j.at, &reads)
		j.traits = reads.Traits
		for _, r := range reads.Ranges {
			l.link(j, r)
			c.unread = slices.DeleteFunc(c.unread, func(s setRange) bool { return s.cells.Meets(r) })
			j.readsInput = j.readsInput || inputs.meets(r)
		}
		j.readsInput = j.readsInput || len(c.options.Set) > 0 && slices.ContainsFunc(reads.Names, c.isSetName)
	}
	c.graph = l.graph()
}

// widenScope takes in our calls and what the options touch, with every formula
// that is linked to them. A precedent may turn out to have a new value, and so
// its other dependents are in scope too.
func (c *calculation) widenScope() {
	var added []*job
	add := func(j *job) bool {
		if !j.inScope {
			j.inScope, j.due, added = true, true, append(added, j)
		}
		return false
	}
	for _, j := range c.jobs {
		switch {
		case j.inScope:
			added = append(added, j)
		case c.options.All, j.has(formula.CallsOurs), j.readsInput, j.has(formula.ReadsClock) && !c.options.AsOf.IsZero():
			add(j)
		}
	}
	seenAbove, seenBelow := make([]bool, c.graph.size), make([]bool, c.graph.size)
	for len(added) > 0 {
		from := added
		added = nil
		c.graph.walk(c.graph.precedents, seenAbove, from, add)
		c.graph.walk(c.graph.dependents, seenBelow, from, add)
	}
}

// eachCell visits the cells that jobs in scope fill or once filled, column by column.
func (s *sheet) eachCell(visit func(at formula.Cell, c *cell)) {
	for col, cells := range s.columns {
		for i := range cells {
			if c := &cells[i]; c.owner != nil && c.owner.inScope {
				visit(formula.Cell{Sheet: s.index, Row: int(c.row), Col: col + 1}, c)
			}
		}
	}
}

func (c *calculation) markChanged() {
	for _, s := range c.sheets {
		s.eachCell(func(at formula.Cell, c *cell) {
			c.owner.changed = c.owner.changed || !alike(c.stored, c.value(at))
		})
	}
}

// cellsWhere returns, in reading order, the cells of a sheet that Settings have
// changed, and those of jobs in scope that pass a test.
func (b *book) cellsWhere(s *sheet, test func(formula.Cell, *cell) bool) []formula.Cell {
	const colsPerRow = formula.MaxCols + 1
	var keys []int64 // numbers sort far faster than cells
	add := func(at formula.Cell) { keys = append(keys, int64(at.Row)*colsPerRow+int64(at.Col)) }
	for at := range b.inputs {
		if at.Sheet == s.index {
			add(at)
		}
	}
	s.eachCell(func(at formula.Cell, c *cell) {
		if test(at, c) {
			add(at)
		}
	})
	slices.Sort(keys)
	cells := make([]formula.Cell, len(keys))
	for i, key := range keys {
		cells[i] = formula.Cell{Sheet: s.index, Row: int(key / colsPerRow), Col: int(key % colsPerRow)}
	}
	return slices.Compact(cells)
}
