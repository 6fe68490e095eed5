package quotes

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// Unit is how a spread, an upfront or a rate is written.
type Unit string

// The units, with 54 bp in each.
const (
	BasisPoints Unit = "bp"      // 54
	Percent     Unit = "percent" // 0.54
	Decimal     Unit = "decimal" // 0.0054
)

// power returns the power of ten that turns a decimal into the unit.
func (u Unit) power() int {
	switch u {
	case BasisPoints:
		return 4
	case Percent:
		return 2
	}
	return 0
}

// unitNamed reads a match of unitPattern or titleUnit.
func unitNamed(text string) Unit {
	switch {
	case strings.Contains(text, "bp") || strings.Contains(text, "basis"):
		return BasisPoints
	case strings.Contains(text, "decimal") || strings.Contains(text, "fraction"):
		return Decimal
	}
	return Percent
}

// titleUnit finds a unit in a sentence, but not in "recovery 40%" or "coupon 100 bp".
var titleUnit = regexp.MustCompile(`(?:^|[^\d\s])\s*\b(?:bps?|basis\s+points)\b|(?:\bin\s+|\bas\s+|[(\[]|units?:\s*)(?:%|per\s?cent|points|decimal|fraction)`)

// unitInTitle returns the one unit that a title names, or "".
func unitInTitle(title string) (unit Unit) {
	for _, match := range titleUnit.FindAllString(fold(title), -1) {
		if unit != "" && unit != unitNamed(match) {
			return ""
		}
		unit = unitNamed(match)
	}
	return unit
}

// cellRef is a cell's place.
type cellRef struct{ row, col int }

// scale reads quotes of one kind.
type scale struct {
	*tableReader
	upfront bool
	forced  Unit // by --units
	bare    Unit // of numbers whose cells and headings give none
	bySize  bool // nothing but their size gave it
}

// newScale settles the unit of the quotes in cells, and notes it.
func (r *tableReader) newScale(cells []cellRef, upfront bool, forced Unit) (scale, error) {
	s := scale{tableReader: r, upfront: upfront, forced: forced}
	var bare []float64
	var example cellRef
	var sources []string
	for _, at := range cells {
		v, _ := r.readCell(at.row, at.col)
		if v.value == 0 {
			continue
		}
		unit, source := s.stated(at, v)
		if unit == "" {
			if bare = append(bare, math.Abs(v.value)); len(bare) == 1 {
				example = at
			}
		} else if !slices.Contains(sources, source) {
			sources = append(sources, source)
		}
	}
	if len(bare) > 0 {
		source := "going by their size"
		titled := cmp.Or(unitInTitle(r.headings[example.col].group), unitInTitle(r.titles()))
		if s.bare = unitBySize(bare, upfront); titled != "" && (s.bare == "" || s.bare == titled || upfront == (titled != BasisPoints)) {
			s.bare, source = titled, "as the title says"
		}
		if titled != "" && titled != s.bare {
			r.file.warn("the title over %s says %s, but by their size the quotes were read as %s; if the title is right, give --units %[2]s",
				r.address(example.row, example.col), titled, s.bare)
		}
		if s.bySize = titled != s.bare; s.bare == "" {
			return s, r.fault(example.row, example.col, s.doubt(bare[0]))
		}
		sources = append(sources, string(s.bare)+", "+source)
	}
	if what := map[bool]string{false: "spreads", true: "upfronts"}[upfront]; len(sources) > 0 {
		r.note(UnitsTopic, "%s in %s", what, strings.Join(sources, "; and in "))
	}
	return s, nil
}

func (s scale) doubt(x float64) string {
	if s.upfront {
		return fmt.Sprintf("that may be %g points or %g points, so give --units percent or --units decimal", x, shift(x, 2))
	}
	return fmt.Sprintf("that may be %g bp, %g%% (%g bp) or a decimal (%g bp), so give --units bp, --units percent or --units decimal", x, x, shift(x, 2), shift(x, 4))
}

// stated returns the unit that a cell, the flag, its row or a heading gives, and says
// which did. The flag overrules a cell's format, but not a unit typed in it.
func (s scale) stated(at cellRef, v reading) (unit Unit, source string) {
	formatted := s.sheet.At(at.row, at.col).Kind == grid.Percent
	var listed Unit
	if text := s.sheet.At(at.row, s.unitCol).Text; text != "" && s.layout != trancheRows {
		listed = parseHeading(text).unit
	}
	switch headed := s.headings[at.col].unit; {
	case formatted && s.forced != BasisPoints:
		return Decimal, "percent, as the cells are formatted"
	case v.unit != "" && !formatted:
		return v.unit, string(v.unit) + ", as the cells say"
	case s.forced != "":
		return s.forced, string(s.forced) + ", as --units says"
	case listed != "":
		return listed, string(listed) + ", as the column of units says"
	case headed != "":
		return headed, string(headed) + ", as the headings say"
	}
	return "", ""
}

// unitBySize returns the only unit in which sizes are a likely market, or "".
// A typical spread is from 5 to 1,000 bp, and a typical upfront is under 15
// points if none reaches 1.
func unitBySize(sizes []float64, upfront bool) Unit {
	typical, largest := median(sizes), slices.Max(sizes)
	switch {
	case upfront && typical < 0.15 && largest < 1, !upfront && typical < 0.05:
		return Decimal
	case upfront && typical >= 1 && largest <= 100:
		return Percent
	case !upfront && typical >= 10:
		return BasisPoints
	}
	return ""
}

// median is the upper one of an even number.
func median(numbers []float64) float64 {
	return slices.Sorted(slices.Values(numbers))[len(numbers)/2]
}

// quote returns a spread in bp or an upfront as a fraction. A spread of 0 is
// missing, as it is in a cell function.
func (s scale) quote(row, col int) (n Number, present bool, err error) {
	v, err := s.readCell(row, col)
	if !v.present || v.value == 0 && !s.upfront {
		return n, false, err
	}
	unit, _ := s.stated(cellRef{row, col}, v)
	if s.upfront {
		return s.convert(row, col, v.value, cmp.Or(unit, s.bare), Decimal), true, nil
	}
	const widest = 1e5 // bp
	if n = s.convert(row, col, v.value, cmp.Or(unit, s.bare), BasisPoints); n.Value < 0 || n.Value > widest {
		return n, false, s.fault(row, col, fmt.Sprintf("that is a spread of %g bp, so mend it or check --units", n.Value))
	}
	return n, true, nil
}
