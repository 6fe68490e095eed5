package bridge

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/levysheet/levysheet/functions"
)

// key identifies a function and its arguments, as they were sent.
type key [sha256.Size]byte

func keyOf(name string, params []byte) (k key) {
	hash := sha256.New()
	hash.Write([]byte(name))
	hash.Write(params) // it starts with a character that no name holds
	hash.Sum(k[:0])
	return k
}

// caller is one request that awaits a result.
type caller struct {
	deliver func(result []byte) // called at most once, with no lock held
	flight  *flight             // nil once it is answered or has left
}

// flight is one calculation, shared by all who ask for it while it is pending.
type flight struct {
	key      key
	bytes    int                  // that its arguments hold
	callers  map[*caller]struct{} // nil once it has ended
	job      *job
	started  atomic.Bool
	deadline *time.Timer
	cancel   context.CancelFunc
}

// dispatcher gets each call its result: from the cache, from an identical call
// in flight, or by a new calculation. Functions are pure, so all three agree.
type dispatcher struct {
	limits    limits
	scheduler *scheduler

	mu      sync.Mutex
	cache   *cache
	flights map[key]*flight
	callers int
	bytes   int
}

func newDispatcher(l limits) *dispatcher {
	return &dispatcher{limits: l, scheduler: newScheduler(l.cores), cache: newCache(l.cacheBytes), flights: map[key]*flight{}}
}

// join arranges for c to get its result, unless it returns a fault.
func (d *dispatcher) join(c *caller, m method, args []functions.Value, params []byte) *fault {
	k := keyOf(m.name, params)
	d.mu.Lock()
	if result, ok := d.cache.get(k); ok {
		d.mu.Unlock()
		c.deliver(result)
		return nil
	}
	defer d.mu.Unlock()

	if d.callers >= d.limits.pendingCalls {
		return faultf(codeBusy, "the limit of %d pending calls is reached; send this one again when some are answered", d.limits.pendingCalls)
	}
	f := d.flights[k]
	if f == nil {
		size := len(params) + countCells(args)*int(unsafe.Sizeof(functions.Value{}))
		if d.bytes+size > d.limits.pendingBytes {
			return faultf(codeBusy, "the pending calls hold the limit of %d MiB of arguments; send this one again when some are answered", d.limits.pendingBytes>>20)
		}
		f = &flight{key: k, bytes: size, callers: map[*caller]struct{}{}}
		d.launch(f, m, args)
	}
	f.callers[c], c.flight = struct{}{}, f
	d.callers++
	return nil
}

// launch queues the calculation. d.mu is held.
func (d *dispatcher) launch(f *flight, m method, args []functions.Value) {
	d.flights[f.key] = f
	d.bytes += f.bytes
	var ctx context.Context
	ctx, f.cancel = context.WithCancel(context.Background())
	f.deadline = time.AfterFunc(d.limits.wait, func() { d.expire(f) })
	f.job = &job{slow: m.slow, kind: kindOf(m.name, args), run: func() {
		if d.begin(f) {
			result, lasting := evaluate(ctx, m, args)
			d.settle(f, result, lasting)
		}
	}}
	d.scheduler.add(f.job)
}

// begin starts the clock on a calculation, and reports whether it is still wanted.
func (d *dispatcher) begin(f *flight) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if f.callers == nil {
		return false
	}
	f.started.Store(true)
	f.deadline.Reset(d.limits.run)
	return true
}

// expire settles a call whose deadline has come, even if its function never returns.
func (d *dispatcher) expire(f *flight) {
	result := unavailable("the call waited %v behind others and was dropped; recalculate the cell", d.limits.wait)
	if f.started.Load() {
		result = unavailable("the call ran past its deadline of %v; ask for less in one cell", d.limits.run)
	}
	d.settle(f, result, false)
}

// evaluate returns the encoded result, and whether the same call would give it again.
func evaluate(ctx context.Context, m method, args []functions.Value) (result []byte, lasting bool) {
	defer func() {
		if cause := recover(); cause != nil {
			message := fmt.Sprintf("%s failed inside (%v); this is a fault in levysheet, please report the formula", m.name, cause)
			result = encode(functions.Error(functions.CodeValue, message))
		}
	}()
	return encode(m.call(ctx, args...)), true
}

// settle gives the result to all who wait for f. If f has already ended, the
// result may be that of an interrupted calculation, and is dropped.
func (d *dispatcher) settle(f *flight, result []byte, lasting bool) {
	d.mu.Lock()
	callers := f.callers
	if callers != nil {
		if lasting {
			d.cache.add(f.key, result)
		}
		d.end(f)
	}
	d.mu.Unlock()
	for c := range callers {
		c.deliver(result)
	}
}

// leave withdraws c, and reports whether it was still waiting. The work stops
// when its last caller leaves.
func (d *dispatcher) leave(c *caller) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	f := c.flight
	if f == nil {
		return false
	}
	delete(f.callers, c)
	c.flight = nil
	d.callers--
	if len(f.callers) == 0 {
		d.end(f)
	}
	return true
}

// end stops f and releases all that it holds. d.mu is held.
func (d *dispatcher) end(f *flight) {
	for c := range f.callers {
		c.flight = nil
	}
	d.callers -= len(f.callers)
	d.bytes -= f.bytes
	delete(d.flights, f.key)
	f.callers = nil
	f.deadline.Stop()
	f.cancel()
	d.scheduler.remove(f.job)
}

func countCells(args []functions.Value) (cells int) {
	for _, arg := range args {
		rows, cols := arg.Size()
		cells += rows * cols
	}
	return cells
}
