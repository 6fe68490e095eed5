package setup

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/levysheet/levysheet/manifest"
)

const (
	developerKey = `HKCU\SOFTWARE\Microsoft\Office\16.0\Wef\Developer`
	runKey       = `HKCU\SOFTWARE\Microsoft\Windows\CurrentVersion\Run`
)

type windows struct{ *System }

func (w windows) trust(thumbprint string) setting {
	return setting{
		name:   "trust in certificate " + thumbprint + ", in your Trusted Root store",
		prompt: `Windows will ask about the certificate "levysheet on localhost": answer Yes.`,
		inspect: func() (state, error) {
			if _, held, err := w.ask("certutil", "-user", "-store", "Root", thumbprint); !held {
				return absent, err
			}
			return current, nil
		},
		set:   w.command("certutil", "-user", "-addstore", "Root", w.store().PublicPath()),
		unset: w.command("certutil", "-user", "-delstore", "Root", thumbprint),
	}
}

func (w windows) registration(int) setting {
	return w.registryValue("Excel's registration", developerKey, manifest.ID, w.manifestPath())
}

// autostart goes through "start /min" so that the server's window opens minimised.
func (w windows) autostart(port int) setting {
	line := fmt.Sprintf(`cmd.exe /d /v:off /c start "levysheet" /min "%s" serve --port %d`, w.Executable, port)
	s := w.registryValue("the start at login", runKey, "levysheet", line)
	if strings.Contains(w.Executable, "%") { // the one character that cmd expands inside quotes
		s.set = func() error { return fmt.Errorf("the path %s holds a %%; move the program", w.Executable) }
	}
	return s
}

func (w windows) registryValue(what, key, name, text string) setting {
	return setting{
		name: what + ", " + key + `\` + name,
		inspect: func() (state, error) {
			output, held, err := w.ask("reg", "query", key, "/v", name)
			if !held {
				return absent, err
			}
			return stateOf(endsWith(strings.TrimSpace(output), text)), nil
		},
		set:   w.command("reg", "add", key, "/v", name, "/t", "REG_SZ", "/d", text, "/f"),
		unset: w.command("reg", "delete", key, "/v", name, "/f"),
	}
}

// endsWith reports whether reg's output ends with text. reg prints in the
// console's code page, so only the ASCII parts are compared.
func endsWith(output, text string) bool {
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		var found bool
		if _, output, found = strings.Cut(output, part); !found {
			return false
		}
	}
	return output == ""
}
