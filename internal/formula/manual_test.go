package formula

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestManualListsTheFunctions(t *testing.T) {
	manual, err := os.ReadFile("../../docs/recalc.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(manual), "| kind | functions |")
	listed := regexp.MustCompile(`\b[A-Z][A-Z0-9.]*`).FindAllString(regexp.MustCompile(`\r?\n\r?\n`).Split(table, 2)[0], -1)
	if slices.Sort(listed); !slices.Equal(listed, Builtins()) {
		t.Errorf("docs/recalc.md lists\n%v\nand should list\n%v", listed, Builtins())
	}
}
