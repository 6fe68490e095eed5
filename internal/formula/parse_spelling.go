package formula

import (
	"slices"
	"strings"

	"github.com/levysheet/levysheet/functions"
)

// spell notes how a workbook must spell the function whose name has just been
// read from start, and returns the function if it is ours.
func (p *parser) spell(start int, name string, qualified bool) *functions.Function {
	ours, _ := functions.Lookup(name)
	switch {
	case ours == nil || inOurNamespace(strings.ToUpper(name)):
	case qualified: // [1]!CDS_VALUE is a macro of another workbook
		ours = nil
	default:
		p.bare = append(p.bare, ours.Name)
	}
	if ours != nil && p.text[start:p.at] != ours.StoredName() {
		p.edits = append(p.edits, edit{start: start, end: p.at, stored: ours.StoredName()})
	}
	if stored := "_xlfn." + spillFunction; name != stored && !qualified && (strings.EqualFold(name, stored) || strings.EqualFold(name, spillFunction)) {
		p.edits = append(p.edits, edit{start: start, end: p.at, stored: stored}) // LibreOffice saves it in lower case
	}
	if prefix := newerPrefix(name); prefix != "" && !qualified {
		p.edits = append(p.edits, edit{start: start, end: start, stored: prefix, minor: true})
	}
	return ours
}

// newerFunctions are those of our builtins that came after Excel 2007. LET is
// left out, since its names would need prefixes too.
var newerFunctions = strings.Fields(`CEILING.MATH CHOOSECOLS CHOOSEROWS CONCAT COVARIANCE.P COVARIANCE.S DAYS DROP FLOOR.MATH
	FORECAST.LINEAR HSTACK IFNA IFS ISOWEEKNUM MAXIFS MINIFS NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV PERCENTILE.INC QUARTILE.INC
	RANK.EQ SEQUENCE STDEV.P STDEV.S SWITCH TAKE TEXTJOIN UNIQUE VAR.P VAR.S VSTACK XLOOKUP XMATCH XOR`)

// newerPrefix returns what a workbook must have before a function's name, or Excel gives #NAME?.
func newerPrefix(name string) string {
	switch name = strings.ToUpper(name); {
	case name == "FILTER" || name == "SORT":
		return "_xlfn._xlws."
	case slices.Contains(newerFunctions, name):
		return "_xlfn."
	}
	return ""
}
