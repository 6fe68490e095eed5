package tranche

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/levysheet/levysheet/internal/keyval"
)

// LadderPool is the stepwise shock model (example 2 of Gątarek, Petrov and
// Stavrou) for a pool of which only index and tranche quotes are known. When
// the largest cluster so far has m of the n names, the number of defaults is
//
//	m + Binomial(n − m, 1 − exp(−∫idio)).
//
// It takes no hazards from the pool, whose names must have one notional and
// one recovery.
type LadderPool struct {
	Times    []float64 // the ends of the periods over which rates are flat, or none
	Idio     []float64 // each name's own yearly default rate: one, or one for each period
	Fatal    []float64 // the rate at which all names default together, likewise
	Clusters []Cluster // with rising sizes
}

func readLadderPool(f *fields) Model {
	m := LadderPool{Times: f.optionalList("t"), Idio: f.list("idio"), Fatal: f.list("fatal")}
	if f.has("cluster_sizes") || f.has("cluster_rates") {
		m.Clusters = readClusters(f)
	}
	return m
}

// String returns the model's text.
func (m LadderPool) String() string {
	return "ladder_pool" + endsText(m.Times) + " idio=" + keyval.Format(m.Idio...) +
		" fatal=" + keyval.Format(m.Fatal...) + clustersText(m.Clusters)
}

func (m LadderPool) check() error {
	return cmp.Or(checkEnds(m.Times), checkRates("idio", m.Times, m.Idio),
		checkRates("fatal", m.Times, m.Fatal), checkClusters(m.Times, m.Clusters))
}

func (m LadderPool) laws(ctx context.Context, o *outlook) ([]law, error) {
	names := countNames(o.classes)
	if err := checkClustersFit(m.Clusters, names); err != nil {
		return nil, err
	}
	if !sameRecovery(o.classes) || slices.ContainsFunc(o.lattices.maturity.steps, func(s step) bool { return s != oneCell }) {
		return nil, errors.New("ladder_pool needs names of one notional and one recovery; use ladder_mixed for this pool")
	}
	ladder := slices.Concat(m.Clusters, []Cluster{{names, m.Fatal}})
	others := newBinomial(names)
	return o.eachTime(ctx, func(s snapshot) (law, error) {
		own := defaultProbability(accumulate(m.Times, m.Idio, s.time))
		mass := make([]float64, names+1)
		for level, weight := range levelProbabilities(m.Times, ladder, s.time) {
			if weight == 0 {
				continue
			}
			size := 0
			if level > 0 {
				size = ladder[level-1].Size
			}
			others.mix(mass[size:], weight, names-size, own, leastMass)
		}
		return newLatticeLaw(names, mass), nil
	})
}

// widened returns the model with every name's hazard raised by extra.
func (m LadderPool) widened(extra float64) LadderPool {
	m.Idio = slices.Clone(m.Idio)
	for i := range m.Idio {
		m.Idio[i] += extra
	}
	return m
}
