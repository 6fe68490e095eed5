package workbook

import (
	"slices"
	"strconv"
	"strings"

	"github.com/levysheet/levysheet/internal/formula"
)

// markStale finds the jobs that kept a stored value which may be out of date,
// and those that depend on them.
func (c *calculation) markStale() {
	g := c.graph
	newInputs := make([]bool, g.size)
	g.walk(g.dependents, newInputs, c.where(func(j *job) bool { return j.changed }), func(*job) bool { return false })
	roots := c.where(func(j *job) bool {
		return !j.evaluated && !j.starved && (c.leftStale.lists(j) || j.inScope && (newInputs[j.node] || c.isDoubtful(j)))
	})
	roamers := c.where(func(j *job) bool { return !j.evaluated && j.roams() })
	seen := make([]bool, g.size)
	for more := true; more; more = len(roots) > 0 {
		for _, root := range roots {
			root.staleFrom = root
		}
		for _, root := range roots {
			g.walk(g.dependents, seen, []*job{root}, func(j *job) bool {
				if j.staleFrom == nil {
					j.staleFrom = root
				}
				return j.staleFrom == root
			})
		}
		roamers = slices.DeleteFunc(roamers, func(j *job) bool { return j.staleFrom != nil })
		roots = c.exposed(roamers)
	}
}

// isDoubtful reports whether a declined job's stored value may be out of date
// even if no formula that it reads has changed.
func (c *calculation) isDoubtful(j *job) bool {
	return j.valueless || j.unsettled || j.readsInput || j.has(formula.CallsOurs|formula.ReadsClock) || c.uncalculated
}

// exposed returns the roamers that may read a cell that is changed or stale.
func (c *calculation) exposed(roamers []*job) (found []*job) {
	// A roamer cannot read its own dependents. Finding those costs a walk for each.
	const mostWalks = 64
	if len(roamers) == 0 {
		return nil
	}
	suspect := func(j *job) bool { return j.changed || j.staleFrom != nil }
	all := make([]int, len(c.sheets)) // how many suspects each sheet has
	for _, j := range c.where(suspect) {
		all[j.at.Sheet]++
	}
	for at := range c.inputs {
		all[at.Sheet]++
	}
	setName := slices.ContainsFunc(c.sortedNames(), func(n *definedName) bool { return n.set })
	evaluator := c.evaluator(c.today)
	var reads formula.Reads
	for _, roamer := range roamers {
		suspects := all
		if len(roamers) <= mostWalks {
			suspects = slices.Clone(all)
			for _, j := range c.graph.downstream([]*job{roamer}) {
				if suspect(j) {
					suspects[j.at.Sheet]--
				}
			}
		}
		var exposed bool
		if roamer.has(formula.ReadsAnywhere) {
			exposed = setName || slices.Max(suspects) > 0
		} else {
			evaluator.Reads(roamer.formula, roamer.at, &reads)
			exposed = slices.ContainsFunc(reads.Ranges, func(r formula.Range) bool { return suspects[r.Sheet] > 0 })
		}
		if exposed {
			found = append(found, roamer)
		}
	}
	return found
}

// staleMark lists the cells that a run left stale. The next run could not tell
// otherwise, since their inputs no longer change. It is kept in the zip file's
// comment, which is no part of the workbook, and which does not survive a save
// by Excel: "levysheet stale: 1!B2 3!C7", with sheets by number, or
// "levysheet stale: all" if they are too many.
type staleMark struct {
	cells map[formula.Cell]bool
	all   bool
}

const (
	staleMarkStart = "levysheet stale:"
	staleMarkAll   = " all"
	maxStaleMark   = 1 << 15
)

func (m staleMark) lists(j *job) bool {
	return m.cells[j.at] || m.all && (j.inScope || j.roams())
}

func readStaleMark(comment string) staleMark {
	_, list, _ := strings.Cut(comment, staleMarkStart)
	mark := staleMark{cells: map[formula.Cell]bool{}, all: list == staleMarkAll}
	for item := range strings.FieldsSeq(list) {
		number, cell, _ := strings.Cut(item, "!")
		sheet, _ := strconv.Atoi(number)
		if at, ok := formula.ParseCell(sheet-1, cell); ok {
			mark.cells[at] = true
		}
	}
	return mark
}

// withStaleMark returns a zip comment with the mark for these jobs, in place of any old one.
func withStaleMark(comment string, stale []*job) string {
	comment, _, _ = strings.Cut(comment, staleMarkStart)
	if len(stale) == 0 || len(comment) > maxStaleMark/2 {
		return comment
	}
	var list strings.Builder
	for _, j := range stale {
		if list.WriteString(" " + strconv.Itoa(j.at.Sheet+1) + "!" + j.at.String()); list.Len() > maxStaleMark {
			return comment + staleMarkStart + staleMarkAll
		}
	}
	return comment + staleMarkStart + list.String()
}
