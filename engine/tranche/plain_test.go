package tranche

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// This file prices tranches slowly, straight from the models' definitions. It
// shares no lattice, quadrature or recursion with the package.

// scenario receives one state of a model in which names default independently.
type scenario func(weight float64, p []float64)

// plainPool is a model and its names.
type plainPool struct {
	model Model
	names []Name
}

// thetas returns each name's cumulative hazard at t.
func (pp plainPool) thetas(t float64) []float64 {
	thetas := make([]float64, len(pp.names))
	for i, name := range pp.names {
		thetas[i] = min(-math.Log1p(-must(name.Curve.Defaults(context.Background(), []float64{t}))[0]), 36)
	}
	return thetas
}

func (pp plainPool) scenarios(t float64, visit scenario) {
	switch m := pp.model.(type) {
	case Subordinator:
		plainSubordinator(m, pp.thetas(t), visit)
	case Gaussian:
		plainGaussian(m, pp.thetas(t), visit)
	case ThreeWay:
		pp.threeWay(m, t, visit)
	case LadderPool:
		pp.ladderPool(m, t, visit)
	case LadderMixed:
		pp.ladderMixed(m, t, visit)
	}
}

// plainSubordinator splits the factor at every kink, and lays narrow panels in ln(x − kink).
func plainSubordinator(m Subordinator, thetas []float64, visit scenario) {
	var nodes, weights [12]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	levels := slices.Compact(slices.Sorted(slices.Values(thetas)))
	p := make([]float64, len(thetas))
	at := func(weight, level, y float64) {
		for i, theta := range thetas {
			p[i] = 1
			if room := m.Mu*m.Sigma*(level-theta) + y; room > 0 {
				own := (1 - m.Sigma*(1+m.Mu)) * theta
				p[i] = -math.Expm1(-own) + math.Exp(-own)*math.Erf(m.Sigma*theta/(2*math.Sqrt(room)))
			}
		}
		visit(weight, p)
	}
	at(-math.Expm1(-m.Mu*m.Sigma*levels[0]), levels[0], 0)
	for j, level := range levels {
		s, length := m.Sigma*level, 40.0
		if j+1 < len(levels) {
			length = min(m.Mu*m.Sigma*(levels[j+1]-level), length)
		}
		if length == 0 {
			continue
		}
		// Below low, every name's probability is flat or nearly linear.
		least, gap := m.Sigma*levels[0], m.Mu*m.Sigma*(level-levels[max(j-1, 0)])
		low := max(min(s*s/200, length*1e-5, max(least*least/200, gap*1e-5)), 1e-22)
		at(math.Exp(-m.Mu*s)*-math.Expm1(-low), level, low/2)
		panels := math.Ceil(math.Log(length/low) / min(1, math.Sqrt(60/float64(len(thetas)))))
		width := math.Log(length/low) / panels
		for panel := range int(panels) {
			for i, x := range nodes {
				y := low * math.Exp(width*(float64(panel)+x))
				at(weights[i]*width*y*math.Exp(-m.Mu*s-y), level, y)
			}
		}
	}
}

func plainGaussian(m Gaussian, thetas []float64, visit scenario) {
	unit := distuv.UnitNormal
	h := min(0.4, 0.7*math.Sqrt((1-m.Rho)/(m.Rho*float64(len(thetas)))))
	p, barriers := make([]float64, len(thetas)), make([]float64, len(thetas))
	for i, theta := range thetas {
		barriers[i] = unit.Quantile(-math.Expm1(-theta))
	}
	for y := -9.0; y < 9; y += h {
		for i, barrier := range barriers {
			p[i] = unit.CDF((barrier - math.Sqrt(m.Rho)*y) / math.Sqrt(1-m.Rho))
		}
		visit(h*unit.Prob(y), p)
	}
}

// integral sums a rate that steps at ends, and whose last value goes on.
func integral(ends, rates []float64, t float64) float64 {
	total := rates[0] * t
	for i := 1; i < len(rates); i++ {
		total += (rates[i] - rates[i-1]) * max(t-ends[i-1], 0)
	}
	return total
}

