package workbook

import "slices"

// circular returns the jobs that depend on themselves. It is Tarjan's search
// for strongly connected components, with a stack of its own because a chain
// of formulas may be a million long.
func (g *graph) circular() (found []*job) {
	const finished = 1<<31 - 1
	type frame struct {
		node  node
		order int32
		rest  []node // the precedents that are yet to be searched
	}
	var (
		low   = make([]int32, g.size) // 0 until seen; then the earliest open node that it reaches
		open  []node
		path  []frame
		count int32
	)
	enter := func(n node) {
		count++
		low[n], open, path = count, append(open, n), append(path, frame{n, count, g.precedents.of(n)})
	}
	leave := func(n node) {
		first := len(open) - 1
		for open[first] != n {
			first--
		}
		cycle := first < len(open)-1 || slices.Contains(g.precedents.of(n), n)
		for _, member := range open[first:] {
			if low[member] = finished; cycle && g.job(member) != nil {
				found = append(found, g.job(member))
			}
		}
		open = open[:first]
	}
	for _, j := range g.jobs {
		if low[j.node] == 0 {
			enter(j.node)
		}
		for len(path) > 0 {
			switch f := &path[len(path)-1]; {
			case len(f.rest) == 0:
				if low[f.node] == f.order {
					leave(f.node)
				}
				path = path[:len(path)-1]
			case low[f.rest[0]] == 0:
				enter(f.rest[0])
			default:
				low[f.node], f.rest = min(low[f.node], low[f.rest[0]]), f.rest[1:]
			}
		}
	}
	return found
}
