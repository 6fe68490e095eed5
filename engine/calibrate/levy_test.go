package calibrate

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/internal/countdown"
	"github.com/levysheet/levysheet/engine/levy"
	"github.com/levysheet/levysheet/internal/reference"
)

var recoveryDraws = flag.Int("draws", 2, "generated curves per model in TestLevyRecoversItsOwnQuotes")

var liquidTenors = []float64{1, 2, 3, 4, 5, 7, 10}

// namedRequests returns a request for each of the 35 real curves.
func namedRequests(tb testing.TB, model string) map[string]LevyRequest {
	tb.Helper()
	m, err := levy.Lookup(model)
	if err != nil {
		tb.Fatal(err)
	}
	requests := map[string]LevyRequest{}
	for _, row := range reference.Table(tb, "cds_2011-12-09.csv") {
		r := LevyRequest{Model: m, Market: cds.Market{Discount: cds.FlatRate(row.Float("Rate")), Recovery: row.Float("Recovery")}}
		for i, column := range []string{"1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"} {
			r.Quotes = append(r.Quotes, cds.Quote{Maturity: liquidTenors[i], Spread: row.Float(column) / bpPerUnit})
		}
		requests[row["Name"]] = r
	}
	return requests
}

func mustFitLevy(tb testing.TB, r LevyRequest) Fit {
	tb.Helper()
	fit, err := Levy(context.Background(), r)
	if err != nil {
		tb.Fatalf("%s %v: %v", r.Model.Name, r.Quotes, err)
	}
	return fit
}

// quotedBy returns r with the quotes that its model gives at params.
func quotedBy(tb testing.TB, r LevyRequest, params ...float64) LevyRequest {
	tb.Helper()
	curve := cds.Curve{Market: r.Market, Process: levy.Process{
		Model: r.Model, Params: params, Rate: r.Market.Discount.DriftRate(), Barrier: r.Market.Recovery, Monitoring: r.Monitoring,
	}}
	legs, err := curve.Legs(context.Background(), maturitiesOf(r.Quotes))
	if err != nil {
		tb.Fatal(err)
	}
	r.Quotes = slices.Clone(r.Quotes)
	for i := range r.Quotes {
		r.Quotes[i].Spread = legs[i].ParSpread()
	}
	return r
}

func TestLevyReachesTheBestKnownFits(t *testing.T) {
	for model, tolerance := range map[string]float64{"gamma": 0.02, "ig": 0.02, "cmy": 0.1, "cgmy": 0.1, "nigbm": 0.1} {
		requests, worst, total, count, evaluations := namedRequests(t, model), math.Inf(-1), 0.0, 0.0, 0
		for _, row := range reference.Table(t, "calibration_best.csv") {
			if row["model"] != model {
				continue
			}
			r := requests[row["name"]]
			if row["objective"] == "mae" {
				r.Objective = MAE
			}
			fit := mustFitLevy(t, r)
			excess := bpPerUnit*map[Objective]float64{RMSE: fit.RMSE, MAE: fit.MAE}[r.Objective] - row.Float("best_found_bp")
			if !(excess <= tolerance) || !fit.Converged {
				t.Errorf("%s by %s: %v is %.4f bp above the best; converged %v", row["name"], row["objective"], fit.Curve, excess, fit.Converged)
			}
			worst, total, count, evaluations = max(worst, excess), total+excess, count+1, evaluations+fit.Evaluations
		}
		t.Logf("%s: excess over the best known is %.4f bp at worst and %.4f on average; %.0f evaluations a fit", model, worst, total/count, float64(evaluations)/count)
	}
}

