package bridge

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/levysheet/levysheet/functions"
)

func TestMessageSizeLimit(t *testing.T) {
	c := newRig(t).dial()
	padded := func(size int) string {
		short := requestText(7, "ECHO", "10")
		return strings.Replace(short, "10", "10"+strings.Repeat(" ", size-len(short)), 1)
	}
	c.send(padded(MaxMessageBytes))
	c.expect(7, "10")
	for _, size := range []int{MaxMessageBytes + 1, 2 * MaxMessageBytes} {
		c.send(padded(size))
		c.expectFault("7", codeTooLarge, "4 MiB")
	}
	c.send(`{"params":["` + strings.Repeat("x", MaxMessageBytes) + `"],"id":7}`)
	c.expectFault("null", codeTooLarge, "4 MiB")
	c.sync()
}

func TestArraySizeLimit(t *testing.T) {
	c := newRig(t).dial()
	c.call(1, "LEVY_SURV", `"hazard h=0.01 rate=0",[`+strings.Repeat("1,", functions.MaxCells)+"1]")
	c.expect(1, `{"error":"#VALUE!","message":"times has 100001 cells; the limit is 100000`)
}

func TestPendingCallLimit(t *testing.T) {
	r := newRig(t, func(l *limits) { l.pendingCalls = 3 })
	c := r.dial()
	for id := range 4 {
		c.call(id, "HOLD", "10")
	}
	c.expectFault("3", codeBusy, "limit of 3 pending calls")
	c.cancel(0)
	c.expect(0, "cancelled")
	c.call(3, "ECHO", "20")
	c.expect(3, "20")
}

func TestPendingArgumentLimit(t *testing.T) {
	r := newRig(t, func(l *limits) { l.pendingBytes = 1 << 20 })
	c := r.dial()
	large := `"` + strings.Repeat("x", 600_000) + `"`
	c.call(1, "HOLD", "10,"+large)
	c.call(2, "HOLD", "20,"+large)
	c.expectFault("2", codeBusy, "1 MiB of arguments")
	close(r.gate)
	c.expect(1, "10")
	c.call(2, "HOLD", "20,"+large)
	c.expect(2, "20")
}

func TestSocketLimit(t *testing.T) {
	r := newRig(t, func(l *limits) { l.sockets = 1 })
	first := r.dial()
	if _, response, err := new(websocket.Dialer).Dial(r.url, nil); err == nil || response.StatusCode != http.StatusServiceUnavailable {
		t.Fatalf("the second socket got %v", err)
	}
	_ = first.socket.Close()
	r.await("the socket is released", func() bool { return r.sockets.Load() == 0 })
	r.dial().sync()
}

func TestAClientThatDoesNotReadIsDroppedAlone(t *testing.T) {
	r := newRig(t, func(l *limits) { l.unsentBytes = 1 << 20 })
	deaf, other := r.dial(), r.dial()
	for id := range 500 { // far more than the system's buffers hold
		_ = deaf.socket.WriteMessage(websocket.TextMessage, []byte(requestText(id, "TEXT", "200000")))
	}
	r.await("it is dropped", func() bool { return r.sockets.Load() == 1 })
	for id := range 20 { // the limit is on what is unread, not on the total
		other.call(id, "TEXT", "200000")
		other.expect(id, "xxx")
	}
}

func TestUnfinishedBatchesCountAsUnread(t *testing.T) {
	r := newRig(t, func(l *limits) { l.unsentBytes = 1 << 20 })
	c := r.dial()
	for id := range 2 {
		c.send(fmt.Sprintf("[%s,%s]", requestText(id, "HOLD", "10"), requestText(10+id, "TEXT", "600000")))
	}
	_ = c.socket.SetReadDeadline(time.Now().Add(patience))
	if _, _, err := c.socket.ReadMessage(); !websocket.IsCloseError(err, websocket.ClosePolicyViolation) {
		t.Errorf("got %v", err)
	}
	r.awaitIdle()
}
