package certificate

import (
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

var today = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)

func newPair(t *testing.T) *tls.Certificate {
	t.Helper()
	pair, err := New(today)
	if err != nil {
		t.Fatal(err)
	}
	return pair
}

// accepted reports whether a client that trusts only trusted accepts shown for host.
func accepted(trusted, shown *x509.Certificate, host string, use x509.ExtKeyUsage) bool {
	roots := x509.NewCertPool()
	roots.AddCert(trusted)
	_, err := shown.Verify(x509.VerifyOptions{DNSName: host, Roots: roots, CurrentTime: today, KeyUsages: []x509.ExtKeyUsage{use}})
	return err == nil
}

func TestItServesOnlyTheLoopbackNames(t *testing.T) {
	leaf := newPair(t).Leaf
	for host, want := range map[string]bool{
		"localhost": true, "127.0.0.1": true, "::1": true, "bank.example": false, "a.localhost": false, "192.0.2.1": false,
	} {
		if got := accepted(leaf, leaf, host, x509.ExtKeyUsageServerAuth); got != want {
			t.Errorf("accepted for %s: %v", host, got)
		}
	}
	if accepted(leaf, leaf, "", x509.ExtKeyUsageCodeSigning) {
		t.Error("it may sign code")
	}
}

func TestItsKeyCannotVouchForAnotherSite(t *testing.T) {
	ours := newPair(t)
	template := &x509.Certificate{DNSNames: []string{"bank.example"}, NotBefore: ours.Leaf.NotBefore, NotAfter: ours.Leaf.NotAfter}
	der, err := x509.CreateCertificate(rand.Reader, template, ours.Leaf, newPair(t).Leaf.PublicKey, ours.PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	issued, err := x509.ParseCertificate(der)
	if err != nil {
		t.Fatal(err)
	}
	if accepted(ours.Leaf, issued, "bank.example", x509.ExtKeyUsageServerAuth) {
		t.Error("a certificate signed with our key is accepted")
	}
	if leaf := ours.Leaf; !leaf.BasicConstraintsValid || leaf.IsCA || leaf.KeyUsage&x509.KeyUsageCertSign != 0 {
		t.Error("it does not say that it is no authority")
	}
}

func TestDates(t *testing.T) {
	pair := newPair(t)
	if life := pair.Leaf.NotAfter.Sub(pair.Leaf.NotBefore); life > 825*day {
		t.Errorf("macOS refuses a life of %v", life)
	}
	for _, test := range []struct {
		days       int
		valid, due bool
	}{{-2, false, true}, {0, true, false}, {789, true, false}, {791, true, true}, {821, false, true}} {
		now := today.AddDate(0, 0, test.days)
		if Valid(pair, now) != test.valid || Due(pair, now) != test.due {
			t.Errorf("on day %d valid is %v and due is %v", test.days, Valid(pair, now), Due(pair, now))
		}
	}
}

func saved(t *testing.T) (Store, *tls.Certificate) {
	t.Helper()
	store, pair := Store(filepath.Join(t.TempDir(), "certificate")), newPair(t)
	if err := store.Save(pair); err != nil {
		t.Fatal(err)
	}
	return store, pair
}

func TestTheStoreHoldsWhatWasSavedAndPublishesNoKey(t *testing.T) {
	store, pair := saved(t)
	if !store.Holds(pair) || store.Holds(newPair(t)) {
		t.Error("it does not hold just the pair that was saved")
	}
	public, err := os.ReadFile(store.PublicPath())
	if err != nil || !strings.HasPrefix(string(public), "-----BEGIN CERTIFICATE") || strings.Contains(string(public), "PRIVATE") {
		t.Errorf("the public file holds %s: %v", public, err)
	}
	if err := os.WriteFile(store.KeyPath(), public, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := store.Load(); err == nil || !strings.Contains(err.Error(), "localhost.key is damaged") {
		t.Errorf("without the key, got %v", err)
	}
}

func TestTheKeyIsForItsOwnerAlone(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has access lists, not modes")
	}
	store, pair := saved(t)
	check := func() {
		t.Helper()
		for path, want := range map[string]os.FileMode{store.KeyPath(): 0o600, string(store): 0o700} {
			if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want {
				t.Errorf("%s is %v: %v", path, info, err)
			}
		}
	}
	check()
	if err := os.Chmod(store.KeyPath(), 0o644); err != nil {
		t.Fatal(err)
	}
	if !store.Exposed() || store.Holds(pair) {
		t.Error("an open key is not noticed")
	}
	if err := store.Save(newPair(t)); err != nil {
		t.Fatal(err)
	}
	check()
}
