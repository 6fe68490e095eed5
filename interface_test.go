package main

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
)

var record = flag.Bool("record", false, "add what is new to "+interfacePath)

// interfacePath lists what users' workbooks, scripts and programs rely on, one
// fact to a line. Lines are added, and never changed or removed.
const interfacePath = "testdata/interface.txt"

func TestInterfaceOnlyGrows(t *testing.T) {
	stored, err := os.ReadFile(interfacePath)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(stored), func(r rune) bool { return r == '\n' || r == '\r' })
	present := slices.Concat(cellInterface(), commandInterface(t), goInterface(t))
	if *record {
		promised = slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, present))))
		if err := os.WriteFile(interfacePath, []byte(strings.Join(promised, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, fact := range promised {
		if !slices.Contains(present, fact) {
			t.Errorf("this was released, and must keep working: %s", fact)
		}
	}
	for _, fact := range present {
		if !slices.Contains(promised, fact) {
			t.Errorf("this is new; to promise it, run go test . -run Interface -record: %s", fact)
		}
	}
}

func cellInterface() (facts []string) {
	for _, f := range functions.All() {
		for i, arg := range f.Args {
			facts = append(facts, fmt.Sprintf("cell %s argument %d %s", f.Name, i+1, arg.Name))
			if arg.Optional {
				facts = append(facts, fmt.Sprintf("cell %s argument %d is optional", f.Name, i+1))
			}
		}
		for _, option := range f.Options {
			facts = append(facts, fmt.Sprintf("cell %s option %s", f.Name, option.Key))
		}
	}
	return facts
}

func commandInterface(t *testing.T) (facts []string) {
	_, list, _ := strings.Cut(run(t, "--help"), "Available Commands:")
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z]+) `).FindAllStringSubmatch(list, -1) {
		_, flags, _ := strings.Cut(run(t, command[1], "--help"), "\nFlags:")
		for _, names := range regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[a-z-]+)`).FindAllStringSubmatch(flags, -1) {
			facts = append(facts, strings.TrimSpace("command "+command[1]+" "+names[2]+" "+names[1]))
		}
	}
	return facts
}

func goInterface(t *testing.T) (facts []string) {
	for path, file := range sourceFiles(t) {
		folder := filepath.ToSlash(filepath.Dir(path))
		if file.Name.Name == "main" || strings.Contains(folder, "internal") {
			continue
		}
		ast.FileExports(file)
		for _, name := range exportedNames(file) {
			facts = append(facts, "go "+folder+" "+name)
		}
	}
	return facts
}

// exportedNames describes the declarations of a file that holds only exported ones.
func exportedNames(file *ast.File) (names []string) {
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			receiver := strings.TrimPrefix(typesOf(node.Recv), "*")
			if receiver == "" || ast.IsExported(receiver) {
				name := strings.TrimPrefix(receiver+"."+node.Name.Name, ".")
				names = append(names, strings.TrimSpace(name+"("+typesOf(node.Type.Params)+") "+typesOf(node.Type.Results)))
			}
		case *ast.TypeSpec:
			names = append(names, node.Name.Name)
			if fields, ok := node.Type.(*ast.StructType); ok {
				names = append(names, fieldNames(node.Name.Name, fields)...)
			}
		case *ast.ValueSpec:
			for _, name := range node.Names {
				names = append(names, name.Name)
			}
		default:
			return true
		}
		return false
	})
	return names
}

func fieldNames(owner string, fields *ast.StructType) (names []string) {
	for _, field := range fields.Fields.List {
		if field.Names == nil {
			names = append(names, owner+" embeds "+types.ExprString(field.Type))
		}
		for _, name := range field.Names {
			names = append(names, owner+"."+name.Name+" "+types.ExprString(field.Type))
		}
	}
	return names
}

func typesOf(fields *ast.FieldList) string {
	if fields == nil {
		return ""
	}
	var list []string
	for _, field := range fields.List {
		list = append(list, slices.Repeat([]string{types.ExprString(field.Type)}, max(1, len(field.Names)))...)
	}
	return strings.Join(list, ", ")
}

// sourceFiles parses the module's Go files, less its tests.
func sourceFiles(t *testing.T) map[string]*ast.File {
	files := map[string]*ast.File{}
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && (entry.Name() == "node_modules" || path != "." && path[0] == '.'):
			return filepath.SkipDir
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			files[path], err = parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// layers are the parts of the module, each of which may import only those after it.
var layers = []string{
	"internal/cli", "samples", "internal/setup", "addin", "internal/quotes", "internal/workbook", "internal/formula",
	"manifest", "functions", "engine/calibrate", "engine/tranche", "engine/cds", "engine/levy",
}

func TestImportsRunOneWay(t *testing.T) {
	layerOf := func(path string) int {
		if at := slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(path+"/", layer+"/") }); at >= 0 {
			return at
		}
		return len(layers) // the small packages that any layer may use
	}
	for path, file := range sourceFiles(t) {
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/levysheet/levysheet/")
			if ours && path != "main.go" && layerOf(imported) < layerOf(filepath.ToSlash(path)) {
				t.Errorf("%s imports %s, which is above it", path, imported)
			}
		}
	}
}
