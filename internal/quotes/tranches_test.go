package quotes

import (
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

func TestTrancheForms(t *testing.T) {
	const want = "q 5 0-0.03 uf=0.1975 bp=500 ba=0.0025\nq 5 0.03-0.06 uf=0 bp=75 ba=1\nq 5 0-1 uf=0 bp=30 ba=0"
	for _, text := range []string{
		"maturity,attach,detach,upfront,running,bid_ask\n5,0,0.03,19.75%,500,0.0025\n5,0.03,0.06,,75,1\n5,0,1,0,30,",
		"Tenor,Attachment,Detachment,Upfront (%),Spread,Bid-ask\n5Y,0,3,19.75,500,0.25\n5Y,3,6,-,75,1\n5Y,0,100,,30,",
		"Tranche,Term,Upfront,Coupon,Width\n0-3%,5 yr,19.75,500,0.25%\n3% to 6%,5 yr,,75,1bp\nIndex,5 yr,,30,",
		"Tenor,Tranche,Points,Running,Bid-ask\n5Y,0-0.03,19.75,500,0.25\n5Y,0.03-0.06,,75,1\n5Y,0-1,,30,",
		"Tenor,Tranche,Upfront fee,Coupon,Spread,Bid-ask (%)\n5Y,0-3,19.75,500,1100,0.25\n5Y,3-6,,,75,0.01\n5Y,0-100,,,30,",
		"Tenor,Tranche,Upfront bid,Upfront ask,Bid,Ask,Coupon,Width\n5Y,0-3,19.5,20,,,500,0.25\n5Y,3-6,,,74,76,,1\n5Y,0-100,,,29,31,,",
		"Tenor,Tranche,Type,Quote,Unit,Coupon,Width\n5Y,0-3,upfront,1975,bp,500,0.25\n5Y,3-6,spread,0.75,%,,1\n5Y,0-100,spread,30,bp,,",
		"Maturity,Attach,Detach,Type,Quote,Coupon,Bid-offer\n60M,0%,3%,upfront,19.75,500,0.25\n5Y,3%,6%,spread,75,,1\n5Y,0%,100%,spread,30,,",
	} {
		reads(t, "q.csv", text, withRate(Options{}), want)
	}
}

func TestBothTrancheSamplesHoldTheSameQuotes(t *testing.T) {
	var read []string
	for _, path := range []string{"../../samples/tranches.xlsx", "../reference/data/tranche_market.csv"} {
		file, err := Open(t.Context(), path, Options{})
		wt.Must(t, err)
		if read = append(read, describe(file)); len(file.Tables[0].Tranches) != 3 {
			t.Errorf("%s has %d sets, want 3", path, len(file.Tables[0].Tranches))
		}
	}
	has(t, read[0], "CDX.NA.IG7, 2006-10-02 3.219 0-0.03 uf=0.0975 bp=500 ba=0.02\nCDX.NA.IG7, 2006-10-02 3.219 0.03-0.07 uf=0 bp=7.9 ba=1.6")
	if read[0] != read[1] || strings.Count(read[0], "\n") != 66 {
		t.Errorf("want the same 67 rows:\n%s\n\n%s", read[0], read[1])
	}
}

func TestBadTrancheRows(t *testing.T) {
	reads(t, "q.csv", "Date,Maturity,Attach,Detach,Upfront,Running\n2006-10-02,2011-12-20,3%,6%,,75\n2006-10-02,5Y,6%,3%,,75\n2006-10-02,5Y,0%,3%,20%,",
		withRate(Options{}), `q, 2006-10-02 5.219 0.03-0.06 uf=0 bp=75 ba=0
q, 2006-10-02: D3 is "3%"; a tranche runs upward between 0 and 100%, such as 3-7%
q, 2006-10-02: the upfront at E4 has no running spread; add it under a heading Running, or give one such as --coupon 500`)

	file, err := open(t, "q.csv", "Tenor,Tranche,Quote\n5Y,0-3,19.75\n5Y,3-6,75", withRate(Options{}))
	wt.Must(t, err)
	has(t, describe(file), `C2 is "19.75"; an equity tranche is often quoted upfront`, "0.03-0.06 uf=0 bp=75")
}

func TestACouponIsNotTakenForASpread(t *testing.T) {
	const cure = "; that looks like a coupon, so give its upfront under a heading Upfront, or 0 there if it is the whole price"
	reads(t, "q.csv", "Tenor,Tranche,Upfront,Running\n5Y,0-3,#N/A,500\n5Y,3-6,2%,100\n5Y,6-9,,100\n5Y,9-12,0,100\n5Y,12-22,,20", withRate(Options{}),
		`q: D2 is "500"`+cure+`
q 5 0.03-0.06 uf=0.02 bp=100 ba=0
q: D4 is "100"`+cure+`
q 5 0.09-0.12 uf=0 bp=100 ba=0
q 5 0.12-0.22 uf=0 bp=20 ba=0`)
	reads(t, "q.csv", "Tenor,Tranche,Cash,Running\n5Y,0-3,19.75,500", withRate(Options{}), `q: D2 is "500"`+cure)
}

func TestTranchesAreNotTakenForNames(t *testing.T) {
	for text, cell := range map[string]string{
		"Tranche,5Y,7Y\n0-3,19.75%,30%\n3-6,75,150":     "A2",
		"Attach,Detach,5Y,7Y\n3,6,75,150":               "A1",
		"Tenor,Junior (3-6%),6-9%\n5Y,75,20\n7Y,150,50": "B1",
	} {
		refuses(t, "q.csv", text, withRate(Options{}), cell, "give each tranche and maturity a row")
	}
}
