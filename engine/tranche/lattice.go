package tranche

import (
	"cmp"
	"math"
	"slices"
)

// The size of a lattice at maturity: this many cells, or more for large pools.
const (
	latticeCells = 8192
	cellsPerName = 16
	// couponThinning divides the size on earlier dates, where no lattice is exact.
	couponThinning = 4
	// exactVariance is the variance of a split, in cells², that counts as none.
	exactVariance = 1e-9
)

// lattice divides the amount that the whole pool can lose, or recover, into
// equal cells, so that the law of that amount is a vector.
//
// If each name's amount is a whole number of cells, the lattice is exact.
// Otherwise a default moves one of the two nearest whole numbers of cells,
// with the odds that keep its mean. That keeps the pool's mean and adds at
// most a quarter of a cell² of variance for each default, so after d defaults
// E(X−k)⁺ is too high by under √d/4 cells, and by far less where the law is
// smooth.
type lattice struct {
	cells  int
	span   int    // the number of cells that a law can reach, 0 included
	steps  []step // by class
	groups []*group
	exact  bool
}

// group is the names that have one step.
type group struct {
	step    step
	names   int
	crowds  []int // the classes that are added whole, by the binomial law
	singles []int // the class of each other name
}

// step is what one default adds: whole cells, and one more with probability extra.
type step struct {
	whole int
	extra float64
}

// oneCell is every name's step in a pool of equal amounts.
var oneCell = step{whole: 1}

// newLattice returns the smallest exact lattice of at most limit cells, or
// else the one that adds the least variance. shares holds one name's part of
// the whole for each class.
func newLattice(classes []class, shares []float64, limit int) *lattice {
	best, least, exact := 1, math.Inf(1), false
	for cells := 1; cells <= limit && !exact; cells++ {
		size := float64(cells)
		variance, names := 0.0, 0.0
		for c, share := range shares {
			extra := share*size - math.Floor(share*size)
			variance += float64(classes[c].count) * extra * (1 - extra)
			names += float64(classes[c].count)
		}
		exact = variance < exactVariance*names
		if variance /= size * size; exact || variance < least {
			best, least = cells, variance
		}
	}
	l := &lattice{cells: best, span: 1, steps: make([]step, len(shares)), exact: exact}
	for c, share := range shares {
		cells := share * float64(best)
		if exact {
			cells = math.Round(cells)
		}
		whole, extra := math.Modf(cells)
		l.steps[c] = step{int(whole), extra}
		l.span += classes[c].count * int(math.Ceil(cells))
	}
	l.groups = groupClasses(classes, l.steps)
	return l
}

// groupClasses returns groups in the order that is cheapest to add: large ones
// while a law is still narrow, and then short steps before long ones.
func groupClasses(classes []class, steps []step) (groups []*group) {
	byStep := map[step]*group{}
	for c, s := range steps {
		g, count := byStep[s], classes[c].count
		if g == nil {
			g = &group{step: s}
			byStep[s], groups = g, append(groups, g)
		}
		if g.names += count; count > batch && s.extra == 0 {
			g.crowds = append(g.crowds, c)
		} else {
			g.singles = append(g.singles, slices.Repeat([]int{c}, count)...)
		}
	}
	slices.SortStableFunc(groups, func(a, b *group) int {
		return cmp.Or(cmp.Compare(b.names, a.names), cmp.Compare(a.step.whole, b.step.whole))
	})
	return groups
}

// lattices are those of one amount, on coupon dates and at maturity.
type lattices struct{ coupon, maturity *lattice }

// newLattices lays out the given amount of each name, on at most limit cells.
func newLattices(classes []class, amount func(class) float64, limit int) lattices {
	total := totalOf(classes, amount)
	shares := make([]float64, len(classes))
	for c, names := range classes {
		shares[c] = amount(names) / total
	}
	fine := newLattice(classes, shares, limit)
	if fine.exact {
		return lattices{fine, fine}
	}
	return lattices{newLattice(classes, shares, limit/couponThinning), fine}
}
