package bridge

import (
	"container/list"
	"hash/maphash"
	"math/bits"
	"strings"
	"sync"
	"time"

	"github.com/levysheet/levysheet/functions"
)

const (
	// maxQueues bounds the search for the next job. Further kinds share a queue.
	maxQueues = 256

	// spareSlots is how many jobs may run beyond one to a core, so that a few
	// kinds of unexpectedly long call still leave room for a short one.
	spareSlots = 4
)

// job is a calculation that waits for its turn.
type job struct {
	slow bool   // its function is marked Slow
	kind uint64 // see kindOf
	run  func()

	queue *queue
	place *list.Element // nil unless it is waiting
}

// queueID is a kind of job.
type queueID struct {
	slow bool
	kind uint64
}

// queue holds the jobs of one kind, first come first served.
type queue struct {
	id      queueID
	waiting list.List
	running int
	used    time.Duration // by its jobs since it was last idle
}

// scheduler decides which calculation runs next, so that cheap calls do not
// wait behind costly ones, whether or not those are marked Slow.
//
// Calls of one kind cost about the same, and share a queue. The next turn goes
// to the queue that has used the least time. A backlog never takes the last
// core: Go interrupts a busy goroutine only every 10 ms, so a prompt answer
// needs an idle core to read the socket. A kind with no job running need not
// wait for a core, though only one Slow job at a time may push in so.
type scheduler struct {
	share int // cores that backlogs may fill
	slots int // jobs that may run at once

	mu          sync.Mutex
	queues      map[queueID]*queue
	waiting     int
	running     int
	runningSlow int
}

func newScheduler(cores int) *scheduler {
	return &scheduler{share: max(1, cores-1), slots: cores + spareSlots, queues: map[queueID]*queue{}}
}

func (s *scheduler) pending() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.waiting + s.running
}

func (s *scheduler) add(j *job) {
	s.mu.Lock()
	defer s.mu.Unlock()
	id := queueID{j.slow, j.kind}
	if s.queues[id] == nil && len(s.queues) >= maxQueues {
		id.kind = 0
	}
	if s.queues[id] == nil {
		s.queues[id] = &queue{id: id}
	}
	j.queue = s.queues[id]
	j.place = j.queue.waiting.PushBack(j)
	s.waiting++
	s.startWorkers()
}

// remove drops j if it has not started.
func (s *scheduler) remove(j *job) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if j.place != nil {
		s.dequeue(j)
		s.dropIfIdle(j.queue)
	}
}

func (s *scheduler) startWorkers() {
	for j := s.next(); j != nil; j = s.next() {
		go s.work(j)
	}
}

// work runs jobs until none may start, so an idle scheduler has no goroutines.
func (s *scheduler) work(j *job) {
	for j != nil {
		start := time.Now()
		j.run()
		s.mu.Lock()
		j.queue.used += time.Since(start)
		s.count(j, -1)
		s.dropIfIdle(j.queue)
		j = s.next()
		s.startWorkers()
		s.mu.Unlock()
	}
}

// next takes the job whose turn it is, or returns nil if none may start.
func (s *scheduler) next() *job {
	if s.waiting == 0 || s.running >= s.slots {
		return nil
	}
	var best *queue
	for _, q := range s.queues {
		if q.waiting.Len() > 0 && s.admits(q) && (best == nil || q.used < best.used) {
			best = q
		}
	}
	if best == nil {
		return nil
	}
	j := best.waiting.Front().Value.(*job)
	s.dequeue(j)
	s.count(j, +1)
	return j
}

// admits reports whether q may start another job.
func (s *scheduler) admits(q *queue) bool {
	if q.running > 0 {
		return s.running < s.share
	}
	return !q.id.slow || s.runningSlow <= s.share
}

func (s *scheduler) dequeue(j *job) {
	j.queue.waiting.Remove(j.place)
	j.place = nil
	s.waiting--
}

// count notes that j has started (+1) or finished (-1).
func (s *scheduler) count(j *job, change int) {
	s.running += change
	j.queue.running += change
	if j.slow {
		s.runningSlow += change
	}
}

func (s *scheduler) dropIfIdle(q *queue) {
	if q.running == 0 && q.waiting.Len() == 0 {
		delete(s.queues, q.id)
	}
}

var kindSeed = maphash.MakeSeed()

// kindOf gives calls that differ only in their numbers the same kind. What a
// call costs is decided by its function, by the words in its text (a model's
// name, "monitoring", "exact") and by the rough size of its ranges. The first
// cell of a range stands for the rest.
func kindOf(name string, args []functions.Value) uint64 {
	var hash maphash.Hash
	hash.SetSeed(kindSeed)
	write := func(text string) { _, _ = hash.WriteString(text) } // it never fails
	write(name)
	const bitsPerSize = 3 // a range 8 times larger is another kind
	write(string(rune(bits.Len(uint(countCells(args))) / bitsPerSize)))
	notLetter := func(r rune) bool { return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') }
	for _, arg := range args {
		for word := range strings.FieldsFuncSeq(arg.At(0, 0).Text(), notLetter) {
			if len(word) > 1 { // not the e of 1e-05, or the Y of 5Y
				write(word)
			}
		}
	}
	return hash.Sum64()
}
