package tranche

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// LadderMixed is a ladder of clusters that keeps single-name curves. Name i
// belongs to cluster k, independently, with probability aᵢₖ = min(1, βₖλᵢ),
// where λᵢ is its mean hazard over five years and βₖ gives the cluster its
// expected size. If πₖ is the probability that k is the largest cluster so far,
// the name survives at that level with probability
//
//	Iᵢ·(1 − aᵢₖ),  where Iᵢ = e^−θᵢ / (1 − Σπₖaᵢₖ).
//
// Iᵢ may never rise: the clusters cannot need more hazard than a name has.
type LadderMixed struct {
	Times    []float64 // the ends of the periods over which rates are flat, or none
	Clusters []Cluster // with rising sizes; one as large as the pool is the fatal shock
}

func readLadderMixed(f *fields) Model { return LadderMixed{f.optionalList("t"), readClusters(f)} }

// String returns the model's text.
func (m LadderMixed) String() string {
	return "ladder_mixed" + endsText(m.Times) + clustersText(m.Clusters)
}

func (m LadderMixed) check() error {
	if len(m.Clusters) == 0 {
		return errors.New("ladder_mixed has no clusters; give cluster_sizes and cluster_rates")
	}
	return cmp.Or(checkEnds(m.Times), checkClusters(m.Times, m.Clusters))
}

func (m LadderMixed) laws(ctx context.Context, o *outlook) ([]law, error) {
	members, err := m.memberships(o.classes, o.average)
	if err != nil {
		return nil, err
	}
	before, ownBefore := 0.0, make([]float64, len(o.classes))
	return o.mixEachTime(ctx, func(mix *mixture) error {
		s := mix.snapshot
		levels := levelProbabilities(m.Times, m.Clusters, s.time)
		own := ownHazards(s.theta, levels, members)
		for c := range own {
			if short := ownBefore[c] - own[c]; short > hazardSlack && s.theta[c] < maxTheta {
				return fmt.Errorf("the clusters need %.4g bp a year more hazard than name %d has between %.4g and %.4g years; lower cluster_rates",
					short/(s.time-before)/basisPoint, s.classes[c].row+1, before, s.time)
			}
		}
		before, ownBefore = s.time, own
		return mixLevels(ctx, mix, levels, members, own)
	})
}

// memberships returns a by level and class; level 0 has no members.
func (m LadderMixed) memberships(classes []class, hazards []float64) ([][]float64, error) {
	if err := checkClustersFit(m.Clusters, countNames(classes)); err != nil {
		return nil, err
	}
	widest := make([]int, len(classes))
	for c := range widest {
		widest[c] = c
	}
	slices.SortStableFunc(widest, func(a, b int) int { return cmp.Compare(hazards[b], hazards[a]) })
	// rest[i] is the total hazard of the classes from widest[i] on.
	rest := make([]float64, len(classes)+1)
	for i, c := range slices.Backward(widest) {
		rest[i] = rest[i+1] + float64(classes[c].count)*hazards[c]
	}
	members := [][]float64{make([]float64, len(classes))}
	for _, cluster := range m.Clusters {
		share, places := make([]float64, len(classes)), float64(cluster.Size)
		for i, c := range widest {
			if rest[i] > 0 {
				share[c] = min(max(places*hazards[c]/rest[i], 0), 1)
			}
			places -= share[c] * float64(classes[c].count)
		}
		if places > 0.5 {
			return nil, fmt.Errorf("cluster_sizes has %d but fewer names than that can default; give smaller clusters", cluster.Size)
		}
		members = append(members, share)
	}
	return members, nil
}

// ownHazards returns −ln Iᵢ for each class.
func ownHazards(theta, levels []float64, members [][]float64) []float64 {
	own := make([]float64, len(theta))
	for c := range own {
		spared := 0.0
		for k, probability := range levels {
			spared += probability * (1 - members[k][c])
		}
		own[c] = theta[c] + math.Log(spared)
	}
	return own
}

func mixLevels(ctx context.Context, mix *mixture, levels []float64, members [][]float64, own []float64) error {
	alone := make([]float64, len(own))
	for c, hazard := range own {
		alone[c] = defaultProbability(max(hazard, 0))
	}
	for k, probability := range levels {
		for c, member := range members[k] {
			mix.p[c] = member + (1-member)*alone[c]
		}
		if err := mix.add(ctx, probability); err != nil {
			return err
		}
	}
	return nil
}

// Within returns m with the rates of each period scaled down, where need be,
// until the clusters take at most 98% of any name's hazard in any month of it.
// The margin lets the result price on any schedule. m needs Times, and a rate
// for each.
func (m LadderMixed) Within(ctx context.Context, pool *Pool) (LadderMixed, error) {
	const mostTaken, rounds, settled = 0.98, 20, 1e-12
	if err := m.check(); err != nil {
		return m, err
	}
	if len(m.Times) == 0 || slices.ContainsFunc(m.Clusters, func(c Cluster) bool { return len(c.Rates) != len(m.Times) }) {
		return m, errors.New("the ladder has no rate for each period; give t, and cluster_rates for each of its times")
	}
	m.Clusters = slices.Clone(m.Clusters)
	for k := range m.Clusters {
		m.Clusters[k].Rates = slices.Clone(m.Clusters[k].Rates)
	}
	start := 0.0
	for period, end := range m.Times {
		h, err := pool.monthlyHazards(ctx, start, end)
		if err != nil {
			return m, err
		}
		members, err := m.memberships(pool.classes, h.average)
		if err != nil {
			return m, err
		}
		// What the clusters take is nearly in proportion to their rates.
		for round := range rounds {
			scale := mostTaken / m.largestShare(h, members)
			if round == 0 && scale >= 1 || math.IsInf(scale, 1) || math.Abs(scale-1) < settled {
				break
			}
			for _, cluster := range m.Clusters {
				cluster.Rates[period] *= scale
			}
		}
		start = end
	}
	return m, nil
}

// largestShare returns the most that the clusters take of any name's hazard,
// between any two of h's times.
func (m LadderMixed) largestShare(h *hazards, members [][]float64) float64 {
	largest := 0.0
	var before []float64
	for i, t := range h.times {
		own := ownHazards(h.theta[i], levelProbabilities(m.Times, m.Clusters, t), members)
		for c := range before {
			rise := h.theta[i][c] - h.theta[i-1][c]
			if taken := rise - (own[c] - before[c]); taken > hazardSlack/100 && h.theta[i][c] < maxTheta {
				largest = max(largest, taken/rise)
			}
		}
		before = own
	}
	return largest
}
