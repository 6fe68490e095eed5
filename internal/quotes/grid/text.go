package grid

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// ReadText reads data as CSV, with whichever separator and line ends it has.
func (f *File) ReadText(data []byte, encoding string) error {
	text, warning, err := decode(data, encoding)
	if err != nil {
		return err
	}
	if bytes.ContainsRune(text, '\r') {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	if len(bytes.TrimSpace(text)) == 0 {
		return errors.New("the file is empty; export it again")
	}
	var spent budget
	if err := spent.spend(bytes.Count(text, []byte("\n"))-1, 0); err != nil {
		return err
	}
	sheet := &Sheet{Separator: separator(text)}
	if err := spent.spend(0, bytes.Count(text, []byte(string(sheet.Separator)))); err != nil {
		return err
	}
	if err = sheet.split(text, false); err != nil {
		err = sheet.split(text, true)
	}
	f.Sheets, f.Warning = []*Sheet{sheet}, warning
	return err
}

// separator obeys a first line such as "sep=;". Otherwise it takes the first
// of tab, semicolon and bar that most lines have, since commas may be decimal.
func separator(text []byte) rune {
	if len(text) > len("sep=") && bytes.EqualFold(text[:len("sep=")], []byte("sep=")) && strings.ContainsRune(",;|\t", rune(text[len("sep=")])) {
		return rune(text[len("sep=")])
	}
	const sample = 1 << 16
	candidates, lines, most := []rune{'\t', ';', '|', ','}, map[rune]int{}, 0
	quoted, seen := false, map[rune]bool{}
	for _, r := range string(text[:min(len(text), sample)]) {
		switch {
		case r == '"':
			quoted = !quoted
		case r == '\n':
			quoted = false
			clear(seen)
		case !quoted && !seen[r] && slices.Contains(candidates, r):
			seen[r] = true
			lines[r]++
			most = max(most, lines[r])
		}
	}
	if at := slices.IndexFunc(candidates, func(r rune) bool { return 3*lines[r] > 2*most }); at >= 0 {
		return candidates[at]
	}
	return ','
}

// split puts each record in the row of its line number. lazy allows stray
// quotation marks, but not one that would swallow the lines after it.
func (s *Sheet) split(text []byte, lazy bool) error {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = s.Separator, -1, true
	reader.LazyQuotes, reader.TrimLeadingSpace = lazy, s.Separator != '\t'
	for s.Rows = nil; ; {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		line, _ := reader.FieldPos(0)
		if len(fields) > MaxColumns {
			return fmt.Errorf("line %d has %d fields and the limit is %d; is this a table?", line, len(fields), MaxColumns)
		}
		cells := make([]Cell, len(fields))
		for i, field := range fields {
			if lazy && strings.Contains(field, "\n") {
				return fmt.Errorf("line %d has a quotation mark that is never closed; close it or remove it", line)
			}
			cells[i] = textCell(field)
		}
		s.Rows = append(append(s.Rows, make([][]Cell, line-1-len(s.Rows))...), cells)
	}
}
