// Command release builds the archives for every supported system, with their
// checksums. Run it from the project's root:
//
//	go run ./internal/release [-version 1.2.3] [-o dist] [-only linux/amd64]
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var targets = []string{"darwin/amd64", "darwin/arm64", "linux/amd64", "linux/arm64", "windows/amd64", "windows/arm64"}

func main() {
	log.SetFlags(0)
	version := flag.String("version", "", "the version to stamp (default: the one in main.go)")
	folder := flag.String("o", "dist", "the folder to write to")
	only := flag.String("only", "", "build one `system/architecture` alone")
	flag.Parse()
	if *only != "" {
		if !slices.Contains(targets, *only) {
			log.Fatalf("release: unknown target %q; choose one of %s", *only, strings.Join(targets, ", "))
		}
		targets = []string{*only}
	}
	if err := release(*version, *folder); err != nil {
		log.Fatal("release: ", err)
	}
}

func release(version, folder string) error {
	if version == "" {
		printed, err := goCommand(nil, "run", "-trimpath", ".", "--version")
		if err != nil {
			return err
		}
		version = strings.TrimSpace(printed[strings.LastIndex(printed, " "):])
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		name, archive, err := pack(version, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(folder, name), archive, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(folder, name))
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// pack returns the name and the bytes of one target's archive.
func pack(version, target string) (name string, archive []byte, err error) {
	stage, err := os.MkdirTemp("", "levysheet-release")
	if err != nil {
		return "", nil, err
	}
	defer func() { _ = os.RemoveAll(stage) }()

	system, architecture, _ := strings.Cut(target, "/")
	name = fmt.Sprintf("levysheet_%s_%s_%s", version, system, architecture)
	top, env := filepath.Join(stage, name), []string{"GOOS=" + system, "GOARCH=" + architecture}
	if err := copyDocs(top, env); err != nil {
		return "", nil, err
	}
	// A folder as the output gives the binary its system's usual name.
	if _, err := goCommand(env, "build", "-trimpath", "-ldflags=-s -w -X main.version="+version, "-o", top+string(filepath.Separator), "."); err != nil {
		return "", nil, err
	}
	if system == "windows" {
		archive, err = zipped(os.DirFS(stage))
		return name + ".zip", archive, err
	}
	archive, err = tarred(os.DirFS(stage))
	return name + ".tar.gz", archive, err
}

// copyDocs puts the manual and the licences in top.
func copyDocs(top string, env []string) error {
	if err := os.CopyFS(filepath.Join(top, "docs"), os.DirFS("docs")); err != nil {
		return err
	}
	for _, name := range []string{"README.md", "LICENSE"} {
		text, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(top, name), text, 0o666); err != nil {
			return err
		}
	}
	notices, err := thirdPartyNotices(env)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(top, "THIRD-PARTY-NOTICES.txt"), notices, 0o666)
}

// thirdPartyNotices returns the licence of Go and of every module in the binary.
func thirdPartyNotices(env []string) ([]byte, error) {
	const format = "{{if .Standard}}Go\t{{.Root}}{{else if not .Module.Main}}{{.Module.Path}}\t{{.Module.Dir}}{{end}}"
	listed, err := goCommand(env, "list", "-deps", "-f", format, ".")
	if err != nil {
		return nil, err
	}
	var notices bytes.Buffer
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(listed))) {
		module, folder, _ := strings.Cut(strings.TrimSpace(line), "\t")
		files, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			if name := strings.ToUpper(file.Name()); file.IsDir() || !strings.HasPrefix(name, "LICEN") && !strings.HasPrefix(name, "NOTICE") {
				continue
			}
			text, err := os.ReadFile(filepath.Join(folder, file.Name()))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(&notices, "==== %s: %s\n\n%s\n", module, file.Name(), text)
		}
	}
	return notices.Bytes(), nil
}

func goCommand(env []string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env = slices.Concat(os.Environ(), env, []string{"CGO_ENABLED=0"})
	cmd.Stderr = os.Stderr
	printed, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return string(printed), nil
}
