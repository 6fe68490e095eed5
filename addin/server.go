// Package addin serves the Excel add-in from this computer to itself: the task
// pane, its script and help, the manifest, and the websocket bridge that
// answers cell formulas. docs/bridge.md has the routes, limits and security.
package addin

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/levysheet/levysheet/internal/loopback"
)

// Config says how to serve the add-in.
type Config struct {
	// Port is the port of localhost to listen on; 0 picks a free one.
	Port int

	// Version is the release that the pane and /status report.
	Version string

	// Certificate returns the certificate for localhost, with its Leaf. It is
	// asked for each connection, so a renewal needs no restart.
	Certificate func() *tls.Certificate

	// Listening, if not nil, is told the URL once connections are accepted.
	Listening func(url string)

	// Log takes failed handshakes and the like; nil means the standard logger.
	Log *log.Logger
}

// Serve serves the add-in over HTTPS on the loopback addresses until ctx ends,
// and then returns nil.
func Serve(ctx context.Context, config Config) error {
	if config.Certificate == nil {
		return errors.New("addin: Config.Certificate is required")
	}
	listeners, port, err := loopback.Listen(config.Port)
	if err != nil {
		return err
	}
	config.Port = port
	ctx, closeSockets := context.WithCancel(ctx) // Server.Close leaves websockets open
	defer closeSockets()
	server := &http.Server{
		Handler:           guard(port, routes(config)),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second,
		WriteTimeout:      30 * time.Second,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          config.Log,
	}
	defer func() { _ = server.Close() }()
	secure := &tls.Config{
		MinVersion:     tls.VersionTLS12,
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return config.Certificate(), nil },
	}
	failed := make(chan error, len(listeners))
	for _, listener := range listeners {
		go func() { failed <- server.Serve(tls.NewListener(listener, secure)) }()
	}
	if config.Listening != nil {
		config.Listening(loopback.URL(port))
	}
	select {
	case <-ctx.Done():
		return nil
	case err := <-failed:
		return fmt.Errorf("the server stopped: %w", err)
	}
}

// guard refuses a request that is addressed to another name. A web page could
// otherwise point its own name at 127.0.0.1 and pass as our origin.
func guard(port int, next http.Handler) http.Handler {
	ours := map[string]bool{}
	for _, name := range []string{"localhost", "127.0.0.1", "[::1]"} {
		ours[name+":"+strconv.Itoa(port)] = true
		ours[name] = port == 443
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !ours[r.Host] {
			http.Error(w, "this server answers only to "+loopback.URL(port), http.StatusForbidden)
			return
		}
		w.Header().Set("X-Content-Type-Options", "nosniff")
		next.ServeHTTP(w, r)
	})
}

// ownPagesOnly refuses a request made by any web page but ours. A program that
// is not a browser sends neither header, and is let in.
func ownPagesOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		foreign := origin != "https://"+r.Host
		if origin == "" {
			foreign = site == "cross-site" || site == "same-site"
		}
		if foreign {
			http.Error(w, "only levysheet's own page may use this route", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
