package tranche

import (
	"fmt"
	"testing"
)

func gammaNames(n int) (names []Name) {
	for i := range n {
		names = append(names, namesOf("rate=0.04", fmt.Sprint("gamma a=1 b=", 3+4*float64(i)/float64(n)))...)
	}
	return names
}

// BenchmarkCapitalStructure prices six five-year tranches from nothing: the
// pool, its hazards and its loss distributions are all built in the loop.
func BenchmarkCapitalStructure(b *testing.B) {
	const (
		subordinator = "subordinator sigma=0.65 mu=0.06"
		gaussian     = "gaussian rho=0.3"
	)
	curve := flatCurve(0.01, 0.04, 0.4)
	uniform := func(n int) func() (*Pool, error) { return func() (*Pool, error) { return NewUniformPool(curve, n) } }
	listed := func(names []Name) func() (*Pool, error) { return func() (*Pool, error) { return NewPool(names) } }
	spaced := func(n int) func() (*Pool, error) { return listed(spacedNames(n, 0.04, 0.002, 0.04, 0.4)) }
	recoveries := spacedNames(125, 0.04, 0.002, 0.04, 0.4)
	for i := range recoveries {
		recoveries[i].Curve.Recovery = [...]float64{0.4, 0.4, 0.25, 0.35, 0.4}[i%5]
	}
	for _, c := range []struct {
		name, model string
		pool        func() (*Pool, error)
	}{
		{"subordinator/homogeneous125", subordinator, uniform(125)},
		{"subordinator/heterogeneous125", subordinator, spaced(125)},
		{"subordinator/homogeneous1250", subordinator, uniform(1250)},
		{"subordinator/heterogeneous1250", subordinator, spaced(1250)},
		{"subordinator/recoveries125", subordinator, listed(recoveries)},
		{"subordinator/inexact125", subordinator, listed(unequalNames(125))},
		{"subordinator/levy125", subordinator, listed(gammaNames(125))},
		{"subordinator/large", subordinator, func() (*Pool, error) { return NewLargePool(curve) }},
		{"gaussian/homogeneous125", gaussian, uniform(125)},
		{"gaussian/heterogeneous125", gaussian, spaced(125)},
		{"gaussian/heterogeneous1250", gaussian, spaced(1250)},
		{"three_way/heterogeneous125", "three_way idio=0.004 fatal=0.002 factors=3", spaced(125)},
		{"ladder_pool/125", "ladder_pool idio=0.007 fatal=0.001 cluster_sizes=5,16,40 cluster_rates=0.04,0.01,0.004", uniform(125)},
		{"ladder_mixed/heterogeneous125", "ladder_mixed cluster_sizes=5,20,125 cluster_rates=0.04,0.007,0.001", spaced(125)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				p := pricerOf(c.model, must(c.pool()))
				for _, t := range capitalStructure(5) {
					legsOf(b, p, t)
				}
			}
		})
	}
}

func BenchmarkSimulate100000Paths(b *testing.B) {
	p := pricerOf("subordinator sigma=0.65 mu=0.06", must(NewPool(unequalNames(125))))
	for b.Loop() {
		must(p.Simulate(b.Context(), capitalStructure(5), 100_000, 1))
	}
}
