package tranche

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/levysheet/levysheet/internal/keyval"
)

// ThreeWay is the shock model of section 7 of Gątarek, Petrov and Stavrou. It
// splits each name's hazard λ in three: the fatal rate, at which all names
// default together; an idiosyncratic rate min(idio, λ − fatal); and the rest,
// which a shock factor drives. Names are dealt to the factors in turn, widest
// first by their mean hazard over five years.
type ThreeWay struct {
	Times   []float64 // the ends of the periods over which rates are flat, or none
	Idio    []float64 // one yearly rate, or one for each period
	Fatal   []float64 // likewise; no name's hazard may be lower
	Factors int       // from 1 to MaxCurves
}

func readThreeWay(f *fields) Model {
	m := ThreeWay{Times: f.optionalList("t"), Idio: f.list("idio"), Fatal: f.list("fatal"), Factors: 1}
	if f.has("factors") {
		m.Factors = f.whole("factors", f.number("factors"))
	}
	return m
}

// String returns the model's text.
func (m ThreeWay) String() string {
	return fmt.Sprintf("three_way%s idio=%s fatal=%s factors=%d",
		endsText(m.Times), keyval.Format(m.Idio...), keyval.Format(m.Fatal...), m.Factors)
}

func (m ThreeWay) check() error {
	if m.Factors < 1 || m.Factors > MaxCurves {
		return fmt.Errorf("factors is %d; give a whole number from 1 to %d", m.Factors, MaxCurves)
	}
	return cmp.Or(checkEnds(m.Times), checkRates("idio", m.Times, m.Idio), checkRates("fatal", m.Times, m.Fatal))
}

// laws splits each name's hazard one coupon period at a time, which is exact
// unless the lower of idio and λ − fatal changes inside a period.
func (m ThreeWay) laws(ctx context.Context, o *outlook) ([]law, error) {
	groups := m.deal(o)
	own := make([]float64, len(o.classes)) // cumulative idiosyncratic hazards
	before := snapshot{theta: make([]float64, len(o.classes))}
	return o.eachTime(ctx, func(s snapshot) (law, error) {
		idio := accumulate(m.Times, m.Idio, s.time) - accumulate(m.Times, m.Idio, before.time)
		fatal := accumulate(m.Times, m.Fatal, s.time) - accumulate(m.Times, m.Fatal, before.time)
		for c, theta := range s.theta {
			rise := theta - before.theta[c]
			if years := s.time - before.time; rise < fatal-hazardSlack && theta < maxTheta {
				return nil, fmt.Errorf("fatal is %.6g but the hazard of name %d is only %.6g between %.4g and %.4g years; fatal may not exceed any name's hazard",
					fatal/years, s.classes[c].row+1, rise/years, before.time, s.time)
			}
			own[c] += max(min(idio, rise-fatal), 0)
		}
		before = s
		return threeWayLaw(s, groups, own, accumulate(m.Times, m.Fatal, s.time)), nil
	})
}

// deal returns the class of each name under each factor.
func (m ThreeWay) deal(o *outlook) [][]int {
	var names []int
	for c := range o.classes {
		names = append(names, slices.Repeat([]int{c}, o.classes[c].count)...)
	}
	slices.SortStableFunc(names, func(a, b int) int {
		return cmp.Or(cmp.Compare(o.average[b], o.average[a]), cmp.Compare(o.classes[b].loss(), o.classes[a].loss()))
	})
	groups := make([][]int, min(m.Factors, len(names)))
	for i, c := range names {
		groups[i%len(groups)] = append(groups[i%len(groups)], c)
	}
	return groups
}

// threeWayLaw convolves the groups, and then mixes in the fatal shock. own and
// fatal are cumulative hazards.
func threeWayLaw(s snapshot, groups [][]int, own []float64, fatal float64) law {
	mass := noDefaults(s)
	for _, group := range groups {
		names := make([]shockName, len(group))
		for i, c := range group {
			mezzanine := max(s.theta[c]-fatal-own[c], 0)
			names[i] = shockName{s.lattice.steps[c], defaultProbability(mezzanine), defaultProbability(own[c])}
		}
		mass = addShockFactor(mass, names)
	}
	total := defaultProbability(fatal)
	floats.Scale(1-total, mass)
	mass[s.lattice.cells] += total
	return newLatticeLaw(s.lattice.cells, mass)
}