func TestLevyRecoversItsOwnQuotes(t *testing.T) {
	for _, model := range levy.Names() {
		random, r := rand.New(rand.NewPCG(5, 6)), namedRequests(t, model)["UPS"]
		search, worst := r.Model.Search(), 0.0
		for range *recoveryDraws {
			start, params := search.Starts[random.IntN(len(search.Starts))], make([]float64, len(r.Model.Params))
			for i := range params {
				x := search.Coordinate(start, i) + 1.2*(random.Float64()-0.5)
				params[i] = search.Parameter(params, i, min(max(x, search.Lower[i]), search.Upper[i]))
			}
			r.Market.Discount = cds.FlatRate(0.06*random.Float64() - 0.005)
			fit := mustFitLevy(t, quotedBy(t, r, params...))
			if worst = max(worst, fit.RMSE*bpPerUnit); !(fit.RMSE*bpPerUnit < 0.001) {
				t.Errorf("quotes from %.4g gave %v after %d evaluations, converged %v", params, fit.Curve, fit.Evaluations, fit.Converged)
			}
		}
		t.Logf("%s: worst %.1e bp", model, worst)
	}
}

// A nearly flat curve has a second valley, of more and smaller jumps, that is some bp worse.
func TestLevyFindsRareLargeJumps(t *testing.T) {
	for model, params := range map[string][]float64{"gamma": {0.088, 0.19}, "ig": {0.026, 0.1}, "cmy": {0.062, 0.11, -0.58}} {
		if fit := mustFitLevy(t, quotedBy(t, namedRequests(t, model)["UPS"], params...)); !(fit.RMSE*bpPerUnit < 0.001) {
			t.Errorf("quotes from %v gave %v", params, fit.Curve)
		}
	}
}

func TestLevyLooksAlongALevelValley(t *testing.T) {
	r := namedRequests(t, "cmy")["UPS"]
	r.Market.Discount = cds.FlatRate(0.0306)
	if fit := mustFitLevy(t, quotedBy(t, r, 0.008463, 0.1402, -0.9063)); !(fit.RMSE*bpPerUnit < 0.001) {
		t.Errorf("got %v", fit.Curve)
	}
}

func TestLevyFixesAndWeighs(t *testing.T) {
	r := quotedBy(t, namedRequests(t, "gamma")["UPS"], 0.9, 5)
	single := r
	single.Quotes = r.Quotes[4:5]
	if _, err := Levy(context.Background(), single); err == nil || !strings.Contains(err.Error(), "fix=b:") {
		t.Errorf("one quote for two parameters gave %v", err)
	}
	single.Fixed = map[string]float64{"B": 5}
	outlier := r
	outlier.Quotes = slices.Clone(r.Quotes)
	outlier.Quotes[2].Spread *= 2
	ignored, robust, held := outlier, outlier, r
	ignored.Weights, robust.Objective = []float64{1, 2, 0, 1, 3, 1, 1}, MAE
	held.Fixed = map[string]float64{"a": 0.9, "b": 5}
	for name, r := range map[string]LevyRequest{"fixed": single, "weight 0": ignored, "mae": robust, "all fixed": held} {
		if got := mustFitLevy(t, r).Curve.Process.Params; !floats.EqualApprox(got, []float64{0.9, 5}, 1e-4) {
			t.Errorf("%s: got %v", name, got)
		}
	}
	skewed := namedRequests(t, "nig")["UPS"]
	skewed.Fixed = map[string]float64{"beta": -30}
	if fit := mustFitLevy(t, skewed); fit.Curve.Process.Params[1] != -30 || fit.RMSE*bpPerUnit > 1.2 {
		t.Errorf("beta fixed beyond every start gave %v", fit.Curve)
	}
}

