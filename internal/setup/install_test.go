package setup

import (
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/manifest"
)

var withAutostart = Choices{Autostart: new(true)}

func TestWindowsCommands(t *testing.T) {
	const (
		registration = `HKCU\SOFTWARE\Microsoft\Office\16.0\Wef\Developer /v ` + manifest.ID
		login        = `HKCU\SOFTWARE\Microsoft\Windows\CurrentVersion\Run /v levysheet`
	)
	c := newComputer(t, "windows")
	out := c.install(withAutostart)
	thumbprint := c.thumbprint()
	c.expectChanges(
		`certutil -user -addstore Root ~/levysheet/certificate/localhost.crt`,
		filepath.ToSlash(`reg add `+registration+` /t REG_SZ /d ~/levysheet/manifest.xml /f`),
		filepath.ToSlash(`reg add `+login+` /t REG_SZ /d cmd.exe /d /v:off /c start "levysheet" /min "~/bin/levysheet" serve --port 27182 /f`),
	)
	expectText(t, out, c.manifestPath(), thumbprint, "answer Yes", `Wef\Developer`, `CurrentVersion\Run`, "Restart Excel")
	expectText(t, c.files()[c.manifestPath()], "https://localhost:27182/taskpane.html")

	c.uninstall(false)
	c.expectChanges(
		filepath.ToSlash(`reg delete `+login+` /f`),
		filepath.ToSlash(`reg delete `+registration+` /f`),
		`certutil -user -delstore Root `+thumbprint,
	)
	c.expectClean()
}

func TestMacOSCommands(t *testing.T) {
	const keychain, agent = "~/Library/Keychains/login.keychain-db", "~/Library/LaunchAgents/com.levysheet.serve.plist"
	c := newComputer(t, "darwin")
	out := c.install(withAutostart)
	thumbprint := c.thumbprint()
	c.expectChanges(
		"security add-trusted-cert -p basic -p ssl -k "+keychain+" ~/levysheet/certificate/localhost.crt",
		"launchctl unload "+agent,
		"launchctl load "+agent,
	)
	registration := filepath.Join(c.Home, "Library/Containers/com.microsoft.Excel/Data/Documents/wef", manifest.ID+".manifest.xml")
	expectText(t, out, registration, thumbprint, "your password", "LaunchAgents")
	expectText(t, c.files()[registration], "https://localhost:27182/taskpane.html")
	var plist struct {
		Command []string `xml:"dict>array>string"`
	}
	c.must(xml.Unmarshal([]byte(c.files()[filepath.Join(c.Home, agent[1:])]), &plist))
	if !slices.Equal(plist.Command, []string{c.Executable, "serve", "--port", "27182"}) {
		t.Errorf("launchd would run %q", plist.Command)
	}

	c.uninstall(false)
	c.expectChanges("launchctl unload "+agent, "security delete-certificate -t -Z "+thumbprint+" "+keychain)
	c.expectClean()
}

func TestElsewhereTheStepsArePrinted(t *testing.T) {
	c := newComputer(t, "linux")
	expectText(t, c.install(withAutostart), "trust "+c.store().PublicPath(), "Upload My Add-in", "--autostart is for Windows and macOS")
	expectText(t, c.files()[c.manifestPath()], manifest.ID)
	c.expectChanges()
	c.uninstall(false)
	c.expectClean()
}

func TestRepeatsChangeNothing(t *testing.T) {
	onEach(t, desktops, func(t *testing.T, c *computer) {
		c.install(Choices{Port: new(4443), Autostart: new(true)})
		before := c.files()
		out := c.install(Choices{}) // the choices are remembered
		c.expectChanges()
		if !maps.Equal(before, c.files()) || strings.Count(out, "unchanged") != 6 {
			t.Errorf("the second install said:\n%s", out)
		}
		c.uninstall(false)
		expectText(t, c.uninstall(false), "Nothing is installed")
		c.expectChanges()
	})
}

func TestDryRunsChangeNothing(t *testing.T) {
	onEach(t, desktops, func(t *testing.T, c *computer) {
		if out := c.install(Choices{Autostart: new(true), DryRun: true}); strings.Count(out, "would add") != 6 {
			t.Errorf("install said:\n%s", out)
		}
		c.expectChanges()
		c.expectClean()

		c.install(withAutostart)
		before := c.files()
		if out := c.uninstall(true); strings.Count(out, "would remove") != 6 || !maps.Equal(before, c.files()) {
			t.Errorf("uninstall said:\n%s", out)
		}
		c.expectChanges()
	})
}

