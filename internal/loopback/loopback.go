// Package loopback is what the server and the commands that look for it agree
// on: where it listens, and how it describes itself.
package loopback

import (
	"errors"
	"fmt"
	"net"
	"runtime"
	"strconv"
	"syscall"
)

// ServerName is the Name in our Status.
const ServerName = "levysheet"

// Status is the body of /status.
type Status struct {
	Name               string `json:"name"`
	Version            string `json:"version"`
	ManifestVersion    string `json:"manifest_version"`
	CertificateExpires string `json:"certificate_expires"`
	CertificateDue     bool   `json:"certificate_due"` // for renewal
	Pending            int    `json:"pending"`         // calculations waiting or running
}

// URL returns the address of the server on port.
func URL(port int) string { return "https://localhost:" + strconv.Itoa(port) }

// ErrInUse is wrapped by the error of Listen when a program holds the port.
var ErrInUse = errors.New("in use")

// Listen opens the same port on 127.0.0.1 and ::1, since localhost may mean
// either, and returns it; 0 picks one. A computer without IPv6 gets the first alone.
func Listen(port int) ([]net.Listener, int, error) {
	const tries = 10 // to pick a port that is free on both
	for try := 1; ; try++ {
		listeners, err := listenOnBoth(port)
		switch {
		case err == nil:
			return listeners, listeners[0].Addr().(*net.TCPAddr).Port, nil
		case !inUse(err):
			return nil, 0, fmt.Errorf("cannot listen on port %d: %w; choose another with --port", port, err)
		case port != 0 || try == tries:
			return nil, 0, fmt.Errorf("port %d is %w", port, ErrInUse)
		}
	}
}

func listenOnBoth(port int) ([]net.Listener, error) {
	v4, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port})
	if err != nil {
		return nil, err
	}
	v6, err := net.ListenTCP("tcp6", &net.TCPAddr{IP: net.IPv6loopback, Port: v4.Addr().(*net.TCPAddr).Port})
	switch {
	case err == nil:
		return []net.Listener{v4, v6}, nil
	case inUse(err):
		return nil, errors.Join(err, v4.Close())
	default:
		return []net.Listener{v4}, nil
	}
}

func inUse(err error) bool {
	const winsockInUse = syscall.Errno(10048) // WSAEADDRINUSE
	return errors.Is(err, syscall.EADDRINUSE) || runtime.GOOS == "windows" && errors.Is(err, winsockInUse)
}
