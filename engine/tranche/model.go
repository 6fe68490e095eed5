package tranche

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/levysheet/levysheet/internal/keyval"
)

// Model says how names' defaults depend on each other. It is a Subordinator,
// Gaussian, ThreeWay, LadderPool, LadderMixed, BaseCorrelation or Large.
type Model interface {
	// String returns the line that Parse reads, with numbers to 12 significant digits.
	String() string

	// check reports the first parameter that is outside its domain.
	check() error
}

// lossModel is a Model with a loss distribution: all but BaseCorrelation.
type lossModel interface {
	Model
	// laws returns the law of the amount on o's lattices at each of o's times.
	laws(ctx context.Context, o *outlook) ([]law, error)
}

// Large is a Subordinator or a Gaussian that prices a pool of one curve in the
// limit of many names, whatever size the pool was given.
type Large struct{ Model }

const largeSuffix = "_lhp"

// String returns the inner model's text, with "_lhp" after its name.
func (m Large) String() string { return strings.Replace(m.Model.String(), " ", largeSuffix+" ", 1) }

func (m Large) check() error {
	switch m.Model.(type) {
	case Subordinator, Gaussian:
		return m.Model.check()
	}
	return errors.New("only subordinator and gaussian have a large-pool form; use one of them")
}

// kind is one family of model text.
type kind struct {
	example string // it starts with the name
	keys    []string
	read    func(*fields) Model
}

var kinds = []kind{
	{"subordinator sigma=0.76 mu=0.03", []string{"sigma", "mu"}, readSubordinator},
	{"gaussian rho=0.3", []string{"rho"}, readGaussian},
	{"three_way idio=0.004 fatal=0.002 factors=3", []string{"idio", "fatal", "factors", "t"}, readThreeWay},
	{"ladder_pool idio=0.007 fatal=0.001 cluster_sizes=5,16 cluster_rates=0.04,0.01",
		[]string{"idio", "fatal", "cluster_sizes", "cluster_rates", "t"}, readLadderPool},
	{"ladder_mixed cluster_sizes=5,20,125 cluster_rates=0.04,0.007,0.0015",
		[]string{"cluster_sizes", "cluster_rates", "t"}, readLadderMixed},
	{"base_correlation detach=0.03,0.06 rho=0.2,0.3", []string{"detach", "rho", "maturity"}, readBaseCorrelation},
	{"subordinator_lhp sigma=0.76 mu=0.03", []string{"sigma", "mu"}, func(f *fields) Model { return Large{readSubordinator(f)} }},
	{"gaussian_lhp rho=0.3", []string{"rho"}, func(f *fields) Model { return Large{readGaussian(f)} }},
}

// Models lists the names of the models.
func Models() []string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i], _, _ = strings.Cut(k.example, " ")
	}
	return names
}

func lookup(name string) (kind, error) {
	if name == "" || strings.Contains(name, "=") {
		return kind{}, fmt.Errorf("a tranche model starts with its name, as in %q", kinds[0].example)
	}
	at, err := keyval.Choose("tranche model", name, Models())
	return kinds[at], err
}

// Parameters lists the keys of the named model's text, the optional ones last.
func Parameters(name string) ([]string, error) {
	k, err := lookup(name)
	if err != nil {
		return nil, err
	}
	return append([]string(nil), k.keys...), nil
}

const (
	// periodSeparator stands between the periods of cluster_rates. In any other
	// list it is as good as a comma.
	periodSeparator = ";"
	// fitKey is what a calibration adds so that a poor fit is seen. It affects no price.
	fitKey = "rmse_bp"
)

var spaceAfterSeparator = regexp.MustCompile(periodSeparator + `\s+`)

// Parse reads a model from a line of text, such as
//
//	subordinator sigma=0.76 mu=0.03
//	ladder_pool t=5,7 idio=0.007,0.006 fatal=0.001 cluster_sizes=5,16 cluster_rates=0.04,0.01;0.05,0.02
//
// Names ignore case, and keys may come in any order. The model returned is valid.
func Parse(text string) (Model, error) {
	name, pairs, syntax := keyval.ParseNamed(spaceAfterSeparator.ReplaceAllString(text, periodSeparator))
	k, err := lookup(name)
	if err != nil {
		return nil, err
	}
	if syntax != nil {
		return nil, syntax
	}
	f := &fields{pairs: pairs, example: k.example}
	f.err = keyval.CheckKeys(pairs, "model key", append([]string{fitKey}, k.keys...))
	if f.has(fitKey) {
		f.number(fitKey)
	}
	model := k.read(f)
	if f.err == nil {
		f.err = model.check()
	}
	if f.err != nil {
		return nil, f.err
	}
	return model, nil
}

// fields reads the values of a model's text, and keeps the first error.
type fields struct {
	pairs   []keyval.Pair
	example string
	err     error
}

func (f *fields) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
}

func (f *fields) has(key string) bool {
	_, ok := keyval.Find(f.pairs, key)
	return ok
}

func (f *fields) list(key string) []float64 {
	if !f.has(key) {
		f.fail("%s is missing; write the model like %q", key, f.example)
	}
	return f.optionalList(key)
}

// optionalList rounds to the digits that String keeps, so that a model and
// its text are valid together.
func (f *fields) optionalList(key string) []float64 {
	text, ok := keyval.Find(f.pairs, key)
	if !ok {
		return nil
	}
	numbers, err := keyval.Numbers(strings.ReplaceAll(text, periodSeparator, ","))
	if err != nil {
		f.fail("%s: %w", key, err)
	}
	for i, x := range numbers {
		numbers[i] = keyval.Round(x)
	}
	return numbers
}

func (f *fields) number(key string) float64 {
	numbers := f.list(key)
	if len(numbers) != 1 {
		f.fail("%s has %d values; give one, and write decimals with a point", key, len(numbers))
		return 0
	}
	return numbers[0]
}

func (f *fields) whole(key string, x float64) int {
	if x != math.Trunc(x) || math.Abs(x) > MaxNames {
		f.fail("%s has %g; give a whole number, at most %d", key, x, MaxNames)
		return 0
	}
	return int(x)
}
