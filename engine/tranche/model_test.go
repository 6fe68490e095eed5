package tranche

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/engine"
)

// storedModels returns the rows of the fixture: text, hazard, spread in bp, and its source.
func storedModels() [][]string {
	reader := csv.NewReader(strings.NewReader(string(must(os.ReadFile("testdata/models_v1.csv")))))
	reader.Comment = '#'
	return must(reader.ReadAll())[1:]
}

func TestStoredModelsOpenAndPrice(t *testing.T) {
	stored := map[string]string{}
	for _, row := range storedModels() {
		pool := must(NewUniformPool(flatCurve(must(strconv.ParseFloat(row[1], 64)), 0.04, 0.4), 125))
		for _, text := range []string{row[0], must(Parse(row[0])).String()} {
			got := legsOf(t, pricerOf(text, pool), Tranche{0.03, 0.06, 5}).ParSpread() / basisPoint
			if !(relativeError(got, must(strconv.ParseFloat(row[2], 64))) <= 1e-8) {
				t.Errorf("%s: %.8f bp, want %s", text, got, row[2])
			}
		}
		stored[strings.Fields(row[0])[0]] += row[0]
	}
	for _, name := range Models() {
		for _, key := range must(Parameters(name)) {
			if !strings.Contains(stored[name], " "+key+"=") {
				t.Errorf("no stored %s has %s; add one", name, key)
			}
		}
	}
}

var faultyModels = map[string]string{
	"":                                                           "starts with its name",
	"sigma=0.7 mu=0":                                             "starts with its name",
	"subordinater sigma=0.7 mu=0":                                "subordinator",
	"subordinator sigma=0.7":                                     "mu is missing",
	"subordinator sigam=0.7 mu=0":                                "sigma",
	"subordinator sigma=0,7 mu=0":                                "decimals with a point",
	"subordinator sigma=76 mu=3":                                 "sigma is 76",
	"subordinator sigma=0.7 mu=-0.1":                             "mu is -0.1",
	"subordinator sigma=1 mu=0.2":                                "probabilities above 1",
	"subordinator_lhp sigma=1 mu=0.2":                            "probabilities above 1",
	"gaussian rho=30":                                            "such as 0.3",
	"gaussian rho=nan":                                           "rho",
	"gaussian rho=0.99999":                                       "or exactly 1",
	"gaussian rho=0.3 rho=0.4":                                   "rho",
	"three_way idio=40 fatal=20":                                 "40 bp is 0.004",
	"three_way idio=0,0 fatal=0":                                 "idio has 2 rates but t has 0",
	"three_way t=5,3 idio=0 fatal=0":                             "rising",
	"three_way idio=0 fatal=0 factors=0":                         "factors is 0",
	"three_way idio=0 fatal=0 factors=1.5":                       "whole number",
	"ladder_pool idio=0 fatal=0 cluster_sizes=5":                 "cluster_rates is missing",
	"ladder_mixed cluster_sizes=5,9 cluster_rates=0.1":           "does not match",
	"ladder_mixed cluster_sizes=9,5 cluster_rates=0.1,0.1":       "5 after 9",
	"ladder_mixed cluster_sizes=5 cluster_rates=0.1,0.1":         "t has 0 times",
	"ladder_mixed t=1,2 cluster_sizes=5,9 cluster_rates=1,1,1;1": "does not match",
	"base_correlation detach=3,6 rho=0.2,0.3":                    "0.03 for 3%",
	"base_correlation detach=0.03,0.06 rho=20,30":                "0.3 for 30%",
	"base_correlation detach=0.03,0.06 rho=0.2":                  "one for each",
}

func TestFaultyModelsAreRefusedWithTheCure(t *testing.T) {
	for text, part := range faultyModels {
		_, err := Parse(text)
		wantError(t, err, part)
	}
}

func TestPricersRefuseWhatTheyCannotPrice(t *testing.T) {
	curve := flatCurve(0.01, 0.04, 0.4)
	uniform, large, unequal := must(NewUniformPool(curve, 125)), must(NewLargePool(curve)), must(NewPool(unequalNames(10)))
	for _, c := range []struct {
		model Model
		pool  *Pool
		part  string
	}{
		{nil, uniform, "needs a model"},
		{Gaussian{0.3}, nil, "needs a model"},
		{&Gaussian{0.3}, uniform, "not a pointer"},
		{Gaussian{math.NaN()}, uniform, "rho is NaN"},
		{Large{ThreeWay{}}, uniform, "only subordinator and gaussian"},
		{Large{Gaussian{0.3}}, unequal, "takes one curve"},
		{must(Parse("three_way idio=0 fatal=0")), large, "no large-pool form"},
		{must(Parse("three_way idio=0 fatal=0.0101")), uniform, "fatal may not exceed"},
		{must(Parse("three_way t=4,5 idio=0 fatal=0,0.02")), uniform, "between 4 and 4.25 years"},
		{must(Parse("ladder_pool idio=0.01 fatal=0")), unequal, "use ladder_mixed"},
		{must(Parse("ladder_pool idio=0 fatal=0 cluster_sizes=126 cluster_rates=0.1")), uniform, "the pool has 125 names"},
		{must(Parse("ladder_mixed cluster_sizes=25 cluster_rates=0.06")), uniform, "lower cluster_rates"},
	} {
		p, err := NewPricer(c.model, c.pool, nil)
		if err == nil {
			_, err = p.Legs(t.Context(), Tranche{0, 0.03, 5})
		}
		wantError(t, err, c.part)
	}
	_, err := pricerOf("gaussian rho=0.3", unequal).Legs(t.Context(), Tranche{0.03, 0.0301, 5})
	wantError(t, err, "too thin")
}

// FuzzParse holds that any text is refused, or reads back from its own text and
// prices within bounds.
func FuzzParse(f *testing.F) {
	for _, row := range storedModels() {
		f.Add(row[0])
	}
	for text := range faultyModels {
		f.Add(text)
	}
	pool := must(NewUniformPool(flatCurve(0.02, 0.04, 0.4), 125))
	f.Fuzz(func(t *testing.T, text string) {
		model, err := Parse(text)
		if err != nil {
			return
		}
		again, err := Parse(model.String())
		if err != nil || again.String() != model.String() {
			t.Fatalf("%q reads back as %v, %v", model, again, err)
		}
		legs, err := must(NewPricer(model, pool, nil)).Legs(t.Context(), Tranche{0.03, 0.06, 0.3})
		if _, base := model.(BaseCorrelation); errors.Is(err, engine.ErrNoSolution) && !base {
			t.Errorf("%q: %v", model, err)
		}
		if err == nil && !(legs.ExpectedLoss >= 0 && legs.ExpectedLoss <= 1 && legs.Protection >= 0 && legs.Annuity > 0) {
			t.Errorf("%q gives %+v", model, legs)
		}
	})
}
