package formula

import (
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/levysheet/levysheet/functions"
)

// notFound is the position of what a list does not hold.
const notFound = -1

// index makes searches of a block fast. Each part is built on first use.
type index struct {
	hashed sync.Once
	places map[searchKey][]int32
	loose  bool // a criterion may take a cell for a number that it is not exactly

	sorted sync.Once
	byKind [functions.KindArray]run

	ranked  sync.Once
	numbers []float64
}

// searchKey is equal for the values that a lookup takes to be equal. Unlike =,
// a lookup tells numbers apart by their last bit.
type searchKey struct {
	kind   functions.Kind
	number float64
	text   string
}

func keyOf(v Value) searchKey { return searchKey{v.Kind(), v.Number(), strings.ToLower(v.Text())} }

// run is the cells of one kind in a list. A search by order ignores the others.
type run struct {
	places       []int32
	rises, falls bool // somewhere, or perhaps
}

// positions returns where b holds key, in order.
func (b *block) positions(key Value) []int32 {
	if !b.shared {
		var found []int32
		for at, v := range b.Cells() {
			if v.Kind() == key.Kind() && v.Number() == key.Number() && strings.EqualFold(v.Text(), key.Text()) {
				found = append(found, int32(at))
			}
		}
		return found
	}
	return b.hashed().places[keyOf(key)]
}

func (b *block) hashed() *index {
	b.index.hashed.Do(func() {
		b.index.places = map[searchKey][]int32{}
		for at, v := range b.Cells() {
			if !isBlank(v) {
				key := keyOf(v)
				b.index.places[key] = append(b.index.places[key], int32(at))
				b.index.loose = b.index.loose || isNumber(v) && shown(v.Number()) != v.Number() || isText(v) && mayBeNumber(v.Text())
			}
		}
	})
	return &b.index
}

func (b *block) run(kind functions.Kind) run {
	b.index.sorted.Do(func() {
		cells := b.Cells()
		for at, v := range cells {
			r := &b.index.byKind[v.Kind()]
			if len(r.places) > 0 {
				var probe evaluation
				order := probe.order(cells[r.places[len(r.places)-1]], v)
				r.rises = r.rises || order < 0 || probe.declined != nil
				r.falls = r.falls || order > 0 || probe.declined != nil
			}
			r.places = append(r.places, int32(at))
		}
	})
	return b.index.byKind[kind]
}

func (b *block) sortedNumbers() []float64 {
	b.index.ranked.Do(func() {
		for _, v := range b.Cells() {
			if isNumber(v) {
				b.index.numbers = append(b.index.numbers, v.Number())
			}
		}
		slices.Sort(b.index.numbers)
	})
	return b.index.numbers
}

// order compares two values of one kind as a lookup does.
func (e *evaluation) order(a, b Value) int {
	switch {
	case isText(a):
		return e.compareTexts(a.Text(), b.Text())
	case a.Number() < b.Number():
		return -1
	case a.Number() > b.Number():
		return 1
	}
	return 0
}

// findEqual returns the first or the last position of key.
func (e *evaluation) findEqual(list *block, key Value, useWildcards, last bool) int {
	if isBlank(key) {
		return notFound
	}
	var places []int32
	if useWildcards && isText(key) {
		if pattern := e.wildcards(key.Text(), true); pattern != nil {
			for at, v := range list.Cells() {
				if isText(v) && pattern.MatchString(v.Text()) {
					places = append(places, int32(at))
				}
			}
			key = Value{}
		}
	}
	if !isBlank(key) {
		places = list.positions(key)
	}
	switch {
	case len(places) == 0:
		return notFound
	case last:
		return int(places[len(places)-1])
	}
	return int(places[0])
}

// findSorted returns the last position that is not beyond key, in a list that
// rises (direction 1) or falls (-1). On a list that is out of order, Excel's
// answer depends on the path of its search, so we decline.
func (e *evaluation) findSorted(list *block, key Value, direction int) int {
	r, cells := list.run(key.Kind()), list.Cells()
	if isBlank(key) || direction > 0 && r.falls || direction < 0 && r.rises {
		e.decline("an approximate lookup is given a blank, or a list that is not sorted")
		return notFound
	}
	beyond := sort.Search(len(r.places), func(i int) bool { return e.order(cells[r.places[i]], key)*direction > 0 })
	if beyond == 0 {
		return notFound
	}
	if direction < 0 && beyond > 1 && e.order(cells[r.places[beyond-2]], cells[r.places[beyond-1]]) == 0 {
		e.decline("an approximate lookup in a falling list meets a repeated value")
	}
	return int(r.places[beyond-1])
}

// findNearest returns the position of the nearest value above key (side 1) or
// below it (-1), in a list in any order that does not hold key.
func (e *evaluation) findNearest(list *block, key Value, side int, last bool) int {
	best, cells := notFound, list.Cells()
	if r := list.run(key.Kind()); len(r.places) > 0 && !r.falls {
		at := sort.Search(len(r.places), func(i int) bool { return e.order(cells[r.places[i]], key) > 0 }) + min(side, 0)
		if at >= 0 && at < len(r.places) {
			best = int(r.places[at])
		}
	} else {
		for _, at := range r.places {
			if e.order(cells[at], key)*side > 0 && (best == notFound || e.order(cells[at], cells[best])*side < 0) {
				best = int(at)
			}
		}
	}
	if best != notFound {
		return e.findEqual(list, cells[best], false, last)
	}
	if len(list.run(key.Kind()).places) < len(cells) {
		e.decline("a nearest match among values of several kinds is not supported")
	}
	return notFound
}
