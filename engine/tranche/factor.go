package tranche

import (
	"cmp"
	"math"
	"slices"
)

// This file places the quadrature nodes for the subordinator's factor x.
//
// A class's default probability is 1 up to its kink μs and then falls over a
// width of s²/4, which may be a millionth of the kink. So the range of x is cut
// at "anchors", the kinks that matter, and each piece gets Gauss-Legendre
// panels in ln(x − anchor). A panel is halved until the expected number of
// defaults moves by only a few standard deviations across it.

const (
	factorTop = 36.0 // the factor's probability beyond this is 2e-16
	// flatRoom·s² is how far past its kink a name's survival stays under 1e-17.
	flatRoom = 1.0 / 150
	// leastRoom is the thinnest slice of the factor that is ever resolved.
	leastRoom = 1e-16
	// crowdRoom is the distance, relative to that from the anchor, within which
	// kinks act as one.
	crowdRoom = 0.05
	// bulkRoom is where the factor's density starts to fall, and bulkWidth the
	// widest panel above it.
	bulkRoom, bulkWidth = 1.0, 1.8
	// manyAnchors is the number beyond which only a few names move fast between two.
	manyAnchors = 32
	// mostHalvings bounds the work at a jump.
	mostHalvings = 10
)

// factorNode is a node at x = anchor + y.
type factorNode struct {
	anchor, y float64
	weight    float64
	below     float64 // the weight of all later nodes
}

// factorGrid is the nodes of one date. It keeps its room for the next.
type factorGrid struct {
	precision
	exposures []exposure
	jumps     []jump
	nodes     []factorNode

	stride float64   // travel, less an allowance for jumps
	anchor float64   // of the panels being laid
	p      []float64 // by class: the default probability at an edge
}

// lay places nodes with falling x and weights that sum to 1, and lists the
// jumps that they do not sample.
func (g *factorGrid) lay(m Subordinator, s snapshot) {
	g.exposures, g.jumps, g.nodes, g.p = g.exposures[:0], g.jumps[:0], g.nodes[:0], slices.Grow(g.p, len(s.theta))
	for c, theta := range s.theta {
		g.exposures = append(g.exposures, newExposure(m, s.classes[c].count, theta))
	}
	anchors, top := g.chooseAnchors(s.theta), math.Inf(1)
	g.stride = g.travel / g.jumpCare(m)
	for _, e := range slices.Backward(anchors) {
		g.anchor = e.kink
		length := min(top-e.kink, factorTop)
		flat := min(max(e.certain, g.slice*e.kink, leastRoom), length)
		bulk := min(max(bulkRoom, flat), length)
		g.cover(bulk, length, bulkWidth, finePrecision.rule)
		rule := g.rule
		if len(anchors) > manyAnchors && length < bulkRoom {
			rule = crowdedRule
		}
		g.cover(flat, bulk, g.width, rule)
		for i, x := range flatRule.x {
			g.add(flat*x, flat*flatRule.weight[i])
		}
		top = e.kink
	}
	if top > 0 { // below the lowest kink, every name defaults
		g.nodes = append(g.nodes, factorNode{weight: defaultProbability(top)})
	}

	total := 0.0
	for i, node := range slices.Backward(g.nodes) {
		g.nodes[i].below = total
		total += node.weight
	}
	for i := range g.nodes {
		g.nodes[i].weight /= total
		g.nodes[i].below /= total
	}
}

// chooseAnchors returns, in rising order, the lowest kink and each other that
// is both too sharp for the panels of the anchor below and shared by enough names.
// The other sharp ones are jumps.
func (g *factorGrid) chooseAnchors(theta []float64) []exposure {
	order, names := make([]int, len(theta)), 0.0
	for c := range order {
		order[c] = c
		names += g.exposures[c].count
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(theta[a], theta[b]) })
	anchors := []exposure{g.exposures[order[0]]}
	for i, c := range order {
		e := g.exposures[c]
		room := e.kink - anchors[len(anchors)-1].kink
		if room <= g.sharp*e.scale*e.scale {
			continue
		}
		crowd := 0.0
		for _, near := range order[i:] {
			if g.exposures[near].kink > e.kink+crowdRoom*room {
				break
			}
			crowd += g.exposures[near].count
		}
		if crowd < g.crowd*names {
			g.jumps = append(g.jumps, jump{c, e.kink, defaultProbability(theta[c])})
		} else {
			anchors = append(anchors, e)
		}
	}
	return anchors
}

// jumpCare returns how many times denser the nodes must be for the jumps among
// them. That is 1 in any usual market. It grows with μ, which is the jumps'
// share of the hazard, and with μ/s, which is a kink over the width of its fall.
func (g *factorGrid) jumpCare(m Subordinator) float64 {
	const most, usualMu, usualSteepness = 7, 0.1, 50
	if len(g.jumps) == 0 {
		return 1
	}
	middle := g.exposures[g.jumps[len(g.jumps)/2].class]
	return 1 + (most-1)*clamp(max(m.Mu-usualMu, math.Log10(m.Mu/middle.scale/usualSteepness)/2), 1)
}

// add adds a node that stands for a length of the factor's range.
func (g *factorGrid) add(y, length float64) {
	if weight := length * math.Exp(-g.anchor-y); weight > 0 {
		g.nodes = append(g.nodes, factorNode{anchor: g.anchor, y: y, weight: weight})
	}
}

// edge is the end of a panel, with the number of defaults there.
type edge struct{ logY, mean, deviation float64 }

func (g *factorGrid) edgeAt(logY float64) edge {
	conditionals(g.p, g.exposures, g.anchor, math.Exp(logY))
	mean, variance := 0.0, 0.0
	for c, p := range g.p[:len(g.exposures)] {
		e := &g.exposures[c]
		mean += e.count * p
		variance += e.count * p * (1 - p)
	}
	const leastVariance = 0.25 // counts are whole, so no payoff turns faster than this
	return edge{logY, mean, math.Sqrt(variance + leastVariance)}
}

// cover adds panels of at most the given width, for y from high down to low.
func (g *factorGrid) cover(low, high, width float64, rule gaussRule) {
	if low >= high {
		return
	}
	length := math.Log(high / low)
	panels := math.Ceil(length / width)
	upper := g.edgeAt(math.Log(high))
	for range int(panels) {
		lower := g.edgeAt(upper.logY - length/panels)
		g.panel(lower, upper, rule, mostHalvings)
		upper = lower
	}
}

func (g *factorGrid) panel(lower, upper edge, rule gaussRule, halvings int) {
	width := upper.logY - lower.logY
	if halvings > 0 && lower.mean-upper.mean > g.stride*(lower.deviation+upper.deviation)/2 {
		middle := g.edgeAt(lower.logY + width/2)
		g.panel(middle, upper, rule, halvings-1)
		g.panel(lower, middle, rule, halvings-1)
		return
	}
	for i, x := range rule.x {
		y := math.Exp(lower.logY + width*x)
		g.add(y, rule.weight[i]*width*y)
	}
}
