package formula

import "gonum.org/v1/gonum/stat/distuv"

// These are gonum's, because excelize's inverse has only nine digits, and its
// distribution loses the lower tail.
var normalFunctions = map[string]builtin{
	"NORMSDIST":   valued("n", func(_ *evaluation, x []operand) Value { return normal(x[0].Number(), 0, 1, true) }),
	"NORM.S.DIST": valued("nb", func(_ *evaluation, x []operand) Value { return normal(x[0].Number(), 0, 1, x[1].Bool()) }),
	"NORMDIST":    valued("nnnb", anyNormal),
	"NORM.DIST":   valued("nnnb", anyNormal),
	"NORMSINV":    valued("n", normalQuantile),
	"NORM.S.INV":  valued("n", normalQuantile),
	"NORMINV":     valued("nnn", normalQuantile),
	"NORM.INV":    valued("nnn", normalQuantile),
}

func normal(x, mean, deviation float64, cumulative bool) Value {
	switch d := (distuv.Normal{Mu: mean, Sigma: deviation}); {
	case deviation <= 0:
		return errNum
	case cumulative:
		return number(d.CDF(x))
	default:
		return number(d.Prob(x))
	}
}

func anyNormal(_ *evaluation, x []operand) Value {
	return normal(x[0].Number(), x[1].Number(), x[2].Number(), x[3].Bool())
}

func normalQuantile(_ *evaluation, x []operand) Value {
	p, d := x[0].Number(), distuv.UnitNormal
	if len(x) > 1 {
		d.Mu, d.Sigma = x[1].Number(), x[2].Number()
	}
	if p <= 0 || p >= 1 || d.Sigma <= 0 {
		return errNum
	}
	return number(d.Quantile(p))
}
