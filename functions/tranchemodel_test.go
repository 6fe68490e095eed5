package functions

import "testing"

func TestTrancheParamsInEveryLayout(t *testing.T) {
	for _, c := range []struct {
		name, want string
		layouts    []any
	}{
		{"Subordinator", "subordinator sigma=0.76 mu=0", []any{
			[]any{0.76, 0}, sheetRange{{"76%"}, {nil}}, []any{0.76, 0, nil, ""}, "MU=0 sigma=0.76",
			sheetRange{{"mu", 0}, {"sigma", 0.76}, {0, 0}}, sheetRange{{"sigma", "mu"}, {0.76, 0}},
		}},
		{"gaussian", "gaussian rho=0.3", []any{0.3, "30%", []any{"rho", 0.3}, sheetRange{{"rho"}, {0.3}}}},
		{"gaussian", "gaussian rho=0", []any{0}},
		{"three_way", "three_way idio=0.004 fatal=0 factors=1", []any{[]any{0.004, 0, 0}, sheetRange{{"idio", 0.004}, {"fatal", 0}, {"factors", nil}}}},
		{"ladder_pool", "ladder_pool t=3,5 idio=0.007,0 fatal=0,0 cluster_sizes=5,16 cluster_rates=0.04,0;0,0", []any{
			sheetRange{{"t", 3, 5, 0}, {"idio", "0.007,0", 0, 0}, {"fatal", 0, 0, 0}, {"cluster_sizes", 5, 16, 0}, {"cluster_rates", 0.04, 0, 0}, {"cluster_rates", 0, 0, 0}},
		}},
		{"ladder_mixed", "ladder_mixed t=3,5 cluster_sizes=5,16 cluster_rates=0.04,0.01;0.05,0", []any{
			sheetRange{{"t", 3, 5}, {"cluster_sizes", 5, 16}, {"cluster_rates", 0.04, 0.01}, {nil, 0.05, 0}},
			[]any{"5,16", "0.04,0.01;0.05,0", "3,5"},
		}},
		{"base_correlation", "base_correlation detach=0.03,0.06 rho=0.2,0.3", []any{
			sheetRange{{"detach", 0.03, 0.06}, {"rho", 0.2, 0.3}}, sheetRange{{"detach", "rho"}, {0.03, 0.2}, {0.06, 0.3}, {nil, nil}},
		}},
	} {
		for _, params := range c.layouts {
			if got := callWith(t, "TRANCHE_MODEL", c.name, params); got.text != c.want {
				t.Errorf("%v gives %v %s, want %s", params, got, got.Message(), c.want)
			}
		}
	}
}

func TestFaultyTrancheParamsAreRefusedWithTheCure(t *testing.T) {
	for part, args := range map[string][]any{
		"subordinator":       {"subordinatr", []any{0.7, 0}},
		"mu is missing":      {"subordinator", 0.7},
		"takes sigma, mu":    {"subordinator", []any{0.7, 0.1, 5}},
		"once":               {"subordinator", sheetRange{{"sigma", 0.7}, {"mu", 0.1}, {"sigma", 0.6}}},
		"rho is 30":          {"gaussian", 30},
		"repeat it for each": {"three_way", sheetRange{{"t", 3, 5}, {"idio", 0.004, 0}, {"fatal", 0, 0}}},
	} {
		wantRefusal(t, callWith(t, "TRANCHE_MODEL", args...), CodeValue, part)
	}
	wantRefusal(t, callWith(t, "TRANCHE_MODEL", "subordinator", []any{0.7, Error(CodeNA, "")}), CodeNA, "a cell of params")
}
