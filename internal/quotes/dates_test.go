package quotes

import (
	"fmt"
	"testing"
)

const datedAcme = "Acme, 2024-05-14 r=0.03 R=0.4 5Y=54"

func TestDateSpellings(t *testing.T) {
	for _, date := range []string{
		"2024-05-14", "2024/5/14", "2024.05.14", "20240514", "45426", "45426.75", "2024-05-14T17:30:00Z", "2024-05-14 00:00:00",
		"14-MAY-24", "14 May 2024", "14May2024", "14MAY24", "May 14, 2024", "Tuesday, 14th May 2024", "14.05.2024", "14.5.24",
		"14/05/2024", "5/14/2024", "5/14/24 5:30 PM", "14-05-2024", "2024年5月14日",
	} {
		reads(t, "q.csv", "Name\tDate\t5Y\nAcme\t"+date+"\t54", withRate(Options{ISDA: true}), datedAcme)
	}
	for _, date := range []string{"31/02/2024", "May 2024", "1234567", "2024-13-01", "soon", "7"} {
		reads(t, "q.csv", "Name\tDate\t5Y\nAcme\t"+date+"\t54", withRate(Options{ISDA: true}), fmt.Sprintf("Acme: B2 is %q; give a date, such as 2024-05-14", date))
	}
}

func TestDateCellsInBothCalendars(t *testing.T) {
	for from1904, serial := range map[bool]int{false: 45426, true: 45426 - 1462} {
		sheet := testSheet{name: "Q", rows: []row{{"Name", "Date", "5Y"}, {"Acme", may14, 54}, {"Acme", serial, 54}}}
		reads(t, "q.xlsx", workbookOf(t, from1904, sheet), withRate(Options{ISDA: true}), datedAcme+"\n"+datedAcme)
	}
}

func TestOrderOfDayAndMonth(t *testing.T) {
	const doubtful = "Name,Date,5Y\nAcme,05/06/2024,54\n"
	refuses(t, "q.csv", doubtful, withRate(Options{ISDA: true}), "B2", "2024-06-05 or 2024-05-06", "--dates")
	refuses(t, "q.csv", doubtful+"Acme,13/06/2024,54\nAcme,06/14/2024,54", withRate(Options{Smooth: true}), "--dates")
	reads(t, "q.csv", doubtful, withRate(Options{ISDA: true, DateOrder: DayFirst}), "Acme, 2024-06-05 r=0.03 R=0.4 5Y=54")
	reads(t, "q.csv", doubtful+"Acme,05/14/2024,54", withRate(Options{ISDA: true}), "Acme, 2024-05-06 r=0.03 R=0.4 5Y=54\n"+datedAcme)

	// Where no number depends on them, the dates are only left as they are.
	file := reads(t, "q.csv", doubtful, withRate(Options{}), "Acme r=0.03 R=0.4 5Y=54")
	has(t, fmt.Sprint(file.Warnings, file.Tables[0].Curves[0].Labels), "--dates", "05/06/2024]")
}

func TestAYearThatMayBeFirstOrLast(t *testing.T) {
	const doubtful = "Name,Date,5Y\nAcme,24-05-14,54\n"
	refuses(t, "q.csv", doubtful, withRate(Options{ISDA: true}), "B2", "--dates ymd")
	warns(t, doubtful, withRate(Options{}), "Acme r=0.03 R=0.4 5Y=54", "left as text")
	reads(t, "q.csv", doubtful, withRate(Options{ISDA: true, DateOrder: YearFirst}), datedAcme)
	reads(t, "q.csv", doubtful, withRate(Options{ISDA: true, DateOrder: DayFirst}), "Acme, 2014-05-24 r=0.03 R=0.4 5Y=54")
	reads(t, "q.csv", "Name,Date,5Y\nAcme,14-05-99,54", withRate(Options{ISDA: true}), "Acme, 1999-05-14 r=0.03 R=0.4 5Y=54")
}

func TestTheTradeDateComesBeforeOtherDates(t *testing.T) {
	reads(t, "q.csv", "Name,Value date,Trade date,5Y\nAcme,2024-05-17,2024-05-14,54", withRate(Options{ISDA: true}), datedAcme)
}

func TestFlagsThatNeedDates(t *testing.T) {
	refuses(t, "q.csv", "Name,5Y\nAcme,54", withRate(Options{ISDA: true}), "--trade-date")
	refuses(t, "q.csv", "Name,5Y\nAcme,54", withRate(Options{Smooth: true}), "--smooth", "Date")
}
