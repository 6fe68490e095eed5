// Package certificate makes and keeps the user's certificate for localhost.
//
// It is one self-signed server certificate, not an authority and a certificate
// issued by it. It cannot sign others and names only the loopback addresses,
// so trusting it vouches for no other site, even if its key is stolen. mkcert
// and truststore install an authority and need admin rights, and so are not used.
package certificate

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha1"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/levysheet/levysheet/internal/atomicfile"
)

const (
	day = 24 * time.Hour

	// lifetime is just within the 825 days that macOS accepts.
	lifetime = 820 * day

	// notice is how long before its end a certificate is due for renewal.
	notice = 30 * day
)

// Store is the folder that holds the certificate, and nothing else.
type Store string

// KeyPath is the private file. It holds the certificate too, so that the pair
// is replaced in one step.
func (s Store) KeyPath() string { return filepath.Join(string(s), "localhost.key") }

// PublicPath is the certificate alone, for trust stores and clients.
func (s Store) PublicPath() string { return filepath.Join(string(s), "localhost.crt") }

// Load reads the certificate and its key.
func (s Store) Load() (*tls.Certificate, error) {
	both, err := os.ReadFile(s.KeyPath())
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(both, both)
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", s.KeyPath(), err)
	}
	return &pair, nil
}

// Save writes the pair, closed to other users, and the public copy. It leaves
// alone a file that is already right.
func (s Store) Save(pair *tls.Certificate) error {
	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(string(s), 0o700); err != nil {
		return fmt.Errorf("cannot make a folder for the certificate: %w", err)
	}
	if err := s.restrict(); err != nil {
		return fmt.Errorf("cannot close %s to other users: %w", s, err)
	}
	public := publicPEM(pair)
	private := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})
	if err := update(s.KeyPath(), 0o600, append(private, public...)); err != nil {
		return err
	}
	return update(s.PublicPath(), 0o644, public)
}

// Holds reports whether the store is as Save would leave it.
func (s Store) Holds(pair *tls.Certificate) bool {
	saved, err := s.Load()
	return err == nil && pair != nil && saved.Leaf.Equal(pair.Leaf) && fileIs(s.PublicPath(), publicPEM(pair)) && !s.Exposed()
}

func publicPEM(pair *tls.Certificate) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Leaf.Raw})
}

func fileIs(path string, contents []byte) bool {
	old, err := os.ReadFile(path)
	return err == nil && bytes.Equal(old, contents)
}

func update(path string, perm os.FileMode, contents []byte) error {
	if fileIs(path, contents) {
		return nil
	}
	return atomicfile.Write(path, perm, func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	})
}

// New makes a certificate that is valid from now.
func New(now time.Time) (*tls.Certificate, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: "levysheet on localhost"},
		NotBefore:             now.Add(-day), // in case the clock is put back
		NotAfter:              now.Add(lifetime),
		DNSNames:              []string{"localhost"},
		IPAddresses:           []net.IP{net.IPv4(127, 0, 0, 1), net.IPv6loopback},
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true, // with IsCA false
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	leaf, err := x509.ParseCertificate(der)
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}, err
}

// Valid reports whether now is within the certificate's dates.
func Valid(pair *tls.Certificate, now time.Time) bool {
	return now.After(pair.Leaf.NotBefore) && now.Before(pair.Leaf.NotAfter)
}

// Due reports whether the certificate is not valid now, or soon will not be.
func Due(pair *tls.Certificate, now time.Time) bool {
	return !Valid(pair, now) || !Valid(pair, now.Add(notice))
}

// Expiry returns the certificate's last day, as 2031-01-31.
func Expiry(pair *tls.Certificate) string { return pair.Leaf.NotAfter.Format(time.DateOnly) }

// Thumbprint returns the SHA-1 hash by which the trust stores of Windows and
// macOS name a certificate.
func Thumbprint(pair *tls.Certificate) string { return fmt.Sprintf("%X", sha1.Sum(pair.Leaf.Raw)) }
