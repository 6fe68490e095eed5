package addin

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"time"

	"github.com/levysheet/levysheet/addin/internal/bridge"
	"github.com/levysheet/levysheet/addin/internal/chart"
	"github.com/levysheet/levysheet/engine/levy"
	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/certificate"
	"github.com/levysheet/levysheet/internal/loopback"
	"github.com/levysheet/levysheet/manifest"
)

// web holds static/, which is served as it is, and the sources of
// /functions.js and /help.
//
//go:embed web
var web embed.FS

// contentTypes is fixed here because package mime consults the Windows
// registry, where .js is sometimes text/plain.
var contentTypes = map[string]string{
	".css":  "text/css; charset=utf-8",
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".json": "application/json",
	".png":  "image/png",
	".svg":  "image/svg+xml",
	".xml":  "application/xml",
}

// routes serves only what is embedded or generated, never a file on disk.
func routes(config Config) http.Handler {
	calls := bridge.New()
	mux := http.NewServeMux()
	mux.Handle("GET /ws", ownPagesOnly(calls))
	mux.Handle("GET /chart.svg", ownPagesOnly(http.HandlerFunc(chart.Serve)))
	mux.Handle("GET /status", ownPagesOnly(status(config, calls)))

	mux.Handle("GET /{$}", public(".html", must(web.ReadFile("web/static/taskpane.html"))))
	mux.Handle("GET /help", public(".html", helpPage(config.Version)))
	mux.Handle("GET /functions.js", public(".js", script(config.Version)))
	mux.Handle("GET /functions.json", public(".json", manifest.FunctionsJSON(config.Port)))
	mux.Handle("GET /manifest.xml", public(".xml", manifest.XML(config.Port)))
	static := must(fs.Sub(web, "web/static"))
	for _, pattern := range []string{"*.*", "*/*.*"} {
		for _, name := range must(fs.Glob(static, pattern)) {
			mux.Handle("GET /"+name, public(path.Ext(name), must(fs.ReadFile(static, name))))
		}
	}
	return mux
}

// must is for work on embedded files, which fails only in a broken build.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// public serves a file that is the same for every user. Any origin may read
// it, because Excel on the web fetches functions.json from Microsoft's hosts.
func public(extension string, contents []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentTypes[extension])
		w.Header().Set("Access-Control-Allow-Origin", "*")
		if extension != ".png" { // Office shows no ribbon icon that it may not cache
			w.Header().Set("Cache-Control", "no-cache")
		}
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(contents))
	}
}

func status(config Config, calls *bridge.Bridge) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		pair := config.Certificate()
		w.Header().Set("Content-Type", contentTypes[".json"])
		w.Header().Set("Cache-Control", "no-store")
		_ = json.NewEncoder(w).Encode(loopback.Status{ // it fails only if the client has gone
			Name:               loopback.ServerName,
			Version:            config.Version,
			ManifestVersion:    manifest.Version,
			CertificateExpires: certificate.Expiry(pair),
			CertificateDue:     certificate.Due(pair, time.Now()),
			Pending:            calls.Pending(),
		})
	}
}

// catalog is what the script and the help page know of the registry. Its type
// in JavaScript is in web/script/types.d.ts.
type catalog struct {
	Namespace       string
	Version         string
	ManifestVersion string
	MaxMessageBytes int
	Models          []string
	Functions       []entry
}

type entry struct {
	*functions.Function
	Signature string
	Formula   string // of the example
}

func newCatalog(version string) catalog {
	c := catalog{
		Namespace:       functions.Namespace,
		Version:         version,
		ManifestVersion: manifest.Version,
		MaxMessageBytes: bridge.MaxMessageBytes,
		Models:          append(levy.Names(), "hazard"),
		Functions:       []entry{},
	}
	for _, f := range functions.All() {
		c.Functions = append(c.Functions, entry{f, f.Signature(), f.ExampleFormula()})
	}
	return c
}

// script returns /functions.js. It is one plain script, not modules, so that
// every function is bound before Excel can make its first call.
func script(version string) []byte {
	return fmt.Appendf(nil, "\"use strict\";\nconst catalog = %s;\n\n%s\n%s\n%s",
		must(json.Marshal(newCatalog(version))),
		must(web.ReadFile("web/script/bridge.js")),
		must(web.ReadFile("web/script/dates.js")),
		must(web.ReadFile("web/script/cells.js")))
}

func helpPage(version string) []byte {
	var page bytes.Buffer
	if err := must(template.ParseFS(web, "web/help.html")).Execute(&page, newCatalog(version)); err != nil {
		panic(err)
	}
	return page.Bytes()
}
