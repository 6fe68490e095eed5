package cds

import (
	"strings"
	"testing"
	"time"
)

func day(tb testing.TB, text string) Date {
	tb.Helper()
	d, err := ParseDate(text)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func TestDatesAgreeWithTheTimePackage(t *testing.T) {
	if got := NewDate(2000, time.January, 1); got != 36526 {
		t.Errorf("1 January 2000 is day %d; spreadsheets have 36526", got)
	}
	if firstSemiannualTrade.String() != "2015-12-20" {
		t.Errorf("the semiannual roll starts on %v", firstSemiannualTrade)
	}
	for d := MinDate; d <= MaxDate; d++ {
		when := d.Time()
		if weekend := when.Weekday() == time.Saturday || when.Weekday() == time.Sunday; d.weekend() != weekend {
			t.Fatalf("%v is a %v", d, when.Weekday())
		}
		if when.Day() == 20 && month(12*when.Year()+int(when.Month())-1).twentieth() != d {
			t.Fatalf("the twentieth of its month is not %v", d)
		}
	}
}

func TestStandardMaturities(t *testing.T) {
	for _, c := range []struct {
		trade string
		roll  Roll
		tenor float64
		want  string
	}{
		{"2016-03-20", "", 0.25, "2016-09-20"},
		{"2016-06-20", "", 0.25, "2016-09-20"},
		{"2016-03-20", "", 0.75, "2017-03-20"},
		{"2016-06-20", "", 0.75, "2017-03-20"},
		{"2016-03-19", "", 5, "2020-12-20"},
		{"2016-09-19", "", 5, "2021-06-20"},
		{"2016-09-20", "", 5, "2021-12-20"},
		{"2015-12-19", "", 5, "2020-12-20"},
		{"2015-12-20", "", 5, "2020-12-20"},
		{"2015-12-20", Quarterly, 5, "2021-03-20"},
		{"2009-06-19", "", 5, "2014-06-20"},
		{"2009-06-20", "", 5, "2014-09-20"},
		{"2009-06-20", Semiannual, 5, "2014-06-20"},
		{"2024-05-14", "", 0, "2024-06-20"},
	} {
		calendar := Calendar{TradeDate: day(t, c.trade), Roll: c.roll}
		maturity, err := calendar.Maturity(c.tenor)
		if got := calendar.Date(maturity).String(); err != nil || got != c.want {
			t.Errorf("%+v: got %s, %v", c, got, err)
		}
	}
	for tenor, want := range map[float64]string{0: "not after the trade date", 0.1: "multiple of 3 months", -1: "give 0 to 100"} {
		if _, err := (Calendar{TradeDate: day(t, "2024-07-01")}).Maturity(tenor); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("tenor %g: got %v, want %q", tenor, err, want)
		}
	}
}

func TestFridaysBeforeAWeekendCouponDate(t *testing.T) {
	for trade, want := range map[string]Date{"2009-06-19": 92, "2010-03-19": 89} {
		c := Calendar{TradeDate: day(t, trade)}
		if got := c.StepIn() - c.Schedule(day(t, "2014-06-20"))[0].Start; got != want {
			t.Errorf("%s accrues %d days, want %d", trade, got, want)
		}
	}
}

func TestSaturdayMaturityPaysOnMonday(t *testing.T) {
	periods := Calendar{TradeDate: day(t, "2009-05-21")}.Schedule(day(t, "2010-03-20"))
	want := Period{day(t, "2009-12-21"), day(t, "2010-03-21"), day(t, "2010-03-22")}
	if len(periods) != 4 || periods[3] != want {
		t.Errorf("got %v, want four periods ending in %v", periods, want)
	}
}

func TestHolidaysMovePaymentsButNotMaturity(t *testing.T) {
	c := Calendar{TradeDate: day(t, "2022-05-26"), Holidays: []Date{day(t, "2022-05-30"), day(t, "2022-06-20"), day(t, "2022-12-20")}}
	if got := c.CashSettle().String(); got != "2022-06-01" {
		t.Errorf("cash settles on %s", got)
	}
	periods := c.Schedule(day(t, "2022-12-20"))
	if first, last := periods[0], periods[2]; first.Pay.String() != "2022-06-21" || last.End.String() != "2022-12-21" || last.Pay.String() != "2022-12-21" {
		t.Errorf("got %v", periods)
	}
}

func TestSchedulesCoverEveryDayOnce(t *testing.T) {
	for trade := day(t, "2020-01-01"); trade < day(t, "2021-01-01"); trade++ {
		c := Calendar{TradeDate: trade}
		for maturity := trade + 1; maturity < trade+200; maturity++ {
			periods := c.Schedule(maturity)
			next := periods[0].Start
			if next > c.StepIn() || periods[0].End <= c.StepIn() {
				t.Fatalf("traded %v to %v: %v does not hold step-in", trade, maturity, periods[0])
			}
			for _, p := range periods {
				if p.Start != next || p.End <= p.Start || p.Pay.weekend() {
					t.Fatalf("traded %v to %v: %v", trade, maturity, periods)
				}
				next = p.End
			}
			if next != maturity+1 {
				t.Fatalf("traded %v to %v: ends on %v", trade, maturity, next)
			}
		}
	}
}

func TestParseTenor(t *testing.T) {
	for text, want := range map[string]float64{"5": 5, "5Y": 5, "6m": 0.5, "1y6m": 1.5, "0.5y": 0.5, "73D": 0.2, "120M": 10} {
		if got, err := ParseTenor(text); err != nil || got != want {
			t.Errorf("%q: got %g, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "Y", "5X", "-1Y", "6M1Y", "5Y3", "5%", "5%Y", "NaN", "05/06/2024"} {
		if got, err := ParseTenor(text); err == nil {
			t.Errorf("%q was read as %g", text, got)
		}
	}
}
