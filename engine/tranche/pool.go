package tranche

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/levysheet/levysheet/engine/cds"
)

const (
	// MaxCurves is the most names in a pool that lists them one by one.
	MaxCurves = 2000
	// MaxNames is the most names in a pool of one curve, short of the large pool.
	MaxNames = 10_000

	basisPoint = 1e-4
	// maxTheta caps a cumulative hazard, at a survival probability of 2e-16.
	maxTheta = 36.0
	// hazardMemory is the number of bytes of hazards that a pool remembers.
	hazardMemory = 32 << 20
)

// Name is one reference entity of a pool.
type Name struct {
	Curve    cds.Curve
	Notional float64 // above 0, in any unit that the pool's names share
}

// Pool is a set of names that share a discount curve and a calendar. Many
// goroutines may use one.
type Pool struct {
	curves   []cds.Curve // the distinct ones
	classes  []class
	large    bool
	widening float64 // added to every name's spread
	key      [sha256.Size]byte

	losses, recoveries func() lattices
	memory             *Cache
}

// class is the names of a pool that have one curve and one notional.
type class struct {
	count    int
	notional float64 // of each, as a fraction of the pool's
	recovery float64
	curve    int // its place in Pool.curves
	row      int // the place of its first name in the pool
}

func (c class) loss() float64      { return c.notional * (1 - c.recovery) }
func (c class) recovered() float64 { return c.notional * c.recovery }

func countNames(classes []class) (names int) {
	for _, c := range classes {
		names += c.count
	}
	return names
}

// totalOf sums an amount over all names.
func totalOf(classes []class, amount func(class) float64) (total float64) {
	for _, c := range classes {
		total += float64(c.count) * amount(c)
	}
	return total
}

func sameRecovery(classes []class) bool {
	return !slices.ContainsFunc(classes, func(c class) bool { return c.recovery != classes[0].recovery })
}

// NewPool returns the pool of the given names, which may differ in curve,
// recovery and notional, but not in rate or calendar.
func NewPool(names []Name) (*Pool, error) {
	if len(names) == 0 || len(names) > MaxCurves {
		return nil, fmt.Errorf("the pool has %d curves; give 1 to %d", len(names), MaxCurves)
	}
	type likeness struct {
		curve    int
		notional float64
	}
	p, digest := &Pool{}, sha256.New()
	curveAt, classAt := map[string]int{}, map[likeness]int{}
	for row, name := range names {
		if err := name.check(names[0].Curve); err != nil {
			return nil, fmt.Errorf("name %d of the pool: %w", row+1, err)
		}
		identity := fmt.Sprintf("%#v", name.Curve) // unlike its text, this has every digit
		fmt.Fprintln(digest, identity, name.Notional)
		curve, seen := curveAt[identity]
		if !seen {
			curve = len(p.curves)
			curveAt[identity], p.curves = curve, append(p.curves, name.Curve)
		}
		like := likeness{curve, name.Notional}
		if _, seen := classAt[like]; !seen {
			classAt[like] = len(p.classes)
			p.classes = append(p.classes, class{notional: name.Notional, recovery: name.Curve.Recovery, curve: curve, row: row})
		}
		p.classes[classAt[like]].count++
	}
	digest.Sum(p.key[:0])
	return p.complete(), nil
}

// NewUniformPool returns a pool of the given number of names, with one curve
// and equal notionals.
func NewUniformPool(curve cds.Curve, names int) (*Pool, error) {
	if names < 1 || names > MaxNames {
		return nil, fmt.Errorf("names is %d; give 1 to %d, or inf for the large pool", names, MaxNames)
	}
	if err := curve.Validate(); err != nil {
		return nil, err
	}
	p := &Pool{curves: []cds.Curve{curve}, classes: []class{{count: names, notional: 1, recovery: curve.Recovery}}}
	p.key = sha256.Sum256(fmt.Appendf(nil, "%d of %#v", names, curve))
	return p.complete(), nil
}

// NewLargePool returns the limit of a uniform pool as its names grow in number.
func NewLargePool(curve cds.Curve) (*Pool, error) {
	p, err := NewUniformPool(curve, 1)
	if err == nil {
		p.large = true
	}
	return p, err
}

// complete scales the notionals to a total of 1, and sets up what is computed on demand.
func (p *Pool) complete() *Pool {
	total := totalOf(p.classes, func(c class) float64 { return c.notional })
	for c := range p.classes {
		p.classes[c].notional /= total
	}
	cells := max(latticeCells, cellsPerName*countNames(p.classes))
	p.losses = sync.OnceValue(func() lattices { return newLattices(p.classes, class.loss, cells) })
	p.recoveries = sync.OnceValue(func() lattices { return newLattices(p.classes, class.recovered, cells) })
	p.memory = NewCache(hazardMemory)
	return p
}

