package tranche

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/levysheet/levysheet/engine/internal/countdown"
)

// watched is a model that calls a function before it computes. Its address is its key.
type watched struct {
	Gaussian
	before *func(context.Context)
}

func (m watched) laws(ctx context.Context, o *outlook) ([]law, error) {
	(*m.before)(ctx)
	return m.Gaussian.laws(ctx, o)
}

func TestSixTranchesShareOneDistribution(t *testing.T) {
	var runs atomic.Int32
	count := func(context.Context) { runs.Add(1) }
	cache := NewCache(1 << 20)
	var cells sync.WaitGroup
	for _, tranche := range capitalStructure(5) {
		cells.Go(func() { // as a cell does, each builds its own pool and pricer
			pool := must(NewPool(spacedNames(20, 0.04, 0.002, 0.04, 0.4)))
			must(must(NewPricer(watched{Gaussian{0.3}, &count}, pool, cache)).Legs(t.Context(), tranche))
		})
	}
	if cells.Wait(); runs.Load() != 1 {
		t.Errorf("the distribution was computed %d times", runs.Load())
	}
}

// Each pool differs from another in one thing that the cache's key must hold.
func TestTheCacheChangesNoResult(t *testing.T) {
	curve := flatCurve(0.01, 0.04, 0.4)
	pools := []*Pool{
		must(NewUniformPool(curve, 1)), must(NewUniformPool(curve, 2)), must(NewLargePool(curve)),
		must(NewUniformPool(flatCurve(0.01+1e-15, 0.04, 0.4), 2)), must(NewUniformPool(flatCurve(0.01, 0.05, 0.4), 2)),
		must(NewPool([]Name{{curve, 1}, {curve, 2}})), must(NewPool([]Name{{curve, 1}, {flatCurve(0.01, 0.04, 0.2), 2}})),
		must(NewPool(namesOf("a=1 b=3 rate=0.04", "gamma"))), must(NewPool(namesOf("a=1 b=3 rate=0.04", "ig"))),
		must(NewPool(namesOf("a=1 b=3 rate=0.04 trade_date=2024-05-14", "ig"))),
	}
	var jobs []func(*Cache) [2]float64
	for _, pool := range pools {
		for _, model := range []Model{Gaussian{0.3}, Gaussian{0.3 + 1e-14}, Subordinator{0.3, 0}} {
			for _, tranche := range []Tranche{{0.2, 1, 1}, {0.2, 1, 1.25}} {
				jobs = append(jobs, func(cache *Cache) [2]float64 {
					p := must(NewPricer(model, pool, cache))
					return [2]float64{must(p.Delta(t.Context(), tranche, 0.01)), must(p.Legs(t.Context(), tranche)).ParSpread()}
				})
			}
		}
	}
	want := make([][2]float64, len(jobs))
	for i, job := range jobs {
		want[i] = job(nil)
	}
	for _, bytes := range []int{0, 8 << 10, 8 << 20} {
		cache := NewCache(bytes)
		var workers sync.WaitGroup
		for worker := range 3 {
			workers.Go(func() {
				for k := range jobs {
					if i := (k + worker*len(jobs)/3) % len(jobs); jobs[i](cache) != want[i] {
						t.Errorf("a cache of %d bytes changes job %d", bytes, i)
					}
				}
			})
		}
		if workers.Wait(); cache.room < 0 && cache.entries.Len() > 1 {
			t.Errorf("a cache of %d bytes is over by %d", bytes, -cache.room)
		}
	}
}

func TestACancelledCallSpoilsNoOther(t *testing.T) {
	first, cancel := context.WithCancel(t.Context())
	started := make(chan struct{})
	stall := func(ctx context.Context) {
		if ctx == first {
			close(started)
			<-ctx.Done()
		}
	}
	pool, tranche := must(NewUniformPool(flatCurve(0.01, 0.04, 0.4), 25)), Tranche{0, 0.03, 5}
	p := must(NewPricer(watched{Gaussian{0.3}, &stall}, pool, nil))
	var calls sync.WaitGroup
	calls.Go(func() {
		if _, err := p.Legs(first, tranche); !errors.Is(err, context.Canceled) {
			t.Errorf("the cancelled call gave %v", err)
		}
	})
	<-started
	calls.Go(func() {
		if got, err := p.Legs(t.Context(), tranche); err != nil || got != legsOf(t, pricerOf("gaussian rho=0.3", pool), tranche) {
			t.Errorf("the waiting call gave %+v, %v", got, err)
		}
	})
	impatient, giveUp := context.WithCancel(t.Context())
	giveUp()
	if _, err := p.Legs(impatient, tranche); !errors.Is(err, context.Canceled) {
		t.Errorf("a call that gave up waiting gave %v", err)
	}
	cancel()
	calls.Wait()
}

func TestEveryModelStopsPartWay(t *testing.T) {
	tranche := Tranche{0, 0.03, 5}
	pool := must(NewUniformPool(flatCurve(0.01, 0.04, 0.4), 25))
	for _, model := range slices.Concat(curveModels, []string{"ladder_pool idio=0.01 fatal=0", "base_correlation detach=0.03 rho=0.2"}) {
		p := pricerOf(model, pool)
		if _, err := p.Legs(countdown.After(t.Context(), 10), tranche); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", model, err)
		}
		if legsOf(t, p, tranche) != legsOf(t, pricerOf(model, pool), tranche) {
			t.Errorf("%s keeps a trace of the cancelled call", model)
		}
	}
	if _, err := pricerOf(curveModels[0], pool).Simulate(countdown.After(t.Context(), 10), []Tranche{tranche}, MaxPaths, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("Monte Carlo: %v", err)
	}
}
