package setup

import (
	"crypto/sha1"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var desktops = []string{"windows", "darwin"}

// computer is a System in a temporary home. Its commands run nothing: they are
// recorded, and act on maps.
type computer struct {
	*System
	t *testing.T

	changes []string          // the commands that change something, with ~ for the home
	held    map[string]string // trusted thumbprints, registry values and loaded agents
	refuse  string            // a command with this word fails, as when a prompt is declined
	missing string            // this program is not installed
}

func newComputer(t *testing.T, system string) *computer {
	home := filepath.Join(t.TempDir(), "Zoë O'Neil & Co")
	c := &computer{t: t, held: map[string]string{}}
	c.System = &System{
		OS: system, Home: home, Dir: filepath.Join(home, "levysheet"), Executable: filepath.Join(home, "bin", "levysheet"),
		Now: time.Now(), Run: c.run,
	}
	return c
}

var errExit = errors.New("exit status 1")

func (c *computer) run(name string, args ...string) (string, error) {
	if name == c.missing {
		return "", &exec.Error{Name: name, Err: exec.ErrNotFound}
	}
	has := func(word string) bool { return slices.Contains(args, word) }
	last := args[len(args)-1]
	switch {
	case has("-store"):
		return c.look(last)
	case has("verify-cert"):
		return c.look(c.thumbprintOf(args[2]))
	case has("find-certificate"):
		return "SHA-1 hash: " + strings.Join(slices.Collect(maps.Keys(c.held)), "\nSHA-1 hash: "), nil
	case has("query"): // reg prints in the console's code page
		value, err := c.look(args[1] + last)
		return fmt.Sprintf("\r\n%s\r\n    %s    REG_SZ    %s\r\n\r\n", args[1], last, strings.ReplaceAll(value, "ë", "\x89")), err
	}

	c.changes = append(c.changes, filepath.ToSlash(strings.ReplaceAll(name+" "+strings.Join(args, " "), c.Home, "~")))
	switch {
	case has(c.refuse):
		return "The operation was canceled by the user.", errExit
	case has("-addstore"), has("add-trusted-cert"):
		c.held[c.thumbprintOf(last)] = "trusted"
	case has("add"):
		c.held[args[1]+args[3]] = args[7]
	case has("load"):
		c.held[last] = "loaded"
	case has("-delstore"), has("unload"):
		return c.drop(last)
	case has("delete-certificate"):
		return c.drop(args[3])
	case has("delete"):
		return c.drop(args[1] + args[3])
	default:
		c.t.Errorf("unknown command %s %q", name, args)
	}
	return "", nil
}

func (c *computer) look(key string) (string, error) {
	if c.held[key] == "" {
		return "not found", errExit
	}
	return c.held[key], nil
}

func (c *computer) drop(key string) (string, error) {
	defer delete(c.held, key)
	return c.look(key)
}

func (c *computer) thumbprintOf(path string) string {
	block, _ := pem.Decode([]byte(c.files()[path]))
	if block == nil {
		return "no certificate"
	}
	return fmt.Sprintf("%X", sha1.Sum(block.Bytes))
}

func (c *computer) thumbprint() string { return c.thumbprintOf(c.store().PublicPath()) }

// files returns the contents of every file in the home, by path.
func (c *computer) files() map[string]string {
	files := map[string]string{}
	_ = filepath.WalkDir(c.Home, func(path string, _ fs.DirEntry, _ error) error {
		if contents, err := os.ReadFile(path); err == nil {
			files[path] = string(contents)
		}
		return nil
	})
	return files
}

func (c *computer) write(path, contents string) {
	c.t.Helper()
	c.must(os.MkdirAll(filepath.Dir(path), 0o700))
	c.must(os.WriteFile(path, []byte(contents), 0o600))
}

func (c *computer) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// install and uninstall return what they print, and leave only their own commands in changes.
func (c *computer) install(choices Choices) string {
	c.t.Helper()
	var out strings.Builder
	c.changes = nil
	c.must(c.Install(&out, choices))
	return out.String()
}

func (c *computer) uninstall(dryRun bool) string {
	c.t.Helper()
	var out strings.Builder
	c.changes = nil
	c.must(c.Uninstall(&out, dryRun))
	return out.String()
}

func (c *computer) expectChanges(want ...string) {
	c.t.Helper()
	if !slices.Equal(c.changes, want) {
		c.t.Errorf("the commands were\n%s\nand should be\n%s", strings.Join(c.changes, "\n"), strings.Join(want, "\n"))
	}
}

func (c *computer) expectClean() {
	c.t.Helper()
	if files := c.files(); len(files) > 0 || len(c.held) > 0 {
		c.t.Errorf("left behind: %v and %v", slices.Collect(maps.Keys(files)), c.held)
	}
}

// ageUntil moves the clock to the given number of days before the certificate ends.
func (c *computer) ageUntil(daysLeft int) {
	pair, err := c.store().Load()
	c.must(err)
	c.Now = pair.Leaf.NotAfter.AddDate(0, 0, -daysLeft)
}

func expectText(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing from:\n%s", want, text)
		}
	}
}

func onEach(t *testing.T, systems []string, test func(*testing.T, *computer)) {
	for _, system := range systems {
		t.Run(system, func(t *testing.T) { test(t, newComputer(t, system)) })
	}
}
