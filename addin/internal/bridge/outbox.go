package bridge

import (
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

// outbox holds a socket's replies until they are written, so that a client
// that reads slowly holds up no calculation.
type outbox struct {
	socket *websocket.Conn
	limit  int

	mu      sync.Mutex
	changed sync.Cond
	replies [][]byte
	bytes   int // in replies, or being written
	closed  bool
}

func newOutbox(socket *websocket.Conn, limit int) *outbox {
	o := &outbox{socket: socket, limit: limit}
	o.changed.L = &o.mu
	return o
}

// send queues a reply, if there is one, and never blocks.
func (o *outbox) send(reply []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case reply == nil || o.closed:
	case o.bytes+len(reply) > o.limit:
		o.closed = true
		go o.close(websocket.ClosePolicyViolation, "too many replies are unread; read them as they come")
	default:
		o.replies = append(o.replies, reply)
		o.bytes += len(reply)
		o.changed.Signal()
	}
}

// write sends replies until the outbox is closed.
func (o *outbox) write() {
	written := 0
	for {
		replies := o.take(written)
		if replies == nil {
			return
		}
		written = 0
		for _, reply := range replies {
			if o.socket.WriteMessage(websocket.TextMessage, reply) != nil {
				o.close(websocket.CloseInternalServerErr, "")
				return
			}
			written += len(reply)
		}
	}
}

// take releases the bytes written so far, and waits for more replies. It
// returns nil once the outbox is closed.
func (o *outbox) take(written int) [][]byte {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.bytes -= written
	for len(o.replies) == 0 && !o.closed {
		o.changed.Wait()
	}
	replies := o.replies
	o.replies = nil
	return replies
}

// close tells the client why, if it is listening, and closes the socket.
func (o *outbox) close(code int, reason string) {
	o.mu.Lock()
	o.closed, o.replies = true, nil
	o.changed.Signal()
	o.mu.Unlock()
	const patience = time.Second
	_ = o.socket.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(code, reason), time.Now().Add(patience))
	_ = o.socket.Close()
}
