package tranche

import (
	"math"

	"github.com/levysheet/levysheet/engine/cds"
)

// couponInterval is the years between coupons where there is no trade date.
const couponInterval = 0.25

// schedule holds the dates of a tranche and their discounted weights. Defaults
// within a period count as at its middle.
type schedule struct {
	times   []float64 // at which the notional is observed; the last is the maturity
	periods []period

	accrued    float64 // as in cds.Legs
	settlement float64
}

// period holds present values, for a unit of notional.
type period struct {
	loss   float64 // of a loss in the period
	coupon float64 // of a coupon of 1 a year, if the notional outlasts the period
	broken float64 // of the part of that coupon that is paid if it does not
}

// newSchedule returns quarters that run back from maturity, or the standard
// dates if the market has a trade date.
func newSchedule(m cds.Market, maturity float64) *schedule {
	if m.Dated() {
		return standardSchedule(m, m.Date(maturity))
	}
	const shortestStub = 1e-9 // in quarters
	count := max(int(math.Ceil(maturity/couponInterval-shortestStub)), 1)
	s := &schedule{times: make([]float64, count), periods: make([]period, count), settlement: 1}
	start := 0.0
	for i := range count {
		end := maturity - couponInterval*float64(count-1-i)
		middle := m.Discount.Factor((start + end) / 2)
		s.times[i], s.periods[i] = end, period{middle, (end - start) * m.Discount.Factor(end), (end - start) / 2 * middle}
		start = end
	}
	return s
}

// standardSchedule follows the standard CDS: ACT/360, a full first coupon with
// its accrued part rebated, and half a day's coupon for the day of default.
func standardSchedule(m cds.Market, maturity cds.Date) *schedule {
	const halfDay = 0.5
	coupons := m.Schedule(maturity)
	s := &schedule{
		accrued:    cds.Period{Start: coupons[0].Start, End: m.StepIn()}.Accrual(),
		settlement: m.Discount.Factor(m.Years(m.CashSettle())),
	}
	for _, c := range coupons {
		eve, last := c.Start-1, c.End-1
		from := max(eve, m.TradeDate)
		middle := m.Discount.Factor((m.Years(from) + m.Years(last)) / 2)
		part := (float64(from+last)/2 - float64(eve) + halfDay) / float64(c.End-c.Start)
		s.times = append(s.times, m.Years(last))
		s.periods = append(s.periods, period{middle, c.Accrual() * m.Discount.Factor(m.Years(c.Pay)), part * c.Accrual() * middle})
	}
	return s
}

// runoff is how much of a tranche is expected to be gone by each time of a
// schedule, as fractions of the pool's notional.
type runoff struct{ lost, repaid []float64 }

func newRunoff(s *schedule) runoff {
	store := make([]float64, 2*len(s.times))
	return runoff{store[:len(s.times)], store[len(s.times):]}
}

// legs values the runoff of a tranche of the given width.
func (s *schedule) legs(r runoff, width float64) Legs {
	var protection, premium, lost float64
	outstanding := width
	for i, p := range s.periods {
		left := width - r.lost[i] - r.repaid[i]
		protection += p.loss * (r.lost[i] - lost)
		premium += p.coupon*left + p.broken*(outstanding-left)
		lost, outstanding = r.lost[i], left
	}
	return Legs{
		Legs: cds.Legs{
			Protection: protection / width,
			Annuity:    premium/width - s.accrued*s.settlement,
			Accrued:    s.accrued,
			Settlement: s.settlement,
		},
		ExpectedLoss: lost / width,
	}
}
