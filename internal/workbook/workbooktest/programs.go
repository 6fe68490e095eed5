package workbooktest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/levysheet/levysheet/internal/reference"
)

// Python runs a script with Debian's Python, and returns what it prints. It
// skips the test if the module that the script needs is absent.
func Python(t testing.TB, module, script string, args ...string) []byte {
	t.Helper()
	const python = "/usr/bin/python3"
	if err := exec.Command(python, "-c", "import importlib.util as u, sys; sys.exit(not u.find_spec(sys.argv[1]))", module).Run(); err != nil {
		t.Skipf("%s has no %s: %v", python, module, err)
	}
	return run(t, exec.Command(python, append([]string{"-c", script}, args...)...))
}

// LibreOffice returns a function that has LibreOffice open a workbook, calculate
// what has no value, and save it. It skips the test if LibreOffice is absent.
func LibreOffice(t testing.TB) func(file []byte) []byte {
	t.Helper()
	program, err := exec.LookPath("soffice")
	if err != nil {
		t.Skipf("LibreOffice is not installed: %v", err)
	}
	folder := t.TempDir()
	return func(file []byte) []byte {
		t.Helper()
		input := filepath.Join(folder, "book.xlsx")
		Must(t, os.WriteFile(input, file, 0o600))
		run(t, exec.Command(program, "-env:UserInstallation=file://"+filepath.ToSlash(folder)+"/profile",
			"--headless", "--convert-to", "xlsx", "--outdir", filepath.Join(folder, "saved"), input))
		saved, err := os.ReadFile(filepath.Join(folder, "saved", "book.xlsx"))
		Must(t, err)
		return saved
	}
}

func run(t testing.TB, cmd *exec.Cmd) []byte {
	t.Helper()
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd.Path, err, &complaints)
	}
	return output
}

// PublicFiles returns the paths of the public test workbooks that match a
// pattern. They are kept outside the project; it skips the test if they are absent.
func PublicFiles(t testing.TB, pattern string) []string {
	t.Helper()
	folder := reference.Shared(t, "workbooks")
	paths, _ := filepath.Glob(filepath.Join(folder, pattern))
	if len(paths) == 0 {
		t.Fatalf("there is no %s in %s", pattern, folder)
	}
	return paths
}
