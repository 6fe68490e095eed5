package setup

import (
	"context"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/addin"
	"github.com/levysheet/levysheet/manifest"
)

// serve runs release 1.0 on a free port, until stop is called or the test ends.
func (c *computer) serve() (port int, stop func()) {
	latest, _ := c.serverCertificate()
	ctx, cancel := context.WithCancel(context.Background())
	listening, done := make(chan string, 1), make(chan struct{})
	go func() {
		defer close(done)
		defer close(listening)
		_ = addin.Serve(ctx, addin.Config{
			Version: "1.0", Certificate: latest, Log: log.New(io.Discard, "", 0), Listening: func(url string) { listening <- url },
		})
	}()
	stop = func() {
		cancel()
		<-done
	}
	c.t.Cleanup(stop)
	port, err := strconv.Atoi(strings.TrimPrefix(<-listening, "https://localhost:"))
	c.must(err)
	return port, stop
}

// expectFaults checks that just the named checks fail, and returns their details and cures.
func (c *computer) expectFaults(port int, version string, want ...string) (text string) {
	c.t.Helper()
	before := c.files()
	c.changes = nil
	var failed []string
	for _, finding := range c.Diagnose(c.t.Context(), port, version) {
		if finding.Cure != "" {
			failed = append(failed, finding.Check)
			text += finding.Detail + ": " + finding.Cure + "\n"
		}
	}
	if !slices.Equal(failed, want) {
		c.t.Errorf("%v failed, and %v should:\n%s", failed, want, text)
	}
	if c.expectChanges(); !maps.Equal(before, c.files()) {
		c.t.Error("doctor changed a file")
	}
	return text
}

func TestDoctorFindsEachFaultOfSetUpAndInstallCuresIt(t *testing.T) {
	type fault struct {
		spoil  func(c *computer, port int)
		checks []string
		text   string
	}
	faults := map[string]fault{
		"untrusted":    {func(c *computer, _ int) { delete(c.held, c.thumbprint()) }, []string{"trust"}, "missing: trust"},
		"expiring":     {func(c *computer, _ int) { c.ageUntil(10) }, []string{"certificate"}, "expires soon"},
		"expired":      {func(c *computer, _ int) { c.ageUntil(-1) }, []string{"certificate"}, "has expired"},
		"unregistered": {func(c *computer, port int) { c.must(c.platform().registration(port).unset()) }, []string{"registration"}, "restart Excel"},
		"moved":        {func(c *computer, _ int) { c.Executable += "2" }, []string{"autostart"}, "out of date"},
		"old manifest": {func(c *computer, port int) {
			c.write(c.manifestPath(), strings.Replace(string(manifest.XML(port)), manifest.Version, "0.9.0.0", 1))
		}, []string{"manifest"}, "out of date"},
		"damaged settings": {func(c *computer, _ int) { c.write(c.recordPath(), "{") }, []string{"settings"}, "install.json is damaged"},
	}
	if runtime.GOOS != "windows" {
		faults["open key"] = fault{func(c *computer, _ int) { c.must(os.Chmod(c.store().KeyPath(), 0o644)) }, []string{"certificate"}, "other users"}
	}
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			onEach(t, desktops, func(t *testing.T, c *computer) {
				port, _ := c.serve()
				c.install(Choices{Port: &port, Autostart: new(true)})
				c.expectFaults(port, "1.0")
				fault.spoil(c, port)
				expectText(t, c.expectFaults(port, "1.0", fault.checks...), fault.text, "run levysheet install")
				c.install(Choices{Port: &port})
				c.expectFaults(port, "1.0")
			})
		})
	}
}

func TestDoctorChecksTheServer(t *testing.T) {
	c := newComputer(t, "linux")
	port, stop := c.serve()
	c.install(Choices{Port: &port})
	c.expectFaults(port, "1.0")
	expectText(t, c.expectFaults(port, "2.0", "versions"), "this program is 2.0", "the server is 1.0", "stop the server")
	stop()
	expectText(t, c.expectFaults(port, "1.0", "port"), "nothing is listening", "run levysheet serve")
}

func TestDoctorBeforeInstallWithThePortTaken(t *testing.T) {
	other := httptest.NewServer(http.NotFoundHandler())
	defer other.Close()
	onEach(t, desktops, func(t *testing.T, c *computer) {
		text := c.expectFaults(other.Listener.Addr().(*net.TCPAddr).Port, "1.0", "certificate", "trust", "registration", "manifest", "port")
		expectText(t, text, "held by another program", "install --port N")
	})
}