func (n Name) check(first cds.Curve) error {
	const leastNotional, mostNotional = 1e-100, 1e100
	if err := n.Curve.Validate(); err != nil {
		return err
	}
	switch c := n.Curve; {
	case !(n.Notional >= leastNotional && n.Notional <= mostNotional):
		return fmt.Errorf("its notional is %g; give an amount above 0", n.Notional)
	case !slices.Equal(c.Discount.Rates, first.Discount.Rates) || !slices.Equal(c.Discount.Times, first.Discount.Times):
		return fmt.Errorf("its rate is %s but that of name 1 is %s; give all curves one rate", describeRates(c.Discount), describeRates(first.Discount))
	case c.TradeDate != first.TradeDate:
		return fmt.Errorf("its trade date is %s but that of name 1 is %s; give all curves one trade_date", describeDate(c.Calendar), describeDate(first.Calendar))
	case c.Roll != first.Roll || !slices.Equal(c.Holidays, first.Holidays):
		return errors.New("its roll or holidays differ from those of name 1; give all curves the same")
	}
	return nil
}

func describeRates(d cds.Discount) string {
	if d.Flat() {
		return fmt.Sprint(d.Rates[0])
	}
	return fmt.Sprintf("a curve of %d pillars", len(d.Rates))
}

func describeDate(c cds.Calendar) string {
	if !c.Dated() {
		return "absent"
	}
	return c.TradeDate.String()
}

// Calendar returns the calendar that the pool's curves share.
func (p *Pool) Calendar() cds.Calendar { return p.curves[0].Calendar }

// Size returns the number of names, or 0 for the large pool.
func (p *Pool) Size() int {
	if p.large {
		return 0
	}
	return countNames(p.classes)
}

// MaxLoss returns the fraction of the pool that is lost if every name defaults.
func (p *Pool) MaxLoss() float64 {
	if sameRecovery(p.classes) {
		return 1 - p.classes[0].recovery
	}
	return totalOf(p.classes, class.loss)
}

// hazardsOn returns the cumulative hazards at times, which are those of the
// schedule that ends at the last of them.
func (p *Pool) hazardsOn(ctx context.Context, times []float64) (*hazards, error) {
	h, err := remember(ctx, p.memory, cacheKey{maturity: times[len(times)-1]}, func() (*hazards, error) {
		return p.evaluate(ctx, times)
	})
	if err != nil || p.widening == 0 {
		return h, err
	}
	wider := newHazards(times, len(p.classes))
	for c, names := range p.classes {
		extra := p.widening / (1 - names.recovery)
		wider.average[c] = h.average[c] + extra
		for i, t := range times {
			wider.theta[i][c] = min(h.theta[i][c]+extra*t, maxTheta)
		}
	}
	return wider, nil
}

// monthlyHazards returns the cumulative hazards from start to end, about a month apart.
func (p *Pool) monthlyHazards(ctx context.Context, start, end float64) (*hazards, error) {
	return remember(ctx, p.memory, cacheKey{model: fmt.Sprint("monthly from ", start), maturity: end}, func() (*hazards, error) {
		months := int(math.Ceil(12 * (min(end, cds.MaxTime) - start)))
		return p.evaluate(ctx, floats.Span(make([]float64, max(months, 1)+1), start, end))
	})
}

// evaluate asks each distinct curve once, for all its times.
func (p *Pool) evaluate(ctx context.Context, times []float64) (*hazards, error) {
	asked := append(slices.Clone(times), rankingHorizon)
	defaults := make([][]float64, len(p.curves))
	h := newHazards(times, len(p.classes))
	for c, names := range p.classes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if defaults[names.curve] == nil {
			var err error
			if defaults[names.curve], err = p.curves[names.curve].Defaults(ctx, asked); err != nil {
				return nil, fmt.Errorf("name %d of the pool: %w", names.row+1, err)
			}
		}
		theta := 0.0
		for i := range times {
			theta = max(theta, cumulativeHazard(defaults[names.curve][i])) // a curve's numerical error may dip
			h.theta[i][c] = theta
		}
		h.average[c] = cumulativeHazard(defaults[names.curve][len(times)]) / rankingHorizon
	}
	return h, nil
}

func cumulativeHazard(defaultProbability float64) float64 {
	return min(-math.Log1p(-min(max(defaultProbability, 0), 1)), maxTheta)
}

// hazards are a pool's cumulative hazards θ = −ln(survival) on a schedule.
type hazards struct {
	times   []float64   // rising; the last is the maturity
	theta   [][]float64 // by time, then class
	average []float64   // by class: the mean hazard over rankingHorizon
}

func newHazards(times []float64, classes int) *hazards {
	rows := slices.Collect(slices.Chunk(make([]float64, (len(times)+1)*classes), classes))
	return &hazards{times, rows[1:], rows[0]}
}

func (h *hazards) size() int { return (len(h.times) + 1) * (len(h.average) + 4) }
