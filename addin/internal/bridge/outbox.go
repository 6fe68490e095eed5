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
	bytes   int // of replies that are reserved, queued or being written
	closed  bool
}

func newOutbox(socket *websocket.Conn, limit int) *outbox {
	o := &outbox{socket: socket, limit: limit}
	o.changed.L = &o.mu
	return o
}

// reserve counts a reply against the limit, and reports whether it may be kept.
// The socket of a client that is too far behind is closed.
func (o *outbox) reserve(bytes int) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.bytes += bytes; o.bytes > o.limit && !o.closed {
		o.closed = true
		go o.close(websocket.ClosePolicyViolation, "too many replies are unread; read them as they come, and send smaller batches")
	}
	return !o.closed
}

func (o *outbox) release(bytes int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.bytes -= bytes
}

// send queues a reply, if there is one, and never blocks.
func (o *outbox) send(reply []byte) {
	if reply == nil || !o.reserve(len(reply)) {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.replies = append(o.replies, reply)
	o.changed.Signal()
}

// write sends replies until the outbox is closed.
func (o *outbox) write() {
	for replies := o.take(); replies != nil; replies = o.take() {
		for _, reply := range replies {
			if o.socket.WriteMessage(websocket.TextMessage, reply) != nil {
				o.close(websocket.CloseInternalServerErr, "")
				return
			}
			o.release(len(reply))
		}
	}
}

// take waits for replies. It returns nil once the outbox is closed.
func (o *outbox) take() [][]byte {
	o.mu.Lock()
	defer o.mu.Unlock()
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
