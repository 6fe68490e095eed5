package loopback

import (
	"errors"
	"net"
	"testing"
)

func listen(t *testing.T) ([]net.Listener, int) {
	t.Helper()
	listeners, port, err := Listen(0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		for _, listener := range listeners {
			_ = listener.Close()
		}
	})
	return listeners, port
}

func TestListensOnLoopbackAloneAndOnOnePort(t *testing.T) {
	listeners, port := listen(t)
	for _, listener := range listeners {
		if address := listener.Addr().(*net.TCPAddr); !address.IP.IsLoopback() || address.Port != port {
			t.Errorf("it listens on %v, and says port %d", address, port)
		}
	}
}

// A program on the other address would get some of the connections to localhost.
func TestAPortHeldOnEitherAddressIsInUse(t *testing.T) {
	families, _ := listen(t)
	for held := range families {
		listeners, port := listen(t)
		for i, listener := range listeners {
			if i != held {
				_ = listener.Close()
			}
		}
		if _, _, err := Listen(port); !errors.Is(err, ErrInUse) {
			t.Errorf("with %v held, got %v", listeners[held].Addr(), err)
		}
	}
}
