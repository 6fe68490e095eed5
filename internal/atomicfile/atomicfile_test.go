package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writing(text string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, failure)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "book.xlsx")
	if err := Write(path, 0o600, writing("old", nil)); err != nil {
		t.Fatal(err)
	}
	full := errors.New("disk full")
	if err := Write(path, 0o600, writing(strings.Repeat("new", 1<<16), full)); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	text, _ := os.ReadFile(path)
	if left, _ := os.ReadDir(folder); string(text) != "old" || len(left) != 1 {
		t.Errorf("the file holds %.10q, and the folder %v", text, left)
	}
}

func TestReplacingKeepsLinkAndPermissions(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "book.xlsx"), filepath.Join(folder, "link.xlsx")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Symlink(path, link), Write(link, 0o666, writing("new", nil))); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(path)
	if info, _ := os.Stat(path); string(text) != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("the file holds %q with mode %v", text, info.Mode())
	}
}

func TestRefusals(t *testing.T) {
	folder := t.TempDir()
	for path, want := range map[string]string{folder: "not an ordinary file", filepath.Join(folder, "no", "x"): "folder exists"} {
		if err := Write(path, 0o666, writing("", nil)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}
