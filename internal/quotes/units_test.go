package quotes

import (
	"fmt"
	"strings"
	"testing"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
)

func TestDoubtfulUnitsNeedTheFlag(t *testing.T) {
	book := oneSheet(t, row{"Name", "1Y", "5Y"}, row{"Acme", 0.17, 0.54})
	refuses(t, "q.xlsx", book, withRate(Options{}), `Q!B2 is "0.17"`, "0.17 bp", "17 bp", "--units")
	for unit, want := range map[Unit]string{BasisPoints: "1Y=0.17 5Y=0.54", Percent: "1Y=17 5Y=54", Decimal: "1Y=1700 5Y=5400"} {
		file := reads(t, "q.xlsx", book, withRate(Options{Units: unit}), "Acme r=0.03 R=0.4 "+want)
		has(t, fmt.Sprint(file.Tables[0].Notes), "spreads in "+string(unit)+", as --units says")
	}
	refuses(t, "q.csv", "Name,1Y,5Y\nAcme,3.5,6\nBolt,7,12\n", withRate(Options{}), "--units")
	refuses(t, "q.csv", "Spreads; recovery 40%\nName,1Y,5Y\nAcme,0.17,0.54\n", withRate(Options{}), "--units")
}

func TestARowInAnotherUnitIsPointedOut(t *testing.T) {
	file, err := open(t, "q.csv", "Name,1Y,5Y\nAcme,17,54\nBolt,1.29,2.35\nCog,20,60\n", withRate(Options{}))
	wt.Must(t, err)
	if curves := file.Tables[0].Curves; curves[0].Warning != "" || !strings.Contains(curves[1].Warning, "check the row's unit") {
		t.Errorf("got %+v", curves)
	}
}

func TestUnitsFlagOverrulesHeadingsAndFormats(t *testing.T) {
	const want = "Acme r=0.03 R=0.4 1Y=17 5Y=54"
	reads(t, "q.csv", "Name,1Y (%),5Y (%)\nAcme,17,0.54%\n", withRate(Options{Units: BasisPoints}), want)
	header := row{"Name", "1Y", "5Y"}
	reads(t, "q.xlsx", oneSheet(t, header, row{"Acme", percent(17), percent(54)}), withRate(Options{Units: BasisPoints}), want)
	reads(t, "q.xlsx", oneSheet(t, header, row{"Acme", percent(0.0017), 0.54}), withRate(Options{Units: Percent}), want)
}

func TestRatesAndRecoveries(t *testing.T) {
	const want = "Acme r=0.035 R=0.25 5Y=54"
	for _, text := range []string{
		"Name,Rate,Recovery,5Y\nAcme,0.035,0.25,54",
		"Name,Interest rate,Recovery Rate,5Y\nAcme,3.5%,25%,54",
		"Name,RATE,rec,5Y\nAcme,3.5,25,54",
		"Name,Rate (%),Recovery (%),5Y\nAcme,3.5,25,54",
		"Rate:,3.5%\nRecovery,25\n\nName,5Y\nAcme,54",
		"Name,Rate,5Y\nAcme,0.035,54\n\nRecovery,25%",
		",Recovery,Interest,\nName,Rate,Rate,5Y\nAcme,0.25,0.035,54",
		"Name,Recovery,Interest,5Y\n,rate,rate,bp\nAcme,0.25,0.035,54",
		"Rate: 3.5%\nRecovery = 25\n,1Y,5Y\nAcme,,54",
		"Name,Rate,CDS Recovery,5Y\nAcme,0.035,0.25,54",
		",Acme\nRate,0.035\nRecovery,25%\n5Y,54",
	} {
		reads(t, "q.csv", text, Options{}, want)
	}
	file := reads(t, "q.csv", "Name,Rate,Recovery,5Y\nAcme,0.01,0.4,54", Options{Rate: new(0.035), Recovery: new(0.25)}, want)
	has(t, fmt.Sprint(file.Warnings), "--rate replaces", "--recovery replaces")
	file = reads(t, "q.csv", "Name,Rate,Recovery used,5Y\nAcme,-0.005,0.25,54", Options{}, "Acme r=-0.005 R=0.4 5Y=54")
	has(t, fmt.Sprint(file.Warnings), "speaks of recovery")

	refuses(t, "q.csv", "Name,1Y,5Y\nAcme,17,54", Options{}, "no interest rate", "--rate")
	refuses(t, "q.csv", "Name,Rate,5Y\nAcme,0.5,54", Options{}, "B2", "Rate (%)")
	refuses(t, "q.csv", "Name,1Y,5Y\nAcme,17,54\nRate,0.01,0.02", Options{}, "--rate")
}

func TestARecoveryThatIsNotReadIsPointedOut(t *testing.T) {
	const want = "Acme r=0.03 R=0.4 5Y=54"
	for text, cell := range map[string]string{
		"Name,5Y,LGD\nAcme,54,75%":                        "C1",
		"Name,5Y,R\nAcme,54,25%":                          "C1",
		"Name,5Y\nAcme,54\n\nRecovery is taken to be 25%": "A4",
	} {
		warns(t, text, withRate(Options{}), want, cell+" speaks of recovery", "--recovery")
	}
	book := workbookOf(t, false, testSheet{name: "Q", rows: []row{{"Name", "5Y"}, {"Acme", 54}}}, testSheet{name: "Inputs", rows: []row{{"Recovery", 0.25}}})
	has(t, fmt.Sprint(reads(t, "q.xlsx", book, withRate(Options{}), want).Warnings), "Inputs!A1 speaks of recovery")
	warns(t, "Name,5Y,Recovery,Real recovery\nAcme,54,40,25", withRate(Options{}), want, `C1 ("Recovery") was taken`, "D1")
}

