package addin_test

import (
	"encoding/json"
	"html"
	"image/png"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/manifest"
)

// Installed manifests and users' programs hold these routes: add, but never rename or remove.
func TestReleasedRoutes(t *testing.T) {
	s := serve(t)
	for path, contentType := range map[string]string{
		"/":                        "text/html",
		"/taskpane.html":           "text/html",
		"/help":                    "text/html",
		"/functions.js":            "text/javascript",
		"/functions.json":          "application/json",
		"/manifest.xml":            "application/xml",
		"/icons/icon-16.png":       "image/png",
		"/icons/icon-32.png":       "image/png",
		"/icons/icon-64.png":       "image/png",
		"/icons/icon-80.png":       "image/png",
		"/status":                  "application/json",
		"/chart.svg?model=0,1,1,2": "image/svg+xml",
	} {
		response, body := s.get(path)
		if got := response.Header.Get("Content-Type"); response.StatusCode != http.StatusOK || body == "" || !strings.HasPrefix(got, contentType) {
			t.Errorf("%s: %s, %d bytes of %s", path, response.Status, len(body), got)
		}
		private := path == "/status" || strings.HasPrefix(path, "/chart")
		if shared := response.Header.Get("Access-Control-Allow-Origin") == "*"; shared == private {
			t.Errorf("other origins may read %s: %v", path, shared)
		}
	}
}

func TestStatus(t *testing.T) {
	_, body := serve(t).get("/status")
	var got map[string]any
	if err := json.Unmarshal([]byte(body), &got); err != nil {
		t.Fatal(err)
	}
	keys := []string{"certificate_due", "certificate_expires", "manifest_version", "name", "pending", "version"}
	if !slices.Equal(slices.Sorted(maps.Keys(got)), keys) || got["name"] != "levysheet" || got["version"] != "1.2.3" ||
		got["manifest_version"] != manifest.Version || got["certificate_due"] != false || got["pending"] != 0.0 {
		t.Errorf("got %s", body)
	}
}

func TestEveryAddressInTheManifestIsServed(t *testing.T) {
	s := serve(t)
	_, text := s.get("/manifest.xml")
	addresses := regexp.MustCompile(`<(\w+)[^<>]*DefaultValue="(https:[^"]*)"`).FindAllStringSubmatch(text, -1)
	sizes := map[string]int{}
	for _, match := range addresses {
		response, body := s.get(strings.TrimPrefix(match[2], s.url))
		if response.StatusCode != http.StatusOK {
			t.Errorf("%s: %s", match[2], response.Status)
		}
		if !strings.HasSuffix(match[2], ".png") {
			continue
		}
		icon, err := png.DecodeConfig(strings.NewReader(body))
		if err != nil || icon.Width != icon.Height || response.Header.Get("Cache-Control") != "" {
			t.Errorf("%s is %d by %d, with headers %v: %v", match[2], icon.Width, icon.Height, response.Header, err)
		}
		name := match[1]
		if id := regexp.MustCompile(`id="(.*?)"`).FindStringSubmatch(match[0]); id != nil {
			name = id[1]
		}
		sizes[name] = icon.Width
	}
	want := map[string]int{"IconUrl": 32, "HighResolutionIconUrl": 64}
	for _, size := range []int{16, 32, 80} {
		want["Icon."+strconv.Itoa(size)] = size
	}
	if !maps.Equal(sizes, want) {
		t.Errorf("the icons' sizes are %v", sizes)
	}
}

func TestHelpCoversEveryFunctionArgumentAndOption(t *testing.T) {
	_, page := serve(t).get("/help")
	for _, f := range functions.All() {
		_, section, found := strings.Cut(page, `<section id="`+f.Name+`">`)
		section, _, _ = strings.Cut(section, "</section>")
		wanted := []string{f.Help, f.ExampleFormula()}
		for _, arg := range f.Args {
			wanted = append(wanted, arg.Help)
		}
		for _, option := range f.Options {
			wanted = append(wanted, option.Help)
		}
		for _, text := range wanted {
			if !found || text == "" || !strings.Contains(html.UnescapeString(section), text) {
				t.Errorf("the help of %s lacks %q", f.Name, text)
			}
		}
	}
}

func TestNoRouteReachesTheDisk(t *testing.T) {
	s := serve(t)
	// These exist, from the folder in which the test runs.
	for _, path := range []string{"/routes.go", "/web/help.html", "/icons/", "/../go.mod", "/%2e%2e/go.mod", "/icons/..%2f..%2f..%2froutes.go"} {
		if response, _ := s.get(path); response.StatusCode == http.StatusOK {
			t.Errorf("%s was served", path)
		}
	}
	for _, method := range []string{http.MethodPost, http.MethodPut, http.MethodDelete} {
		if response, _ := s.fetch(method, "/manifest.xml", nil); response.StatusCode != http.StatusMethodNotAllowed {
			t.Errorf("%s: %s", method, response.Status)
		}
	}
}
