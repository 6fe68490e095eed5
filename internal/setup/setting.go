package setup

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/levysheet/levysheet/internal/atomicfile"
)

// state is how a setting stands.
type state int

const (
	absent state = iota
	stale        // there, but not as install would make it
	current
)

// setting is one thing that install changes.
type setting struct {
	name    string // what and where it is
	prompt  string // what the system asks when it is changed, if anything
	inspect func() (state, error)
	set     func() error
	unset   func() error
}

// stateOf is the state of a setting that exists.
func stateOf(right bool) state {
	if right {
		return current
	}
	return stale
}

// fileSetting is a file with the given contents.
func fileSetting(what, path string, contents []byte) setting {
	return setting{
		name: what + ", " + path,
		inspect: func() (state, error) {
			old, err := os.ReadFile(path)
			if errors.Is(err, fs.ErrNotExist) {
				return absent, nil
			}
			return stateOf(bytes.Equal(old, contents)), err
		},
		set: func() error {
			if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
				return err
			}
			return atomicfile.Write(path, 0o644, func(w io.Writer) error {
				_, err := w.Write(contents)
				return err
			})
		},
		unset: func() error { return os.Remove(path) },
	}
}

// ask runs a command that changes nothing, and whose exit status is its answer.
func (s *System) ask(name string, args ...string) (output string, yes bool, err error) {
	output, err = s.Run(name, args...)
	if unstarted, ok := errors.AsType[*exec.Error](err); ok {
		return "", false, unstarted
	}
	return output, err == nil, nil
}

// command returns an action that runs a command.
func (s *System) command(name string, args ...string) func() error {
	return func() error {
		if output, err := s.Run(name, args...); err != nil {
			return fmt.Errorf("%s %q: %w: %s", name, args, err, strings.TrimSpace(output))
		}
		return nil
	}
}

// changer changes settings, or in a dry run only says that it would.
type changer struct {
	out     io.Writer
	dryRun  bool
	changes int
}

// ensure makes the setting unless it is current.
func (c *changer) ensure(s setting) error {
	switch now, err := s.inspect(); {
	case err != nil:
		return fmt.Errorf("cannot check %s: %w", s.name, err)
	case now == absent:
		return c.change(s, "add", "added", s.set)
	case now == stale:
		return c.change(s, "update", "updated", s.set)
	default:
		c.say("unchanged", s)
		return nil
	}
}

// remove undoes the setting unless it is absent.
func (c *changer) remove(s setting) error {
	switch now, err := s.inspect(); {
	case err != nil:
		return fmt.Errorf("cannot check %s: %w", s.name, err)
	case now == absent:
		return nil
	default:
		return c.change(s, "remove", "removed", s.unset)
	}
}

func (c *changer) change(s setting, verb, past string, act func() error) error {
	c.changes++
	if c.dryRun {
		c.say("would "+verb, s)
		return nil
	}
	if s.prompt != "" {
		fmt.Fprintln(c.out, s.prompt)
	}
	if err := act(); err != nil {
		return fmt.Errorf("cannot %s %s: %w", verb, s.name, err)
	}
	c.say(past, s)
	return nil
}

func (c *changer) say(verb string, s setting) { fmt.Fprintf(c.out, "%-13s %s\n", verb, s.name) }