func TestEachTableKeepsItsOwnTerms(t *testing.T) {
	const want = "Acme r=0.03 R=0.3 5Y=54\nBolt r=0.03 R=0.2 5Y=235"
	reads(t, "q.csv", "Name,5Y\nAcme,54\nRecovery,30%\n\nName,5Y\nBolt,235\nRecovery,20%", withRate(Options{}), want)
	reads(t, "q.csv", "Recovery,30%\nName,5Y\nAcme,54\n\nRecovery,20%\nName,5Y\nBolt,235", withRate(Options{}), want)
	const sections = "Name,5Y\nRecovery,30%\nAcme,54\nRecovery,20%\nBolt,235"
	refuses(t, "q.csv", sections, withRate(Options{}), "B4", "B2", "--recovery")
	reads(t, "q.csv", sections, withRate(Options{Recovery: new(0.1)}), "Acme r=0.03 R=0.1 5Y=54\nBolt r=0.03 R=0.1 5Y=235")
}

func TestTermsAroundTenorsDownAreForEveryName(t *testing.T) {
	const table = "Tenor,Acme,Bolt\n1Y,17,129\n5Y,54,235\n"
	for _, text := range []string{
		"Rate,3.5%\nRecovery,25%\n" + table,
		"Rate,3.5%,Recovery,25%\n\n" + table,
		"Rate: 3.5%\n" + table + "\nRecovery,25%",
		"Rate,3.5%,3.5%\n" + table + "\nRecovery,25%,25%",
	} {
		reads(t, "q.csv", text, Options{}, "Acme r=0.035 R=0.25 1Y=17 5Y=54\nBolt r=0.035 R=0.25 1Y=129 5Y=235")
	}
}

func TestSmallRatesInPercentAreDoubted(t *testing.T) {
	refuses(t, "q.csv", "Name,Rate,5Y\nAcme,-0.2,54", Options{}, "B2", "Rate (%)")
	warns(t, "Name,Rate,5Y\nAcme,0.2,54", Options{}, "Acme r=0.2 R=0.4 5Y=54", "a rate of 20%", "B2", "Rate (%)")
}

func TestATitleThatIsOverruledIsPointedOut(t *testing.T) {
	warns(t, "Spreads in %\nName,1Y,5Y\nAcme,17,54", withRate(Options{}), "Acme r=0.03 R=0.4 1Y=17 5Y=54", "--units percent")
}

func TestDecimalMarks(t *testing.T) {
	const want = "Acme r=0.03 R=0.4 1Y=1234 5Y=1500.5"
	for _, line := range []string{"1,234;1,500.5", "1.234;1.500,5", "1 234;1\u00a0500,5", "1'234;1'500.5"} {
		reads(t, "q.csv", "Name;1Y;5Y\nAcme;"+line, withRate(Options{}), want)
	}
	for _, doubtful := range []string{"Name;5Y\nAcme;1.234", "Name,5Y\nAcme,\"1,234\""} {
		refuses(t, "q.csv", doubtful, withRate(Options{}), "B2", "--decimal")
	}
	reads(t, "q.csv", "Name;5Y\nAcme;1.234", withRate(Options{Decimal: ','}), "Acme r=0.03 R=0.4 5Y=1234")
	reads(t, "q.csv", "Name,5Y\nAcme,54.125", withRate(Options{}), "Acme r=0.03 R=0.4 5Y=54.125")
	reads(t, "q.csv", "Name;1Y;5Y\nAcme;17,5;54,5\nBolt;17;54.5", withRate(Options{}),
		"Acme r=0.03 R=0.4 1Y=17.5 5Y=54.5\nBolt: C3 is \"54.5\"; the table's decimal mark is ',', so use that")
}

func TestQuotedSpreadsAndUpfronts(t *testing.T) {
	const upfronts, quoted = "Acme r=0.03 R=0.4 upfront@100 1Y=-0.012 3Y=0 5Y=0.035", "Acme r=0.03 R=0.4 quoted@500 1Y=170 5Y=540"
	for text, want := range map[string]string{
		"Name,Coupon,Upfront 1Y,Upfront 3Y,Upfront 5Y\nAcme,100,-1.2%,0,3.5%":                          upfronts,
		"Points upfront\nName,Coupon,1Y,3Y,5Y\nAcme,1%,(1.2),0,3.5":                                    upfronts,
		"Name,Coupon,Tenor,Upfront\nAcme,0.01,1Y,−0.012\nAcme,,3Y,0\nAcme,0.01,5Y,0.035":               upfronts,
		"Name,RunningCoupon,ConvSpread1y,ConvSpread5y,Upfront1y,Upfront5y\nAcme,5,170,540,-3.1%,1.71%": quoted,
		"Name,Type,Coupon,1Y,5Y\nAcme,quoted,500,170,540\nBolt,par,,17,54":                             quoted + "\nBolt r=0.03 R=0.4 1Y=17 5Y=54",
	} {
		reads(t, "q.csv", text, withRate(Options{}), want)
	}
	const plain = "Name,1Y,5Y\nAcme,170,540"
	reads(t, "q.csv", plain, withRate(Options{Quote: Quoted, Coupon: new(500.0)}), quoted)
	refuses(t, "q.csv", plain, withRate(Options{Quote: Quoted}), "--coupon")
	refuses(t, "q.csv", "Name,Upfront 1Y,Upfront 5Y\nAcme,0.3,0.6", withRate(Options{Coupon: new(100.0)}), "0.3 points or 30 points", "--units")
	file, err := open(t, "q.csv", plain, withRate(Options{Coupon: new(100.0)}))
	wt.Must(t, err)
	has(t, fmt.Sprint(file.Warnings), "--quote")
}
