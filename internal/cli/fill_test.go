package cli

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/engine/cds"
	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

func TestFillOfTheSamplePrintsAShortSummary(t *testing.T) {
	path := saved(t, "quotes.xlsx", readText(t, sampleWorkbook))
	r := fill(t, path).succeeds()
	r.prints("35 rows", "spreads in bp", "gamma: mean error 2.2", "(Computer Sciences)", strings.TrimSuffix(path, ".xlsx")+".filled.xlsx in ")
	if r.stderr != "" || strings.Count(r.stdout, "\n") != 3 || readText(t, path) != readText(t, sampleWorkbook) {
		t.Errorf("want three lines, no warning, and the input as it was:\n%s%s", r.stdout, r.stderr)
	}
}

func TestFillReachesTheBestKnownFits(t *testing.T) {
	best := map[string]float64{}
	for _, row := range parseRows(t, readText(t, "../reference/data/calibration_best.csv")) {
		if row["objective"] == "rmse" {
			best[row["name"]+row["model"]] = row.number(t, "best_found_bp")
		}
	}
	r := fill(t, sampleWorkbook, "--model", "gamma,ig", "-o", "-").succeeds()
	if !strings.HasPrefix(r.stdout, "Name,Index,Rating,curve,rmse_bp,mae_bp,status,") || len(r.rows()) != 70 {
		t.Fatalf("want 70 rows, with the identifying columns first:\n%.400s", r.stdout)
	}
	for _, row := range r.rows() {
		name := row["Name"]
		if got, want := row.number(t, "rmse_bp"), best[name+row["model"]]; math.Abs(got-want) > 0.02 {
			t.Errorf("%s under %s: rmse %g, want %g", name, row["model"], got, want)
		}
		if gap := best[name+"gamma"] - best[name+"ig"]; math.Abs(gap) > 0.04 && (gap < 0) != (row["best_model"] == "gamma") {
			t.Errorf("%s: the best model is not %s", name, row["best_model"])
		}
		if poor := strings.HasPrefix(row["status"], "poor fit"); name == "Computer Sciences" && !poor || name == "Wal-Mart" && poor {
			t.Errorf("%s has the status %q", name, row["status"])
		}
	}
}

// equalsCalc checks that a cell of the results is, to the last digit, what a formula gives.
func equalsCalc(t *testing.T, row resultRow, heading, format string, args ...any) {
	t.Helper()
	formula := fmt.Sprintf(format, args...)
	if want := plainText(calculate(t.Context(), formula)); row[heading] != want {
		t.Errorf("%s is %q, but %s is %q", heading, row[heading], formula, want)
	}
}

func TestFillEqualsCalc(t *testing.T) {
	const spreads, upfronts = "17,34,54,63,75", "-0.008,-0.01,0.005,0.02,0.04"
	type run struct{ model, quotes, flags, options string }
	runs := []run{
		{"gamma", spreads, "--options objective=mae --options barrier=0.5", "objective=mae barrier=0.5"},
		{"cmy", spreads, "--options fix=Y:0.3 --options exact=true", "fix=Y:0.3 exact=true"},
		{"bm", spreads, "--options monitoring=4", "monitoring=4"},
		{"hazard", spreads, "--isda", "trade_date=2024-05-14"},
		{"ig", spreads, "--trade-date 2020-02-03", "trade_date=2020-02-03"},
		{"gamma", spreads, "--isda --quote quoted --coupon 100", "trade_date=2024-05-14 quote=quoted coupon=100"},
		{"hazard", upfronts, "--isda --quote upfront --coupon 100", "trade_date=2024-05-14 quote=upfront coupon=100"},
	}
	for _, model := range cds.Models() {
		if !testing.Short() {
			runs = append(runs, run{model, spreads, "", ""})
		}
	}
	for _, c := range runs {
		path := saved(t, "q.csv", "Name,Date,Recovery,1Y,3Y,5Y,7Y,10Y\nAcme,14 May 2024,35%,"+c.quotes)
		row := fill(t, append(strings.Fields(c.flags), path, "--model", c.model, "--rate", "2%", "-o", "-")...).succeeds().rows()[0]
		table := calculate(t.Context(), fmt.Sprintf(`CALIBRATE_CURVE("%s",{1,3,5,7,10},{%s},0.02,0.35,"output=table %s")`, c.model, c.quotes, c.options))
		for pair := range slices.Chunk(table.Cells(), 2) {
			if label := pair[0].Text(); label != "status" && !strings.HasPrefix(label, "h_2") && row[label] != plainText(pair[1]) {
				t.Errorf("%v: %s is %q, want %v", c, label, row[label], pair[1])
			}
		}
		equalsCalc(t, row, "default_7Y", `INDEX(LEVY_SURV("%s",{1,3,5,7,10},"output=default"),1,4)`, row["curve"])
	}
}

