package setup

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"time"

	"github.com/levysheet/levysheet/internal/certificate"
	"github.com/levysheet/levysheet/internal/loopback"
	"github.com/levysheet/levysheet/manifest"
)

const (
	cureInstall        = "run levysheet install"
	cureInstallRestart = "run levysheet install, then restart Excel"
)

// Finding is the result of one check.
type Finding struct {
	Check  string
	Detail string
	Cure   string // empty if all is well
}

// Diagnose checks all that Excel needs to reach a server on port, whose
// release should be version. It changes nothing.
func (s *System) Diagnose(ctx context.Context, port int, version string) []Finding {
	pair, err := s.store().Load()
	findings := []Finding{s.checkCertificate(pair, err)}
	r, _, err := s.record()
	if err != nil {
		findings = append(findings, Finding{"settings", s.recordPath() + " is damaged", cureInstall})
	}
	if p := s.platform(); p == nil {
		findings = append(findings,
			Finding{"trust", "not checked on this system: your browser must trust " + s.store().PublicPath(), ""},
			Finding{"registration", "not checked on this system: upload the manifest to Excel on the web", ""})
	} else {
		trust := Finding{"trust", "there is no certificate to trust", cureInstall}
		if pair != nil {
			trust = checkSetting("trust", p.trust(certificate.Thumbprint(pair)), cureInstallRestart)
		}
		findings = append(findings, trust, checkSetting("registration", p.registration(port), cureInstallRestart))
		if r.Autostart {
			findings = append(findings, checkSetting("autostart", p.autostart(port), cureInstall))
		}
	}
	cure := fmt.Sprintf("run levysheet install --port %d, then restart Excel", port)
	findings = append(findings, checkSetting("manifest", s.manifestSetting(port), cure))
	return append(findings, checkServer(ctx, port, pair, version)...)
}

func (s *System) checkCertificate(pair *tls.Certificate, err error) Finding {
	f := Finding{Check: "certificate", Cure: cureInstall}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		f.Detail = "there is none"
	case err != nil:
		f.Detail = err.Error()
	case !certificate.Valid(pair, s.Now):
		f.Detail = "it has expired, or the clock is wrong: its last day is " + certificate.Expiry(pair)
	case certificate.Due(pair, s.Now):
		f.Detail = "it expires soon, on " + certificate.Expiry(pair)
	case s.store().Exposed():
		f.Detail = "other users may read its key, " + s.store().KeyPath()
	default:
		f.Detail, f.Cure = "valid until "+certificate.Expiry(pair), ""
	}
	return f
}

func checkSetting(check string, s setting, cure string) Finding {
	switch now, err := s.inspect(); {
	case err != nil:
		return Finding{check, fmt.Sprintf("cannot check %s: %v", s.name, err), "mend that, and " + cure}
	case now == absent:
		return Finding{check, "missing: " + s.name, cure}
	case now == stale:
		return Finding{check, "out of date: " + s.name, cure}
	default:
		return Finding{check, s.name, ""}
	}
}

// checkServer checks what holds the port, and its versions.
func checkServer(ctx context.Context, port int, pair *tls.Certificate, version string) []Finding {
	status, err := fetchStatus(ctx, port, pair)
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" {
		return []Finding{{"port", fmt.Sprintf("nothing is listening on port %d", port), "run levysheet serve, and leave it running"}}
	}
	if err != nil || status.Name != loopback.ServerName {
		return []Finding{{
			"port", fmt.Sprintf("port %d is held by another program, or by a levysheet with another certificate", port),
			"stop that program, or move with levysheet install --port N",
		}}
	}
	running := fmt.Sprintf("%s with add-in %s", status.Version, status.ManifestVersion)
	versions := Finding{"versions", "this program and the server are both " + running, ""}
	if ours := fmt.Sprintf("%s with add-in %s", version, manifest.Version); running != ours {
		versions.Detail = fmt.Sprintf("this program is %s, but the server is %s", ours, running)
		versions.Cure = "stop the server, run levysheet install and levysheet serve, then restart Excel"
	}
	return []Finding{{"port", "levysheet answers at " + loopback.URL(port), ""}, versions}
}

// fetchStatus asks the server on port about itself, trusting pair alone.
func fetchStatus(ctx context.Context, port int, pair *tls.Certificate) (status loopback.Status, err error) {
	secure := &tls.Config{RootCAs: x509.NewCertPool()}
	if pair != nil {
		secure.RootCAs.AddCert(pair.Leaf)
		secure.Time = func() time.Time { return pair.Leaf.NotBefore } // its dates have their own check
	}
	client := &http.Client{
		Timeout:       5 * time.Second,
		Transport:     &http.Transport{TLSClientConfig: secure, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, loopback.URL(port)+"/status", nil)
	if err != nil {
		return status, err
	}
	response, err := client.Do(request)
	if err != nil {
		return status, err
	}
	defer func() { _ = response.Body.Close() }()
	const longest = 4096
	err = json.NewDecoder(io.LimitReader(response.Body, longest)).Decode(&status)
	return status, err
}
