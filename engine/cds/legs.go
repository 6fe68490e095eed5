package cds

import "math"

// Legs is the value of a contract's two sides on the trade date.
type Legs struct {
	// Protection is the value of the loss paid at default.
	Protection float64
	// Annuity is the clean risky annuity: the value of a coupon of 1 a year,
	// with what has accrued at default, less the rebate of Accrued.
	Annuity float64
	// Accrued is the part of a year's coupon that has accrued at step-in. The
	// seller hands it to the buyer at cash settlement.
	Accrued float64
	// Settlement is the discount factor to cash settlement.
	Settlement float64
}

// ParSpread returns the coupon at which the clean upfront is 0.
func (l Legs) ParSpread() float64 { return l.Protection / l.Annuity }

// Value returns the clean value of the contract to the buyer of protection,
// on the trade date.
func (l Legs) Value(coupon float64) float64 { return l.Protection - coupon*l.Annuity }

// Upfront returns the clean upfront, which is Value at cash settlement.
func (l Legs) Upfront(coupon float64) float64 { return l.Value(coupon) / l.Settlement }

// JumpToDefault returns what the buyer of protection gains if the name defaults
// now: the loss is paid, and the contract's clean value is gone.
func (l Legs) JumpToDefault(coupon, recovery float64) float64 { return 1 - recovery - l.Value(coupon) }

// Quote is the price of one contract: a running spread and a clean upfront. A
// par spread has no upfront.
type Quote struct {
	Maturity float64 // years; see Calendar.Maturity
	Spread   float64 // the par spread, or the coupon that goes with Upfront
	Upfront  float64
}

// Miss returns by how much legs overprice the quote, as a running spread. For
// a par spread that is the model's less the market's.
func (q Quote) Miss(l Legs) float64 {
	return (l.Protection-q.Upfront*l.Settlement)/l.Annuity - q.Spread
}

// piece is a stretch of a contract with one forward rate, inside one coupon
// period. Every integral is a sum over pieces.
type piece struct {
	start, end float64
	forward    float64
	// accrued is the coupon owed at a default at start, for a coupon rate of
	// 1. It is 0 only where the premium is paid continuously.
	accrued float64
	// coupon is the value at end of what is paid for surviving to end.
	coupon float64
}

const (
	// accrualSpeed is the growth of piece.accrued in a year.
	accrualSpeed = daysPerYear / accrualDays
	// halfDayBias is the ISDA model's allowance for default at midday.
	halfDayBias = 0.5
	// usualPieces is enough for ten years, and small enough for the stack.
	usualPieces = 64
)

func (p piece) continuous() bool { return p.accrued == 0 }

// split cuts p at a time inside it.
func (p piece) split(t float64) (first, second piece) {
	first, second = p, p
	first.end, first.coupon = t, 0
	second.start = t
	if !p.continuous() {
		second.accrued += (t - p.start) * accrualSpeed
	}
	return first, second
}

// sums are the two integrals behind Legs.
type sums struct {
	defaults float64 // the value of 1 paid at default
	premium  float64 // the value of a coupon of 1, before any rebate
}

func (s *sums) add(weight float64, t sums) {
	s.defaults += weight * t.defaults
	s.premium += weight * t.premium
}

// terms turn a contract's sums into its legs.
type terms struct{ loss, accrued, settlement float64 }

func (t terms) legs(s sums) Legs {
	return Legs{t.loss * s.defaults, s.premium - t.accrued*t.settlement, t.accrued, t.settlement}
}

// resolve appends the pieces of the contract that ends at maturity, cut at the
// discount curve's pillars and at cuts, which are in increasing order.
func (m Market) resolve(pieces []piece, maturity float64, cuts []float64) ([]piece, terms) {
	if !m.Dated() {
		return m.Discount.appendCut(pieces, piece{end: maturity}, cuts), terms{1 - m.Recovery, 0, 1}
	}
	var buffer [usualPieces]Period
	periods := m.appendSchedule(buffer[:0], m.Date(maturity))
	for _, period := range periods {
		// Curves are read at the end of a day, so a period starts at the end of the day before.
		eve := period.Start - 1
		from := max(eve, m.TradeDate)
		p := piece{start: m.Years(from), end: m.Years(period.End - 1), accrued: (float64(from-eve) + halfDayBias) / accrualDays}
		p.coupon = period.Accrual() * math.Exp(m.Discount.integral(p.end)-m.Discount.integral(m.Years(period.Pay)))
		pieces = m.Discount.appendCut(pieces, p, cuts)
	}
	accrued := float64(m.StepIn()-periods[0].Start) / accrualDays
	return pieces, terms{1 - m.Recovery, accrued, m.Discount.Factor(m.Years(m.CashSettle()))}
}

// appendCut appends the parts of p between d's pillars and cuts, each with its
// forward rate.
func (d Discount) appendCut(pieces []piece, p piece, cuts []float64) []piece {
	for {
		i := segment(d.Times, p.start)
		p.forward = d.forward(i)
		next := p.end
		if i < len(d.Times)-1 {
			next = min(next, d.Times[i])
		}
		if j := after(cuts, p.start); j < len(cuts) {
			next = min(next, cuts[j])
		}
		if next == p.end {
			return append(pieces, p)
		}
		var first piece
		first, p = p.split(next)
		pieces = append(pieces, first)
	}
}

// decay returns e⁻ˣ and the moments eₖ = ∫₀¹ uᵏ e^(−xu) du, for x of either
// sign. Near 0, where the closed forms cancel, all four come from one series.
// e0 and e1 are good to 1e-13, and e2 to 1e-12.
func decay(x float64) (e, e0, e1, e2 float64) {
	if math.Abs(x) > 0.125 {
		e = math.Exp(-x)
		e0 = (1 - e) / x
		e1 = (e0 - e) / x
		return e, e0, e1, (2*e1 - e) / x
	}
	// φₖ = Σ (−x)ⁿ/(n+k)!, and φₖ = 1/k! − x·φₖ₊₁.
	xx := x * x
	phi3 := (1./6 - x*(1./24)) + xx*(1./120-x*(1./720)) +
		xx*xx*((1./5040-x*(1./40320))+xx*(1./362880-x*(1./3628800)))
	phi2 := 0.5 - x*phi3
	e0 = 1 - x*phi2
	return 1 - x*e0, e0, e0 - phi2, e0 - 2*(phi2-phi3)
}
