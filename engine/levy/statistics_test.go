package levy

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mathext"
)

// The "Theoretical" columns of Hao, Li and Shimizu's Tables 3 and 4.
func TestShortEndHazardMatchesPaper(t *testing.T) {
	for _, c := range []struct {
		model    *Model
		a, b, bp float64
	}{
		{gamma, 0.5, 5, 5.645982}, {gamma, 1, 5, 11.29196}, {gamma, 1.5, 5, 16.93795}, {gamma, 2, 5, 22.58393},
		{inverseGaussian, 0.25, 2.5, 8.705537}, {inverseGaussian, 0.5, 2.5, 17.41107},
		{inverseGaussian, 0.75, 2.5, 26.11661}, {inverseGaussian, 1, 2.5, 34.82215},
	} {
		hazard, err := Process{Model: c.model, Params: []float64{c.a, c.b}, Rate: 0.01, Barrier: 0.4}.ShortEndHazard()
		if got := 0.6e4 * hazard; err != nil || !(math.Abs(got-c.bp) <= 5e-6) {
			t.Errorf("%s %g %g: %.7f bp, %v; want %v", c.model.Name, c.a, c.b, got, err, c.bp)
		}
	}
}

func TestShortEndHazardMatchesExactTails(t *testing.T) {
	for _, barrier := range []float64{1e-6, 0.05, 0.4, 0.99, 1 - 1e-12} {
		for _, decay := range []float64{1e-8, 1e-3, 1, 40} {
			u := -math.Log(barrier)
			check := func(model *Model, want float64, params ...float64) {
				got, err := Process{Model: model, Params: params, Barrier: barrier}.ShortEndHazard()
				if err != nil || !(math.Abs(got-want) <= 1e-10*want) {
					t.Errorf("%s %v, barrier %g: %g, %v; want %g", model.Name, params, barrier, got, err, want)
				}
			}
			check(brownian, 0, 0.2)
			check(kou, 0.35*math.Exp(-decay*u), 0.2, 0.5, 0.3, 10, decay)
			for _, Y := range []float64{-0.01, -1, -3, -20} {
				check(cmy, 0.3*math.Pow(decay, Y)*math.Gamma(-Y)*mathext.GammaIncRegComp(-Y, decay*u), 0.3, decay, Y)
			}
			if x := decay * u; x < 10 { // beyond, this formula cancels
				check(cgmy, 0.6*(math.Exp(-x)/math.Sqrt(u)-math.Sqrt(math.Pi*decay)*math.Erfc(math.Sqrt(x))), 0.3, decay, 10, 0.5)
			}
		}
	}
}

func TestStatisticsMatchCumulantFormulas(t *testing.T) {
	// tempered is the nth cumulant of one side of cgmy.
	tempered := func(C, M, Y, n float64) float64 { return C * math.Gamma(n-Y) * math.Pow(M, Y-n) }
	twoSided := func(C, G, M, Y float64) (c [3]float64) {
		for i := range c {
			n := float64(i + 2)
			c[i] = tempered(C, M, Y, n) + math.Pow(-1, n)*tempered(C, G, Y, n)
		}
		return c
	}
	for _, c := range []struct {
		model  *Model
		params []float64
		want   [3]float64 // the second to fourth cumulants
	}{
		{brownian, []float64{0.2}, [3]float64{0.04, 0, 0}},
		{gamma, []float64{2, 1e-3}, [3]float64{2e6, -4e9, 12e12}},
		{inverseGaussian, []float64{3, 2}, [3]float64{3. / 8, -9. / 32, 45. / 128}},
		{nig, []float64{5, -3, 2}, [3]float64{50. / 64, -450. / 1024, 150. * 61 / 16384}},
		{kou, []float64{0.1, 2, 0.25, 10, 2}, [3]float64{0.01 + 0.01 + 0.75, 0.003 - 1.125, 0.0012 + 2.25}},
		{varianceGamma, []float64{0.5, 2, 30}, twoSided(0.5, 2, 30, 0)},
		{cgmy, []float64{0.038, 0.6, 11.1, 1}, twoSided(0.038, 0.6, 11.1, 1)},
		{cgmy, []float64{0.038, 0.02, 100, 1.95}, twoSided(0.038, 0.02, 100, 1.95)},
		{cgmy, []float64{5, 3, 4, -10}, twoSided(5, 3, 4, -10)},
	} {
		s, err := Process{Model: c.model, Params: c.params, Rate: 0.03, Barrier: 0.4}.Statistics()
		if err != nil {
			t.Fatal(err)
		}
		variance := c.want[0]
		want := []float64{variance, math.Sqrt(variance), c.want[1] / math.Pow(variance, 1.5), 3 + c.want[2]/(variance*variance)}
		for i, got := range []float64{s.Variance, s.Volatility, s.Skewness, s.Kurtosis} {
			if !scalar.EqualWithinRel(got, want[i], 1e-10) {
				t.Errorf("%s %v: statistic %d is %v, want %v", c.model.Name, c.params, i, got, want[i])
			}
		}
	}
}

func TestStatisticsOfDrops(t *testing.T) {
	const C, M, Y, rate = 0.4, 4, 0.3, 0.03
	s, err := Process{Model: cmy, Params: []float64{C, M, Y}, Rate: rate, Barrier: 0.4}.Statistics()
	if err != nil {
		t.Fatal(err)
	}
	drift := rate - C*math.Gamma(-Y)*(math.Pow(M+1, Y)-math.Pow(M, Y))
	for name, pair := range map[string][2]float64{
		"drift":           {s.Drift, drift},
		"mean":            {s.Mean, drift - C*math.Gamma(1-Y)*math.Pow(M, Y-1)},
		"drop rate":       {s.DropRate, C * math.Exp(-0.05*M) * math.Pow(20, 1+Y) / 252},
		"drop spread":     {s.DropSpread, math.Exp(-0.05*M) / math.Pow(2, 1+Y)},
		"relative spread": {s.RelativeSpread, 0.05 * M},
	} {
		if !scalar.EqualWithinRel(pair[0], pair[1], 1e-10) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
	s, err = Process{Model: brownian, Params: []float64{0.2}, Barrier: 0.4}.Statistics()
	if err != nil || s.DropRate != 0 || !math.IsNaN(s.DropSpread) || !math.IsNaN(s.RelativeSpread) {
		t.Errorf("bm has %+v, %v; want no drops and no ratios", s, err)
	}
}