func TestFillPricesTenorsThatHaveNoQuote(t *testing.T) {
	rows := fill(t, saved(t, "q.csv", twoNames+"Thin,0.01,17,,54,#N/A,75\n"), "--model", "hazard,gamma", "--options", "barrier=0.5", "-o", "-").succeeds().rows()
	for _, row := range rows[4:] {
		equalsCalc(t, row, "model_3Y", `CDS_PARSPREAD("%s",3)`, row["curve"])
		if row["market_3Y"]+row["error_3Y"]+row["h_3Y"] != "" || strings.Contains(row["curve"], "barrier") != (row["model"] == "gamma") {
			t.Errorf("got %v", row)
		}
	}
}

const twoHistories = `Name,Date,Rate,1Y,3Y,5Y,10Y
Acme,2024-05-16,0.03,19,35,56,74
Bolt,2024-05-14,0.03,129,193,235,230
Acme,2024-05-14,0.03,17,34,54,75
Acme,2024-05-15,0.03,x,34,54,75
Bolt,2024-05-15,0.03,135,190,230,236
`

func TestFillSmoothChainsEachNameInOrderOfDate(t *testing.T) {
	rows := fill(t, saved(t, "q.csv", twoHistories), "--smooth", "-o", "-").exits(exitPartial, "Acme, 2024-05-15").rows()
	const call = `CALIBRATE_CURVE("gamma",{1,3,5,10},{%s},0.03,0.4,"%s")`
	equalsCalc(t, rows[2], "curve", call, "17,34,54,75", "")
	equalsCalc(t, rows[0], "curve", call, "19,35,56,74", "prior="+rows[2]["curve"])
	equalsCalc(t, rows[1], "curve", call, "129,193,235,230", "")
	equalsCalc(t, rows[4], "curve", call, "135,190,230,236", "prior="+rows[1]["curve"])
}

func TestFillGoesOnPastBadRows(t *testing.T) {
	path := saved(t, "q.csv", twoNames+"Typo,0.01,17,3r,54,63,75\nThin,0.01,,,54,,\nLast,0.01,17,34,54,63,75\n")
	rows := fill(t, path, "-o", "-").exits(exitPartial, "5 rows", "2 failed", `Typo: D4 is "3r"`, "Thin: ").rows()
	for i, want := range []string{"ok", "ok", `error: D4 is "3r"`, "error: ", "ok"} {
		if row := rows[i]; !strings.HasPrefix(row["status"], want) || (row["curve"] != "") != (want == "ok") {
			t.Errorf("row %d is %v, want %s", i, row, want)
		}
	}
}

func TestFillDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	history := historyWorkbook(t, 105)
	var files []string
	for _, cores := range []int{1, 7} {
		runtime.GOMAXPROCS(cores)
		files = append(files, string(filled(t, "q.xlsx", history, "--smooth", "--model", "gamma,hazard,ig")))
	}
	if files[0] != files[1] {
		t.Errorf("these parts differ: %v", wt.ChangedParts(t, []byte(files[0]), []byte(files[1])))
	}
}

const tranches = `Index,Tenor,Attach,Detach,Upfront,Running,Bid-ask,Rate
iTraxx,5Y,0%,3%,19.75%,500,0.25%,3.5%
iTraxx,5Y,3%,6%,,75,1,3.5%
iTraxx,5Y,6%,9%,,22.25,1,3.5%
iTraxx,5Y,9%,12%,,,,3.5%
iTraxx,5Y,0%,100%,,30,,3.5%
`

