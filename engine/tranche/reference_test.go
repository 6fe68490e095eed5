package tranche

import (
	"math"
	"testing"

	"github.com/levysheet/levysheet/internal/reference"
)

func referencePricer(row reference.Row) *Pricer {
	text := row["model"]
	for _, key := range must(Parameters(text)) {
		if row[key] != "" {
			text += " " + key + "=" + row[key]
		}
	}
	names, first, last := 1, 0.0, 0.0
	if row["names"] != "" {
		names = int(row.Float("names"))
	}
	if row["hazard_first"] != "" {
		first, last = row.Float("hazard_first"), row.Float("hazard_last")
	}
	rate, recovery := row.Float("rate"), row.Float("recovery")
	if first == last {
		return pricerOf(text, must(NewUniformPool(flatCurve(first, rate, recovery), names)))
	}
	return pricerOf(text, must(NewPool(spacedNames(names, first, last, rate, recovery))))
}

func TestReferenceRows(t *testing.T) {
	worst := map[string]float64{}
	for _, row := range reference.Table(t, "tranche_reference.csv") {
		group, tolerance := row["model"], 1e-7
		if row["hazard_first"] != row["hazard_last"] {
			group += ", many curves"
		}
		if group == "subordinator, many curves" {
			tolerance = 1e-5
		}
		legs := legsOf(t, referencePricer(row), Tranche{row.Float("attach"), row.Float("detach"), row.Float("maturity")})
		for column, miss := range map[string]float64{
			"expected_loss": relativeError(legs.ExpectedLoss, row.Float("expected_loss")),
			"protection":    relativeError(legs.Protection, row.Float("protection")),
			"annuity":       relativeError(legs.Annuity, row.Float("annuity")),
			"spread_bp":     relativeError(legs.ParSpread()/basisPoint, row.Float("spread_bp")),
			"upfront_500":   10 * math.Abs(legs.Upfront(0.05)-row.Float("upfront_500")),
		} {
			if worst[group] = max(worst[group], miss); !(miss <= tolerance) {
				t.Errorf("%s (%s): %s errs by %.2g", row["id"], group, column, miss)
			}
		}
	}
	for group, miss := range worst {
		t.Logf("%s: largest relative error %.1e", group, miss)
	}
}