func TestThePortAndAutostartCanBeChanged(t *testing.T) {
	onEach(t, desktops, func(t *testing.T, c *computer) {
		c.install(Choices{Port: new(44431), Autostart: new(true)})
		c.install(Choices{Port: new(4443)})
		port, err := c.Port()
		everything := fmt.Sprint(c.held, c.files())
		if port != 4443 || err != nil || strings.Contains(everything, ":44431") || strings.Contains(everything, "port 44431") || strings.Contains(everything, ">44431") {
			t.Errorf("the port is %d (%v), or the old one is still in %s", port, err, everything)
		}
		expectText(t, c.install(Choices{Autostart: new(false)}), "removed       the start at login")
	})
}

func TestRenewalWithdrawsTrustInTheOldCertificate(t *testing.T) {
	onEach(t, desktops, func(t *testing.T, c *computer) {
		c.install(Choices{})
		old := c.thumbprint()
		c.ageUntil(10)
		c.install(Choices{})
		if c.thumbprint() == old || c.held[old] != "" || c.held[c.thumbprint()] == "" {
			t.Errorf("%s became %s, and the system holds %v", old, c.thumbprint(), c.held)
		}
	})
}

func TestARefusedStepCanBeRepeatedOrUndone(t *testing.T) {
	for word, system := range map[string]string{"-addstore": "windows", "add": "windows", "add-trusted-cert": "darwin", "load": "darwin"} {
		for _, repeat := range []bool{true, false} {
			c := newComputer(t, system)
			c.refuse = word
			expectText(t, fmt.Sprint(c.Install(io.Discard, withAutostart)), "canceled by the user", "run levysheet install again")
			c.refuse = ""
			if repeat {
				c.install(Choices{})
				expectText(t, strings.Join(c.changes, "\n"), " "+word+" ")
			}
			c.uninstall(false)
			c.expectClean()
		}
	}
}

func TestARefusedUninstallCanBeRepeated(t *testing.T) {
	c := newComputer(t, "windows")
	c.install(Choices{})
	c.refuse = "-delstore"
	expectText(t, fmt.Sprint(c.Uninstall(io.Discard, false)), "run levysheet uninstall again")
	c.refuse = ""
	c.uninstall(false)
	c.expectClean()
}

func TestUninstallLeavesWhatIsNotOurs(t *testing.T) {
	onEach(t, desktops, func(t *testing.T, c *computer) {
		c.install(withAutostart)
		notes := filepath.Join(c.Dir, "notes.txt")
		c.write(notes, "mine")
		c.held["0"] = "another certificate"
		c.write(c.recordPath(), `{"port":27182,"thumbprints":["0"]}`) // damaged
		c.uninstall(false)
		if !maps.Equal(c.files(), map[string]string{notes: "mine"}) || !maps.Equal(c.held, map[string]string{"0": "another certificate"}) {
			t.Errorf("left: %v and %v", c.files(), c.held)
		}
	})
}

func TestWhatCannotWorkIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*computer, *Choices){
		"from 1 to 65535":  func(_ *computer, choices *Choices) { choices.Port = new(0) },
		"go run":           func(c *computer, _ *Choices) { c.Executable = "/tmp/go-build123/b001/exe/levysheet" },
		"move the program": func(c *computer, _ *Choices) { c.Executable = `C:\100%PATH%\levysheet.exe` },
		`"certutil"`:       func(c *computer, _ *Choices) { c.missing = "certutil" },
	} {
		c, choices := newComputer(t, "windows"), withAutostart
		spoil(c, &choices)
		expectText(t, fmt.Sprint(c.Install(io.Discard, choices)), want)
	}
}

// Users have this file: every later release must read it.
func TestReleasedRecord(t *testing.T) {
	const thumbprint = "00112233445566778899AABBCCDDEEFF00112233"
	c := newComputer(t, "windows")
	c.write(filepath.Join(c.Dir, "install.json"), `{"port": 4443, "autostart": true, "thumbprints": ["`+thumbprint+`"]}`)
	c.held[thumbprint] = "trusted"
	c.install(Choices{})
	expectText(t, strings.Join(c.changes, "\n"), "serve --port 4443", "-delstore Root "+thumbprint)
}
