package bridge

import (
	"fmt"
	"testing"
	"time"
)

func TestCancellationStopsTheWork(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	c.call(1, "HOLD", "10")
	r.awaitStarted(1)
	c.cancel(1)
	c.expect(1, `{"error":"#N/A","message":"the call was cancelled`)
	r.awaitIdle()
	if r.stopped.Load() != 1 {
		t.Error("the function was not stopped")
	}

	close(r.gate)
	c.call(2, "HOLD", "10")
	c.expect(2, "10") // and not the "half done" of the first
}

func TestACancelledCallThatIsQueuedNeverRuns(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	c.call(1, "SLOW", "10")
	c.call(2, "SLOW", "20")
	c.call(3, methodCancel, "2")
	c.expect(2, "cancelled")
	c.expect(3, "null")
	close(r.gate)
	c.expect(1, "10")
	r.awaitIdle()
	if n := r.started.Load(); n != 1 {
		t.Errorf("%d calls ran", n)
	}
}

func TestAClientCancelsOnlyItsOwnCalls(t *testing.T) {
	r := newRig(t)
	owner, other := r.dial(), r.dial()
	owner.call(1, "HOLD", "10")
	owner.sync()
	other.cancel(1)
	other.sync()
	close(r.gate)
	owner.expect(1, "10")
}

func TestClosingTheSocketStopsItsWork(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	for id := range 50 {
		c.call(id, "SLOW", fmt.Sprint(id))
	}
	c.sync()
	r.awaitStarted(1)
	_ = c.socket.Close()
	r.awaitIdle()
	if started, stopped := r.started.Load(), r.stopped.Load(); started != stopped {
		t.Errorf("%d calls started and %d were stopped", started, stopped)
	}
}

func TestIdenticalCallsAreMergedAndOutliveACancellation(t *testing.T) {
	r := newRig(t)
	first, second := r.dial(), r.dial()
	first.call(1, "HOLD", "10")
	first.call(2, "HOLD", "10")
	second.call(1, "HOLD", "10")
	first.sync()
	second.sync()
	if r.Pending() != 1 {
		t.Errorf("%d calculations are pending", r.Pending())
	}
	first.cancel(1)
	first.expect(1, "cancelled")
	close(r.gate)
	first.expect(2, "10")
	second.expect(1, "10")
	if started, stopped := r.started.Load(), r.stopped.Load(); started != 1 || stopped != 0 {
		t.Errorf("%d calls started and %d were stopped", started, stopped)
	}
}

func TestTheCacheTellsCallsApart(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	distinct := []string{`1`, `"1"`, `[[1]]`, `true`, `[[1,1]]`, `[[1],[1]]`}
	for range 3 {
		for id, arg := range distinct {
			c.call(id, "ECHO", arg)
			if got := c.next().Result; string(got) != arg {
				t.Errorf("ECHO(%s) is %s", arg, got)
			}
		}
	}
	if n := r.echoes.Load(); n != int64(len(distinct)) {
		t.Errorf("%d distinct calls took %d calculations", len(distinct), n)
	}
	c.call(1, "TEXT", "1")
	c.expect(1, `"x"`)
}

func TestAPanicFailsOneCall(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	c.call(1, "HOLD", "10")
	c.call(2, "PANIC", "")
	c.expect(2, `{"error":"#VALUE!","message":"PANIC failed inside (out of cheese)`)
	close(r.gate)
	c.expect(1, "10")
	r.awaitIdle()
}

func TestARunningCallHasADeadline(t *testing.T) {
	for _, function := range []string{"HOLD", "DEAF"} {
		r := newRig(t, func(l *limits) { l.run = 20 * time.Millisecond })
		c := r.dial()
		c.call(1, function, "10")
		c.expect(1, `{"error":"#N/A","message":"the call ran past its deadline of 20ms`)
		close(r.gate)
		r.awaitIdle()
		if r.dispatcher.cache.bytes != 0 {
			t.Errorf("%s: the failure, or the late result, was cached", function)
		}
	}
}

func TestAQueuedCallHasADeadline(t *testing.T) {
	r := newRig(t, func(l *limits) { l.wait = 20 * time.Millisecond })
	for kind := range uint64(2) { // they take every turn that Slow work may have
		r.dispatcher.scheduler.add(&job{slow: true, kind: kind, run: func() { <-r.gate }})
	}
	c := r.dial()
	c.call(1, "SLOW", "10")
	c.expect(1, `{"error":"#N/A","message":"the call waited 20ms behind others`)
	close(r.gate)
	r.awaitIdle()
}

func TestEveryCallIsAnsweredOnceWhenCancellationsRace(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	const calls = 2000
	for id := range calls {
		c.call(id, "ECHO", fmt.Sprint(id/3))
		if id%2 == 0 {
			c.cancel(id)
		}
	}
	seen := map[string]bool{}
	for range calls {
		a := c.next()
		var id int
		_, _ = fmt.Sscan(string(a.ID), &id)
		right := string(a.Result) == fmt.Sprint(id/3) || id%2 == 0 && string(a.Result) == string(cancelled)
		if seen[string(a.ID)] || !right {
			t.Fatalf("call %s got %s; answered before: %v", a.ID, a.Result, seen[string(a.ID)])
		}
		seen[string(a.ID)] = true
	}
	r.awaitIdle()
	c.sync()
}
