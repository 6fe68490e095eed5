package main

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/internal/cli"
	"github.com/levysheet/levysheet/samples"
)

// try runs one command line.
func try(t *testing.T, args ...string) (stdout, stderr string, code int) {
	var out, errs strings.Builder
	code = cli.Run(t.Context(), version, args, strings.NewReader(""), &out, &errs)
	return out.String(), errs.String(), code
}

// run returns the output of a command line that must succeed.
func run(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, code := try(t, args...)
	if code != 0 {
		t.Fatalf("%q exits %d: %s%s", args, code, stdout, stderr)
	}
	return stdout
}

func TestVersionAndCompletion(t *testing.T) {
	if got := run(t, "--version"); got != "levysheet version "+version+"\n" {
		t.Errorf("--version prints %q", got)
	}
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		if !strings.Contains(run(t, "completion", shell), "levysheet") {
			t.Errorf("the %s completion does not name the command", shell)
		}
	}
}

func TestMistakesExitOneAndSayWhy(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "absent.xlsx")
	for want, args := range map[string][]string{
		"calc":        {"clac"},
		"calc --help": {"calc", "--jsno"},
		"absent.xlsx": {"fill", missing},
		missing:       {"recalc", missing},
	} {
		if stdout, stderr, code := try(t, args...); code != 1 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%q exits %d, printing %q and %q; want 1 and a mention of %q", args, code, stdout, stderr, want)
		}
	}
}

func TestSamplesAreWrittenAndEditsKept(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new folder")
	written := strings.Split(strings.TrimSpace(run(t, "samples", folder)), "\n")
	names, _ := fs.Glob(samples.Files(), "*")
	if len(written) != len(names) {
		t.Fatalf("wrote %q, want %q", written, names)
	}
	run(t, "samples", folder)

	edited := filepath.Join(folder, "quotes.csv")
	if err := os.WriteFile(edited, []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	_, stderr, code := try(t, "samples", folder)
	if kept, _ := os.ReadFile(edited); code != 1 || !strings.Contains(stderr, "--force") || string(kept) != "mine" {
		t.Errorf("over an edited sample: exit %d, %q, and the file holds %q", code, stderr, kept)
	}

	run(t, "samples", folder, "--force")
	for _, name := range names {
		got, _ := os.ReadFile(filepath.Join(folder, name))
		if want, _ := os.ReadFile(filepath.Join("samples", name)); len(want) == 0 || !bytes.Equal(got, want) {
			t.Errorf("%s differs from the sample", name)
		}
	}
}
