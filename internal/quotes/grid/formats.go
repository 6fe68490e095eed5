package grid

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// format is what a number format says of a number. One that writes a unit
// after it makes it Text, such as "54bp", since that is what its reader sees.
type format struct {
	kind Kind
	unit string
}

func (r *bookReader) readStyles(p *xlsx.Package) error {
	name, err := p.Related(p.Workbook, "styles")
	if name == "" {
		return err
	}
	root, err := p.XML(name)
	codes := map[string]string{}
	for _, e := range root.All("numFmts", "numFmt") {
		codes[e.Attr("numFmtId")] = e.Attr("formatCode")
	}
	for _, e := range root.All("cellXfs", "xf") {
		id := e.Attr("numFmtId")
		if code, custom := codes[id]; custom {
			r.formats = append(r.formats, customFormat(code))
		} else {
			r.formats = append(r.formats, format{kind: builtInKind(id)})
		}
	}
	return err
}

// builtInKind follows ECMA-376, part 1, 18.8.30.
func builtInKind(number string) Kind {
	switch id, _ := strconv.Atoi(number); {
	case id == 9 || id == 10:
		return Percent
	case id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58:
		return Date
	}
	return Number
}

var (
	// formatLiterals are the parts of a number format that do not show the number.
	formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	// literalUnit is a unit that a format shows without scaling, as 0" bp" does.
	literalUnit = regexp.MustCompile(`(?i)"\s*(%|bps?)\s*"|\\(%)`)
	// literalTenor is a format that shows a number as a tenor, as 0"Y" does.
	literalTenor = regexp.MustCompile(`(?i)^(?:general|[0#]+(?:\.[0#]+)?)[\\ ]*(?:"\s*(y|yrs?|years?|m|months?)"|\\([ym]))$`)
)

func customFormat(code string) format {
	switch shown := formatLiterals.ReplaceAllString(code, ""); {
	case strings.Contains(shown, "%"):
		return format{kind: Percent}
	case strings.ContainsAny(shown, "dDyY"):
		return format{kind: Date}
	}
	for _, literal := range []*regexp.Regexp{literalUnit, literalTenor} {
		if match := literal.FindStringSubmatch(code); match != nil {
			return format{Text, match[1] + match[2]}
		}
	}
	return format{kind: Number}
}
