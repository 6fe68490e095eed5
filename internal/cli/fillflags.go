package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/levysheet/levysheet/engine/calibrate"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/internal/keyval"
	"github.com/levysheet/levysheet/internal/quotes"
	"github.com/levysheet/levysheet/internal/quotes/fit"
)

// fillFlags are the flags of fill as they are typed, and what parse makes of them.
type fillFlags struct {
	output                       string
	inPlace, formulas            bool
	models, options              []string
	pool, tradeDate              string
	rate, recovery, coupon       string
	quote, units, decimal, dates string

	reading  quotes.Options
	settings fit.Settings
}

func (f *fillFlags) declare(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "write to this .xlsx, .xlsm, .csv or .tsv `file`, or into this folder; - is CSV on standard output")
	flags.BoolVar(&f.inPlace, "in-place", false, "add the results to the workbook itself")
	flags.BoolVar(&f.formulas, "formulas", false, "write live formulas for the add-in, with their values")
	flags.StringSliceVar(&f.models, "model", nil, "`models` to fit and compare, separated by commas (default gamma, and all for tranches)\n"+
		"CDS: "+strings.Join(cds.Models(), ", ")+"\ntranches: "+strings.Join(calibrate.TrancheModels(), ", "))
	flags.StringArrayVar(&f.options, "options", nil, "options of the calibration as `text`, such as \"objective=mae fix=b:5 exact=true\"")
	flags.StringVar(&f.rate, "rate", "", "continuously compounded interest `rate` of every row, such as 0.04 or 4%")
	flags.StringVar(&f.recovery, "recovery", "", "recovery `rate` of every row (default: the file's, or 0.4)")
	flags.StringVar(&f.tradeDate, "trade-date", "", "price standard ISDA contracts traded on this `date`, such as 2024-05-14")
	flags.BoolVar(&f.reading.ISDA, "isda", false, "price standard ISDA contracts traded on each row's date")
	flags.BoolVar(&f.reading.Smooth, "smooth", false, "steady the parameters: each name's last curve is the prior of its next")
	flags.StringVar(&f.quote, "quote", "", "`kind` of quote: par, quoted or upfront (default: from the headings, or par)")
	flags.StringVar(&f.coupon, "coupon", "", "coupon in `bp` of quoted spreads and upfronts, such as 100")
	flags.StringVar(&f.pool, "pool", "", "`curve` of the names under tranches (default: from the 0-100% rows)")
	flags.StringArrayVar(&f.reading.Sheets, "sheet", nil, "read only the sheet of this `name`; may be repeated")
	flags.StringVar(&f.reading.Columns, "columns", "", "a `word` in the headings of the columns that hold the quotes")
	flags.StringVar(&f.units, "units", "", "`unit` of the quotes: bp, percent or decimal")
	flags.StringVar(&f.decimal, "decimal", "", "decimal `mark` of numbers in text: point or comma")
	flags.StringVar(&f.dates, "dates", "", "`order` of dates such as 05/06/2024: dmy, mdy or ymd")
	flags.StringVar(&f.reading.Encoding, "encoding", "", "`encoding` of a text file that is not Unicode, such as cp1251")
}

func (f *fillFlags) parse() error {
	var faults [9]error
	r := &f.reading
	f.settings, faults[0] = fit.ParseSettings(f.models, strings.Join(f.options, " "))
	f.settings.Smooth, f.settings.Pool = r.Smooth, f.pool
	r.Rate, faults[1] = numberFlag("--rate", f.rate, "a fraction, such as 0.04 or 4%", func(x float64) bool { return math.Abs(x) < 1 })
	r.Recovery, faults[2] = numberFlag("--recovery", f.recovery, "a fraction below 1, such as 0.4 or 40%", func(x float64) bool { return x >= 0 && x < 1 })
	r.Coupon, faults[3] = numberFlag("--coupon", strings.TrimSuffix(f.coupon, "bp"), "basis points, such as 100 or 500", func(x float64) bool { return x == 0 || x >= 10 })
	r.Quote, faults[4] = choiceFlag("--quote", f.quote, quotes.Par, quotes.Quoted, quotes.Upfront)
	r.Units, faults[5] = choiceFlag("--units", cmp.Or(unitAliases[strings.ToLower(f.units)], f.units), quotes.BasisPoints, quotes.Percent, quotes.Decimal)
	r.DateOrder, faults[6] = choiceFlag("--dates", f.dates, quotes.DayFirst, quotes.MonthFirst, quotes.YearFirst)
	f.decimal, faults[7] = choiceFlag("--decimal", f.decimal, "point", "comma")
	r.Decimal = map[string]byte{"point": '.', "comma": ','}[f.decimal]
	if f.tradeDate != "" {
		if r.TradeDate, faults[8] = cds.ParseDate(f.tradeDate); faults[8] != nil {
			return fmt.Errorf("--trade-date: %w", faults[8])
		}
	}
	if f.inPlace && f.output != "" {
		return errors.New("--in-place and -o name two outputs; give one")
	}
	return cmp.Or(faults[:]...)
}

var unitAliases = map[string]string{"bps": "bp", "%": "percent", "pct": "percent", "points": "percent", "decimals": "decimal", "fraction": "decimal"}

// numberFlag returns nil for a flag that was not given.
func numberFlag(flag, text, cure string, valid func(float64) bool) (*float64, error) {
	if text == "" {
		return nil, nil
	}
	x, err := keyval.Number(text)
	if err != nil || !valid(x) {
		return nil, fmt.Errorf("%s is %s; give %s", flag, keyval.Quote(text), cure)
	}
	return &x, nil
}

// choiceFlag returns "" for a flag that was not given.
func choiceFlag[T ~string](flag, text string, choices ...T) (T, error) {
	if text == "" {
		return "", nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	at, err := keyval.Choose(flag, text, names)
	return choices[at], err
}

// contract says what the curves price.
func (f *fillFlags) contract() string {
	switch {
	case f.reading.TradeDate != 0:
		return "standard ISDA, traded on " + f.reading.TradeDate.String()
	case f.reading.ISDA:
		return "standard ISDA, traded on each row's date"
	}
	return "no trade date, so times are plain years; --isda or --trade-date gives standard ISDA contracts"
}
