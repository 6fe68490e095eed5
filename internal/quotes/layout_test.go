package quotes

import (
	"errors"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/reference"
	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

// clean is what most of these tables hold.
const clean = "Acme r=0.03 R=0.4 6M=17 3Y=34.5 5Y=54\nBolt r=0.03 R=0.4 6M=129 3Y=193 5Y=235"

const cleanRows = "Acme,17,34.5,54\nBolt,129,193,235\n"

var cleanForms = map[string]string{
	"tenors across":           "Name,6M,3Y,5Y\n" + cleanRows,
	"lower case":              "name,6m,3y,5y\n" + cleanRows,
	"words":                   "Issuer,6 months,3 yr,5 Years\n" + cleanRows,
	"months":                  "Name,6M,36M,60M\n" + cleanRows,
	"prefixed":                "TICKER,Spread6m,SPREAD_3Y,CDS 5y (bp)\n" + cleanRows,
	"plain numbers":           "Name,0.5,3,5\n" + cleanRows,
	"some plain":              "Name,6M,3,5\n" + cleanRows,
	"plain and no name":       ",0.5,3,5\n" + cleanRows,
	"unknown name":            "Emittent,6M,3Y,5Y\n" + cleanRows,
	"any order":               "5Y,6M,Name,3Y\n54,17,Acme,34.5\n235,129,Bolt,193\n",
	"other tenor columns":     "Name,Rating5y,6M,3Y,5Y,Depth5y\nAcme,AA,17,34.5,54,3\nBolt,B,129,193,235,7\n",
	"empty columns":           ",Name,,6M,3Y,,5Y,7Y\n,Acme,,17,34.5,,54,\n,Bolt,,129,193,,235,\n",
	"titles":                  "5Y CDS monitor\nAs of,2024-05-14\n\nName,6M,3Y,5Y\n" + cleanRows,
	"footers":                 "Name,6M,3Y,5Y\n" + cleanRows + "Source: a dealer\nAverage,73,113.75,144.5\nTotal,146,227.5,289\n\nConfidential\n",
	"gaps":                    "Name,6M,3Y,5Y\n\nAcme,17,34.5,54\n,,,\n  \nBolt,129,193,235\n,,,\n",
	"repeated header":         "Name,6M,3Y,5Y\nAcme,17,34.5,54\nName,6M,3Y,5Y\nBolt,129,193,235\n",
	"stacked tables":          "Retail\nName,6M,3Y,5Y\nAcme,17,34.5,54\n\nIndustry\nName,5Y,3Y,6M\nBolt,235,193,129\n",
	"row of units":            "Name,6M,3Y,5Y\n,%,%,%\nAcme,0.17,0.345,0.54\nBolt,1.29,1.93,2.35\n",
	"row of dashes":           "Name,6M,3Y,5Y\n---,---,---,---\n" + cleanRows,
	"groups over tenors":      "Name,Change,,,Spreads\n,6M,3Y,5Y,6M,3Y,5Y\nAcme,1,2,3,17,34.5,54\nBolt,1,2,3,129,193,235\n",
	"bids and asks under":     "Name,6M,,3Y,,5Y,\n,Bid,Ask,Bid,Ask,Bid,Ask\nAcme,16,18,34,35,50,58\nBolt,120,138,190,196,230,240\n",
	"bids and asks over":      ",Bid,,,Offer\nName,6M,3Y,5Y,6M,3Y,5Y\nAcme,16,34,50,18,35,58\nBolt,120,190,230,138,196,240\n",
	"mid preferred":           "Name,6M bid,6M mid,3Y bid,3Y mid,5Y bid,5Y mid\nAcme,11,17,22,34.5,33,54\nBolt,11,129,22,193,33,235\n",
	"title over tenors":       "Name,5Y and other CDS\n,6M,3Y,5Y\n" + cleanRows,
	"down on the right":       "Acme,Bolt,Tenor\n17,129,6M\n34.5,193,3Y\n54,235,5Y\n",
	"down with remarks":       "Tenor,Acme,Bolt,Remarks\n6M,17,129,thin\n3Y,34.5,193,\n5Y,54,235,checked\n",
	"tenors down":             "Tenor,Acme,Bolt\n6M,17,129\n3Y,34.5,193\n5Y,54,235\n",
	"down under a title":      "CDS spreads\n\n,Acme,Bolt\n5Y,54,235\n6M,17,129\n3Y,34.5,193\n\nSource: a dealer\n",
	"down in percent":         "Spreads (%)\nTenor,Acme,Bolt\n6M,0.17,1.29\n3Y,0.345,1.93\n5Y,0.54,2.35\n",
	"down in years":           "Maturity,Acme,Bolt\n0.5,17,129\n3,34.5,193\n5,54,235\n",
	"down in months":          "Tenor (months),Acme,Bolt\n6,17,129\n36,34.5,193\n60,54,235\n",
	"down with years too":     "Tenor,Years,Acme,Bolt\n6M,0.5,17,129\n3Y,3,34.5,193\n5Y,5,54,235\n",
	"slopes and moves":        "Name,6M,3Y,5Y,3Y/5Y,7Y +/-\nAcme,17,34.5,54,19.5,2\nBolt,129,193,235,42,3\n",
	"changes at other tenors": "Name,Spread,,,Change\n,6M,3Y,5Y,7Y\nAcme,17,34.5,54,2\nBolt,129,193,235,3\n",
	"a table of changes":      "Name,6M,3Y,5Y\n" + cleanRows + "\nDaily change (bp)\nName,6M,3Y,5Y\nAcme,11,12,13\n",
	"a column of units":       "Name,Unit,6M,3Y,5Y\nAcme,bp,17,34.5,54\nBolt,%,1.29,1.93,2.35\n",
	"a comma in a remark":     "Name,6M,3Y,5Y,Remark\nAcme,17,34.5,54,thin, stale\nBolt,129,193,235\n",
	"a ticker to a tenor":     "Ticker,Name,Tenor,Spread\nA0,Acme,6M,17\nA3,Acme,3Y,34.5\nA5,Acme,5Y,54\nB0,Bolt,6M,129\nB3,Bolt,3Y,193\nB5,Bolt,5Y,235\n",
	"down under settings":     "Date,14/05/2024,Rate,3%\n,Change\n\nTenor,Acme,Bolt\n6M,17,129\n3Y,34.5,193\n5Y,54,235\n\nChecked by,AB\n",
	"months over numbers":     ",Months\nName,6,36,60\n" + cleanRows,
	"tenors twice":            "Name,6M,3Y,5Y\n,0.5,3,5\nMaturity,2024-12-20,2027-06-20,2029-06-20\n" + cleanRows,
	"a side to a tenor":       "Name,6M,3Y mid,5Y bid,5Y ask,7Y bid\nAcme,17,34.5,53,55,60\nBolt,129,193,230,240,250\n",
	"more footers":            "Name,6M,3Y,5Y\n" + cleanRows + "Sector average,73,113.75,144.5\nLast updated,14:30\nPage 1 of 1\n",
	"subtotals":               "Name,Year,Tenor,SpreadPct\nAcme,2024,6M,.17\n,2024,3Y,.345\n,2024,5Y,.54\nAcme Total,,,1.055\nBolt,2024,6M,1.29\n,2024,3Y,1.93\n,2024,5Y,2.35\n",
	"changes beside sides":    ",Bid,,,Ask,,,Change\nName,6M,3Y,5Y,6M,3Y,5Y,5Y\nAcme,16,34,50,18,35,58,2\nBolt,120,190,230,138,196,240,3\n",
	"a quote to a row":        "Name,Tenor,Spread\nAcme,5Y,54\nBolt,5y,235\nAcme,6M,17\nacme,3Y,34.5\nBolt,6M,129\nBolt,36M,193\nBolt,7Y,n/a\n",
	"rows in months":          "Id,Name,Tenor (months),Mid\n1,Acme,6,17\n2,Acme,36,34.5\n3,Acme,60,54\n4,Bolt,6,129\n5,Bolt,36,193\n6,Bolt,60,235\n",
	"rows of a pivot":         "Name,Years,Bid,Ask\nAcme,0.5,16,18\n,3,34,35\n,5,54,54\nBolt,0.5,129,129\n,3,193,193\n,5,230,240\n",
	"bp in cells":             "Name,6M,3Y,5Y\nAcme,17bp,34.5 bps,54BP\nBolt,129bp,193bp,235bp\n",
	"percent in cells":        "Name,6M,3Y,5Y\nAcme,0.17%,0.345 %,0.54%\nBolt,1.29%,1.93%,235\n",
	"decimals":                "Name,6M,3Y,5Y\nAcme,0.0017,3.45e-3,0.0054\nBolt,0.0129,0.0193,.0235\n",
	"percent in headings":     "Name,6M (%),3Y (%),5Y %\nAcme,0.17,0.345,0.54\nBolt,1.29,1.93,2.35\n",
	"percent in title":        "Spreads in percent\n\nName,6M,3Y,5Y\nAcme,0.17,0.345,0.54\nBolt,1.29,1.93,2.35\n",
	"missing marks":           "Name,6M,1Y,2Y,3Y,4Y,5Y\nAcme,17,#N/A,n/a,34.5,-,54\nBolt,129,0,#N/A N/A,193,NaN,235\n",
	"decimal commas":          "Name;0,5;3;5\nAcme;17,0;34,5;54,0\nBolt;129,0;193,0;235,0\n",
	"tabs":                    "Name\t6M\t3Y\t5Y\nAcme\t17\t34,5\t54\nBolt\t129\t193\t235",
	"separator line":          "sep=|\r\nName|6M|3Y|5Y\r\nAcme|17|34.5|54\rBolt|129|193|235\n",
	"spaces and quotes":       "\"Name\", \"6M\", 3Y , 5Y\n Acme , \"17\", ３４.５, 54\u00a0\nBolt, 129, 193, 235\n",
}

func TestEveryFormReadsLikeTheCleanOne(t *testing.T) {
	for name, text := range cleanForms {
		t.Run(name, func(t *testing.T) { reads(t, "q.csv", text, withRate(Options{}), clean) })
	}
}

func TestWorkbookForms(t *testing.T) {
	header, acme, bolt := row{"Name", "6M", "3Y", "5Y"}, row{"Acme", 17, 34.5, 54}, row{"Bolt", 129, 193, 235}
	quotes := testSheet{name: "Q", rows: []row{header, acme, bolt}}
	other := []row{header, {"Old", 11, 22, 33}}
	for name, sheets := range map[string][]testSheet{
		"numbers as text": {{name: "Q", rows: []row{header, {"Acme", "17", " 34.5", "54"}, bolt}}},
		"numeric tenors":  {{name: "Q", rows: []row{{}, {nil, "Name", 0.5, 3, 5}, {nil, "Acme", 17, 34.5, 54}, {nil, "Bolt", 129, 193, 235}}}},
		"percent cells":   {{name: "Q", rows: []row{header, {"Acme", percent(0.0017), percent(0.00345), percent(0.0054)}, bolt}}},
		"merged header":   {{name: "Q", rows: []row{{"Name", "CDS 5Y and others"}, {nil, "6M", "3Y", "5Y"}, acme, bolt}, merges: []string{"A1:A2", "B1:D1"}}},
		"merged names": {{name: "Q", merges: []string{"A2:A4", "A5:A7"}, rows: []row{{"Name", "Tenor", "Spread"},
			{"Acme", "6M", 17}, {nil, "3Y", 34.5}, {nil, "5Y", 54}, {"Bolt", "6M", 129}, {nil, "3Y", 193}, {nil, "5Y", 235}}}},
		"notes":          {{name: "Notes", rows: []row{{"Use the 5Y quote"}, {"Step", 1, 2, 3}, {"Hours", 10, 20, 30}}}, quotes},
		"a hidden sheet": {{name: "Old", rows: other, hidden: true}, quotes},
		"only hidden":    {{name: "Q", rows: quotes.rows, hidden: true}},
		"interest rates": {quotes, {name: "USD rates", rows: other}},
		"other figures":  {{name: "CDS rates", rows: quotes.rows}, {name: "Default probabilities", rows: other}, {name: "1d change", rows: other}},
		"two sheets":     {{name: "A", rows: []row{header, acme}}, {name: "B", rows: []row{header, bolt}}},
	} {
		t.Run(name, func(t *testing.T) { reads(t, "q.xlsx", workbookOf(t, false, sheets...), withRate(Options{}), clean) })
	}

	book := workbookOf(t, false, testSheet{name: "Old", rows: other, hidden: true}, quotes)
	has(t, reads(t, "q.xlsx", book, withRate(Options{}), clean).Warnings[0], "Old is hidden", "--sheet")
	reads(t, "q.xlsx", book, withRate(Options{Sheets: []string{"old"}}), "Old r=0.03 R=0.4 6M=11 3Y=22 5Y=33")
	refuses(t, "q.xlsx", book, Options{Sheets: []string{"Olde"}}, "--sheet", "Old")
}

func TestFormulaAndErrorCells(t *testing.T) {
	cells := wt.Cells{
		"A1": "Name", "B1": "1Y", "C1": "3Y", "D1": "5Y",
		"A2": "Saved", "B2": wt.Formula{Text: `BDP("x")`, Value: 17}, "C2": functions.Error("#N/A", ""), "D2": wt.Formula{Text: `""`, Value: ""},
		"A3": "Unsaved", "B3": 20, "C3": "=B3*2", "D3": wt.Formula{Text: "C3+14", Value: 0},
		"A4": "Unknown", "B4": 20, "C4": wt.Formula{Text: `BDP("x")`, Value: 0},
		"A5": "Broken", "B5": 20, "C5": functions.Error("#REF!", ""),
	}
	book := wt.Book{Sheets: []wt.Sheet{{Cells: cells}}, After: `<calcPr fullCalcOnLoad="1"/>`}
	reads(t, "q.xlsx", book.Bytes(t), withRate(Options{}), `Saved r=0.03 R=0.4 1Y=17
Unsaved r=0.03 R=0.4 1Y=20 3Y=40 5Y=54
Unknown: S1!C4 is a formula with no saved value; open the workbook in Excel and save it
Broken: S1!C5 is "#REF!"; give a number, or n/a if there is none`)
}

func TestBadRowsAreNamedAndTheRestAreRead(t *testing.T) {
	reads(t, "q.csv", `Name,Rate,Recovery,1Y,5Y
Text,0.03,0.4,ca. 17,54
Negative,0.03,0.4,-17,54
Acme, Inc,0.03,0.4,17,54
Total,0.03,0.4,17,54
Slip,3,0.4,17,54
No rate,,0.4,17,54
Whole,0.03,100,17,54
Unquoted,0.03,0.4,n/a,
3M,3%,,17,54
`, Options{}, `Text: D2 is "ca. 17"; give a number, or n/a if there is none
Negative: D3 is "-17"; that is a spread of -17 bp, so mend it or check --units
Acme: line 4 has 6 fields but the header has 5; put quotation marks around a value that holds ','
Total r=0.03 R=0.4 1Y=17 5Y=54
Slip: B6 is "3"; give the interest rate, such as 4% or 0.04
No rate: B7 is blank; give the interest rate, such as 4% or 0.04
Whole: C8 is "100"; give a recovery from 0 to below 100%, such as 40% or 0.4
Unquoted: there are no quotes from D9 on; add some, or remove the name
3M r=0.03 R=0.4 1Y=17 5Y=54`)

	reads(t, "q.csv", "Tenor,Acme,Bolt\n1Y,17,?\n5Y,54,235\n", withRate(Options{}),
		"Acme r=0.03 R=0.4 1Y=17 5Y=54\nBolt: C2 is \"?\"; give a number, or n/a if there is none")
}

func TestSingleQuotesAreGrouped(t *testing.T) {
	reads(t, "q.csv", `Name,Date,Tier,Tenor,Spread,Rate
Acme,2024-05-14,SNR,1Y,17,0.03
Acme,14 May 2024,SNR,5Y,54,3%
Acme,2024-05-14,SUB,5Y,90,0.03
Acme,2024-05-15,SNR,5Y,55,0.03
Acme,2024-05-15,SNR,5Y,55,0.03
Twice,2024-05-14,SNR,5Y,55,0.03
Twice,2024-05-14,SNR,60M,56,0.03
Rates,2024-05-14,SNR,1Y,55,0.03
Rates,2024-05-14,SNR,5Y,56,0.04
Vague,2024-05-14,SNR,long,56,0.04
`, Options{}, `Acme SNR, 2024-05-14 r=0.03 R=0.4 1Y=17 5Y=54
Acme SUB, 2024-05-14 r=0.03 R=0.4 5Y=90
Acme SNR, 2024-05-15 r=0.03 R=0.4 5Y=55
Twice SNR, 2024-05-14: E8 is "56"; the name already has another quote at 5Y, so remove one, or tell them apart in a column such as Date or Tier
Rates SNR, 2024-05-14: F10 is "0.04"; the rows of one name and date must agree, and this differs from F9
Vague SNR, 2024-05-14: D11 is "long"; give a tenor of up to 50 years, such as 6M or 5Y`)

	reads(t, "q.csv", "Name,Date,Tenor,Spread\nAcme,2024-05-14,1Y,17\n,,5Y,54\n,2024-05-15,1Y,18\n,,5Y,55\n", withRate(Options{}),
		"Acme, 2024-05-14 r=0.03 R=0.4 1Y=17 5Y=54\nAcme, 2024-05-15 r=0.03 R=0.4 1Y=18 5Y=55")
	reads(t, "q.csv", "Name,Dealer,Tenor,Spread\nAcme,X,1Y,17\nAcme,X,5Y,54\nAcme,Y,1Y,18\nAcme,Y,5Y,55\n", withRate(Options{}),
		"Acme X r=0.03 R=0.4 1Y=17 5Y=54\nAcme Y r=0.03 R=0.4 1Y=18 5Y=55")
}

func TestColumnsFlagSettlesWhichAreQuotes(t *testing.T) {
	const dealers = ",Dealer X,,Dealer Y\nName,1Y,5Y,1Y,5Y\nAcme,17,54,18,55\n"
	refuses(t, "q.csv", dealers, withRate(Options{}), "B2", "D2", "--columns")
	reads(t, "q.csv", dealers, withRate(Options{Columns: "dealer y"}), "Acme r=0.03 R=0.4 1Y=18 5Y=55")
	for _, text := range []string{"Name,Mark 1Y,Mark 5Y\nAcme,17,54\n", "Name,Tenor,Mark\nAcme,1Y,17\nAcme,5Y,54\n"} {
		refuses(t, "q.csv", text, withRate(Options{}), `"Mark`, "--columns")
		reads(t, "q.csv", text, withRate(Options{Columns: "mark"}), "Acme r=0.03 R=0.4 1Y=17 5Y=54")
	}
}

func TestATenorThatIsLeftOutIsPointedOut(t *testing.T) {
	file := reads(t, "q.csv", "Name,1Y,3Y,5Y Mkt\nAcme,17,34,54\n", withRate(Options{}), "Acme r=0.03 R=0.4 1Y=17 3Y=34")
	has(t, file.Warnings[0], `D1 ("5Y Mkt") was left out`)
	warns(t, "Name,1Y,3Y,1OY\nAcme,17,34,54\n", withRate(Options{}), "Acme r=0.03 R=0.4 1Y=17 3Y=34", `D1 ("1OY") was left out`)
	warns(t, "Name,1Y,,5Y\nAcme,17,34,54\n", withRate(Options{}), "Acme r=0.03 R=0.4 1Y=17 5Y=54", "C2 has no heading")
	slipped := oneSheet(t, row{"Name", "1Y", "5Y"}, row{"Acme", 17, 54}, row{"Bolt", 1, 129, 235})
	file = reads(t, "q.xlsx", slipped, withRate(Options{}), "Acme r=0.03 R=0.4 1Y=17 5Y=54\nBolt r=0.03 R=0.4 1Y=1 5Y=129")
	has(t, strings.Join(file.Warnings, ""), "Q!D3 has no heading")
}

func TestASeparatorInANumberMovesNoQuote(t *testing.T) {
	reads(t, "q.csv", "Name,1Y,5Y,Sector\nAcme,17,54,Retail\nBolt,1,129,935,Banks\n", withRate(Options{}),
		"Acme r=0.03 R=0.4 1Y=17 5Y=54\nBolt: line 3 has 5 fields but the header has 4; put quotation marks around a value that holds ','")
	refuses(t, "q.csv", "Tenor,Acme,Bolt\n1Y,917,129\n5Y,1,054,235\n", withRate(Options{}), "D3", "quotation marks")
}

func TestANameThatIsLeftOutIsPointedOut(t *testing.T) {
	warns(t, "Tenor,Senior,Sub\n1Y,17,129\n5Y,54,235\n", withRate(Options{}), "q r=0.03 R=0.4 1Y=17 5Y=54", `C1 ("Sub") was left out`)
}

func TestANameStandsForTheDatesUnderIt(t *testing.T) {
	reads(t, "q.csv", "Name,Date,5Y\nAcme,2024-05-14,54\n,2024-05-15,55\nBolt,2024-05-14,235\n,2024-05-14,99\n", withRate(Options{}),
		`Acme, 2024-05-14 r=0.03 R=0.4 5Y=54
Acme, 2024-05-15 r=0.03 R=0.4 5Y=55
Bolt, 2024-05-14 r=0.03 R=0.4 5Y=235
q, 2024-05-14 r=0.03 R=0.4 5Y=99`)
}

func TestANameWithNoQuotesIsNoFooter(t *testing.T) {
	reads(t, "q.csv", "Name,1Y,5Y\nAcme,17,54\n\nBolt,#N/A,#N/A\n\nConfidential\n", withRate(Options{}),
		"Acme r=0.03 R=0.4 1Y=17 5Y=54\nBolt: there are no quotes from B4 on; add some, or remove the name")
}

func TestTenorsThatAFormatShows(t *testing.T) {
	book := excelize.NewFile()
	wt.Must(t, book.SetSheetRow("Sheet1", "A1", &row{"Name", 6, 3, 5}))
	wt.Must(t, book.SetSheetRow("Sheet1", "A2", &row{"Acme", 17, 34.5, 54}))
	for cell, format := range map[string]string{"B1": `0"M"`, "C1": `0\Y`, "D1": `General" yr"`} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		wt.Must(t, errors.Join(err, book.SetCellStyle("Sheet1", cell, cell, style)))
	}
	data, err := book.WriteToBuffer()
	wt.Must(t, err)
	reads(t, "q.xlsx", data.Bytes(), withRate(Options{}), "Acme r=0.03 R=0.4 6M=17 3Y=34.5 5Y=54")
}

func TestFilesWithNoQuotes(t *testing.T) {
	for _, text := range []string{"Name,1Y,5Y\n", "Dear all,\nplease find attached\n", "Acme,17,34,54\nBolt,129,193,235\n"} {
		if _, err := open(t, "q.csv", text, withRate(Options{})); !errors.Is(err, ErrNoTable) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestVendorLayout(t *testing.T) {
	path := reference.Shared(t, "quotes/markit_layout.csv")
	file, err := Open(t.Context(), path, withRate(Options{}))
	wt.Must(t, err)
	has(t, describe(file),
		"C02 SNRFOR, 2014-01-22 r=0.03 R=0.4 6M=476 1Y=476 2Y=476 3Y=476 4Y=476 5Y=476\n",
		"C11 SNRFOR, 2014-01-22 r=0.03 R=0.4 6M=21.335180501958",
		"C11 SUBLT2, 2014-01-22 r=0.03 R=0.2 6M=36.466791834599")
	if curves := file.Tables[0].Curves; len(curves) != 5 || len(curves[0].Quotes) != 11 {
		t.Errorf("want 5 curves, the first of 11 quotes:\n%s", describe(file))
	}
}
