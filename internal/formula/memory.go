package formula

import (
	"sync"

	"github.com/levysheet/levysheet/functions"
)

// What an Evaluator remembers is bounded; at a bound it starts afresh.
const (
	smallRange        = 64 // cells; a range up to this size is read anew each time
	rememberedCells   = 3 * MaxRows / 2
	rememberedCalls   = 1 << 14
	rememberedTallies = 1 << 17
	rememberedAnswers = 1 << 21 // bytes of the questions
)

// memory holds what would otherwise be redone on every row, and make a sheet's
// cost quadratic: large ranges with their lookup indexes, running totals, and
// calls such as SUM($B$2:$B$100000).
type memory struct {
	mutex  sync.Mutex
	blocks map[Range]*block
	cells  int
	calls  map[callKey]callResult

	tallies    map[Cell][]tally // by the first cell of a column
	tallyCount int

	answers    map[string]string // excelize's, which are slow; dates repeat down a column
	answerSize int
}

// block is the cells of a range or an array.
type block struct {
	Value
	shared bool // it is remembered, so that an index pays
	read   sync.Once
	err    error
	index  index
}

// callKey identifies the value of a pinned call.
type callKey struct {
	node       *node
	sheet, col int
	mode       Mode
}

type callResult struct {
	value      Value
	needsArray bool
}

func (m *memory) block(r Range) *block {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if b := m.blocks[r]; b != nil {
		return b
	}
	if m.blocks == nil || m.cells > rememberedCells {
		m.blocks, m.cells = map[Range]*block{}, 0
	}
	b := &block{shared: true}
	m.blocks[r] = b
	m.cells += r.Count()
	return b
}

// read returns the cells of r, with room for an index.
func (e *evaluation) read(r Range) *block {
	if r.Count() <= smallRange {
		return &block{Value: e.readSmall(r)}
	}
	if r.Count() > maxArrayCells {
		return &block{Value: e.decline("the range %s has more than %d cells", r, maxArrayCells)}
	}
	b := e.memory.block(r)
	b.read.Do(func() { b.Value, b.err = readCells(e.Book, r) })
	e.declineFor(b.err)
	return b
}

func (e *evaluation) readSmall(r Range) Value {
	v, err := readCells(e.Book, r)
	e.declineFor(err)
	return v
}

// readCells returns the cells of r. One cell is a scalar.
func readCells(book Book, r Range) (Value, error) {
	cells := make([]Value, r.Count())
	err := book.Read(r, cells)
	if _, cols := r.Size(); len(cells) > 1 {
		return functions.Array(cols, cells), err
	}
	return cells[0], err
}

// remembered evaluates a call once for all the rows on which it is the same.
func (e *evaluation) remembered(n *node) operand {
	if !n.pinned || e.Book == nil {
		return e.call(n)
	}
	m, key := &e.memory, callKey{n, e.at.Sheet, e.at.Col, e.mode}
	m.mutex.Lock()
	known, ok := m.calls[key]
	m.mutex.Unlock()
	if ok {
		e.needsArray = e.needsArray || known.needsArray
		return operand{Value: known.value}
	}
	result := e.call(n)
	// Where a Plain formula has met a range, the value depends on the row.
	if e.declined == nil && !e.intersected && !result.isRef() && !isArray(result.Value) {
		m.mutex.Lock()
		if m.calls == nil || len(m.calls) == rememberedCalls {
			m.calls = map[callKey]callResult{}
		}
		m.calls[key] = callResult{result.Value, e.needsArray}
		m.mutex.Unlock()
	}
	return result
}

// runningTally summarises the numbers of o. A long column that starts where an
// earlier one did, as in a running total, goes on from what is known of that.
func (e *evaluation) runningTally(o operand) (t tally, failure Value) {
	const stride = 64 // rows between the tallies that are kept
	if rows, cols := o.size(); !o.isRef() || cols > 1 || rows < stride {
		failure = e.eachNumber([]operand{o}, t.add)
		return t, failure
	}
	m, r := &e.memory, e.Book.Filled(o.ref)
	first := r.First()
	m.mutex.Lock()
	done := min(len(m.tallies[first]), r.Count()/stride)
	if done > 0 {
		t = m.tallies[first][done-1]
	}
	m.mutex.Unlock()
	for top := r.Top + done*stride; top <= r.Bottom; top, done = top+stride, done+1 {
		part := Range{r.Sheet, top, r.Left, min(top+stride-1, r.Bottom), r.Left}
		if failure = e.eachNumber([]operand{{ref: part}}, t.add); isError(failure) || e.declined != nil || part.Count() < stride {
			break
		}
		m.mutex.Lock()
		if m.tallies == nil || m.tallyCount == rememberedTallies {
			m.tallies, m.tallyCount = map[Cell][]tally{}, 0
		}
		if len(m.tallies[first]) == done {
			m.tallies[first] = append(m.tallies[first], t)
			m.tallyCount++
		}
		m.mutex.Unlock()
	}
	return t, failure
}

// answer returns what excelize gives for a call, or "" if it fails.
func (m *memory) answer(name string, args []Value) string {
	question := name
	for _, arg := range args {
		question += " " + arg.String()
	}
	m.mutex.Lock()
	answer, known := m.answers[question]
	m.mutex.Unlock()
	if known {
		return answer
	}
	answer, err := askExcelize(name, args)
	if err != nil {
		answer = ""
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.answers == nil || m.answerSize > rememberedAnswers {
		m.answers, m.answerSize = map[string]string{}, 0
	}
	m.answers[question], m.answerSize = answer, m.answerSize+len(question)
	return answer
}
