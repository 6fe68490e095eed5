package setup

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
)

// record is what install remembers, for serve, uninstall and the next install.
type record struct {
	Port      int  `json:"port"`
	Autostart bool `json:"autostart"`

	// Thumbprints names each certificate that we may have put in the trust store.
	Thumbprints []string `json:"thumbprints"`
}

// record reads the record. If it is absent or damaged, the defaults come back,
// and in the second case an error too.
func (s *System) record() (r record, installed bool, err error) {
	defaults := record{Port: DefaultPort}
	text, err := os.ReadFile(s.recordPath())
	if errors.Is(err, fs.ErrNotExist) {
		return defaults, false, nil
	}
	if err == nil {
		err = json.Unmarshal(text, &r)
	}
	if err == nil {
		err = r.check()
	}
	if err != nil {
		return defaults, true, fmt.Errorf("%s is damaged (%w); run levysheet install to write it again", s.recordPath(), err)
	}
	return r, true, nil
}

var thumbprintForm = regexp.MustCompile(`^[0-9A-F]{40}$`)

// check keeps a damaged thumbprint from the trust store's commands, which would
// take a short one for the index of another certificate.
func (r record) check() error {
	for _, thumbprint := range r.Thumbprints {
		if !thumbprintForm.MatchString(thumbprint) {
			return fmt.Errorf("%q is not a thumbprint", thumbprint)
		}
	}
	if r.Port < 1 || r.Port > 65535 {
		return fmt.Errorf("port is %d; Excel needs a fixed one from 1 to 65535", r.Port)
	}
	return nil
}

// Port returns the port that Excel was told to use, or else DefaultPort.
func (s *System) Port() (int, error) {
	r, _, err := s.record()
	return r.Port, err
}
