// Package manifest describes the add-in to Excel. It generates manifest.xml
// and functions.json from the function registry.
package manifest

import (
	_ "embed"
	"encoding/json"
	"strings"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/loopback"
)

// ID identifies the add-in to Excel. Saved workbooks refer to it, so it never
// changes.
const ID = "698ceff1-e8ce-4f34-865f-791307752a3e"

//go:embed manifest.xml.tmpl
var template string

// XML returns manifest.xml for a server on the given port of localhost.
func XML(port int) []byte {
	return []byte(strings.NewReplacer(
		"{{id}}", ID,
		"{{version}}", Version,
		"{{namespace}}", functions.Namespace,
		"{{origin}}", loopback.URL(port),
	).Replace(template))
}

// metadata is functions.json.
type metadata struct {
	// Error cells are passed in, so that they spoil the same results as offline.
	AllowErrors bool       `json:"allowErrorForDataTypeAny"`
	Functions   []function `json:"functions"`
}

type function struct {
	ID          string          `json:"id"`
	Name        string          `json:"name"`
	Description string          `json:"description"`
	HelpURL     string          `json:"helpUrl"`
	Parameters  []parameter     `json:"parameters"`
	Result      cellType        `json:"result"`
	Options     map[string]bool `json:"options"`
}

type parameter struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	cellType
	Optional bool `json:"optional,omitempty"`
}

type cellType struct {
	Type           string `json:"type"`
	Dimensionality string `json:"dimensionality"`
}

// anyRange is the type of every argument and result. With a narrower one Excel
// would coerce or refuse cells by itself, and a formula would give one answer
// in Excel and another offline.
var anyRange = cellType{Type: "any", Dimensionality: "matrix"}

// FunctionsJSON returns functions.json for a server on the given port of localhost.
func FunctionsJSON(port int) []byte {
	file := metadata{AllowErrors: true, Functions: []function{}}
	for _, f := range functions.All() {
		parameters := make([]parameter, len(f.Args))
		for i, arg := range f.Args {
			parameters[i] = parameter{arg.Name, tooltip(arg.Help), anyRange, arg.Optional}
		}
		file.Functions = append(file.Functions, function{
			ID:          f.Name,
			Name:        f.Name,
			Description: tooltip(f.Help),
			HelpURL:     loopback.URL(port) + "/help#" + f.Name,
			Parameters:  parameters,
			Result:      anyRange,
			Options:     map[string]bool{"cancelable": true},
		})
	}
	text, _ := json.MarshalIndent(file, "", "  ") // strings and booleans always encode
	return append(text, '\n')
}

// tooltip cuts help, between words, to what Excel's function dialog holds. The
// help page has all of it.
func tooltip(help string) string {
	const longest = 255
	letters := []rune(help)
	if len(letters) <= longest {
		return help
	}
	cut := string(letters[:longest-1])
	if space := strings.LastIndexByte(cut, ' '); space > 0 {
		cut = cut[:space]
	}
	return cut + "…"
}
