package addin_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// TestInBrowser runs each file of tests in testdata/browser: the real page and
// script, under the real Office.js in Chromium, against the built program.
func TestInBrowser(t *testing.T) {
	switch {
	case testing.Short():
		t.Skip("the browser tests are not short")
	case runtime.GOOS != "linux":
		t.Skip("the browser tests run on Linux")
	}
	if _, err := os.Stat("../node_modules/@microsoft/office-js"); err != nil {
		t.Skip(`the browser tests need "npm ci" to have been run`)
	}
	node, chromium := findProgram(t, "node"), findProgram(t, "chromium", "chromium-browser", "google-chrome")
	program := filepath.Join(t.TempDir(), "levysheet")
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", program, "..").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	files, err := os.ReadDir("testdata/browser") // and so go test's cache notices an edit
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		name, isTest := strings.CutSuffix(file.Name(), ".test.js")
		if !isTest {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
			defer cancel()
			home := t.TempDir()
			tests := exec.CommandContext(ctx, node, "--test-reporter=spec", filepath.Join("testdata", "browser", file.Name()))
			tests.Cancel = func() error { return tests.Process.Signal(os.Interrupt) } // it then stops what it started
			tests.WaitDelay = 10 * time.Second
			tests.Env = append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home, "LEVYSHEET="+program, "CHROMIUM="+chromium,
				"CERTIFICATE="+filepath.Join(home, "levysheet", "certificate", "localhost.crt"))
			output, err := tests.CombinedOutput()
			t.Logf("\n%s", output)
			if err != nil {
				t.Error(err)
			}
		})
	}
}

// findProgram returns the first of the names that is installed, or skips the test.
func findProgram(t *testing.T, names ...string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skipf("the browser tests need %s, which is not installed", names[0])
	return ""
}
