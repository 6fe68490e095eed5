package workbook

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/levysheet/levysheet/internal/formula"
)

// scheduler takes every node once, as soon as its precedents are done.
type scheduler struct {
	*calculation
	evaluator *formula.Evaluator
	waiting   []atomic.Int32 // precedents that are not done
	held      []atomic.Bool  // a precedent's spill has yet to be placed
	ready     chan node
	left      atomic.Int64
	stop      context.CancelCauseFunc
}

// pass evaluates the jobs that are due, independent ones in parallel. Those
// behind a spill that has changed its size stay due.
func (c *calculation) pass(ctx context.Context) error {
	g := c.graph
	if g.size == 0 {
		return ctx.Err()
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s := &scheduler{
		calculation: c, stop: stop, evaluator: c.evaluator(c.today),
		waiting: make([]atomic.Int32, g.size), held: make([]atomic.Bool, g.size), ready: make(chan node, g.size),
	}
	s.left.Store(int64(g.size))
	for n := range node(g.size) {
		// A job in a cycle waits for nothing, which is what breaks the cycle.
		if count, j := len(g.precedents.of(n)), g.job(n); count == 0 || j != nil && j.unsettled {
			s.ready <- n
		} else {
			s.waiting[n].Store(int32(count))
		}
	}
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for n := range s.ready {
				s.follow(ctx, n)
			}
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}

// follow does a node, and goes straight on to one of those that this makes
// ready, so that a chain needs no handing over.
func (s *scheduler) follow(ctx context.Context, n node) {
	const none = -1
	for n != none {
		held := s.held[n].Load()
		if j := s.graph.job(n); j != nil && j.inScope {
			if j.due && !held && !j.unsettled && ctx.Err() == nil {
				s.evaluate(ctx, j)
			}
			held = held || j.evaluated && j.unplaced()
		}
		next := node(none)
		for _, dependent := range s.graph.dependents.of(n) {
			if held {
				s.held[dependent].Store(true)
			}
			if s.waiting[dependent].Add(-1) != 0 {
				continue
			}
			if next == none {
				next = dependent
			} else {
				s.ready <- dependent
			}
		}
		if n = next; s.left.Add(-1) == 0 {
			close(s.ready)
		}
	}
}

func (s *scheduler) evaluate(ctx context.Context, j *job) {
	if j.due = false; j.formula == nil {
		return
	}
	if s.rounded {
		j.decline(`the workbook has "Set precision as displayed" turned on`)
		return
	}
	mode, mayPromote := j.form, s.meantToSpill(j)
	if mayPromote || mode == formula.Block && j.stored.Count() == 1 {
		mode = formula.Array
	}
	result, err := s.evaluator.Evaluate(ctx, j.formula, j.at, mode)
	if _, j.starved = errors.AsType[noValueError](err); err != nil {
		j.decline(err.Error())
		return
	}
	if rows, cols := result.Value.Size(); rows*cols > j.wanted().Count() {
		if err := s.reserve(rows*cols - j.wanted().Count()); err != nil {
			s.stop(err)
			return
		}
	}
	j.evaluated, j.result, j.declined, j.blocked = true, result.Value, "", ""
	j.promoted = mayPromote && result.NeedsArray
}

// meantToSpill reports whether a plain formula is to be read as if it had been
// typed in today's Excel. Scripts store every formula as a plain one, but Excel
// does so only where one value is meant, as with =@CREDIT.CURVE_INFO(A1).
func (b *book) meantToSpill(j *job) bool {
	return j.form == formula.Plain && j.has(formula.CallsOurs|formula.ReadsSpill) && (j.formula.Unbound() || j.valueless || b.uncalculated)
}
