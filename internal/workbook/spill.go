package workbook

import (
	"fmt"
	"slices"

	"github.com/levysheet/levysheet/internal/formula"
)

// placeSpills gives room to the results that have changed their size, or
// refuses it. It returns the jobs whose readers must be evaluated again.
//
// A spill keeps the cells that it holds. Of two that want the same free cell,
// the first in reading order gets it.
func (b *book) placeSpills() (moved []*job) {
	for _, s := range b.sheets {
		var asking []*job
		var ranges []formula.Range
		for _, j := range s.jobs {
			switch {
			case !j.inScope:
			case !j.evaluated && j.unplaced():
				moved = append(moved, s.restore(j)...)
			case j.unplaced():
				j.extent = j.extent.Overlap(j.wanted())
				moved = append(moved, j)
			}
		}
		for _, j := range s.jobs {
			if j.evaluated && j.wanted() != j.extent {
				if obstacle := b.obstacle(j); obstacle != "" {
					j.block(obstacle)
				} else {
					asking, ranges = append(asking, j), append(ranges, j.wanted())
				}
			}
		}
		s.create(ranges...)
		for _, j := range asking {
			if obstacle := b.obstacle(j); obstacle != "" { // an earlier one has just taken the room
				j.block(obstacle)
				continue
			}
			j.extent, j.blocked, moved = j.wanted(), "", append(moved, j)
			for at := range j.extent.Cells {
				s.cell(at).owner = j
			}
		}
	}
	return moved
}

func (j *job) block(obstacle string) {
	j.extent, j.blocked = j.anchor(), fmt.Sprintf("the result needs %s, but %s", j.wanted(), obstacle)
}

// obstacle says what keeps j's result from the cells that it wants, or is "".
func (b *book) obstacle(j *job) string {
	s, wanted := b.sheets[j.at.Sheet], j.wanted()
	switch {
	case wanted.Bottom > formula.MaxRows || wanted.Right > formula.MaxCols:
		return "the sheet ends before that"
	case slices.ContainsFunc(b.tables, func(t *table) bool { return wanted.Meets(t.Range) }):
		return "nothing can spill in a table"
	case slices.ContainsFunc(s.merged, wanted.Meets):
		return "some of those cells are merged"
	}
	for col, cells := range s.within(wanted) {
		for _, c := range cells {
			at := formula.Cell{Sheet: s.index, Row: int(c.row), Col: col}
			if c.owner == nil && !isBlank(c.stored) || c.owner != nil && c.owner != j && c.owner.covers(at) {
				return at.String() + " is not empty"
			}
		}
	}
	return ""
}

// restore gives a job that has lost its result the cells that it was saved
// with. It returns the job, and those whose spills have had to give way.
func (s *sheet) restore(j *job) []*job {
	moved := []*job{j}
	j.extent = j.stored
	for at := range j.stored.Cells {
		c := s.cell(at)
		if other := c.owner; other != j && !other.stored.Contains(at) {
			if other.covers(at) {
				other.block(at.String() + " is not empty")
				moved = append(moved, other)
			}
			c.owner = j
		}
	}
	return moved
}
