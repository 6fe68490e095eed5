package setup

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/certificate"
	"github.com/levysheet/levysheet/internal/loopback"
	"github.com/levysheet/levysheet/manifest"
)

// Choices are the user's for Install. A nil one stays as it was last installed.
type Choices struct {
	Port      *int
	Autostart *bool
	DryRun    bool
}

// Install brings every setting up to date, and says what it changes.
func (s *System) Install(out io.Writer, choices Choices) error {
	r, err := s.choose(choices)
	if err != nil {
		return err
	}
	pair, err := s.store().Load()
	if err != nil || certificate.Due(pair, s.Now) {
		if pair, err = certificate.New(s.Now); err != nil {
			return err
		}
	}
	thumbprint := certificate.Thumbprint(pair)
	if !slices.Contains(r.Thumbprints, thumbprint) {
		r.Thumbprints = append(r.Thumbprints, thumbprint)
	}

	// The record comes first, so that uninstall can undo an install that stops midway.
	wanted := []setting{s.recordSetting(r), s.certificateSetting(pair), s.manifestSetting(r.Port)}
	var unwanted []setting
	if p := s.platform(); p != nil {
		wanted = append(wanted, p.trust(thumbprint), p.registration(r.Port))
		if r.Autostart {
			wanted = append(wanted, p.autostart(r.Port))
		} else {
			unwanted = append(unwanted, p.autostart(r.Port))
		}
		for _, old := range r.Thumbprints {
			if old != thumbprint {
				unwanted = append(unwanted, p.trust(old))
			}
		}
	}

	c := &changer{out: out, dryRun: choices.DryRun}
	if err := c.apply(wanted, unwanted); err != nil {
		return fmt.Errorf("%w\nMend that and run levysheet install again; levysheet uninstall undoes what was done", err)
	}
	if !c.concludeDryRun() {
		fmt.Fprintf(out, "\n%s", s.nextSteps(r))
	}
	return nil
}

// choose lays the choices over the last install's.
func (s *System) choose(choices Choices) (record, error) {
	r, _, _ := s.record() // a damaged one is written again
	if choices.Port != nil {
		r.Port = *choices.Port
	}
	if choices.Autostart != nil {
		r.Autostart = *choices.Autostart
	}
	if r.Autostart && strings.Contains(s.Executable, "go-build") {
		return r, errors.New("--autostart needs a program that stays in place, and go run deletes its own; use go install first")
	}
	return r, r.check()
}

func (c *changer) apply(wanted, unwanted []setting) error {
	for _, s := range wanted {
		if err := c.ensure(s); err != nil {
			return err
		}
	}
	for _, s := range unwanted {
		if err := c.remove(s); err != nil {
			return err
		}
	}
	return nil
}

// concludeDryRun reports whether this is a dry run, and if so says so.
func (c *changer) concludeDryRun() bool {
	if c.dryRun {
		fmt.Fprintln(c.out, "\nThis was a dry run: nothing was changed.")
	}
	return c.dryRun
}

func (s *System) recordSetting(r record) setting {
	text, _ := json.MarshalIndent(r, "", "  ") // plain fields always encode
	return fileSetting(fmt.Sprintf("the settings (port %d)", r.Port), s.recordPath(), append(text, '\n'))
}

func (s *System) manifestSetting(port int) setting {
	return fileSetting("the manifest", s.manifestPath(), manifest.XML(port))
}

func (s *System) nextSteps(r record) string {
	start := "Run levysheet serve, and leave it running."
	switch {
	case !r.Autostart:
	case s.OS == "darwin":
		start = "The server is running, and will start at each login."
	case s.OS == "windows":
		start = "The server will start at each login. For today, run levysheet serve."
	default:
		start += " --autostart is for Windows and macOS; here, add that command to your session's start-up programs."
	}
	steps := []string{start, "Restart Excel, then choose Home > Add-ins > levysheet."}
	if s.platform() == nil {
		steps = []string{
			"Have your browser trust " + s.store().PublicPath() + ".",
			start,
			"Open " + loopback.URL(r.Port) + " to check; the page also calibrates quotes without Excel.",
			"In Excel on the web, choose Home > Add-ins > More Settings > Upload My Add-in, and pick " + s.manifestPath() + ".",
		}
	}
	steps = append(steps, "Type ="+functions.Namespace+". in a cell. If anything is amiss, run levysheet doctor.")
	var text strings.Builder
	text.WriteString("Next:\n")
	for i, step := range steps {
		fmt.Fprintf(&text, "  %d. %s\n", i+1, step)
	}
	return text.String()
}

// Uninstall undoes every setting, and says what it changes. If the system
// refuses one, our own files stay, so that a second try knows what is left.
func (s *System) Uninstall(out io.Writer, dryRun bool) error {
	r, _, _ := s.record() // the defaults find all but old certificates
	if pair, err := s.store().Load(); err == nil && !slices.Contains(r.Thumbprints, certificate.Thumbprint(pair)) {
		r.Thumbprints = append(r.Thumbprints, certificate.Thumbprint(pair))
	}
	var unwanted []setting
	if p := s.platform(); p != nil {
		unwanted = append(unwanted, p.autostart(r.Port), p.registration(r.Port))
		for _, thumbprint := range r.Thumbprints {
			unwanted = append(unwanted, p.trust(thumbprint))
		}
	}
	unwanted = append(unwanted, s.manifestSetting(r.Port), s.certificateSetting(nil), s.recordSetting(r))

	c := &changer{out: out, dryRun: dryRun}
	if err := c.apply(nil, unwanted); err != nil {
		return fmt.Errorf("%w\nMend that and run levysheet uninstall again", err)
	}
	switch {
	case c.changes == 0:
		fmt.Fprintln(out, "Nothing is installed.")
	case !c.concludeDryRun():
		_ = os.Remove(s.Dir) // it stays if the user keeps other files there
		fmt.Fprintln(out, "\nStop levysheet serve if it is running, and restart Excel. Workbooks keep their last values.")
	}
	return nil
}
