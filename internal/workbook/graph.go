package workbook

import (
	"slices"

	"github.com/levysheet/levysheet/internal/formula"
)

// node is a job, by its place in book.jobs, or else a junction. A junction
// stands for many jobs, so that a formula that reads a long range needs few
// edges, and a sheet's graph grows with its rows and not with their square.
type node int32

// fewEdges is as many as a range may take before it goes through junctions.
const fewEdges = 8

// graph says which jobs read which.
type graph struct {
	jobs                   []*job
	size                   int // jobs and junctions
	precedents, dependents adjacency
}

// adjacency lists each node's neighbours, all in one slice.
type adjacency struct {
	starts []int
	nodes  []node
}

func (a adjacency) of(n node) []node { return a.nodes[a.starts[n]:a.starts[n+1]] }

// edge is a reader and what it reads.
type edge [2]node

// newAdjacency groups edges by one of their ends.
func newAdjacency(size int, edges []edge, end int) adjacency {
	a := adjacency{make([]int, size+1), make([]node, len(edges))}
	for _, e := range edges {
		a.starts[e[end]]++
	}
	for n := range size {
		a.starts[n+1] += a.starts[n]
	}
	for _, e := range slices.Backward(edges) {
		a.starts[e[end]]--
		a.nodes[a.starts[e[end]]] = e[1-end]
	}
	return a
}

// job returns the job that n is, or nil for a junction.
func (g *graph) job(n node) *job {
	if int(n) < len(g.jobs) {
		return g.jobs[n]
	}
	return nil
}

// walk follows edges from some jobs, and visits each job that it meets, unless
// it is marked as seen already. It goes on beyond a job if visit says so.
func (g *graph) walk(edges adjacency, seen []bool, from []*job, visit func(*job) (onward bool)) {
	stack := make([]node, len(from))
	for i, j := range from {
		stack[i] = j.node
	}
	for len(stack) > 0 {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, next := range edges.of(n) {
			if seen[next] {
				continue
			}
			seen[next] = true
			if j := g.job(next); j == nil || visit(j) {
				stack = append(stack, next)
			}
		}
	}
}

// downstream returns the jobs that depend on some others, however indirectly.
func (g *graph) downstream(from []*job) (found []*job) {
	g.walk(g.dependents, make([]bool, g.size), from, func(j *job) bool {
		found = append(found, j)
		return true
	})
	return found
}

// linker builds a graph.
type linker struct {
	book    *book
	size    int
	edges   []edge
	columns [][]ownedColumn // by sheet
	ranges  map[formula.Range]node
	found   []node
}

// ownedColumn is the cells of a column that formulas fill, as the leaves of a
// segment tree: position p has the children 2p and 2p+1, and leaf i is at
// len(owners)+i.
type ownedColumn struct {
	col       int
	rows      []int32
	owners    []node
	junctions node // the junction at position 0; 0 until the tree is needed
}

func (c *ownedColumn) at(position int) node {
	if leaf := position - len(c.owners); leaf >= 0 {
		return c.owners[leaf]
	}
	return c.junctions + node(position)
}

func newLinker(b *book) *linker {
	l := &linker{book: b, size: len(b.jobs), columns: make([][]ownedColumn, len(b.sheets)), ranges: map[formula.Range]node{}}
	for _, s := range b.sheets {
		for i, cells := range s.columns {
			owned := ownedColumn{col: i + 1}
			for i := range cells {
				if c := &cells[i]; c.owner != nil {
					owned.rows, owned.owners = append(owned.rows, c.row), append(owned.owners, c.owner.node)
				}
			}
			if len(owned.owners) > 0 {
				l.columns[s.index] = append(l.columns[s.index], owned)
			}
		}
	}
	return l
}

// link records that a job reads a range.
func (l *linker) link(j *job, r formula.Range) {
	if r.Count() > fewEdges {
		if junction, ok := l.ranges[r]; ok {
			l.edges = append(l.edges, edge{j.node, junction})
			return
		}
	}
	l.found = l.found[:0]
	columns := l.columns[r.Sheet]
	first, _ := slices.BinarySearchFunc(columns, r.Left, func(c ownedColumn, col int) int { return c.col - col })
	for i := first; i < len(columns) && columns[i].col <= r.Right; i++ {
		l.cover(&columns[i], r)
	}
	reader := j.node
	if len(l.found) > fewEdges {
		reader = node(l.size)
		l.size++
		l.ranges[r], l.edges = reader, append(l.edges, edge{j.node, reader})
	}
	for _, n := range l.found {
		l.edges = append(l.edges, edge{reader, n})
	}
}

// cover finds a few nodes that stand for the owners of a column's cells in r.
func (l *linker) cover(c *ownedColumn, r formula.Range) {
	low, _ := slices.BinarySearch(c.rows, int32(r.Top))
	high, _ := slices.BinarySearch(c.rows, int32(r.Bottom+1))
	if high-low <= fewEdges {
		l.found = append(l.found, c.owners[low:high]...)
		return
	}
	leaves := len(c.owners)
	if c.junctions == 0 {
		c.junctions = node(l.size)
		l.size += leaves
		for position := 2; position < 2*leaves; position++ {
			l.edges = append(l.edges, edge{c.at(position / 2), c.at(position)})
		}
	}
	for low, high = low+leaves, high+leaves; low < high; low, high = (low+1)/2, high/2 {
		if low%2 == 1 {
			l.found = append(l.found, c.at(low))
		}
		if high%2 == 1 {
			l.found = append(l.found, c.at(high-1))
		}
	}
}

func (l *linker) graph() *graph {
	return &graph{l.book.jobs, l.size, newAdjacency(l.size, l.edges, 0), newAdjacency(l.size, l.edges, 1)}
}
