package tranche

import (
	"context"
	"math"
)

// exposure is one class's default probability as a function of the subordinator's factor.
type exposure struct {
	count   float64
	scale   float64 // s
	kink    float64 // μs
	own     float64 // 1 − e^−κ
	certain float64 // how far past the kink default stays certain
}

func newExposure(m Subordinator, count int, theta float64) exposure {
	s := m.Sigma * theta
	return exposure{
		count:   float64(count),
		scale:   s,
		kink:    m.Mu * s,
		own:     defaultProbability(m.ownShare() * theta),
		certain: flatRoom * s * s,
	}
}

// conditionals sets p to each class's default probability at x = anchor + y.
// The two are kept apart because y may be far smaller than a kink.
func conditionals(p []float64, exposures []exposure, anchor, y float64) {
	p = p[:len(exposures)]
	for c := range exposures {
		e := &exposures[c]
		room := anchor - e.kink + y
		if room <= e.certain {
			p[c] = 1
			continue
		}
		knot, d := nearestKnot(e.scale / math.Sqrt(4*room))
		p[c] = e.own + (1-e.own)*(knot.erf+knot.rise(d))
	}
}

// jump is a class whose probability jumps at its kink, between two nodes.
type jump struct {
	class int
	kink  float64
	owed  float64 // the part of 1 − e^−θ that the nodes so far have not supplied
}

// integrate mixes in a scenario for each node, downwards. A class that jumps
// between two nodes gets, at those nodes, the probability that makes its own
// curve hold; that removes the first-order error of missing the jump.
func (g *factorGrid) integrate(ctx context.Context, mix *mixture) error {
	const mostDropped = 1e-8 // of a node's weight, in any cell
	for i, node := range g.nodes {
		conditionals(mix.p, g.exposures, node.anchor, node.y)
		next := g.nodes[min(i+1, len(g.nodes)-1)]
		jumps, probabilities, nextX := g.jumps, mix.p, next.anchor+next.y
		for k := range jumps {
			j := &jumps[k]
			p := probabilities[j.class]
			if due := j.owed - node.below; nextX <= j.kink || due > p*node.weight {
				p = clamp(due/node.weight, 1)
				probabilities[j.class] = p
			}
			j.owed -= node.weight * p
		}
		mix.amount.floor = min(g.floor, mostDropped*node.weight)
		if err := mix.add(ctx, node.weight); err != nil {
			return err
		}
	}
	return nil
}
