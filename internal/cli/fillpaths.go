package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/quotes/graft"
	"github.com/levysheet/levysheet/internal/quotes/report"
)

const (
	standardOutput = "-"
	filledSuffix   = ".filled"
)

// fillJob is one output, and the files whose results go in it.
type fillJob struct {
	inputs  []string
	output  string
	inPlace bool
}

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// separator returns that of an output that is text, or 0 for a workbook.
func (j fillJob) separator() rune {
	if j.output == standardOutput {
		return ','
	}
	return map[string]rune{".csv": ',', ".tsv": '\t'}[extensionOf(j.output)]
}

// plan pairs the inputs with outputs. -o with a file gathers them all in that.
func (f *filler) plan(args []string) (jobs []fillJob, err error) {
	inputs, err := quoteFiles(args)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(f.output)
	switch isFolder := err == nil && info.IsDir(); {
	case f.inPlace:
		for _, input := range inputs {
			jobs = append(jobs, fillJob{[]string{input}, input, true})
		}
		return jobs, nil
	case f.output == "" || isFolder:
		for _, input := range inputs {
			jobs = append(jobs, fillJob{inputs: []string{input}, output: filledName(input, f.output, jobs)})
		}
	default:
		jobs = []fillJob{{inputs: inputs, output: f.output}}
		if jobs[0].separator() == 0 && extensionOf(f.output) != ".xlsx" && extensionOf(f.output) != ".xlsm" {
			return nil, fmt.Errorf("-o is %s; name an .xlsx, .xlsm, .csv or .tsv file, a folder that exists, or - for standard output", f.output)
		}
	}
	return jobs, checkOutputs(jobs, inputs)
}

// quoteFiles returns the files named, with those in each folder, and each only once.
func quoteFiles(args []string) (paths []string, err error) {
	for _, arg := range args {
		found := []string{arg}
		if info, err := os.Stat(arg); err == nil && info.IsDir() {
			if found, err = quoteFilesIn(arg); err != nil {
				return nil, err
			}
		} else if matches, _ := filepath.Glob(arg); err != nil && len(matches) > 0 {
			// Windows leaves patterns to the program.
			if found = slices.DeleteFunc(matches, isByProduct); len(found) == 0 {
				return nil, fmt.Errorf("%s matches only earlier results or hidden files; name the files themselves", arg)
			}
		}
		for _, path := range found {
			if !slices.ContainsFunc(paths, func(other string) bool { return filepath.Clean(other) == filepath.Clean(path) }) {
				paths = append(paths, path)
			}
		}
	}
	return paths, nil
}

func quoteFilesIn(folder string) (paths []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if !entry.IsDir() && !isByProduct(entry.Name()) && slices.Contains([]string{".xlsx", ".xlsm", ".xls", ".csv", ".tsv"}, extensionOf(entry.Name())) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("%s has no .xlsx, .xlsm, .csv or .tsv file to fill; name the files themselves", folder)
	}
	return paths, err
}

// isByProduct reports whether a file is an earlier result, Excel's lock, or hidden.
func isByProduct(path string) bool {
	name := filepath.Base(path)
	return strings.HasPrefix(name, "~$") || strings.HasPrefix(name, ".") || strings.HasSuffix(strings.TrimSuffix(name, filepath.Ext(name)), filledSuffix)
}

// filledName returns NAME.filled.xlsx, in folder or else beside the input. If an
// earlier job has that name, as a.csv and a.xlsx would, it gets a number.
func filledName(input, folder string, earlier []fillJob) string {
	stem, extension := strings.TrimSuffix(input, filepath.Ext(input)), ".xlsx"
	if folder != "" {
		stem = filepath.Join(folder, filepath.Base(stem))
	}
	if extensionOf(input) == ".xlsm" {
		extension = ".xlsm"
	}
	name := stem + filledSuffix + extension
	for n := 2; slices.ContainsFunc(earlier, func(j fillJob) bool { return strings.EqualFold(j.output, name) }); n++ {
		name = fmt.Sprintf("%s-%d%s%s", stem, n, filledSuffix, extension)
	}
	return name
}

// checkOutputs refuses, before any work, an output that is an input or has no folder.
func checkOutputs(jobs []fillJob, inputs []string) error {
	var sources []os.FileInfo
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil {
			sources = append(sources, info)
		}
	}
	for _, job := range jobs {
		info, err := os.Stat(job.output)
		if err == nil && slices.ContainsFunc(sources, func(source os.FileInfo) bool { return os.SameFile(source, info) }) {
			return fmt.Errorf("%s is an input, which is replaced only with --in-place; name another output", job.output)
		}
		if _, err := os.Stat(filepath.Dir(job.output)); err != nil && len(sources) > 0 {
			return fmt.Errorf("cannot write %s: its folder does not exist; make it first", job.output)
		}
	}
	return nil
}

// check refuses an output that cannot hold the results, or that Excel would not open.
func (j fillJob) check(book report.Workbook) error {
	isWorkbook := book.Source != nil && book.Source.Workbook != nil
	macros := isWorkbook && graft.HasMacros(book.Source.Workbook)
	switch {
	case book.Formulas && len(book.Run.Curves) > report.MaxLive:
		return fmt.Errorf("there are %d rows of results, and the limit with --formulas is %d; leave it out, or split the file", len(book.Run.Curves), report.MaxLive)
	case j.inPlace && (!isWorkbook || j.separator() != 0):
		return fmt.Errorf("%s is not a workbook, so it has no room for results; leave --in-place out", j.output)
	case j.inPlace:
	case j.separator() != 0 && book.Formulas:
		return errors.New("--formulas needs a workbook; name an .xlsx file with -o, or leave it out")
	case j.separator() != 0:
		return report.CheckCSV(book.Run)
	case macros && extensionOf(j.output) != ".xlsm":
		return fmt.Errorf("%s may hold macros, which %s cannot; name an .xlsm file with -o", j.inputs[0], j.output)
	case !macros && extensionOf(j.output) == ".xlsm":
		return fmt.Errorf("the results have no macros, so Excel would not open them as %s; name an .xlsx file with -o", j.output)
	}
	return nil
}
