package tranche

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/levysheet/levysheet/engine"
)

// privateCacheBytes is the size of the cache of a pricer that is given none.
const privateCacheBytes = 64 << 20

// Pricer values tranches of one pool under one model. Many goroutines may share one.
type Pricer struct {
	model Model
	pool  *Pool
	cache *Cache
	key   string // the model, with every digit
}

// NewPricer returns a pricer that keeps its loss distributions in cache, or in
// one of its own if that is nil.
func NewPricer(model Model, pool *Pool, cache *Cache) (*Pricer, error) {
	if model == nil || pool == nil {
		return nil, errors.New("a pricer needs a model and a pool; give both")
	}
	if reflect.TypeOf(model).Kind() == reflect.Pointer {
		return nil, fmt.Errorf("the model is a %T; give its value, not a pointer", model)
	}
	if err := model.check(); err != nil {
		return nil, err
	}
	if large, ok := model.(Large); ok {
		if len(pool.curves) > 1 {
			return nil, fmt.Errorf("a large-pool model takes one curve, but the pool has %d; drop %s from the model's name", len(pool.curves), largeSuffix)
		}
		var err error
		if pool, err = NewLargePool(pool.curves[0]); err != nil {
			return nil, err
		}
		model = large.Model
	}
	switch model.(type) {
	case ThreeWay, LadderPool, LadderMixed:
		if pool.large {
			return nil, errors.New("the shock models count names, so they have no large-pool form; give names a number, such as 125")
		}
	}
	if cache == nil {
		cache = NewCache(privateCacheBytes)
	}
	return newPricer(model, pool, cache), nil
}

func newPricer(model Model, pool *Pool, cache *Cache) *Pricer {
	return &Pricer{model, pool, cache, fmt.Sprintf("%#v", model)}
}

// Legs values a tranche.
func (p *Pricer) Legs(ctx context.Context, t Tranche) (Legs, error) {
	if err := t.Validate(p.pool.Calendar()); err != nil {
		return Legs{}, err
	}
	if t.width() < thinnestInexact-thinnest && !p.pool.losses().maturity.exact {
		return Legs{}, fmt.Errorf("the %v tranche is too thin for a pool whose names' losses share no common unit; make it %g wide or more, or round the notionals and recoveries", t, thinnestInexact)
	}
	if curve, ok := p.model.(BaseCorrelation); ok {
		return curve.legs(ctx, p, t)
	}
	s, r, err := p.runoff(ctx, t)
	if err != nil {
		return Legs{}, err
	}
	return s.legs(r, t.width()), nil
}

// Delta returns the notional of the whole pool (the 0-100% tranche, at its par
// spread) that hedges a unit of t, whose coupon is running. It is the ratio of
// their changes in value when every name's hazard rises by 1 bp/(1 − recovery)
// and the model stays as it is; under LadderPool that rise goes to Idio.
func (p *Pricer) Delta(ctx context.Context, t Tranche, running float64) (float64, error) {
	pool, model := *p.pool, p.model
	if ladder, ok := model.(LadderPool); ok {
		model = ladder.widened(basisPoint / pool.MaxLoss())
	} else {
		pool.widening = basisPoint
	}
	var legs [2][2]Legs // of t and of the index, before and after
	for i, hedged := range [...]Tranche{t, {0, 1, t.Maturity}} {
		for j, pricer := range [...]*Pricer{p, newPricer(model, &pool, p.cache)} {
			var err error
			if legs[i][j], err = pricer.Legs(ctx, hedged); err != nil {
				return 0, err
			}
		}
	}
	const leastMove = 1e-13
	own, index := legs[0], legs[1]
	indexMove := index[1].Value(index[0].ParSpread())
	if !(indexMove > leastMove) {
		return 0, engine.NoSolution("the pool's value does not move with its spreads, so there is no delta; check its curves")
	}
	return (own[1].Value(running) - own[0].Value(running)) / indexMove, nil
}

// runoff returns t's expected losses, which come from the bottom of the pool,
// and its expected repayments, which recoveries make from the top.
func (p *Pricer) runoff(ctx context.Context, t Tranche) (*schedule, runoff, error) {
	losses, err := p.forecast(ctx, t.Maturity, false)
	if err != nil {
		return nil, runoff{}, err
	}
	r, maxLoss := newRunoff(losses.schedule), p.pool.MaxLoss()
	for i, l := range losses.laws {
		r.lost[i] = scaledLaw{l, maxLoss}.layer(t.Attach, t.Detach)
	}
	if t.Detach <= maxLoss || maxLoss >= 1 {
		return losses.schedule, r, nil
	}
	recoveries := losses // with one recovery, the two amounts are in proportion
	if !sameRecovery(p.pool.classes) {
		if recoveries, err = p.forecast(ctx, t.Maturity, true); err != nil {
			return nil, runoff{}, err
		}
	}
	for i, l := range recoveries.laws {
		r.repaid[i] = scaledLaw{l, 1 - maxLoss}.layer(1-t.Detach, 1-t.Attach)
	}
	return losses.schedule, r, nil
}

// forecast is the law of the pool's loss, or of its recoveries, at each time of a schedule.
type forecast struct {
	schedule *schedule
	laws     []law
}

func (f *forecast) size() int {
	const overhead = 16 // numbers' worth for each date
	total := 0
	for _, l := range f.laws {
		total += l.size() + overhead
	}
	return total
}

func (p *Pricer) forecast(ctx context.Context, maturity float64, recovered bool) (*forecast, error) {
	model, ok := p.model.(lossModel)
	if !ok {
		return nil, errors.New("base correlation prices tranches but has no loss distribution; use gaussian or another model")
	}
	pool := p.pool
	key := cacheKey{pool.key, pool.large, pool.widening, p.key, maturity, recovered}
	return remember(ctx, p.cache, key, func() (*forecast, error) {
		s := newSchedule(pool.curves[0].Market, maturity)
		h, err := pool.hazardsOn(ctx, s.times)
		if err != nil {
			return nil, err
		}
		o := &outlook{pool.classes, pool.large, h, pool.losses()}
		if recovered {
			o.lattices = pool.recoveries()
		}
		laws, err := model.laws(ctx, o)
		return &forecast{s, laws}, err
	})
}
