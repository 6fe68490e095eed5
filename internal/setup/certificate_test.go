package setup

import (
	"crypto/tls"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/internal/certificate"
)

// serverCertificate returns what serve would show, and its warnings.
func (c *computer) serverCertificate() (func() *tls.Certificate, string) {
	c.t.Helper()
	var warnings strings.Builder
	latest, err := c.ServerCertificate(&warnings)
	c.must(err)
	return latest, warnings.String()
}

func TestServeNeedsNoInstallAndInstallKeepsItsCertificate(t *testing.T) {
	c := newComputer(t, "windows")
	latest, warnings := c.serverCertificate()
	first := certificate.Thumbprint(latest())
	expectText(t, warnings, "Made a new certificate", "levysheet install")
	c.expectChanges()

	c.install(Choices{})
	if _, warnings = c.serverCertificate(); c.held[first] == "" || c.thumbprint() != first || warnings != "" {
		t.Errorf("%s became %s, with the warning %q", first, c.thumbprint(), warnings)
	}
}

func TestServeRenewsOrSaysHow(t *testing.T) {
	for _, test := range []struct {
		name      string
		installed bool
		daysLeft  int
		renewed   bool
	}{
		{"expiring and trusted", true, 10, false},
		{"expiring and never trusted", false, 10, true},
		{"expired", true, -1, true},
	} {
		t.Run(test.name, func(t *testing.T) {
			c := newComputer(t, "darwin")
			if c.serverCertificate(); test.installed {
				c.install(Choices{})
			}
			old := c.thumbprint()
			c.ageUntil(test.daysLeft)
			latest, warnings := c.serverCertificate()
			expectText(t, warnings, "Run levysheet install")
			if renewed := certificate.Thumbprint(latest()) != old; renewed != test.renewed || !certificate.Valid(latest(), c.Now) {
				t.Errorf("renewed: %v; it expires on %s", renewed, certificate.Expiry(latest()))
			}

			c.install(Choices{}) // under the running server
			if certificate.Due(latest(), c.Now) || c.held[certificate.Thumbprint(latest())] == "" || c.held[old] != "" {
				t.Errorf("after install it expires on %s, and the system holds %v", certificate.Expiry(latest()), c.held)
			}
		})
	}
}

func TestServeReplacesADamagedKey(t *testing.T) {
	c := newComputer(t, "linux")
	c.write(c.store().KeyPath(), "-----BEGIN")
	if latest, _ := c.serverCertificate(); !c.store().Holds(latest()) {
		t.Error("the store does not hold what is served")
	}
}
