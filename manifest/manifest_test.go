package manifest

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/reference"
)

const testPort = 4443

var raise = flag.Bool("raise", false, "raise Version in version.go if the contents have changed")

func TestVersionRisesWithTheContents(t *testing.T) {
	contents := append(FunctionsJSON(testPort), strings.ReplaceAll(template, "\r", "")...)
	digest := fmt.Sprintf("%.8x", sha256.Sum256(contents))
	if digest == contentsDigest {
		return
	}
	if !*raise {
		t.Fatalf("functions.json or the manifest has changed since version %s, and Excel would keep the old one.\n"+
			"Run \"go generate ./manifest\" and commit manifest/version.go.", Version)
	}
	parts := strings.Split(Version, ".")
	patch, err := strconv.Atoi(parts[2])
	if err != nil {
		t.Fatal(err)
	}
	parts[2] = strconv.Itoa(patch + 1)
	source, err := os.ReadFile("version.go")
	if err != nil {
		t.Fatal(err)
	}
	raised := strings.NewReplacer(
		strconv.Quote(Version), strconv.Quote(strings.Join(parts, ".")),
		strconv.Quote(contentsDigest), strconv.Quote(digest),
	).Replace(string(source))
	if err := os.WriteFile("version.go", []byte(raised), 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestIdentityThatWorkbooksStore(t *testing.T) {
	for _, want := range []string{`<Id>698ceff1-e8ce-4f34-865f-791307752a3e</Id>`, `id="Namespace" DefaultValue="CREDIT"`} {
		if !bytes.Contains(XML(testPort), []byte(want)) {
			t.Errorf("the manifest has lost %s, on which saved workbooks depend", want)
		}
	}
}

func TestXMLFollowsTheSchema(t *testing.T) {
	schema := reference.Shared(t, "office/xsd/OfficeAppManifestV1_1.xsd")
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	lint := exec.Command("xmllint", "--nonet", "--noout", "--schema", schema, "-")
	lint.Stdin = bytes.NewReader(XML(testPort))
	if output, err := lint.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

// captures returns the first group of each match of pattern.
func captures(text, pattern string) []string {
	var found []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func set(words []string) []string { return slices.Compact(slices.Sorted(slices.Values(words))) }

func TestWhatTheSchemaMisses(t *testing.T) {
	text := string(XML(testPort))
	used, declared := set(captures(text, `resid="(.*?)"`)), captures(text, `<bt:\w+ id="(.*?)"`)
	if slices.Sort(declared); !slices.Equal(used, declared) {
		t.Errorf("the resources used are %v, but those declared are %v", used, declared)
	}
	icons := captures(text, `(?s)<Icon>(.*?)</Icon>`)
	if len(icons) != 2 {
		t.Errorf("%d icons; the group and the button need one each", len(icons))
	}
	for _, icon := range icons {
		for _, size := range []string{"16", "32", "80"} {
			if !strings.Contains(icon, `size="`+size+`" resid="Icon.`+size+`"`) {
				t.Errorf("an icon lacks size %s: %s", size, icon)
			}
		}
	}
	pages := captures(text, `(?:<Runtime|<FunctionFile|(?:<Page>|"ShowTaskpane">)\s*<SourceLocation) resid="(.*?)"`)
	if len(pages) != 4 || len(set(pages)) != 1 || strings.Contains(text, "TaskpaneId") {
		t.Errorf("a shared runtime needs one page in four places and no TaskpaneId; the pages are %v", pages)
	}
	if hosts := set(captures(text, `DefaultValue="(\w+://[^/]*)`)); !slices.Equal(hosts, []string{"https://localhost:4443"}) {
		t.Errorf("the manifest points at %v", hosts)
	}
}

func TestFunctionsJSONAgreesWithTheRegistry(t *testing.T) {
	var file metadata
	if err := json.Unmarshal(FunctionsJSON(testPort), &file); err != nil {
		t.Fatal(err)
	}
	if !file.AllowErrors || len(file.Functions) != len(functions.All()) {
		t.Fatalf("%d functions, allowing errors: %v", len(file.Functions), file.AllowErrors)
	}
	for i, f := range functions.All() {
		got := file.Functions[i]
		if got.ID != f.Name || got.Description == "" || !got.Options["cancelable"] || len(got.Parameters) != len(f.Args) {
			t.Fatalf("%s is declared as %+v", f.Name, got)
		}
		for j, arg := range f.Args {
			p := got.Parameters[j]
			if p.Name != arg.Name || p.Optional != arg.Optional || p.Description == "" {
				t.Errorf("%s: %s is declared as %+v", f.Name, arg.Name, p)
			}
			if j > 0 && f.Args[j-1].Optional && !arg.Optional {
				t.Errorf("%s: Excel needs %s before the optional arguments", f.Name, arg.Name)
			}
		}
	}
}

func TestLongHelpIsCutBetweenWords(t *testing.T) {
	got := tooltip(strings.Repeat("Lévy ", 100))
	if utf8.RuneCountInString(got) > 255 || !strings.HasSuffix(got, " Lévy…") {
		t.Errorf("got %q", got)
	}
}
