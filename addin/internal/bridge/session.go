package bridge

import (
	"bytes"
	"context"
	"io"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/gorilla/websocket"
)

var (
	pong      = []byte(`"pong"`)
	cancelled = unavailable("the call was cancelled; recalculate the cell")
)

// session serves one socket.
type session struct {
	bridge *Bridge
	socket *websocket.Conn
	outbox *outbox

	mu    sync.Mutex
	calls map[string]*caller // the unanswered, by ID
}

// responder takes the one reply to a request, or nil if it gets none.
type responder func(reply []byte)

func newSession(b *Bridge, socket *websocket.Conn) *session {
	return &session{bridge: b, socket: socket, outbox: newOutbox(socket, b.limits.unsentBytes), calls: map[string]*caller{}}
}

// serve reads requests until the socket closes, then stops their work.
func (s *session) serve(ctx context.Context) {
	stop := context.AfterFunc(ctx, func() { s.outbox.close(websocket.CloseGoingAway, "levysheet is stopping") })
	defer stop()
	var writer sync.WaitGroup
	writer.Go(s.outbox.write)
	s.read()
	s.outbox.close(websocket.CloseNormalClosure, "")
	writer.Wait()

	s.mu.Lock()
	abandoned := s.calls
	s.calls = nil
	s.mu.Unlock()
	for _, c := range abandoned {
		s.bridge.dispatcher.leave(c)
	}
}

// read handles messages until the socket closes. NextReader skips, unstored,
// the rest of one that is too large.
func (s *session) read() {
	for {
		_, reader, err := s.socket.NextReader()
		if err != nil {
			return
		}
		message, err := io.ReadAll(io.LimitReader(reader, MaxMessageBytes+1))
		if err != nil {
			return
		}
		s.handle(message)
	}
}

func (s *session) handle(message []byte) {
	switch {
	case len(message) > MaxMessageBytes:
		problem := faultf(codeTooLarge, "the message is over the limit of %d MiB; send smaller ranges", MaxMessageBytes>>20)
		s.outbox.send(problem.reply(leadingID(message)))
	case !utf8.Valid(message):
		s.outbox.send(faultf(codeParse, "the message is not UTF-8").reply(nil))
	case isBatch(message):
		s.handleBatch(message)
	default:
		s.handleRequest(message, s.outbox.send)
	}
}

// handleBatch answers a list of requests with one list, once all are done.
// Until then their replies count against the outbox's limit.
func (s *session) handleBatch(message []byte) {
	items, problem := parseBatch(message)
	if problem != nil {
		s.outbox.send(problem.reply(nil))
		return
	}
	var mu sync.Mutex
	var replies [][]byte
	left, held := len(items), 0
	collect := func(reply []byte) {
		mu.Lock()
		defer mu.Unlock()
		if reply != nil && s.outbox.reserve(len(reply)) {
			replies = append(replies, reply)
			held += len(reply)
		}
		if left--; left == 0 && replies != nil {
			s.outbox.release(held)
			s.outbox.send(slices.Concat([]byte("["), bytes.Join(replies, []byte(",")), []byte("]")))
		}
	}
	for _, item := range items {
		s.handleRequest(item, collect)
	}
}

func (s *session) handleRequest(message []byte, respond responder) {
	r, problem := parseRequest(message)
	if problem == nil && r.ID == nil {
		if r.Method == methodCancel {
			_ = s.cancel(r, func([]byte) {}) // a notification gets no reply, even to a fault
		}
		respond(nil) // functions are pure, so a call that wants no reply is not made
		return
	}
	switch {
	case problem != nil:
	case r.Method == methodPing:
		respond(resultReply(r.ID, pong))
	case r.Method == methodCancel:
		problem = s.cancel(r, respond)
	default:
		problem = s.call(r, respond)
	}
	if problem != nil {
		respond(problem.reply(r.ID))
	}
}

// call starts a call to a cell function. It will respond unless it returns a fault.
func (s *session) call(r request, respond responder) *fault {
	m, err := s.bridge.lookup(r.Method)
	if err != nil {
		return faultf(codeNoMethod, "%v", err)
	}
	args, problem := parseArguments(r.Params)
	if problem != nil {
		return problem
	}
	id := string(r.ID)
	c := &caller{deliver: func(result []byte) {
		s.forget(id)
		respond(resultReply([]byte(id), result))
	}}
	if !s.remember(id, c) {
		return faultf(codeInvalidRequest, "id %s belongs to a call that is still pending; give each call its own", id)
	}
	if problem = s.bridge.dispatcher.join(c, m, args, r.Params); problem != nil {
		s.forget(id)
	}
	return problem
}

// cancel settles the call that r names, if it is still pending. It responds
// unless it returns a fault.
func (s *session) cancel(r request, respond responder) *fault {
	id, problem := parseCancel(r.Params)
	if problem != nil {
		return problem
	}
	s.mu.Lock()
	c := s.calls[string(id)]
	s.mu.Unlock()
	if c != nil && s.bridge.dispatcher.leave(c) {
		c.deliver(cancelled)
	}
	respond(resultReply(r.ID, null))
	return nil
}

func (s *session) remember(id string, c *caller) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.calls[id] != nil {
		return false
	}
	s.calls[id] = c
	return true
}

func (s *session) forget(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.calls, id)
}