// threeWay lists every number of names that each factor can have hit. The names' hazards must be flat.
func (pp plainPool) threeWay(m ThreeWay, t float64, visit scenario) {
	thetas, fatal := pp.thetas(t), integral(m.Times, m.Fatal, t)
	p, own, hit := make([]float64, len(thetas)), make([]float64, len(thetas)), make([]float64, len(thetas))
	order := make([]int, len(thetas))
	for i, name := range pp.names {
		rates := make([]float64, len(m.Idio))
		for k := range rates {
			rates[k] = min(m.Idio[k], name.Curve.Hazard.Rates[0]-m.Fatal[k])
		}
		hazard := integral(m.Times, rates, t)
		order[i], p[i], own[i], hit[i] = i, 1, -math.Expm1(-hazard), -math.Expm1(hazard+fatal-thetas[i])
	}
	visit(-math.Expm1(-fatal), p)
	slices.SortStableFunc(order, func(a, b int) int {
		x, y := pp.names[a], pp.names[b]
		return cmp.Or(cmp.Compare(y.Curve.Hazard.Rates[0], x.Curve.Hazard.Rates[0]),
			cmp.Compare(y.Notional*(1-y.Curve.Recovery), x.Notional*(1-x.Curve.Recovery)))
	})
	var descend func(factor int, weight float64)
	descend = func(factor int, weight float64) {
		if factor == m.Factors {
			visit(weight, p)
			return
		}
		for at := factor; at < len(order); at += m.Factors {
			p[order[at]] = own[order[at]]
		}
		previous := 1.0
		for at := factor; at < len(order); at += m.Factors {
			descend(factor+1, weight*(previous-hit[order[at]]))
			p[order[at]], previous = 1, hit[order[at]]
		}
		descend(factor+1, weight*previous)
	}
	descend(0, math.Exp(-fatal))
}

// largest returns the probability that each size is that of the largest cluster so far.
func largest(ends []float64, clusters []Cluster, t float64) (sizes []int, weights []float64) {
	hazard, reached := 0.0, 0.0
	for _, cluster := range slices.Backward(clusters) {
		hazard += integral(ends, cluster.Rates, t)
		sizes, weights = append(sizes, cluster.Size), append(weights, -math.Expm1(-hazard)-reached)
		reached = -math.Expm1(-hazard)
	}
	return append(sizes, 0), append(weights, 1-reached)
}

func (pp plainPool) ladderPool(m LadderPool, t float64, visit scenario) {
	n := len(pp.names)
	sizes, weights := largest(m.Times, append(slices.Clone(m.Clusters), Cluster{n, m.Fatal}), t)
	for k, size := range sizes {
		own := -math.Expm1(-integral(m.Times, m.Idio, t))
		visit(weights[k], append(slices.Repeat([]float64{1}, size), slices.Repeat([]float64{own}, n-size)...))
	}
}

// ladderMixed finds each β by bisection.
func (pp plainPool) ladderMixed(m LadderMixed, t float64, visit scenario) {
	sizes, weights := largest(m.Times, m.Clusters, t)
	thetas, hazards := pp.thetas(t), pp.thetas(5)
	members, inCluster := make([][]float64, len(sizes)), make([]float64, len(thetas))
	for k, size := range sizes {
		members[k] = make([]float64, len(thetas))
		for logBeta, step := 0.0, 32.0; step > 1e-15 && size > 0; step /= 2 {
			for i, hazard := range hazards {
				members[k][i] = min(1, math.Exp(logBeta)*hazard)
			}
			logBeta += math.Copysign(step, float64(size)-floats.Sum(members[k]))
		}
		floats.AddScaled(inCluster, weights[k], members[k])
	}
	for k, p := range members {
		for i, theta := range thetas {
			p[i] += (1 - p[i]) * -math.Expm1(-theta-math.Log1p(-inCluster[i]))
		}
		visit(weights[k], p)
	}
}

