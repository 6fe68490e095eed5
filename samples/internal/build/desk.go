package main

import (
	"fmt"
	"io"
	"time"
)

// writeDesk writes a trader's workbook, which uses every function.
func writeDesk(w io.Writer) error {
	d := newDeskBook()
	curvesSheet(d.sheet("Curves", 24, 11, 11, 11, 11, 11, 11, 11, 11, 2, 80))
	tradesSheet(d.sheet("Trades", 17, 14, 13, 14, 13, 12, 12, 13, 13, 13))
	tranchesSheet(d.sheet("Tranches", 14, 11, 11, 13, 14, 2, 2, 12, 13, 15, 14))
	return d.write(w)
}

func curvesSheet(s deskSheet) {
	s.title("Credit curves", "Blue cells are inputs. Quotes of 9 December 2011, from Hao, Li and Shimizu, "+
		"Finite-time survival probability and credit default swaps pricing under geometric Lévy markets.")
	s.input(4, "Trade date", "TradeDate", time.Date(2011, time.December, 9, 0, 0, 0, 0, time.UTC), asDate)
	s.input(5, "Interest rate", "Rate", 0.01, asPercent)
	s.input(6, "Recovery", "Recovery", 0.4, asPercent)
	s.input(7, "Model", "Model", "gamma", asWord)

	tenors := []any{"1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"}
	quotes := [][]any{
		{"Wal-Mart", 17, 26, 34, 46, 54, 63, 75},
		{"UPS", 20, 28, 37, 48, 54, 63, 73},
		{"IBM", 15, 20, 28, 35, 43, 56, 68},
		{"Cisco", 33, 53, 70, 88, 106, 130, 149},
		{"Honeywell", 15, 22, 31, 41, 47, 55, 65},
	}
	s.name("Tenors", "$B$9:$H$9")
	s.name("Issuers", "$A$10:$A$14")
	s.name("Spreads", "$B$10:$H$14")
	s.name("Fitted", "$K$10:$K$14")
	s.headings("A9", "Market spread (bp)", tenors...)
	s.put("I9", asRightHeading, "RMSE (bp)")
	s.headings("K9", "Curve")
	s.headings("A16", "Model spread (bp)", tenors...)
	s.headings("A23", "Survival probability", tenors...)
	for i, quote := range quotes {
		row := 10 + i
		s.put(at("A", row), asText.typed(), quote[0])
		s.put(at("B", row), asWhole.typed(), quote[1:]...)
		s.put(at("I", row), asDecimal, fmt.Sprintf(`=CREDIT.CURVE_INFO(K%d,"rmse_bp")`, row))
		s.put(at("K", row), asNote, fmt.Sprintf(`=CREDIT.CALIBRATE_CURVE(Model,Tenors,B%d:H%[1]d,Rate,Recovery,"trade_date="&TEXT(TradeDate,"yyyy-mm-dd"))`, row))
		s.put(at("A", row+7), asText, at("=A", row))
		s.spill(at("B", row+7), at("H", row+7), asDecimal, fmt.Sprintf("=CREDIT.CDS_PARSPREAD(K%d,Tenors)", row))
		s.put(at("A", row+14), asText, at("=A", row))
		s.spill(at("B", row+14), at("H", row+14), asPercent, fmt.Sprintf("=CREDIT.LEVY_SURV(K%d,Tenors)", row))
	}

	s.headings("A30", "A curve from parameters", "a", "b", "5Y (bp)")
	s.headings("K30", "Curve")
	s.put("A31", asText.typed(), "gamma")
	s.put("B31", asFine.typed(), 1.0723, 5.7763)
	s.put("D31", asDecimal, "=CREDIT.CDS_PARSPREAD(K31,5)")
	s.put("K31", asNote, "=CREDIT.LEVY_CURVE(A31,B31:C31,Rate,Recovery)")
}

