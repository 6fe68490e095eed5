package functions

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/levysheet/levysheet/internal/reference"
)

// trancheSheet is one index's published quotes, as a user would lay them out.
type trancheSheet struct {
	pool   string
	quotes sheetRange
}

// trancheSheets returns the quotes by index. With dated, they have their trade and maturity dates.
func trancheSheets(tb testing.TB, dated bool) map[string]trancheSheet {
	sheets := map[string]trancheSheet{}
	for _, row := range reference.Table(tb, "tranche_market.csv") {
		if testing.Short() && dated && row["index"] != "ITRX.9" {
			continue
		}
		pool := "index rate=" + row["rate"] + " recovery=" + row["recovery"]
		line := []any{row.Float("maturity_years"), row.Float("attach"), row.Float("detach"), nil, row.Float("quote"), row["bid_ask"]}
		if row["quote_kind"] == "upfront_pct" {
			line[upfrontColumn], line[runningColumn] = row.Float("quote")/100, row.Float("running_bp")
			if row["bid_ask"] != "" {
				line[bidAskColumn] = row.Float("bid_ask") / 100
			}
		}
		if dated {
			pool, line[maturityColumn] = pool+" trade_date="+row["date"], row["maturity_date_assumed"]
		}
		sheets[row["index"]] = trancheSheet{pool, append(sheets[row["index"]].quotes, line)}
	}
	return sheets
}

// wantRepriced checks that model gives a row of quotes back, within the given bp or upfront.
func wantRepriced(t *testing.T, model, pool Value, line []any, bp, upfront float64) {
	t.Helper()
	label, want, tolerance := "spread", line[runningColumn], bp
	if line[upfrontColumn] != nil {
		label, want, tolerance = "upfront", line[upfrontColumn], upfront
	}
	got := callOK(t, "TRANCHE_VALUE", model, pool, line[attachColumn], line[detachColumn], line[maturityColumn], line[runningColumn], "output="+label)
	wantNear(t, fmt.Sprint(line), got, want.(float64), tolerance)
}

func TestBalakrishnasTable(t *testing.T) {
	sheets := trancheSheets(t, false)
	for _, row := range reference.Table(t, "subordinator_paper.csv") {
		sheet := sheets[row["index"]]
		pool := callOK(t, "CALIBRATE_TRANCHES", "subordinator", sheet.pool, sheet.quotes, "output=pool")
		table := byLabel(callOK(t, "TRANCHE_VALUE", "subordinator sigma="+row["sigma"]+" mu="+row["mu"], pool, row["attach"], row["detach"], row["maturity_years"], 500))
		got, tolerance := table["spread"], 0.006*row.Float("printed")
		if row["maturity_label"] == "3Y" || row["detach"] == "1" {
			tolerance = 0.12
		}
		if row["quote_kind"] == "upfront_pct" {
			if got = Number(100 * table["upfront"].number); row["maturity_label"] == "3Y" {
				tolerance = 0.03
			}
		}
		what := fmt.Sprint(row["index"], " ", row["maturity_label"], " from ", row["attach"])
		wantNear(t, what, got, row.Float("printed"), tolerance)
		wantNear(t, what, got, row.Float("recomputed"), 1e-7*row.Float("recomputed"))
	}
}

// Each maturity has its own two parameters, as in the paper.
func TestTwoParametersPut17Of41QuotesInsideBidAsk(t *testing.T) {
	inside, quoted := 0, 0
	for _, index := range []string{"CDX.NA.IG7", "iTraxx Europe 6"} {
		sheet := trancheSheets(t, false)[index]
		pool, byMaturity := callOK(t, "CALIBRATE_TRANCHES", "subordinator", sheet.pool, sheet.quotes, "output=pool"), map[any]sheetRange{}
		for _, line := range sheet.quotes {
			if line[attachColumn] != 0.0 || line[detachColumn] != 1.0 {
				byMaturity[line[maturityColumn]] = append(byMaturity[line[maturityColumn]], line)
			}
		}
		for _, quotes := range byMaturity {
			for _, cell := range callOK(t, "CALIBRATE_TRANCHES", "subordinator", pool, quotes, "output=in_bid_ask").Cells() {
				if quoted++; cell == Bool(true) {
					inside++
				}
			}
		}
	}
	if inside != 17 || quoted != 41 {
		t.Errorf("%d of %d quotes are inside", inside, quoted)
	}
}

