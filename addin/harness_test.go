package addin_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"log"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/levysheet/levysheet/addin"
	"github.com/levysheet/levysheet/internal/certificate"
)

// patience bounds every wait, so that a fault fails a test and does not hang it.
const patience = time.Minute

// server is the add-in, served by this process on a free port.
type server struct {
	tb    testing.TB
	url   string
	port  string
	trust *tls.Config
	stop  context.CancelFunc
}

func serve(tb testing.TB) *server {
	tb.Helper()
	pair, err := certificate.New(time.Now())
	if err != nil {
		tb.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &server{tb: tb, stop: stop, trust: &tls.Config{RootCAs: x509.NewCertPool()}}
	s.trust.RootCAs.AddCert(pair.Leaf)
	listening, done := make(chan string), make(chan error)
	go func() {
		done <- addin.Serve(ctx, addin.Config{
			Version:     "1.2.3",
			Certificate: func() *tls.Certificate { return pair },
			Listening:   func(url string) { listening <- url },
			Log:         log.New(io.Discard, "", 0),
		})
	}()
	select {
	case err := <-done:
		tb.Fatal(err)
	case s.url = <-listening:
	}
	s.port = strings.TrimPrefix(s.url, "https://localhost:")
	tb.Cleanup(func() {
		stop()
		if err := <-done; err != nil {
			tb.Error(err)
		}
	})
	return s
}

// fetch sends a request to the server, whatever Host its header claims.
func (s *server) fetch(method, path string, header http.Header) (*http.Response, string) {
	s.tb.Helper()
	request, err := http.NewRequest(method, s.url+path, nil)
	if err != nil {
		s.tb.Fatal(err)
	}
	if header != nil {
		request.Header, request.Host = header, header.Get("Host")
	}
	transport := &http.Transport{TLSClientConfig: s.trust, DisableKeepAlives: true}
	response, err := transport.RoundTrip(request)
	if err != nil {
		s.tb.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		s.tb.Fatal(err)
	}
	return response, string(body)
}

func (s *server) get(path string) (*http.Response, string) {
	s.tb.Helper()
	return s.fetch(http.MethodGet, path, nil)
}

func (s *server) tryDial(host string, header http.Header) (socket, *http.Response, error) {
	conn, response, err := (&websocket.Dialer{TLSClientConfig: s.trust}).Dial("wss://"+host+":"+s.port+"/ws", header)
	return socket{s.tb, conn}, response, err
}

// dial opens a socket, which the server closes when it stops.
func (s *server) dial() socket {
	s.tb.Helper()
	c, _, err := s.tryDial("localhost", nil)
	if err != nil {
		s.tb.Fatal(err)
	}
	return c
}

type socket struct {
	tb testing.TB
	*websocket.Conn
}

func request(id int, method, params string) string {
	return fmt.Sprintf(`{"jsonrpc":"2.0","id":%d,"method":%q,"params":%s}`, id, method, params)
}

func (c socket) send(message string) {
	if err := c.WriteMessage(websocket.TextMessage, []byte(message)); err != nil {
		c.tb.Error(err)
	}
}

func (c socket) receive() string {
	_ = c.SetReadDeadline(time.Now().Add(patience))
	_, message, err := c.ReadMessage()
	if err != nil {
		c.tb.Fatal(err)
	}
	return string(message)
}

// call returns the encoded result of one call.
func (c socket) call(method, params string) string {
	c.tb.Helper()
	c.send(request(0, method, params))
	reply := c.receive()
	result, ok := strings.CutPrefix(reply, `{"jsonrpc":"2.0","id":0,"result":`)
	if !ok {
		c.tb.Fatalf("the reply is %s", reply)
	}
	return strings.TrimSuffix(result, "}")
}
