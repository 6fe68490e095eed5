//go:build !windows

package certificate

import (
	"errors"
	"io/fs"
	"os"
)

// restrict closes the folder and the key to all but their owner.
func (s Store) restrict() error {
	if err := os.Chmod(s.KeyPath(), 0o600); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Chmod(string(s), 0o700)
}

// Exposed reports whether the key's permissions are open to other users.
func (s Store) Exposed() bool {
	info, err := os.Stat(s.KeyPath())
	return err == nil && info.Mode().Perm()&0o077 != 0
}
