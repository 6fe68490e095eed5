package quotes

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/levysheet/levysheet/internal/keyval"
	"github.com/levysheet/levysheet/internal/quotes/graft"
	"github.com/levysheet/levysheet/internal/quotes/grid"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// ErrNoTable is the error for a file that holds nothing like quotes.
var ErrNoTable = errors.New("no table of quotes was found")

// Open reads the tables of a workbook or a text file. Its errors name the file.
func Open(ctx context.Context, path string, options Options) (*File, error) {
	cells, err := grid.Open(ctx, path, options.Encoding, options.wantedSheets)
	if err != nil {
		return nil, err
	}
	file, err := read(cells, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if file.Workbook != nil {
		file.Sheets = nil // only a text file's cells are needed again
	}
	return file, nil
}

// wantedSheets are those named, or else all but our own results.
func (o Options) wantedSheets(p *xlsx.Package) ([]xlsx.Sheet, error) {
	all, err := graft.UsersSheets(p)
	if err != nil || len(o.Sheets) == 0 {
		return all, err
	}
	var names []string
	for _, sheet := range all {
		names = append(names, sheet.Name)
	}
	var wanted []xlsx.Sheet
	for _, name := range o.Sheets {
		at, err := keyval.Choose("--sheet", name, names)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(wanted, all[at]) {
			wanted = append(wanted, all[at])
		}
	}
	return wanted, nil
}

func read(cells *grid.File, options Options) (*File, error) {
	file := &File{File: cells, recoveryMention: sync.OnceValue(func() string { return findRecoveryMention(cells.Sheets) })}
	if cells.Warning != "" {
		file.Warnings = append(file.Warnings, cells.Warning)
	}
	blocks := findBlocks(cells.Sheets)
	if len(options.Sheets) == 0 {
		blocks = file.leaveOut(blocks, func(b *block) string {
			return b.sheetWarning(b.sheet.Hidden, "is hidden")
		})
		blocks = file.leaveOut(blocks, func(b *block) string {
			return b.sheetWarning(namesOtherFigures(b.sheet.Name), "seems by its name to hold no quotes")
		})
	}
	blocks = file.leaveOut(blocks, (*block).titleWarning)
	for _, b := range blocks {
		r := &tableReader{block: b, options: options, file: file, table: &Table{Path: cells.Path, Sheet: b.sheet.Name}}
		switch err := r.read(); {
		case errors.Is(err, ErrNoTable):
		case err != nil && b.sheet != blocks[0].sheet:
			return nil, fmt.Errorf("%w. To leave this sheet out, name the others with --sheet", err)
		case err != nil:
			return nil, err
		default:
			file.Tables = append(file.Tables, r.table)
		}
	}
	if len(file.Tables) == 0 {
		return nil, noTable(blocks)
	}
	return file, nil
}

// otherFigures is the whole name or title of what desks keep by tenor beside their quotes.
var otherFigures = regexp.MustCompile(`(?i)^((\w{3}\W)?(ir|(interest |zero |swap )?rates?|yields?|discount( factors)?|swaps?|libor|euribor|ois|sofr)|` +
	`((daily|weekly|monthly|spread|1[dwm]) )*(changes?|chg|moves?)|(default|survival) prob\w*|pds?|hazard rates?|(cs|dv|r?pv)01s?)( curves?)?\s*(\(.*\))?:?$`)

func namesOtherFigures(title string) bool {
	return otherFigures.MatchString(title) && !strings.HasPrefix(letters(title), "cds")
}

// leaveOut drops the blocks that have a warning, unless there are no others.
func (f *File) leaveOut(blocks []*block, warning func(*block) string) []*block {
	kept := slices.DeleteFunc(slices.Clone(blocks), func(b *block) bool { return warning(b) != "" })
	if len(kept) == 0 {
		return blocks
	}
	for _, b := range blocks {
		if text := warning(b); text != "" {
			f.warn("%s", text)
		}
	}
	return kept
}

func (b *block) sheetWarning(unlikely bool, why string) string {
	if !unlikely {
		return ""
	}
	return fmt.Sprintf("sheet %s %s, so it was left out; to fill it, name it with --sheet", b.sheet.Name, why)
}

// titleWarning is for a table right under a lone title such as "Daily change".
func (b *block) titleWarning() string {
	if b.header == b.top || b.layout != tenorsAcross {
		return ""
	}
	cells := b.sheet.Rows[b.header-1]
	col := slices.IndexFunc(cells, isFilled)
	if col < 0 || col > slices.IndexFunc(b.headings, func(h heading) bool { return h.tenor > 0 }) || anyFilled(cells[col+1:]) || !namesOtherFigures(cells[col].Text) {
		return ""
	}
	return fmt.Sprintf("the table under %s (%s) was left out; if it holds quotes, change that title", b.address(b.header-1, col), keyval.Quote(cells[col].Text))
}

func (f *File) warn(format string, args ...any) {
	const most = 20
	if text := fmt.Sprintf(format, args...); len(f.Warnings) < most && !slices.Contains(f.Warnings, text) {
		f.Warnings = append(f.Warnings, text)
	}
}

func noTable(blocks []*block) error {
	if len(blocks) == 0 {
		return fmt.Errorf("%w; a table needs a row of headings with tenors (Name, 1Y, 3Y, 5Y), or a column of tenors beside the spreads, "+
			"or for tranches the headings Maturity, Attach, Detach, Upfront and Running", ErrNoTable)
	}
	b := blocks[0]
	var others []string
	for _, h := range b.headings {
		if (h.tenor > 0 || b.layout == quotePerRow && h.role == roleUnknown) && !h.isQuote() && len(others) < 3 {
			others = append(others, keyval.Quote(h.text))
		}
	}
	if len(others) > 0 && !slices.ContainsFunc(b.headings, func(h heading) bool { return h.text != "" && h.isQuote() }) {
		return fmt.Errorf("%w: the headings at %s, such as %s, are not known as quotes; if they are, give a word of theirs with --columns",
			ErrNoTable, b.address(b.header, 0), strings.Join(others, ", "))
	}
	return fmt.Errorf("%w: there are no quotes under the headings at %s; add rows, or export the file again", ErrNoTable, b.address(b.header, 0))
}
