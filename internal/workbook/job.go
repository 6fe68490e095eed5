package workbook

import "github.com/levysheet/levysheet/internal/formula"

// job is a cell's formula, and what has become of it.
type job struct {
	// What the file says.
	at        formula.Cell
	formula   *formula.Formula // nil if it cannot be evaluated, whatever the inputs
	master    *job             // the cell that holds its text, if it is a shared formula
	stored    formula.Range    // the cells that it filled when it was saved
	form      formula.Mode
	valueless bool // it was saved without a value, or with a mere placeholder
	traits    formula.Traits
	node      node

	// What evaluation finds.
	inScope    bool
	due        bool // it is yet to be evaluated with its final inputs
	evaluated  bool // result is its value; otherwise it keeps the stored one
	promoted   bool // it was saved as a plain formula, and must become a dynamic array
	unsettled  bool // it is in a cycle, or its spill never came to rest
	starved    bool // it was declined because a formula that it reads has no value
	readsInput bool // it reads a cell or a name that a Setting changed
	changed    bool // a cell that it fills has another value than the stored one
	result     formula.Value
	extent     formula.Range // the cells that result fills
	declined   string        // why it has no result
	blocked    string        // why result has no room to spill
	staleFrom  *job          // itself, or the precedent that makes it stale
}

// filled returns the cells that j fills now.
func (j *job) filled() formula.Range {
	if j.evaluated {
		return j.extent
	}
	return j.stored
}

func (j *job) covers(at formula.Cell) bool { return j.filled().Contains(at) }

func (j *job) anchor() formula.Range { return j.at.Range(1, 1) }

func (j *job) has(traits formula.Traits) bool { return j.traits&traits != 0 }

// roams reports whether j may read cells that it does not name, as OFFSET does.
func (j *job) roams() bool { return j.has(formula.ReadsNearby | formula.ReadsAnywhere) }

// wanted returns the cells that j's result needs.
func (j *job) wanted() formula.Range {
	if !j.evaluated || j.form == formula.Block {
		return j.stored
	}
	return j.at.Range(j.result.Size())
}

// unplaced reports whether j's size has changed, and it has not yet been given
// or refused the room.
func (j *job) unplaced() bool { return j.blocked == "" && j.wanted() != j.extent }

// decline leaves j with its stored value.
func (j *job) decline(reason string) {
	j.evaluated, j.promoted, j.result, j.blocked, j.declined = false, false, formula.Value{}, "", reason
}