func tradesSheet(s deskSheet) {
	s.title("CDS trades", "An illustrative book. A positive notional is protection bought. Upfronts follow the ISDA standard model; values come from the fitted curves.")
	s.headings("A4", "Name", "Tenor", "Coupon (bp)", "Notional", "Maturity", "Quote (bp)", "Upfront", "Implied (bp)", "Value", "Default P&L")
	for i, trade := range [][]any{
		{"Wal-Mart", "5Y", 100, 10e6}, {"Cisco", "5Y", 100, -5e6}, {"IBM", "7Y", 100, 10e6}, {"Honeywell", "3Y", 100, -15e6}, {"UPS", "10Y", 100, 5e6},
	} {
		row := 5 + i
		formula := func(col string, style deskStyle, text string) { s.put(at(col, row), style, fmt.Sprintf(text, row)) }
		s.put(at("A", row), asText.typed(), trade[0])
		s.put(at("B", row), asWhole.typed(), trade[1:]...)
		formula("E", asDate, "=CREDIT.CDS_MATURITY(TradeDate,B%d)")
		formula("F", asDecimal, "=INDEX(Spreads,MATCH(A%d,Issuers,0),MATCH(B%[1]d,Tenors,0))")
		formula("G", asPercent, "=CREDIT.CDS_UPFRONT(TradeDate,E%d,C%[1]d,F%[1]d,Rate,Recovery)")
		formula("H", asDecimal, "=CREDIT.CDS_QUOTEDSPREAD(TradeDate,E%d,C%[1]d,G%[1]d,Rate,Recovery)")
		formula("I", asWhole, `=CREDIT.CDS_VALUE(INDEX(Fitted,MATCH(A%d,Issuers,0)),E%[1]d,C%[1]d,D%[1]d,"output=value")`)
		formula("J", asWhole, `=CREDIT.CDS_VALUE(INDEX(Fitted,MATCH(A%d,Issuers,0)),E%[1]d,C%[1]d,D%[1]d,"output=jump_to_default")`)
	}
	s.put("A10", asText.total(), "Total")
	s.put("B10", asWhole.total(), nil, nil, "=SUM(D5:D9)", nil, nil, nil, nil, "=SUM(I5:I9)", nil)

	s.put("A12", asSection, `="Risk of the "&A5&" trade"`)
	s.spill("A13", "B25", asWhole, `=INDEX(CREDIT.CDS_RISK("hazard",Tenors,INDEX(Spreads,MATCH(A5,Issuers,0),0),Rate,E5,C5,D5,Recovery,`+
		`"trade_date="&TEXT(TradeDate,"yyyy-mm-dd")),_xlfn.SEQUENCE(13),{1,2})`)
	s.style("A13", "A25", asText)
	s.style("B14", "B14", asPercent)

	s.put("D12", asSection, "Its coupons")
	s.spill("D13", "F60", asDate, "=CREDIT.CDS_CASHFLOWS(TradeDate,E5,C5,D5)")
	s.style("G14", "H60", asWhole)
	s.style("D13", "H13", asRightHeading)
}

func tranchesSheet(s deskSheet) {
	s.title("Index tranches", "CDX.NA.IG7 on 2 October 2006, from Balakrishna, Lévy Subordinator Model of Default Dependency. The 0-100% row is the index.")
	s.input(4, "Interest rate", "IndexRate", 0.05, asPercent)
	s.input(5, "Recovery", "IndexRecovery", 0.4, asPercent)
	s.input(6, "Years", "Years", 5.2192, asDecimal)

	s.name("TrancheQuotes", "$A$9:$E$14")
	s.put("A8", asRightHeading, "Years", "Attach", "Detach", "Upfront", "Running (bp)")
	s.put("H8", asRightHeading, "Fair (bp)", "Upfront", "Gaussian (bp)", "Delta")
	for i, quote := range [][]any{
		{0, 0.03, 0.305, 500}, {0.03, 0.07, nil, 102}, {0.07, 0.1, nil, 22.5}, {0.1, 0.15, nil, 10.25}, {0.15, 0.3, nil, 5}, {0, 1, nil, 40},
	} {
		row := 9 + i
		formula := func(col string, style deskStyle, text string) { s.put(at(col, row), style, fmt.Sprintf(text, row)) }
		s.put(at("A", row), asDecimal, "=Years")
		s.put(at("B", row), asPercent.typed(), quote[:3]...)
		s.put(at("E", row), asDecimal.typed(), quote[3])
		formula("H", asDecimal, "=CREDIT.TRANCHE_SPREAD($B$17,$B$16,B%d,C%[1]d,A%[1]d)")
		formula("I", asPercent, `=CREDIT.TRANCHE_VALUE($B$17,$B$16,B%d,C%[1]d,A%[1]d,E%[1]d,"output=upfront")`)
		formula("J", asDecimal, "=CREDIT.TRANCHE_SPREAD($B$19,$B$16,B%d,C%[1]d,A%[1]d)")
		formula("K", asDecimal, `=CREDIT.TRANCHE_VALUE($B$17,$B$16,B%d,C%[1]d,A%[1]d,E%[1]d,"output=delta")`)
	}
	s.put("A16", asText, "Pool")
	s.put("B16", asNote, `=CREDIT.BASE_CORRELATION("index rate="&IndexRate&" recovery="&IndexRecovery,TrancheQuotes,"output=pool")`)
	s.put("A17", asText, "Fitted model")
	s.put("B17", asNote, `=CREDIT.CALIBRATE_TRANCHES("subordinator",B16,TrancheQuotes)`)
	s.input(18, "Correlation", "Correlation", 0.15, asPercent)
	s.put("A19", asText, "Gaussian")
	s.put("B19", asNote, `=CREDIT.TRANCHE_MODEL("gaussian",Correlation)`)

	s.put("A21", asSection, "Base correlations")
	s.spill("A22", "D27", asPercent, "=CREDIT.BASE_CORRELATION(B16,TrancheQuotes)")
	s.style("A23", "A27", asDecimal)
	s.style("E23", "E27", asWord)
	s.style("A22", "E22", asRightHeading)

	s.put("H21", asSection, "The pool's loss under the fitted model")
	s.spill("H22", "K28", asPercent, "=CREDIT.LOSS_DISTRIBUTION(B17,B16,Years,C9:C14)")
	s.style("H22", "K22", asRightHeading)
}
