package setup

import (
	"errors"
	"fmt"
	"html"
	"path/filepath"
	"strings"

	"github.com/levysheet/levysheet/manifest"
)

const agentLabel = "com.levysheet.serve"

// agentPlist has launchd start the server at login, and again if it fails.
const agentPlist = `<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>Label</key><string>` + agentLabel + `</string>
  <key>ProgramArguments</key>
  <array><string>%s</string><string>serve</string><string>--port</string><string>%d</string></array>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
  <key>ProcessType</key><string>Interactive</string>
</dict>
</plist>
`

type macOS struct{ *System }

func (m macOS) library(path string) string {
	return filepath.Join(m.Home, "Library", filepath.FromSlash(path))
}

// trust leaves out the flag -d, which would ask for an administrator.
func (m macOS) trust(thumbprint string) setting {
	keychain, public := m.library("Keychains/login.keychain-db"), m.store().PublicPath()
	return setting{
		name:   "trust in certificate " + thumbprint + ", in your login keychain",
		prompt: "macOS will ask for your password to change your trust settings.",
		inspect: func() (state, error) {
			listed, _, err := m.ask("security", "find-certificate", "-a", "-c", "levysheet", "-Z", keychain)
			if !strings.Contains(listed, thumbprint) {
				return absent, err
			}
			// A refused prompt leaves the certificate in the keychain, untrusted.
			_, trusted, err := m.ask("security", "verify-cert", "-c", public, "-p", "basic", "-p", "ssl")
			return stateOf(trusted), err
		},
		set:   m.command("security", "add-trusted-cert", "-p", "basic", "-p", "ssl", "-k", keychain, public),
		unset: m.command("security", "delete-certificate", "-t", "-Z", thumbprint, keychain),
	}
}

func (m macOS) registration(port int) setting {
	path := m.library("Containers/com.microsoft.Excel/Data/Documents/wef/" + manifest.ID + ".manifest.xml")
	return fileSetting("Excel's registration", path, manifest.XML(port))
}

func (m macOS) autostart(port int) setting {
	path := m.library("LaunchAgents/" + agentLabel + ".plist")
	file := fileSetting("the start at login", path, fmt.Appendf(nil, agentPlist, html.EscapeString(m.Executable), port))
	unload := func() { _, _ = m.Run("launchctl", "unload", path) } // it fails if the agent is not loaded
	agent := file
	agent.set = func() error {
		unload()
		if err := file.set(); err != nil {
			return err
		}
		if err := m.command("launchctl", "load", path)(); err != nil {
			return errors.Join(err, file.unset()) // or the next install would take it for done
		}
		return nil
	}
	agent.unset = func() error {
		unload()
		return file.unset()
	}
	return agent
}
