package quotes

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// role is what a column holds, going by its heading.
type role uint8

const (
	roleUnknown  role = iota
	roleName          // names the credit
	roleContract      // tells a name's contracts apart
	roleDetail        // describes the name, and may change over time
	roleDate
	roleRate
	roleRecovery
	roleCoupon
	roleKind
	roleUnit
	roleTenor
	roleYears
	roleMaturity
	roleAttach
	roleDetach
	roleTranche
	roleBidAsk
)

// roles has the letters of the headings that are known.
var roles = func() map[string]role {
	known := map[string]role{}
	for r, headings := range map[role]string{
		roleName: "name names ticker shortname longname entity entityname referenceentity refentity issuer issuername company companyname " +
			"credit obligor counterparty borrower reference security symbol sovereign red redcode isin cusip",
		roleContract: "tier seniority rank ranking subordination lien debttype ccy currency docclause doc restructuring clause series version index indexname contributor",
		roleDetail:   "rating sector industry region country",
		roleDate:     "date dates tradedate asof asofdate valuationdate valuedate quotedate pricingdate pricedate closedate businessdate cob cobdate datum timestamp datetime",
		roleRate:     "rate interestrate riskfreerate riskfree discountrate zerorate ir rf rfr",
		roleRecovery: "recovery recoveryrate rec recrate recov recovrate rr assumedrecovery realrecovery cdsrealrecovery cdsassumedrecovery " +
			"cdsrecovery marketrecovery expectedrecovery recoveryassumption",
		roleCoupon:   "coupon cpn runningcoupon fixedcoupon couponrate standardcoupon",
		roleKind:     "quotekind quotetype quoteconvention",
		roleTenor:    "tenor tenors term bucket pillar cdstenor maturitylabel tenoryears tenory tenormonths tenorm termyears termmonths months",
		roleYears:    "years yrs maturityyears maturityy",
		roleMaturity: "maturity maturities mat maturitydate maturitydateassumed maturitymonths expiry enddate",
		roleAttach:   "attach attachment attachmentpoint attachpoint att ap lower",
		roleDetach:   "detach detachment detachmentpoint detachpoint det dp upper",
		roleTranche:  "tranche",
		roleBidAsk:   "bidask bidoffer bidaskspread bidofferspread bidaskwidth width",
	} {
		for heading := range strings.FieldsSeq(headings) {
			known[heading] = r
		}
	}
	return known
}()

// heading is what the cells over a column say.
type heading struct {
	text  string  // as it is written
	words string  // its letters in lower case, less any tenor and unit
	group string  // the text over it in a header of two rows
	tenor float64 // in years; 0 if it has none
	bare  bool    // the tenor is a number with no Y or M
	unit  Unit
	role  role
}

var (
	tenorPattern = regexp.MustCompile(`(\d*[.,]?\d+)[\s_-]*(?:(years?|yrs?|y)(?:\s*(\d+)\s*m\b)?|months?|mths?|mos?|m)`)
	bareTenor    = regexp.MustCompile(`^([\pL\s_]*)(\d*[.,]?\d+)\s*$`)
	unitPattern  = regexp.MustCompile(`(?:\bin\s+)?(?:%|\b(?:bps?|basis\s+points?|pct|per\s?cent(?:age)?|points|pts|decimals?|fractions?)\b)`)
	joinedUnit   = regexp.MustCompile(`\B(Bps?|Pct|Percent)$`) // as in SpreadBps
	// quoteWords are all that a heading of quotes may say. Rating5y is no quote.
	quoteWords = regexp.MustCompile(`^(spreads?|sprd|spd|cds|par|running|premium|quoted|quotes?|conv(entional)?|upfronts?(fee)?|puf|uf|` +
		`mid|bid|ask|offer|px|last|close|level|value|senior|snr|years?|y)*$`)
)

// fold makes text comparable: in lower case, with plain digits and spaces.
func fold(text string) string { return strings.ToLower(norm.NFKC.String(text)) }

func letters(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

func parseHeading(text string) heading {
	const longest = 80 // longer text is a title or a note
	h := heading{text: text}
	if len(text) > longest {
		h.words = letters(text)
		return h
	}
	rest := strings.ReplaceAll(fold(joinedUnit.ReplaceAllString(text, " $1")), "_", " ")
	if match := tenorPattern.FindStringSubmatch(rest); match != nil {
		h.tenor, rest = tenorOf(match), strings.Replace(rest, match[0], " ", 1)
	}
	if unit := unitPattern.FindString(rest); unit != "" {
		h.unit, rest = unitNamed(unit), unitPattern.ReplaceAllString(rest, " ")
	}
	if h.words = letters(rest); h.tenor > 0 && (tenorPattern.MatchString(rest) || strings.Contains(rest, "+/-") || strings.Contains(rest, "±")) {
		h.words += "change" // as in 5Y/10Y or 5Y +/-
	}
	if match := bareTenor.FindStringSubmatch(strings.Trim(rest, " ()[]")); match != nil && h.tenor == 0 && h.isQuote() {
		if years := decimalOf(match[2]); slices.Contains(standardTenors, years) && !strings.HasSuffix(text, "%") {
			h.tenor, h.bare = years, true
		}
	}
	if h.tenor == 0 {
		h.role = roles[h.words]
	}
	return h
}

// standardTenors are the numbers that may head a column with no Y after them.
var standardTenors = []float64{0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50}

func decimalOf(digits string) float64 {
	x, _ := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	return x
}

// tenorOf returns the years of a match of tenorPattern.
func tenorOf(match []string) float64 {
	if match[2] == "" {
		return decimalOf(match[1]) / 12
	}
	return (12*decimalOf(match[1]) + decimalOf(match[3])) / 12
}

// isQuote reports whether the heading says nothing that a quote's would not.
func (h heading) isQuote() bool { return quoteWords.MatchString(h.words) }

// parseHeadings reads a row. A date or a percentage is no heading.
func parseHeadings(cells []grid.Cell) []heading {
	headings := make([]heading, len(cells))
	for col, cell := range cells {
		if cell.Kind == grid.Text || cell.Kind == grid.Number {
			headings[col] = parseHeading(cell.String())
		}
	}
	return headings
}

// inMonths reports whether a heading says that tenors with no unit are months.
func (h heading) inMonths() bool { return strings.HasSuffix(h.words, "months") || h.words == "tenorm" }

// parseHeader is parseHeadings for a row that may be a header. Its plain
// numbers are months if one of its headings, or a lone one above, is such as Tenor (months).
func parseHeader(cells, above []grid.Cell) []heading {
	headings := parseHeadings(cells)
	inMonths := func(h heading) bool { return h.role != roleUnknown && h.inMonths() }
	at := slices.IndexFunc(above, isFilled)
	if titled := at >= 0 && !anyFilled(above[at+1:]) && inMonths(parseHeading(above[at].Text)); !titled && !slices.ContainsFunc(headings, inMonths) {
		return headings
	}
	for col, h := range headings {
		if months, err := strconv.Atoi(h.text); err == nil && months > 0 && months <= 12*longestTenor {
			headings[col] = heading{text: h.text, tenor: float64(months) / 12, bare: true}
		}
	}
	return headings
}

// longestTenor is in years.
const longestTenor = 50

// columnOf returns the first column with one of the roles, which are in order
// of preference, or -1.
func columnOf(headings []heading, wanted ...role) int {
	for _, r := range wanted {
		if col := slices.IndexFunc(headings, func(h heading) bool { return h.role == r }); col >= 0 {
			return col
		}
	}
	return -1
}
