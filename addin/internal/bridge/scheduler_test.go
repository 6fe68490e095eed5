package bridge

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/levysheet/levysheet/functions"
)

func TestCheapCallsDoNotWaitBehindCostlyOnes(t *testing.T) {
	for _, cores := range []int{1, 2, 8} {
		r := newRig(t, func(l *limits) { l.cores = cores })
		c := r.dial()
		for id := range 100 {
			c.call(id, "SLOW", fmt.Sprintf("%d,%q", id, strings.Repeat("ab", id))) // each of its own kind
			c.call(100+id, "HOLD", fmt.Sprint(id))                                 // costly, but not marked so
		}
		c.call(200, "ECHO", "10")
		c.expect(200, "10")
		close(r.gate)
		for range 200 {
			c.next()
		}
		r.awaitIdle()
	}
}

func TestAQuickCalibrationDoesNotWaitForLongOnes(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	for id := range 20 {
		c.call(id, "SLOW", fmt.Sprint(id))
	}
	c.call(20, "CALIBRATE_CURVE", `"hazard",[1,5],[50,90],0.03`)
	c.expect(20, "hazard t=1,5")
}

func TestTheTurnGoesToTheKindThatHasUsedLeast(t *testing.T) {
	s := newScheduler(2)
	for kind, used := range []time.Duration{time.Second, time.Millisecond, time.Minute} {
		q := &queue{id: queueID{kind: uint64(kind)}, used: used}
		j := &job{queue: q}
		j.place = q.waiting.PushBack(j)
		s.queues[q.id] = q
		s.waiting++
	}
	for _, want := range []time.Duration{time.Millisecond, time.Second, time.Minute} {
		if got := s.next().queue.used; got != want {
			t.Errorf("the turn went to the kind that has used %v, not %v", got, want)
		}
	}
}

func TestABacklogFillsEveryCoreButOne(t *testing.T) {
	s, gate := newScheduler(8), make(chan struct{})
	defer close(gate)
	for range 100 {
		s.add(&job{slow: true, run: func() { <-gate }})
	}
	if s.running != 7 {
		t.Errorf("%d jobs are running", s.running)
	}
}

func TestTheNumberOfQueuesIsBounded(t *testing.T) {
	s, gate := newScheduler(1), make(chan struct{})
	defer close(gate)
	for kind := range uint64(10 * maxQueues) {
		s.add(&job{kind: kind + 1, run: func() { <-gate }})
	}
	if len(s.queues) > maxQueues+1 || s.running != s.slots {
		t.Errorf("%d queues, and %d jobs running", len(s.queues), s.running)
	}
}

func TestKindsFollowCostAndNotNumbers(t *testing.T) {
	kind := func(curve string, times int) uint64 {
		return kindOf("LEVY_SURV", []functions.Value{functions.Text(curve), functions.Numbers(make([]float64, times)...)})
	}
	base := kind("gamma a=1 b=5 rate=0.01", 1)
	if kind("gamma a=2.5 b=7 rate=1e-05", 2) != base {
		t.Error("other numbers make another kind")
	}
	for _, other := range []uint64{kind("cgmy C=1 rate=0.01", 1), kind("gamma a=1 b=5 rate=0.01 monitoring=48", 1), kind("gamma a=1 b=5 rate=0.01", 1000)} {
		if other == base {
			t.Error("another model, option or size is of the same kind")
		}
	}
}