func TestLevyRefusesBadRequests(t *testing.T) {
	for want, spoil := range map[string]func(*LevyRequest){
		"no model":           func(r *LevyRequest) { r.Model = nil },
		"one for each quote": func(r *LevyRequest) { r.Weights = []float64{1} },
		"all 0":              func(r *LevyRequest) { r.Weights = make([]float64, 7) },
		"unknown gamma":      func(r *LevyRequest) { r.Fixed = map[string]float64{"c": 1} },
		"b is -1":            func(r *LevyRequest) { r.Fixed = map[string]float64{"b": -1} },
		"barrier is 2":       func(r *LevyRequest) { r.Barrier = 2 },
		"prior: gamma takes": func(r *LevyRequest) { r.Prior = []float64{1} },
	} {
		r := namedRequests(t, "gamma")["UPS"]
		spoil(&r)
		if _, err := Levy(context.Background(), r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLevyReportsBoundsAndRepeats(t *testing.T) {
	r := namedRequests(t, "cmy")["IBM"]
	fit := mustFitLevy(t, r)
	if !slices.Equal(fit.AtBound, []string{"Y"}) {
		t.Errorf("%v has %v at a bound, want Y", fit.Curve, fit.AtBound)
	}
	if again := mustFitLevy(t, r); again.Curve.String() != fit.Curve.String() || !reflect.DeepEqual(again.Errors, fit.Errors) {
		t.Errorf("got %v, then %v", fit.Curve, again.Curve)
	}
}

func TestLevyStopsWhenCancelled(t *testing.T) {
	for _, looks := range []int{0, 100, 3000} {
		ctx := countdown.After(context.Background(), looks)
		if _, err := Levy(ctx, namedRequests(t, "cgmy")["GE"]); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d looks: %v", looks, err)
		}
	}
}

func TestPriorSteadiesParameters(t *testing.T) {
	const days = 12
	for _, model := range []string{"cgmy", "nigbm"} {
		random, r := rand.New(rand.NewPCG(7, 8)), namedRequests(t, model)["Pearson"]
		base, level := r.Quotes, 1.0
		var last [2][]float64
		var moved, rmse [2]float64 // without the prior, and with it
		for day := range days + 1 {
			level *= 1 + 0.01*random.NormFloat64()
			r.Quotes = slices.Clone(base)
			for i := range r.Quotes {
				r.Quotes[i].Spread = base[i].Spread*level + 0.3*random.NormFloat64()/bpPerUnit
			}
			for with, prior := range [][]float64{nil, last[1]} {
				r.Prior = prior
				fit := mustFitLevy(t, r)
				if day > 0 {
					moved[with] += floats.Distance(fit.Curve.Process.Params, last[with], 2) / days
					rmse[with] += fit.RMSE * bpPerUnit / days
				}
				last[with] = fit.Curve.Process.Params
			}
		}
		t.Logf("%s: the daily move is %.3g without the prior and %.3g with it; RMSE %.3f and %.3f bp", model, moved[0], moved[1], rmse[0], rmse[1])
		if !(moved[1] < moved[0]/5 && rmse[1] < rmse[0]+0.2) {
			t.Errorf("%s: moves %v, errors %v", model, moved, rmse)
		}
	}
}

// BenchmarkLevy reports the mean over the 35 real curves. A warm fit has the
// cold fit as its prior, and quotes 1% wider.
func BenchmarkLevy(b *testing.B) {
	for _, name := range []string{"gamma", "cmy", "cgmy", "cgmy_warm", "nigbm"} {
		b.Run(name, func(b *testing.B) {
			model, warm := strings.CutSuffix(name, "_warm")
			var requests []LevyRequest
			for _, r := range namedRequests(b, model) {
				if warm {
					r.Prior = mustFitLevy(b, r).Curve.Process.Params
					for i := range r.Quotes {
						r.Quotes[i].Spread *= 1.01
					}
				}
				requests = append(requests, r)
			}
			for b.Loop() {
				for _, r := range requests {
					mustFitLevy(b, r)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(requests)), "ns/op")
		})
	}
}

// BenchmarkCancellation reports how long calibrations run on after a cancel.
func BenchmarkCancellation(b *testing.B) {
	plain := namedRequests(b, "cgmy")["GE"]
	weekly, standard := plain, plain
	weekly.Monitoring = 48
	standard.Market.TradeDate = cds.NewDate(2024, time.May, 14)
	standard.Quotes = slices.Clone(plain.Quotes)
	for i := range standard.Quotes {
		standard.Quotes[i].Maturity, _ = standard.Market.Maturity(liquidTenors[i])
	}
	random := rand.New(rand.NewPCG(9, 10))
	var worst time.Duration
	for b.Loop() {
		for _, r := range []LevyRequest{plain, weekly, standard} {
			deadline := time.Now().Add(time.Duration(random.Int64N(int64(150 * time.Millisecond))))
			ctx, cancel := context.WithDeadline(b.Context(), deadline)
			_, _ = Levy(ctx, r)
			worst = max(worst, time.Since(deadline))
			cancel()
		}
	}
	b.ReportMetric(worst.Seconds()*1000, "worst-ms")
}
