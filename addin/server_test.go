package addin_test

import (
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/levysheet/levysheet/addin"
)

func TestServesOnBothLoopbackAddresses(t *testing.T) {
	s := serve(t)
	hosts := []string{"localhost", "127.0.0.1"}
	if probe, err := net.Listen("tcp6", "[::1]:0"); err == nil {
		_ = probe.Close()
		hosts = append(hosts, "[::1]")
	}
	t.Log("this computer has", hosts)
	for _, host := range hosts {
		c, _, err := s.tryDial(host, http.Header{"Origin": {"https://" + host + ":" + s.port}})
		if err != nil {
			t.Fatalf("%s: %v", host, err)
		}
		if got := c.call("$/ping", "[]"); got != `"pong"` {
			t.Errorf("%s answered %s", host, got)
		}
	}
}

func TestAnotherHostNameIsRefusedOnEveryRoute(t *testing.T) {
	s := serve(t)
	for _, host := range []string{"rebound.example:" + s.port, "localhost.example:" + s.port, "localhost", "localhost:1"} {
		for _, path := range []string{"/", "/functions.json", "/status", "/ws"} {
			response, body := s.fetch(http.MethodGet, path, http.Header{"Host": {host}, "Origin": {"https://" + host}})
			if response.StatusCode != http.StatusForbidden || !strings.Contains(body, s.url) {
				t.Errorf("%s as %s: %s, %q", path, host, response.Status, body)
			}
		}
	}
}

func TestAnotherWebPageIsRefused(t *testing.T) {
	s := serve(t)
	for _, header := range []http.Header{
		{"Origin": {"https://other.example"}},
		{"Origin": {"https://localhost:1"}},
		{"Origin": {"http://localhost:" + s.port}},
		{"Origin": {s.url + ".example"}},
		{"Origin": {"null"}},
		{"Sec-Fetch-Site": {"cross-site"}},
		{"Sec-Fetch-Site": {"same-site"}},
	} {
		if _, response, err := s.tryDial("localhost", header); err == nil || response.StatusCode != http.StatusForbidden {
			t.Errorf("the socket, with %v: %v", header, err)
		}
		for _, path := range []string{"/status", "/chart.svg?model=0,1,1,2"} {
			if response, _ := s.fetch(http.MethodGet, path, header); response.StatusCode != http.StatusForbidden {
				t.Errorf("%s, with %v: %s", path, header, response.Status)
			}
		}
	}
}

func TestStoppingClosesTheSockets(t *testing.T) {
	s := serve(t)
	c := s.dial()
	c.call("$/ping", "[]")
	s.stop()
	_ = c.SetReadDeadline(time.Now().Add(patience))
	if _, _, err := c.ReadMessage(); !websocket.IsCloseError(err, websocket.CloseGoingAway) {
		t.Errorf("got %v", err)
	}
}

func TestACertificateIsRequired(t *testing.T) {
	if err := addin.Serve(t.Context(), addin.Config{}); err == nil || !strings.Contains(err.Error(), "Certificate") {
		t.Errorf("got %v", err)
	}
}
