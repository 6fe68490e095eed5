package functions

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/tranche"
)

const (
	defaultNames   = 125
	lossCacheBytes = 128 << 20
	poolsKept      = 8
)

var (
	// lossCache lets all the cells on one pool share its loss distribution.
	lossCache = tranche.NewCache(lossCacheBytes)
	// listedPools spares them reading its curves again, which would cost as
	// much. The only error of New is for a size below 1.
	listedPools, _ = lru.New[[sha256.Size]byte, *tranche.Pool](poolsKept)
)

var (
	poolArg     = Arg{Name: "pool", Help: "One curve, for 125 names that are alike; or a column of curves, with optional notionals in a second column."}
	namesOption = Option{"names", "The number of names in a pool of one curve, or inf for the large pool. Default: 125."}
	examplePool = Text("hazard h=0.005 rate=0.035 recovery=0.4")
)

// tranchePricer reads the model and pool arguments.
func (c *call) tranchePricer() (tranche.Model, *tranche.Pool, *tranche.Pricer, error) {
	text, err := readText("model", c.arg("model"))
	if err != nil {
		return nil, nil, nil, err
	}
	model, err := tranche.Parse(text)
	if err != nil {
		if _, notCurve := cds.Parse(text); notCurve == nil {
			return nil, nil, nil, fmt.Errorf("model is a curve; the model comes first, such as %v, and then the pool", exampleTranche[0])
		}
		return nil, nil, nil, fmt.Errorf("model: %w", err)
	}
	pool, err := c.options.pool(c.arg("pool"))
	if err != nil {
		return nil, nil, nil, err
	}
	_, large := model.(tranche.Large)
	if _, counted := c.options.text("names"); large && counted && pool.Size() > 0 {
		return nil, nil, nil, fmt.Errorf("names is %d but the model is for the large pool; leave names out, or drop _lhp from the model's name", pool.Size())
	}
	pricer, err := tranche.NewPricer(model, pool, lossCache)
	return model, pool, pricer, err
}

// pool reads a pool of one curve, whose size is the names option, or of many.
func (o options) pool(v Value) (*tranche.Pool, error) {
	rows, err := poolRows(v)
	if err != nil {
		return nil, err
	}
	if len(rows) == 1 {
		names, err := readNames(rows)
		if err != nil {
			return nil, err
		}
		return o.uniformPool(names[0].Curve)
	}
	if count, err := o.integer("names", len(rows), 1, tranche.MaxNames); err != nil || count != len(rows) {
		text, _ := o.text("names")
		return nil, fmt.Errorf("option names is %s but the pool lists %d curves; leave names out, or give one curve", Text(text).describe(), len(rows))
	}
	return listedPool(rows)
}

// listedPool returns the pool of the given curve and notional cells.
func listedPool(rows [][2]Value) (*tranche.Pool, error) {
	var cells []byte
	for _, row := range rows {
		for _, cell := range row {
			cells = binary.BigEndian.AppendUint64(append(cells, byte(cell.kind)), math.Float64bits(cell.number))
			cells = append(binary.AppendUvarint(cells, uint64(len(cell.text))), cell.text...)
		}
	}
	key := sha256.Sum256(cells)
	if pool, ok := listedPools.Get(key); ok {
		return pool, nil
	}
	names, err := readNames(rows)
	if err != nil {
		return nil, err
	}
	pool, err := tranche.NewPool(names)
	if err == nil {
		listedPools.Add(key, pool)
	}
	return pool, err
}

func (o options) uniformPool(curve cds.Curve) (*tranche.Pool, error) {
	if text, _ := o.text("names"); strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity") {
		return tranche.NewLargePool(curve)
	}
	count, err := o.integer("names", defaultNames, 1, tranche.MaxNames)
	if err != nil {
		return nil, fmt.Errorf("%w, or inf for the large pool", err)
	}
	return tranche.NewUniformPool(curve, count)
}

// readNames reads curves, and notionals if there are any.
func readNames(rows [][2]Value) (names []tranche.Name, err error) {
	weighted := slices.ContainsFunc(rows, func(row [2]Value) bool { return filled(row[1]) })
	names = make([]tranche.Name, len(rows))
	for i, row := range rows {
		what := "pool"
		if len(rows) > 1 {
			what = fmt.Sprintf("name %d of the pool", i+1)
		}
		if names[i].Curve, err = readCurve(what, row[0]); err != nil {
			return nil, err
		}
		if names[i].Notional = 1; !weighted {
			continue
		}
		if names[i].Notional, err = readNumber("the notional of "+what, row[1]); err != nil {
			return nil, err
		}
		if names[i].Notional <= 0 {
			return nil, fmt.Errorf("the notional of %s is %s; give every name a notional above 0, or none", what, row[1].describe())
		}
	}
	return names, nil
}

// poolRows returns each name's curve and notional cells, from columns or rows, less the blank ones.
func poolRows(v Value) (names [][2]Value, err error) {
	isCurve := func(v Value) bool { return isName(v) || v.kind == KindError }
	switch rows, cols := v.Size(); {
	case cols == 1, rows == 1 && (cols > 2 || isCurve(v.At(0, 1))):
		for _, cell := range v.Cells() {
			if filled(cell) {
				names = append(names, [2]Value{cell})
			}
		}
	case cols == 2, rows == 2:
		names = readPairs(v, isCurve)
	default:
		return nil, fmt.Errorf("pool is %s; give a column of curves, with optional notionals in a second column", v.describe())
	}
	switch {
	case len(names) == 0:
		return nil, errors.New("pool is blank; give a curve, or a column of curves")
	case len(names) > tranche.MaxCurves:
		return nil, fmt.Errorf("pool has %d curves; the limit is %d, so give one curve and names= for more", len(names), tranche.MaxCurves)
	}
	return names, nil
}

// readTranche reads and checks a tranche's points and maturity.
func readTranche(attach, detach, maturity Value, calendar cds.Calendar) (t tranche.Tranche, err error) {
	var faults [3]error
	t.Attach, faults[0] = readNumber("attach", attach)
	t.Detach, faults[1] = readNumber("detach", detach)
	t.Maturity, faults[2] = readMaturity("maturity", maturity, calendar)
	if err := cmp.Or(faults[:]...); err != nil {
		return t, err
	}
	return t, t.Validate(calendar)
}