// atoms is the exact law of a sum of amounts, one for each name that defaults.
type atoms struct {
	values, mass []float64 // in the order in which names make them reachable
	moves        [][]int   // by name: where its default takes each earlier value
	alike        bool
	now, next    []float64
}

func newAtoms(amounts []float64) *atoms {
	a, places := &atoms{values: []float64{0}, alike: floats.Min(amounts) == floats.Max(amounts) && amounts[0] > 0}, map[float64]int{0: 0}
	for _, amount := range amounts {
		moves := make([]int, len(a.values))
		for from := range moves {
			sum := a.values[from] + amount
			key := math.Round(sum*1e10 + 0.123)
			if _, known := places[key]; !known {
				places[key], a.values = len(a.values), append(a.values, sum)
			}
			moves[from] = places[key]
		}
		a.moves = append(a.moves, moves)
	}
	a.mass, a.now, a.next = make([]float64, len(a.values)), make([]float64, len(a.values)), make([]float64, len(a.values))
	return a
}

func (a *atoms) add(weight float64, p []float64) {
	if n := float64(len(p)); a.alike && floats.Min(p) == floats.Max(p) && p[0] > 0 && p[0] < 1 {
		logMass, logOdds := n*math.Log1p(-p[0]), math.Log(p[0]/(1-p[0]))
		for k := range a.mass {
			a.mass[k] += weight * math.Exp(logMass)
			logMass += logOdds + math.Log((n-float64(k))/float64(k+1))
		}
		return
	}
	a.now[0] = weight
	for i, moves := range a.moves {
		clear(a.next)
		for from, to := range moves {
			if mass := a.now[from]; mass > 1e-100 {
				a.next[from] += (1 - p[i]) * mass
				a.next[to] += p[i] * mass
			}
		}
		a.now, a.next = a.next, a.now
	}
	floats.Add(a.mass, a.now)
}

// between returns the expected share of the range from low to high that the sum covers.
func (a *atoms) between(low, high float64) (share float64) {
	for k, value := range a.values {
		share += a.mass[k] * min(max(value-low, 0), high-low) / (high - low)
	}
	return share
}

// runoffs returns the shares of each tranche that are lost, and gone, by each time.
func (pp plainPool) runoffs(tranches []Tranche, times []float64) (lost, gone [][]float64) {
	var losses, recoveries []float64
	total := 0.0
	for _, name := range pp.names {
		total += name.Notional
	}
	for _, name := range pp.names {
		losses = append(losses, name.Notional/total*(1-name.Curve.Recovery))
		recoveries = append(recoveries, name.Notional/total*name.Curve.Recovery)
	}
	loss, recovered := newAtoms(losses), newAtoms(recoveries)
	lost, gone = make([][]float64, len(tranches)), make([][]float64, len(tranches))
	for _, time := range times {
		clear(loss.mass)
		clear(recovered.mass)
		pp.scenarios(time, func(weight float64, p []float64) {
			loss.add(weight, p)
			recovered.add(weight, p)
		})
		for j, t := range tranches {
			share := loss.between(t.Attach, t.Detach)
			lost[j], gone[j] = append(lost[j], share), append(gone[j], share+recovered.between(1-t.Detach, 1-t.Attach))
		}
	}
	return lost, gone
}

// legs values tranches of one maturity, on a pool without a trade date.
func (pp plainPool) legs(tranches []Tranche) []Legs {
	var times []float64
	for t := tranches[0].Maturity; t > 1e-9; t -= 0.25 {
		times = slices.Insert(times, 0, t)
	}
	discount := pp.names[0].Curve.Discount.Factor
	lost, gone := pp.runoffs(tranches, times)
	legs := make([]Legs, len(tranches))
	for j := range legs {
		l, start, before := &legs[j], 0.0, 0.0
		for i, end := range times {
			middle := discount((start + end) / 2)
			l.Protection += middle * (lost[j][i] - l.ExpectedLoss)
			l.Annuity += (end - start) * (discount(end)*(1-gone[j][i]) + middle*(gone[j][i]-before)/2)
			l.ExpectedLoss, start, before = lost[j][i], end, gone[j][i]
		}
	}
	return legs
}
