package tranche

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/internal/keyval"
)

// Cluster is one rung of a ladder: a shock that takes Size names at once.
// Rungs are nested, so a cluster includes all the smaller ones.
type Cluster struct {
	Size  int
	Rates []float64 // of its arrival: one yearly rate, or one for each period
}

// readClusters reads cluster_sizes, and cluster_rates: one for each size,
// repeated for each period if they step in time.
func readClusters(f *fields) []Cluster {
	sizes, rates := f.list("cluster_sizes"), f.list("cluster_rates")
	if f.err != nil {
		return nil
	}
	text, _ := keyval.Find(f.pairs, "cluster_rates")
	ragged := strings.Contains(text, ",") && strings.Contains(text, periodSeparator) &&
		slices.ContainsFunc(strings.Split(text, periodSeparator), func(period string) bool {
			return strings.Count(period, ",")+1 != len(sizes)
		})
	if ragged || len(rates)%len(sizes) != 0 {
		f.err = fmt.Errorf(`cluster_rates does not match the %d cluster_sizes; give one rate for each size, with ";" between periods`, len(sizes))
		return nil
	}
	clusters := make([]Cluster, len(sizes))
	for k, size := range sizes {
		clusters[k].Size = f.whole("cluster_sizes", size)
		for i := k; i < len(rates); i += len(sizes) {
			clusters[k].Rates = append(clusters[k].Rates, rates[i])
		}
	}
	return clusters
}

// clustersText writes what readClusters reads.
func clustersText(clusters []Cluster) string {
	if len(clusters) == 0 {
		return ""
	}
	sizes, periods := make([]float64, len(clusters)), 0
	for k, cluster := range clusters {
		sizes[k], periods = float64(cluster.Size), max(periods, len(cluster.Rates))
	}
	rows := make([]string, periods)
	for i := range rows {
		var rates []float64
		for _, cluster := range clusters {
			if n := len(cluster.Rates); n > 0 {
				rates = append(rates, cluster.Rates[min(i, n-1)])
			}
		}
		rows[i] = keyval.Format(rates...)
	}
	return " cluster_sizes=" + keyval.Format(sizes...) + " cluster_rates=" + strings.Join(rows, periodSeparator)
}

func checkClusters(ends []float64, clusters []Cluster) error {
	if len(clusters) > maxClusters {
		return fmt.Errorf("cluster_sizes has %d sizes; the limit is %d", len(clusters), maxClusters)
	}
	previous := 0
	for _, cluster := range clusters {
		if cluster.Size <= previous {
			return fmt.Errorf("cluster_sizes has %d after %d; give numbers of names that rise from 1", cluster.Size, previous)
		}
		if err := checkRates("each cluster in cluster_rates", ends, cluster.Rates); err != nil {
			return err
		}
		previous = cluster.Size
	}
	return nil
}

// checkClustersFit refuses a cluster that is larger than the pool.
func checkClustersFit(clusters []Cluster, names int) error {
	if n := len(clusters); n > 0 && clusters[n-1].Size > names {
		return fmt.Errorf("cluster_sizes has %d but the pool has %d names; give smaller clusters, or a larger pool", clusters[n-1].Size, names)
	}
	return nil
}

// levelProbabilities returns the probability that no cluster has arrived by
// time t, and then that each is the largest to have arrived.
func levelProbabilities(ends []float64, clusters []Cluster, t float64) []float64 {
	levels := make([]float64, len(clusters)+1)
	noneLarger := 1.0
	for k, cluster := range slices.Backward(clusters) {
		hazard := accumulate(ends, cluster.Rates, t)
		levels[k+1] = noneLarger * defaultProbability(hazard)
		noneLarger *= math.Exp(-hazard)
	}
	levels[0] = noneLarger
	return levels
}
