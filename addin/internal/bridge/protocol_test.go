package bridge

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gorilla/websocket"
)

var faults = []struct {
	name, message, id string
	code              int
	text              string
}{
	{"empty", ``, "null", codeParse, "not JSON"},
	{"cut short", `{"jsonrpc":"2.0","id":1`, "null", codeParse, "not JSON"},
	{"two requests", `{} {}`, "null", codeParse, "not JSON"},
	{"broken batch", `[{}`, "null", codeParse, "not JSON"},
	{"not UTF-8", "{\"jsonrpc\":\"2.0\",\"id\":\"\xff\",\"method\":\"$/ping\"}", "null", codeParse, "UTF-8"},
	{"deep nesting", strings.Repeat("[", 100_000), "null", codeParse, "not JSON"},
	{"not an object", `7`, "null", codeInvalidRequest, "a request looks like"},
	{"no version", `{"id":1,"method":"ECHO"}`, "1", codeInvalidRequest, "a request looks like"},
	{"no method", `{"jsonrpc":"2.0","id":"a"}`, `"a"`, codeInvalidRequest, "a request looks like"},
	{"numeric method", `{"jsonrpc":"2.0","id":1,"method":5}`, "1", codeInvalidRequest, "a request looks like"},
	{"object as id", `{"jsonrpc":"2.0","id":{},"method":"ECHO"}`, "null", codeInvalidRequest, "id must be"},
	{"long id", `{"jsonrpc":"2.0","id":"` + strings.Repeat("x", 300) + `","method":"ECHO"}`, "null", codeInvalidRequest, "256 bytes"},
	{"empty batch", `[]`, "null", codeInvalidRequest, "0 requests"},
	{"long batch", "[" + strings.Repeat("1,", maxBatch) + "1]", "null", codeInvalidRequest, "to 10000"},
	{"misspelt method", requestText(1, "CDS_PARSPRED", ""), "1", codeNoMethod, "did you mean CDS_PARSPREAD"},
	{"named params", `{"jsonrpc":"2.0","id":1,"method":"ECHO","params":{"x":1}}`, "1", codeInvalidParams, "in order"},
	{"object as cell", requestText(1, "ECHO", `{"x":1}`), "1", codeInvalidParams, "a cell must be"},
	{"three dimensions", requestText(1, "ECHO", `[[[1]]]`), "1", codeInvalidParams, "a cell must be"},
	{"infinite number", requestText(1, "ECHO", `1e999`), "1", codeInvalidParams, "1e999"},
	{"cancel of nothing", requestText(1, methodCancel, ""), "1", codeInvalidParams, "the call to cancel"},
}

func TestFaultsAreAnsweredAndTheSocketLives(t *testing.T) {
	for _, fault := range faults {
		t.Run(fault.name, func(t *testing.T) {
			c := newRig(t).dial()
			c.send(fault.message)
			c.expectFault(fault.id, fault.code, fault.text)
			c.sync()
		})
	}
}

func TestIDsComeBackAsSent(t *testing.T) {
	c := newRig(t).dial()
	for _, id := range []string{`0`, `-1.50`, `12345678901234567890123`, `"é"`, `""`, `null`} {
		c.send(`{"jsonrpc":"2.0","id":` + id + `,"method":"ECHO","params":[1]}`)
		if a := c.next(); string(a.ID) != id || string(a.Result) != "1" {
			t.Errorf("id %s came back as %s, with %s", id, a.ID, a.Result)
		}
	}
}

func TestAnIDIsRefusedOnlyWhileItIsPending(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	c.call(1, "HOLD", "10")
	c.call(1, "ECHO", "20")
	c.expectFault("1", codeInvalidRequest, "still pending")
	close(r.gate)
	c.expect(1, "10")
	c.call(1, "ECHO", "20")
	c.expect(1, "20")
}

func TestNotificationsGetNoReply(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	c.send(`{"jsonrpc":"2.0","method":"ECHO","params":[1]}`)
	c.send(`{"jsonrpc":"2.0","method":"NO_SUCH"}`)
	c.send(`{"jsonrpc":"2.0","method":"$/cancelRequest"}`)
	c.send(`[{"jsonrpc":"2.0","method":"ECHO","params":[1]}]`)
	c.cancel(99)
	c.sync()
	if r.echoes.Load() != 0 {
		t.Error("a call that wants no reply was made")
	}
}

func TestABatchIsAnsweredWhole(t *testing.T) {
	r := newRig(t)
	c := r.dial()
	c.send(" [" + requestText(1, "HOLD", "10") + `,7,{"jsonrpc":"2.0","method":"ECHO"},` + requestText(2, methodPing, "") + "]")
	c.sync()
	close(r.gate)
	var got []answer
	c.read(&got)
	if len(got) != 3 || got[0].Error.Code != codeInvalidRequest || string(got[1].ID) != "2" || string(got[2].Result) != "10" {
		t.Errorf("got %+v", got)
	}
}

func TestBinaryFramesAreReadAsText(t *testing.T) {
	c := newRig(t).dial()
	if err := c.socket.WriteMessage(websocket.BinaryMessage, []byte(requestText(1, "ECHO", "10"))); err != nil {
		t.Fatal(err)
	}
	c.expect(1, "10")
}

// FuzzMessage checks that any message gets at most one reply, that the reply is
// sound JSON-RPC, and that the bridge is left holding nothing.
func FuzzMessage(f *testing.F) {
	for _, fault := range faults {
		f.Add([]byte(fault.message[:min(len(fault.message), 400)]))
	}
	f.Add([]byte(requestText(1, "ECHO", `[[1,"a"],[null,{"error":"#N/A","message":"m"}]],true`)))
	f.Add([]byte("[" + requestText(1, "ECHO", "[1,2]") + "," + requestText(2, methodCancel, "1") + "]"))
	r := newRig(f)
	r.lookup = func(name string) (method, error) { // the functions have their own random tests
		if _, err := r.find(name); err != nil {
			return method{}, err
		}
		return r.find("ECHO")
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		r.tb = t
		if id := leadingID(message); id != nil && !json.Valid(id) {
			t.Errorf("the leading id is %q", id)
		}
		s := newSession(r.Bridge, nil)
		s.handle(message)
		r.awaitIdle()
		if len(s.outbox.replies) > 1 || len(s.calls) > 0 {
			t.Fatalf("%d replies, and %d calls left", len(s.outbox.replies), len(s.calls))
		}
		if len(s.outbox.replies) == 0 && !json.Valid(message) {
			t.Fatal("broken JSON got no reply")
		}
		for _, reply := range s.outbox.replies {
			checkReply(t, reply)
		}
	})
}

func checkReply(t *testing.T, reply []byte) {
	if !isBatch(reply) {
		reply = []byte("[" + string(reply) + "]")
	}
	var answers []answer
	if err := json.Unmarshal(reply, &answers); err != nil || !utf8.Valid(reply) {
		t.Fatalf("the reply is %q: %v", reply, err)
	}
	for _, a := range answers {
		if a.ID == nil || (a.Result == nil) == (a.Error == nil) {
			t.Fatalf("the reply is %s", reply)
		}
	}
}
