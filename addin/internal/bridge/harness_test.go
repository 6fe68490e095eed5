package bridge

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/levysheet/levysheet/functions"
)

// patience bounds every wait, so that a fault fails a test and does not hang it.
const patience = 30 * time.Second

// rig is a bridge to the registry and to some functions that a test controls:
//
//	ECHO(x)            returns x
//	TEXT(n)            returns n letters
//	PANIC()            panics
//	HOLD(x), SLOW(x)   return x once the gate opens, and stop if they are cancelled
//	DEAF(x)            is HOLD, but ignores cancellation
type rig struct {
	*Bridge
	tb     testing.TB
	url    string
	gate   chan struct{}
	echoes atomic.Int64

	started, stopped atomic.Int64 // calls to HOLD, SLOW and DEAF
}

// newRig serves a bridge for two cores, whose limits adjust may change.
func newRig(tb testing.TB, adjust ...func(*limits)) *rig {
	l := defaultLimits()
	l.cores = 2
	for _, change := range adjust {
		change(&l)
	}
	r := &rig{tb: tb, gate: make(chan struct{})}
	r.Bridge = newBridge(l, r.find)
	server := httptest.NewServer(r)
	tb.Cleanup(server.Close)
	r.url = "ws" + strings.TrimPrefix(server.URL, "http")
	return r
}

func (r *rig) find(name string) (method, error) {
	switch name {
	case "ECHO", "TEXT", "PANIC", "HOLD", "SLOW", "DEAF":
		return method{name, name == "SLOW", func(ctx context.Context, args ...functions.Value) functions.Value {
			return r.run(ctx, name, args)
		}}, nil
	default:
		return registered(name)
	}
}

func (r *rig) run(ctx context.Context, name string, args []functions.Value) functions.Value {
	switch name {
	case "ECHO":
		r.echoes.Add(1)
		return args[0]
	case "TEXT":
		return functions.Text(strings.Repeat("x", int(args[0].Number())))
	case "PANIC":
		panic("out of cheese")
	case "DEAF":
		ctx = r.tb.Context()
	}
	r.started.Add(1)
	select {
	case <-r.gate:
		return args[0]
	case <-ctx.Done():
		r.stopped.Add(1)
		return functions.Text("half done")
	}
}

func (r *rig) await(what string, done func() bool) {
	r.tb.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			r.tb.Fatalf("gave up waiting until %s", what)
		}
	}
}

func (r *rig) awaitStarted(calls int64) {
	r.tb.Helper()
	r.await(fmt.Sprint(calls, " calls have started"), func() bool { return r.started.Load() == calls })
}

// awaitIdle waits until the bridge holds nothing but its cache.
func (r *rig) awaitIdle() {
	r.tb.Helper()
	r.await("the bridge is idle", func() bool {
		d := r.dispatcher
		d.mu.Lock()
		defer d.mu.Unlock()
		d.scheduler.mu.Lock()
		defer d.scheduler.mu.Unlock()
		return len(d.flights) == 0 && d.callers == 0 && d.bytes == 0 && len(d.scheduler.queues) == 0
	})
}

type client struct {
	tb     testing.TB
	socket *websocket.Conn
}

// answer is a reply, as a client reads it.
type answer struct {
	ID     json.RawMessage
	Result json.RawMessage
	Error  *fault
}

func (r *rig) dial() client {
	r.tb.Helper()
	socket, _, err := new(websocket.Dialer).Dial(r.url, nil)
	if err != nil {
		r.tb.Fatal(err)
	}
	r.tb.Cleanup(func() { _ = socket.Close() })
	return client{r.tb, socket}
}

func requestText(id int, method, params string) string {
	return fmt.Sprintf(`{"jsonrpc":"2.0","id":%d,"method":%q,"params":[%s]}`, id, method, params)
}

func (c client) send(message string) {
	c.tb.Helper()
	if err := c.socket.WriteMessage(websocket.TextMessage, []byte(message)); err != nil {
		c.tb.Fatal(err)
	}
}

func (c client) call(id int, method, params string) {
	c.tb.Helper()
	c.send(requestText(id, method, params))
}

func (c client) cancel(id int) {
	c.tb.Helper()
	c.send(fmt.Sprintf(`{"jsonrpc":"2.0","method":"$/cancelRequest","params":{"id":%d}}`, id))
}

func (c client) read(into any) {
	c.tb.Helper()
	_ = c.socket.SetReadDeadline(time.Now().Add(patience))
	if err := c.socket.ReadJSON(into); err != nil {
		c.tb.Fatal(err)
	}
}

func (c client) next() (a answer) {
	c.tb.Helper()
	c.read(&a)
	return a
}

// expect checks that the next reply is a result for id that holds text.
func (c client) expect(id int, text string) {
	c.tb.Helper()
	if a := c.next(); string(a.ID) != fmt.Sprint(id) || !strings.Contains(string(a.Result), text) {
		c.tb.Fatalf("got id %s, result %.200s, error %v; want id %d and %s", a.ID, a.Result, a.Error, id, text)
	}
}

// expectFault checks that the next reply is a JSON-RPC error.
func (c client) expectFault(id string, code int, text string) {
	c.tb.Helper()
	if a := c.next(); string(a.ID) != id || a.Error == nil || a.Error.Code != code || !strings.Contains(a.Error.Message, text) {
		c.tb.Fatalf("got id %s, result %.200s, error %v; want id %s, code %d and %q", a.ID, a.Result, a.Error, id, code, text)
	}
}

// sync returns once the server has read all that was sent, and checks that no reply is due.
func (c client) sync() {
	c.tb.Helper()
	c.call(-1, methodPing, "")
	c.expect(-1, "pong")
}
