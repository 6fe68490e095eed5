// Package setup connects the add-in to Excel for one user, with no admin
// rights: it installs, uninstalls and diagnoses.
//
// Each thing that install changes is a setting, which can be inspected, made
// and undone. All three commands work from the same settings. Trust stores and
// the registry are reached through the system's own commands, so a user can
// repeat a step by hand, and tests can record it on any system.
package setup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"

	"github.com/levysheet/levysheet/internal/certificate"
)

// DefaultPort is the port of a first install. It is below the ranges from which
// systems pick ports for outgoing connections.
const DefaultPort = 27182

// System is the user's computer.
type System struct {
	OS         string // as runtime.GOOS names it
	Home       string
	Dir        string // levysheet's own folder
	Executable string
	Now        time.Time

	// Run executes a command and returns all that it printed. The error is an
	// *exec.Error if it could not be started.
	Run func(name string, args ...string) (string, error)
}

// Local returns this computer, for the current user.
func Local(ctx context.Context) (*System, error) {
	config, err := os.UserConfigDir()
	if err != nil {
		return nil, fmt.Errorf("there is no folder for settings: %w", err)
	}
	home, _ := os.UserHomeDir() // only macOS needs it, and there config was found from it
	executable, err := os.Executable()
	if err != nil {
		return nil, err
	}
	return &System{
		OS: runtime.GOOS, Home: home, Dir: filepath.Join(config, "levysheet"), Executable: executable, Now: time.Now(),
		Run: func(name string, args ...string) (string, error) {
			output, err := exec.CommandContext(ctx, name, args...).CombinedOutput()
			if _, exited := errors.AsType[*exec.ExitError](err); err != nil && (!exited || ctx.Err() != nil) {
				err = &exec.Error{Name: name, Err: err}
			}
			return string(output), err
		},
	}, nil
}

func (s *System) store() certificate.Store {
	return certificate.Store(filepath.Join(s.Dir, "certificate"))
}
func (s *System) manifestPath() string { return filepath.Join(s.Dir, "manifest.xml") }
func (s *System) recordPath() string   { return filepath.Join(s.Dir, "install.json") }

// platform is what differs between the systems that have desktop Excel.
type platform interface {
	trust(thumbprint string) setting
	registration(port int) setting
	autostart(port int) setting
}

// platform returns nil where there is no desktop Excel.
func (s *System) platform() platform {
	switch s.OS {
	case "windows":
		return windows{s}
	case "darwin":
		return macOS{s}
	default:
		return nil
	}
}
