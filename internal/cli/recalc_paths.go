package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// recalculatedName returns NAME.recalc.xlsx for NAME.xlsx.
func recalculatedName(file string) string {
	return strings.TrimSuffix(file, filepath.Ext(file)) + ".recalc" + filepath.Ext(file)
}

// workbookFiles returns each file named, once. So that *.xlsx can be run every
// night, it leaves out Excel's locks of the others, and their earlier results
// if those are about to be replaced.
func (f *recalcFlags) workbookFiles(args []string) (files []string) {
	for _, arg := range args {
		found := []string{arg}
		if _, err := os.Stat(arg); err != nil {
			if matches, _ := filepath.Glob(arg); len(matches) > 0 {
				found = matches // Windows leaves patterns to the program
			}
		}
		files = append(files, found...)
	}
	skip := map[string]bool{}
	for _, file := range files {
		skip[filepath.Clean(recalculatedName(file))] = !f.check && !f.inPlace && f.output == ""
		skip[filepath.Join(filepath.Dir(file), "~$"+filepath.Base(file))] = true
	}
	return slices.DeleteFunc(files, func(file string) bool {
		skipped := skip[filepath.Clean(file)]
		skip[filepath.Clean(file)] = true
		return skipped
	})
}

// plan names each file's output, and refuses to write over what is to be read or has been written.
func (f *recalcFlags) plan(args []string) ([]*recalcResult, error) {
	files := f.workbookFiles(args)
	if len(files) == 0 {
		return nil, errors.New("name a workbook, as in: levysheet recalc desk.xlsx")
	}
	var results []*recalcResult
	var written []string
	for _, file := range files {
		output, err := f.outputFor(file, len(files) > 1)
		if err != nil {
			return nil, err
		}
		if results = append(results, &recalcResult{File: file, Output: output}); output != "" && !f.inPlace {
			written = append(written, output)
		}
	}
	if f.report != "" && f.report != "-" {
		if isWorkbookName(f.report) { // as in --report *.xlsx
			return nil, fmt.Errorf("--report would write JSON to %s; give it a name such as report.json", f.report)
		}
		if info, err := os.Stat(filepath.Dir(f.report)); err != nil || !info.IsDir() {
			return nil, fmt.Errorf("cannot write %s: its folder does not exist", f.report)
		}
		written = append(written, f.report)
	}
	for i, output := range written {
		for _, input := range files {
			if isSameFile(output, input) {
				return nil, fmt.Errorf("%s is an input, and would be replaced; name another output, or use --in-place", output)
			}
		}
		for _, earlier := range written[:i] {
			if isSameFile(output, earlier) {
				return nil, fmt.Errorf("%s would be written twice; recalculate those files one at a time", output)
			}
		}
	}
	return results, nil
}

func (f *recalcFlags) outputFor(file string, several bool) (string, error) {
	extension, beside := filepath.Ext(file), recalculatedName(file)
	info, err := os.Stat(f.output)
	switch {
	case f.check:
		return "", nil
	case f.inPlace:
		return file, nil
	case f.output == "":
		return beside, nil
	case err == nil && info.IsDir():
		return filepath.Join(f.output, filepath.Base(beside)), nil
	case several:
		return "", fmt.Errorf("with several workbooks, -o must be a folder that exists, and %s is not", f.output)
	case os.IsPathSeparator(f.output[len(f.output)-1]):
		return "", fmt.Errorf("the folder %s does not exist; create it first", f.output)
	case isWorkbookName(file) && !strings.EqualFold(filepath.Ext(f.output), extension):
		return "", fmt.Errorf("the output %s must end in %s like the input, or Excel will not open it", f.output, extension)
	}
	return f.output, nil
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return os.SameFile(infoA, infoB)
	}
	a, errA = filepath.Abs(a)
	b, errB = filepath.Abs(b)
	return errA == nil && errB == nil && a == b
}

func isWorkbookName(file string) bool {
	return strings.HasPrefix(strings.ToLower(filepath.Ext(file)), ".xl")
}