func TestLadderPoolTextRepricesEachMarket(t *testing.T) {
	for _, dated := range []bool{false, true} {
		for _, sheet := range trancheSheets(t, dated) {
			summary := byLabel(callOK(t, "CALIBRATE_TRANCHES", "ladder_pool", sheet.pool, sheet.quotes, "output=summary"))
			if summary["status"].text != "ok" {
				t.Errorf("%s: %v", sheet.pool, summary["status"])
			}
			for _, line := range sheet.quotes {
				wantRepriced(t, summary["model"], summary["pool"], line, 1, 0.0005)
			}
		}
	}
}

func TestBaseCorrelationTextRepricesEachMarket(t *testing.T) {
	for _, dated := range []bool{false, true} {
		for _, sheet := range trancheSheets(t, dated) {
			pool := callOK(t, "BASE_CORRELATION", sheet.pool, sheet.quotes, "output=pool")
			models := callOK(t, "BASE_CORRELATION", sheet.pool, sheet.quotes, "output=model").Cells()
			for _, line := range sheet.quotes {
				isIndex := line[attachColumn] == 0.0 && line[detachColumn] == 1.0
				if isIndex || line[detachColumn] != 1.0 {
					wantRepriced(t, models[0], pool, line, 1e-6, 1e-10)
				}
				if isIndex { // it ends a maturity's rows
					models = models[1:]
				}
			}
		}
	}
}

var fiveYearQuotes = sheetRange{
	{"Maturity", "Attach", "Detach", "Upfront", "Running", "Bid-ask"},
	{"5Y", 0, 0.03, 0.1975, 500, 0.0025},
	{"5Y", 0.03, 0.06, nil, 75, 1},
	{0, 0, 0, 0, 0, 0},
	{"5Y", 0.06, 0.09, 0, 22.25, nil},
	{"5Y", 0.09, 0.12, 0, 10.5, 1},
	{"5Y", 0.12, 0.22, nil, nil, nil},
	{"5Y", 0, 1, nil, 30, 0.5},
}

// withQuote returns fiveYearQuotes with one cell changed.
func withQuote(row, column int, cell any) sheetRange {
	quotes := slices.Clone(fiveYearQuotes)
	quotes[row] = slices.Clone(quotes[row])
	quotes[row][column] = cell
	return quotes
}

func TestTheFitTableShowsMarketModelAndError(t *testing.T) {
	summary := byLabel(callOK(t, "CALIBRATE_TRANCHES", "subordinator", exampleIndexPool, fiveYearQuotes, "output=summary"))
	table := callOK(t, "CALIBRATE_TRANCHES", "subordinator", exampleIndexPool, fiveYearQuotes, "output=table")
	if rows, cols := table.Size(); rows != 7 || cols != 8 {
		t.Fatalf("got %v", table)
	}
	squares := 0.0
	for i, market := range []float64{0.1975, 75, 22.25, 10.5, 0, 30} {
		row := table.Cells()[8*(i+1):][:8]
		value := byLabel(callOK(t, "TRANCHE_VALUE", summary["model"], summary["pool"], row[1], row[2], row[0], 500))
		model := value[map[string]string{"upfront": "upfront", "bp": "spread"}[row[3].text]].number
		wantNear(t, "model_quote", row[5], model, 0)
		if market == 0 {
			if row[4].text != "" || row[6].text != "" {
				t.Errorf("a tranche with no quote shows %v", row)
			}
			continue
		}
		wantNear(t, "market_quote", row[4], market, 0)
		wantNear(t, "error", row[6], model-market, 1e-12)
		miss := model - market
		if i == 0 {
			miss /= value["annuity"].number * basisPoint
		}
		squares += miss * miss
	}
	wantNear(t, "rmse_bp", summary["rmse_bp"], math.Sqrt(squares/4), 1e-8)
}

