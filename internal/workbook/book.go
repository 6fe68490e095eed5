package workbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/markup"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// maxCells bounds the filled cells of a workbook, spills included, and so the memory used.
const maxCells = 20_000_000

var errTooManyCells = fmt.Errorf("the workbook fills more than %d million cells; split it", maxCells/1_000_000)

// book is a workbook in memory. It is the formula.Book that formulas read.
type book struct {
	pack      *xlsx.Package
	root      *markup.Element // of the workbook part
	sheets    []*sheet
	byName    map[string]int // sheets, by their names in lower case
	texts     []string       // the shared strings
	names     map[nameKey]*definedName
	namesakes map[string]bool // names, in capitals, that may be the workbook's own functions
	tables    []*table
	jobs      []*job // by sheet, then row by row
	cells     atomic.Int64
	inputs    map[formula.Cell]formula.Value // what each cell that a Setting changed held before
	unread    []setRange                     // the Settings that no formula is known to read
	calendar  formula.Calendar

	uncalculated bool // its writer says that the stored values are not current
	rounded      bool // "precision as displayed" is on
}

func load(ctx context.Context, p *xlsx.Package) (*book, error) {
	tabs, err := p.Sheets()
	if err != nil {
		return nil, err
	}
	b := &book{pack: p, byName: map[string]int{}, inputs: map[formula.Cell]formula.Value{}}
	if b.root, err = p.XML(p.Workbook); err != nil {
		return nil, err
	}
	if b.texts, err = p.SharedStrings(maxCells, errTooManyCells); err != nil {
		return nil, err
	}
	for i, tab := range tabs {
		b.sheets = append(b.sheets, &sheet{Sheet: tab, index: i, rich: map[formula.Cell]bool{}})
		b.byName[strings.ToLower(tab.Name)] = i
	}
	if err := b.findNamesakes(); err != nil {
		return nil, err
	}
	b.readProperties()
	b.readNames()
	if err := b.readSheets(ctx); err != nil {
		return nil, err
	}
	for _, s := range b.sheets {
		if err := b.readTables(s); err != nil {
			return nil, err
		}
		if err := b.claimStored(s); err != nil {
			return nil, err
		}
		for _, j := range s.jobs {
			j.node, b.jobs = node(len(b.jobs)), append(b.jobs, j)
		}
	}
	return b, nil
}

func (b *book) readProperties() {
	if e := b.root.First("workbookPr"); e != nil {
		b.calendar.From1904 = e.Flag("date1904")
	}
	if e := b.root.First("calcPr"); e != nil {
		off := func(name string) bool { return e.Attr(name) != "" && !e.Flag(name) }
		b.uncalculated = e.Flag("fullCalcOnLoad") || off("calcCompleted") || e.Attr("calcMode") == "manual" && off("calcOnSave")
		b.rounded = off("fullPrecision")
	}
}

func (b *book) readSheets(ctx context.Context) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	failures := make([]error, len(b.sheets)) // so that the first sheet's is reported, not the quickest's
	for i, s := range b.sheets {
		if s.Worksheet && ctx.Err() == nil {
			group.Go(func() error {
				failures[i] = b.readSheet(s)
				return nil
			})
		}
	}
	return cmp.Or(group.Wait(), ctx.Err(), cmp.Or(failures...))
}

func (b *book) readSheet(s *sheet) error {
	data, err := b.pack.Part(s.Part)
	if err != nil {
		return err
	}
	if err = s.scan(b, data); err != nil && !errors.Is(err, errTooManyCells) {
		return xlsx.Damaged(fmt.Sprintf("%s (sheet %q)", s.Part, s.Name), err)
	}
	return err
}

// reserve counts cells against the limit.
func (b *book) reserve(cells int) error {
	if b.cells.Add(int64(cells)) > maxCells {
		return errTooManyCells
	}
	return nil
}

// claimStored gives each array formula the cells that it filled when it was saved.
func (b *book) claimStored(s *sheet) error {
	var arrays []*job
	var ranges []formula.Range
	for _, j := range s.jobs {
		if j.stored.Count() > 1 {
			if err := b.reserve(j.stored.Count()); err != nil {
				return err
			}
			arrays, ranges = append(arrays, j), append(ranges, j.stored)
		}
	}
	s.create(ranges...)
	for _, j := range arrays {
		for at := range j.stored.Cells {
			switch c := s.cell(at); {
			case c.owner == nil:
				c.owner = j
			case c.owner != j && j.form == formula.Array:
				j.extent = j.anchor() // it must ask for room, and will be refused
			case c.owner != j:
				j.formula, j.declined, j.traits = nil, "its array overlaps another formula", formula.ReadsAnywhere
			}
		}
	}
	return nil
}

var plainSheetName = regexp.MustCompile(`^[\pL_][\pL\pN_.]*$`)

// address names a cell as a formula on another sheet would.
func (b *book) address(at formula.Cell) string { return address(b.sheets[at.Sheet].Name, at.String()) }

func address(sheet, cell string) string {
	if !plainSheetName.MatchString(sheet) {
		sheet = "'" + strings.ReplaceAll(sheet, "'", "''") + "'"
	}
	return sheet + "!" + cell
}
