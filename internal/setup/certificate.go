package setup

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/levysheet/levysheet/internal/certificate"
)

// ServerCertificate makes the certificate if need be, and returns a function
// that gives the latest one, so that install can renew it under a running server.
//
// A new certificate is not trusted until install has run. So one that is
// installed and still valid is kept to its end, with a warning.
func (s *System) ServerCertificate(warnings io.Writer) (func() *tls.Certificate, error) {
	store := s.store()
	_, installed, _ := s.record() // a damaged record still shows an install
	pair, err := store.Load()
	warning := ""
	switch usable := err == nil && certificate.Valid(pair, s.Now); {
	case usable && !certificate.Due(pair, s.Now):
	case usable && installed:
		warning = fmt.Sprintf("The certificate expires on %s. Run levysheet install to renew it; the server can stay running.\n", certificate.Expiry(pair))
	default:
		if pair, err = certificate.New(s.Now); err != nil {
			return nil, err
		}
		warning = fmt.Sprintf("Made a new certificate, %s. Run levysheet install so that Excel trusts it.\n", store.PublicPath())
	}
	if err := store.Save(pair); err != nil {
		return nil, err
	}
	fmt.Fprint(warnings, warning)
	return func() *tls.Certificate {
		if latest, err := store.Load(); err == nil {
			return latest
		}
		return pair
	}, nil
}

// certificateSetting is the store holding pair, which uninstall may leave nil.
func (s *System) certificateSetting(pair *tls.Certificate) setting {
	store := s.store()
	return setting{
		name: "the certificate for localhost and its key, " + string(store),
		inspect: func() (state, error) {
			if _, err := os.Stat(string(store)); errors.Is(err, fs.ErrNotExist) {
				return absent, nil
			}
			return stateOf(store.Holds(pair)), nil
		},
		set:   func() error { return store.Save(pair) },
		unset: func() error { return os.RemoveAll(string(store)) },
	}
}
