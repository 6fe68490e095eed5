// Package bridge answers calls to the cell functions as JSON-RPC 2.0 over a
// websocket. docs/bridge.md specifies the protocol.
//
// A session reads one socket's requests and writes its replies. The dispatcher,
// which all sessions share, answers from the cache, merges identical calls into
// one flight, and has the scheduler run each flight in its turn.
//
// The JSON-RPC libraries start a goroutine for each request, or answer in
// order. Neither allows merging, fair turns or a bound on memory, so the small
// protocol is written here.
package bridge

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"

	"github.com/levysheet/levysheet/functions"
)

// MaxMessageBytes is the size of the largest request that is read.
const MaxMessageBytes = 4 << 20

// limits bounds everything that a client can make the server hold or do.
type limits struct {
	sockets      int           // open at once
	pendingCalls int           // unanswered, over all sockets
	pendingBytes int           // of the arguments of those calls
	unsentBytes  int           // of replies that one client has yet to read
	cacheBytes   int           // of results
	wait         time.Duration // for a call's turn
	run          time.Duration // for its calculation
	cores        int
}

func defaultLimits() limits {
	return limits{
		sockets:      128,
		pendingCalls: 100_000,
		pendingBytes: 256 << 20,
		unsentBytes:  128 << 20,
		cacheBytes:   32 << 20,
		wait:         8 * time.Minute,
		run:          2 * time.Minute,
		cores:        runtime.GOMAXPROCS(0),
	}
}

// method is a function as the bridge sees it.
type method struct {
	name string
	slow bool
	call func(context.Context, ...functions.Value) functions.Value
}

// registered finds a method in the function registry.
func registered(name string) (method, error) {
	f, ok := functions.Lookup(name)
	if !ok {
		return method{}, errors.New(functions.Call(context.Background(), name).Message()) // it names the nearest
	}
	return method{f.Name, f.Slow, f.Call}, nil
}

// Bridge is the handler of the websocket route.
type Bridge struct {
	limits     limits
	lookup     func(name string) (method, error)
	dispatcher *dispatcher
	sockets    atomic.Int64
}

// New returns a bridge to the function registry.
func New() *Bridge { return newBridge(defaultLimits(), registered) }

func newBridge(l limits, lookup func(string) (method, error)) *Bridge {
	return &Bridge{limits: l, lookup: lookup, dispatcher: newDispatcher(l)}
}

// Pending returns how many distinct calculations are waiting or running.
func (b *Bridge) Pending() int { return b.dispatcher.scheduler.pending() }

// upgrader keeps gorilla's default check: an Origin, if sent, must match Host.
var upgrader = websocket.Upgrader{HandshakeTimeout: 10 * time.Second}

// ServeHTTP serves one socket until it closes or the request's context ends.
func (b *Bridge) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	defer b.sockets.Add(-1)
	if b.sockets.Add(1) > int64(b.limits.sockets) {
		http.Error(w, fmt.Sprintf("the limit of %d open sockets is reached; close some", b.limits.sockets), http.StatusServiceUnavailable)
		return
	}
	socket, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return // Upgrade has replied
	}
	newSession(b, socket).serve(r.Context())
}
