package functions

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/calibrate"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/engine/tranche"
	"github.com/levysheet/levysheet/internal/keyval"
)

// The columns of a table of tranche quotes.
const (
	maturityColumn = iota
	attachColumn
	detachColumn
	upfrontColumn
	runningColumn
	bidAskColumn
)

// indexPool starts the text of a pool whose curve comes from the index quotes.
const indexPool = "index"

var (
	quotedPoolArg = Arg{Name: "pool", Help: `One curve, or a column of curves with optional notionals; or "index rate=0.05 recovery=0.4" ` +
		"to bootstrap the pool's curve from the 0-100% rows of quotes."}
	trancheQuotesArg = Arg{Name: "quotes", Help: "A row for each tranche: maturity, attach, detach, upfront (a fraction, or blank), running spread (bp), " +
		"and optionally bid-ask (ask less bid: a fraction if there is an upfront, else bp). A heading row is allowed."}

	exampleIndexPool = Text("index rate=0.035 recovery=0.4")
	// exampleTrancheQuotes are of iTraxx Europe series 6, on 2 October 2006.
	exampleTrancheQuotes = Array(bidAskColumn, Numbers(
		5, 0, 0.03, 0.1975, 500,
		5, 0.03, 0.06, 0, 75,
		5, 0.06, 0.09, 0, 22.25,
		5, 0, 1, 0, 30,
	).Cells())
)

// trancheMarket is the pool and quotes arguments.
type trancheMarket struct {
	pool   *tranche.Pool
	curve  string                   // the pool's, if it came from the index quotes
	rows   []calibrate.TrancheQuote // all that are not blank
	quotes []calibrate.TrancheQuote // the rows that have a price
}

func (c *call) trancheMarket() (m trancheMarket, err error) {
	market, fromIndex, err := readIndexPool(c.arg("pool"))
	if err == nil && !fromIndex {
		if m.pool, err = c.options.pool(c.arg("pool")); err == nil {
			market.Calendar = m.pool.Calendar()
		}
	}
	if err != nil {
		return m, err
	}
	if m.rows, err = readTrancheQuotes(c.arg("quotes"), market.Calendar); err != nil {
		return m, err
	}
	m.quotes = slices.DeleteFunc(slices.Clone(m.rows), func(q calibrate.TrancheQuote) bool { return q.Price() == 0 })
	if !fromIndex {
		return m, nil
	}
	curve, err := calibrate.IndexCurve(c.ctx, market, m.quotes)
	if err != nil {
		return m, err
	}
	// The pool is read back from its text, so that it is the one that users will price on.
	m.curve = curve.String()
	m.pool, err = c.options.pool(Text(m.curve))
	return m, err
}

// readIndexPool reads the market of an index pool, whose keys are a curve's.
func readIndexPool(v Value) (market cds.Market, isIndex bool, err error) {
	name, pairs, _ := keyval.ParseNamed(v.text) // a fault in the pairs is found again below
	if v.kind != KindText || !strings.EqualFold(name, indexPool) {
		return market, false, nil
	}
	for _, key := range []string{"h", "t"} {
		if _, given := keyval.Find(pairs, key); given {
			return market, true, fmt.Errorf("pool: an index pool takes its hazard rates from the quotes; leave %s out, or give a hazard curve", key)
		}
	}
	curve, err := readCurve("pool", Text(cds.HazardModel+" h=0"+strings.TrimSpace(v.text)[len(name):]))
	return curve.Market, true, err
}

// readTrancheQuotes reads the rows of a quote table, less its heading and blank rows.
func readTrancheQuotes(v Value, calendar cds.Calendar) (quotes []calibrate.TrancheQuote, err error) {
	rows, cols := v.Size()
	if cols <= runningColumn || cols > bidAskColumn+1 {
		return nil, fmt.Errorf("quotes is %s; give five or six columns: maturity, attach, detach, upfront, running spread and optionally bid-ask", v.describe())
	}
	widest := 0.0
	for r := range rows {
		var row [bidAskColumn + 1]Value
		copy(row[:], v.Cells()[r*cols:(r+1)*cols])
		switch {
		case !slices.ContainsFunc(row[:], filled):
		case quotes == nil && isName(row[attachColumn]) && isName(row[detachColumn]):
			if strings.Contains(strings.ToLower(row[runningColumn].text), "upfront") {
				return nil, errors.New("quotes has upfront in its fifth column; put upfront in the fourth, and the running spread in the fifth")
			}
		default:
			q, err := readTrancheQuote(row, calendar)
			if err != nil {
				return nil, fmt.Errorf("row %d of quotes: %w", r+1, err)
			}
			quotes, widest = append(quotes, q), max(widest, q.Spread)
		}
	}
	// One senior tranche may pay under 1 bp, but not a whole table.
	if widest > 0 && widest < basisPoint {
		return nil, checkBasisPoints("the widest running spread in quotes", widest/basisPoint)
	}
	return quotes, nil
}

func readTrancheQuote(row [bidAskColumn + 1]Value, calendar cds.Calendar) (q calibrate.TrancheQuote, err error) {
	const widestUpfront = 0.2 // a wider bid-ask is surely in points
	var faults [4]error
	q.Tranche, faults[0] = readTranche(row[attachColumn], row[detachColumn], row[maturityColumn], calendar)
	q.Upfront, faults[1] = readNumber("upfront", row[upfrontColumn])
	q.Spread, faults[2] = readNumber("running", row[runningColumn])
	q.BidAsk, faults[3] = readNumber("bid-ask", row[bidAskColumn])
	switch err = cmp.Or(faults[:]...); {
	case err != nil:
	case q.Upfront < -1 || q.Upfront > 1:
		err = upfrontSlip("upfront", q.Upfront)
	case q.BidAsk < 0:
		err = fmt.Errorf("bid-ask is %g; give ask less bid, or leave it blank", q.BidAsk)
	case q.Upfront != 0 && q.BidAsk > widestUpfront:
		err = upfrontSlip("the bid-ask of an upfront", q.BidAsk)
	case q.Upfront != 0 || q.Spread <= 0 || q.Spread >= 1:
		err = checkBasisPoints("running", q.Spread)
	}
	if q.Spread *= basisPoint; q.Upfront == 0 {
		q.BidAsk *= basisPoint
	}
	return q, err
}

// trancheCells returns the cells that name a tranche in a table. The maturity
// is years, or a date if there is a trade date, so that it can be typed back.
func trancheCells(t tranche.Tranche, calendar cds.Calendar) []Value {
	maturity := Number(t.Maturity)
	if calendar.Dated() {
		maturity = Text(calendar.Label(t.Maturity))
	}
	return []Value{maturity, Number(t.Attach), Number(t.Detach)}
}