func TestATrancheWithNoBaseCorrelationIsNamed(t *testing.T) {
	quotes := withQuote(4, runningColumn, 2225)
	table := callWith(t, "BASE_CORRELATION", exampleIndexPool, quotes)
	wantNear(t, "the 6% point", table.At(2, 3), callOK(t, "BASE_CORRELATION", exampleIndexPool, fiveYearQuotes, "output=correlation").At(1, 0).number, 0)
	wantRefusal(t, table.At(3, 3), CodeNA, "the 6-9% tranche to 5Y has no base correlation")
	wantRefusal(t, table.At(4, 3), CodeNA, "rests on the 6-9% tranche")
	wantRefusal(t, callWith(t, "BASE_CORRELATION", exampleIndexPool, quotes, "output=model"), CodeNA, "the 6-9% tranche")
}

func TestTrancheQuoteSlipsAreRefusedWithTheCure(t *testing.T) {
	for part, args := range map[string][]any{
		"row 3 of quotes: detach is 6":   {"subordinator", exampleIndexPool, withQuote(2, detachColumn, 6)},
		"upfront is 19.75":               {"subordinator", exampleIndexPool, withQuote(1, upfrontColumn, 19.75)},
		"running is 0.05":                {"subordinator", exampleIndexPool, withQuote(1, runningColumn, 0.05)},
		"the bid-ask of an upfront":      {"subordinator", exampleIndexPool, withQuote(1, bidAskColumn, 0.25)},
		"put upfront in the fourth":      {"subordinator", exampleIndexPool, withQuote(0, runningColumn, "Upfront")},
		"no index row":                   {"subordinator", exampleIndexPool, fiveYearQuotes[:7]},
		"quoted twice":                   {"subordinator", exampleIndexPool, append(slices.Clone(fiveYearQuotes), fiveYearQuotes[1])},
		"looks like a fraction":          {"subordinator", flatCurve, sheetRange{{5, 0.03, 0.06, 0, 0.0075}, {5, 0.06, 0.09, 0, 0.0022}}},
		"five or six columns":            {"subordinator", flatCurve, []any{5, 0.03, 0.06, 75}},
		"only 1 tranche quote":           {"subordinator", flatCurve, fiveYearQuotes[:2]},
		"add tranche quotes":             {"subordinator", flatCurve, fiveYearQuotes[7:]},
		"rate":                           {"subordinator", "index", fiveYearQuotes},
		"ladder_pool":                    {"three_way", flatCurve, fiveYearQuotes},
		"is for the ladders":             {"subordinator", flatCurve, fiveYearQuotes, "cluster_sizes=5,10"},
		"from 1 to 125":                  {"ladder_pool", flatCurve, fiveYearQuotes, "cluster_sizes=5,200"},
		"5 after 10":                     {"ladder_pool", flatCurve, fiveYearQuotes, "cluster_sizes=10,5"},
		"no large-pool form":             {"ladder_pool", flatCurve, fiveYearQuotes, "names=inf"},
		"use ladder_mixed":               {"ladder_pool", mixedPool, fiveYearQuotes},
		"no tranche quote has a bid-ask": {"subordinator", flatCurve, exampleTrancheQuotes, "weighting=bid_ask"},
	} {
		wantRefusal(t, callWith(t, "CALIBRATE_TRANCHES", args...), CodeValue, part)
	}
	wantRefusal(t, callWith(t, "CALIBRATE_TRANCHES", "gaussian", flatCurve, withQuote(2, runningColumn, Error(CodeNA, ""))), CodeNA, "row 3 of quotes")
}
