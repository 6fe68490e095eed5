// Package atomicfile replaces a file in one step, so that a kill, a full disk
// or a lock held by Excel leaves the old one whole. The usual library for
// this, renameio, does not support Windows.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write has write fill a temporary file beside path, then renames it over
// path. A new file gets perm, less the umask; an existing one keeps its
// permissions, and a symbolic link keeps pointing at it.
func Write(path string, perm fs.FileMode, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not an ordinary file; name a file", path)
	}
	temporary := filepath.Join(filepath.Dir(path), ".levysheet-"+rand.Text()[:10]+".tmp")
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; check that its folder exists and is writable", path, errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(temporary) }() // already gone after a rename
	if err := errors.Join(fill(file, old, write), file.Close()); err != nil {
		return fmt.Errorf("%s was not written: %w", path, err)
	}
	if err := os.Rename(temporary, path); err != nil {
		return fmt.Errorf("cannot replace %s: %w; if it is open in Excel, close it, or name another output", path, errors.Unwrap(err))
	}
	return nil
}

func fill(file *os.File, old fs.FileInfo, write func(io.Writer) error) error {
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some network shares have no permissions to set
	}
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.Sync()
}