func TestFillFitsTranches(t *testing.T) {
	const quotes = "{5,0,0.03,0.1975,500,0.0025;5,0.03,0.06,0,75,1;5,0.06,0.09,0,22.25,1;5,0.09,0.12,0,0,0;5,0,1,0,30,0}"
	for flag, pool := range map[string]string{
		"--model=subordinator,gaussian,ladder_pool,ladder_mixed": "index rate=0.035",
		"--trade-date=2006-10-02":                                "index rate=0.035 trade_date=2006-10-02",
		"--pool=hazard h=0.005 rate=0.03":                        "hazard h=0.005 rate=0.03",
	} {
		rows := fill(t, saved(t, "q.csv", tranches), flag, "-o", "-").succeeds().rows()
		for _, model := range []string{"subordinator", "gaussian", "ladder_pool"} {
			equalsCalc(t, rows[0], model+"_model", `CALIBRATE_TRANCHES("%s","%s",%s)`, model, pool, quotes)
			equalsCalc(t, rows[0], model+"_quote", `TRANCHE_VALUE("%s","%s",0,0.03,5,500,"output=upfront")`, rows[0][model+"_model"], rows[0]["curve"])
			equalsCalc(t, rows[3], model+"_quote", `TRANCHE_SPREAD("%s","%s",0.09,0.12,5)`, rows[3][model+"_model"], rows[3]["curve"])
		}
		for i, row := range rows[:3] {
			equalsCalc(t, row, "base_correlation", `INDEX(BASE_CORRELATION("%s",%s,"output=correlation"),%d,1)`, pool, quotes, i+1)
		}
		if len(rows) != 5 || rows[0].number(t, "rmse_bp") > 1 || rows[0].number(t, "mae_bp") > rows[0].number(t, "rmse_bp")+1e-6 {
			t.Errorf("%s: want 5 rows that a ladder fits: %v", flag, rows)
		}
	}
	noIndex, _, _ := strings.Cut(tranches, "iTraxx,5Y,0%,100%")
	fill(t, saved(t, "q.csv", noIndex), "-o", "-").exits(exitFailed, "no quote of the index", "--pool")
}

func TestFillKeepsNamesAsText(t *testing.T) {
	names := []string{"=cmd|' /C calc'!A0", "+SUM(1)", "-2+3", "@x", "<b>&_x0041_"}
	text := "=Name,Status,Rate,1Y,5Y\n"
	for _, name := range names {
		text += name + ",live,0.01,17,54\n"
	}
	rows, book := fill(t, saved(t, "q.csv", text), "-o", "-").succeeds().rows(), filled(t, "q.csv", []byte(text))
	results := sheetRows(t, book, "Curves")
	for i, name := range names {
		if results[i]["=Name"] != name || rows[i]["input_Status"] != "live" || (rows[i]["'=Name"] == "'"+name) != (i < 4) {
			t.Errorf("%s is %q in the workbook and %q in CSV", name, results[i]["=Name"], rows[i]["'=Name"])
		}
	}
	for name, part := range wt.Parts(t, book) {
		if strings.Contains(name, "worksheets/") && strings.Contains(part, "<f>") {
			t.Errorf("%s has a formula", name)
		}
	}
}

func TestFillRefusesBadFlags(t *testing.T) {
	path := saved(t, "q.csv", twoNames)
	for flags, want := range map[string]string{
		"--model gama":                    "gamma",
		"--model gaussian":                "a model of tranches",
		"--rate 4":                        "0.04 or 4%",
		"--recovery 40":                   "0.4 or 40%",
		"--coupon 0.01":                   "basis points",
		"--units pips":                    "--units",
		"--trade-date 05/06/2024":         "2024-05-14",
		"--options objectiv=mae":          "objective",
		"--options objective=best":        "no row could be calibrated",
		"--options trade_date=2024-05-14": "--trade-date",
		"--options weighting=absolute":    "means nothing",
		"--isda":                          "--trade-date",
		"--pool x":                        "--pool is for tranche",
		"--formulas -o -":                 "needs a workbook",
		"--in-place":                      "not a workbook",
		"--in-place -o x.xlsx":            "give one",
		"-o x.pdf":                        "name an .xlsx",
	} {
		if r := fill(t, append(strings.Fields(flags), path)...).exits(exitFailed, want); r.stdout != "" {
			t.Errorf("%s printed %s", flags, r.stdout)
		}
	}
	fill(t).exits(exitFailed, "name a file")
	fill(t, "absent.xlsx").exits(exitFailed, "absent.xlsx does not exist")
	fill(t, saved(t, "q.csv", twoHistories), "--smooth", "--model", "hazard").exits(exitFailed, "Lévy")
	fill(t, saved(t, "q.csv", "Name,5Y\n"+strings.Repeat("A,54\n", 25_001)), "--rate", "0", "--model", strings.Join(cds.Models(), ",")).
		exits(exitFailed, "250010 results, and the limit is 250000")
}
