package fit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/levysheet/levysheet/engine/calibrate"
	"github.com/levysheet/levysheet/engine/cds"
	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/keyval"
)

// The functions that calibrate.
const (
	CalibrateCurve    = "CALIBRATE_CURVE"
	CalibrateTranches = "CALIBRATE_TRANCHES"
	BaseCorrelation   = "BASE_CORRELATION"
)

// Settings are the flags that bear on calibration.
type Settings struct {
	CurveModels, TrancheModels []string
	Options                    []keyval.Pair
	Smooth                     bool   // each name's last curve is the prior of its next
	Pool                       string // a curve, in place of the index quotes
}

// flagFor has the options that fill sets itself.
var flagFor = map[string]string{"trade_date": "--trade-date", "quote": "--quote", "coupon": "--coupon", "prior": "--smooth"}

// ParseSettings reads the names of models and the text of options.
func ParseSettings(models []string, options string) (s Settings, err error) {
	known := slices.Concat(cds.Models(), calibrate.TrancheModels())
	for _, name := range models {
		at, err := keyval.Choose("--model", name, known)
		if err != nil {
			return s, err
		}
		list := &s.CurveModels
		if at >= len(cds.Models()) {
			list = &s.TrancheModels
		}
		if !slices.Contains(*list, known[at]) {
			*list = append(*list, known[at])
		}
	}
	if s.Options, err = keyval.Parse(options); err != nil {
		return s, fmt.Errorf("--options: %w", err)
	}
	keys := slices.DeleteFunc(slices.Concat(optionKeys(CalibrateCurve), optionKeys(CalibrateTranches)), func(key string) bool {
		return key == "output" || key == "rate_type" || flagFor[key] != ""
	})
	for i, pair := range s.Options {
		if flag := flagFor[strings.ToLower(pair.Key)]; flag != "" {
			return s, fmt.Errorf("--options has %s; give %s instead", pair.Key, flag)
		}
		at, err := keyval.Choose("option", pair.Key, keys)
		if err != nil {
			return s, err
		}
		s.Options[i].Key = keys[at]
	}
	return s, nil
}

func optionKeys(function string) (keys []string) {
	f, _ := functions.Lookup(function)
	for _, option := range f.Options {
		keys = append(keys, option.Key)
	}
	return keys
}

// calendarKeys are the options that go in the curve of a pool.
var calendarKeys = []string{"roll", "holidays"}

// check refuses settings that mean nothing to the tables, and fills in the default models.
func (s *Settings) check(curves, tranches bool) error {
	switch {
	case !tranches && len(s.CurveModels) == 0 && len(s.TrancheModels) > 0:
		return fmt.Errorf("%s is a model of tranches, but the quotes are of CDS; give one of %s", s.TrancheModels[0], strings.Join(cds.Models(), ", "))
	case !curves && len(s.TrancheModels) == 0 && len(s.CurveModels) > 0:
		return fmt.Errorf("%s is a model of one name, but the quotes are of tranches; give one of %s", s.CurveModels[0], strings.Join(calibrate.TrancheModels(), ", "))
	case s.Smooth && (!curves || slices.Equal(s.CurveModels, []string{cds.HazardModel})):
		return errors.New("--smooth steadies the parameters of a Lévy model of CDS quotes; give such a model, or leave it out")
	case s.Pool != "" && !tranches:
		return errors.New("--pool is for tranche quotes, and there are none; leave it out")
	}
	for _, pair := range s.Options {
		used := curves && slices.Contains(optionKeys(CalibrateCurve), pair.Key) ||
			tranches && slices.Contains(slices.Concat(optionKeys(CalibrateTranches), calendarKeys), pair.Key)
		if !used {
			return fmt.Errorf("option %s means nothing to this kind of quote; leave it out", pair.Key)
		}
	}
	if len(s.CurveModels) == 0 {
		s.CurveModels = []string{"gamma"}
	}
	if len(s.TrancheModels) == 0 {
		s.TrancheModels = calibrate.TrancheModels()
	}
	return nil
}

// OptionsOf writes those of the options that a function takes.
func (s *Settings) OptionsOf(function string) string { return s.optionText(optionKeys(function)) }

func (s *Settings) optionText(keys []string) string {
	var text []string
	for _, pair := range s.Options {
		if slices.Contains(keys, pair.Key) {
			text = append(text, pair.Key+"="+strings.Join(strings.Fields(pair.Value), ""))
		}
	}
	return strings.Join(text, " ")
}

// Join puts together the pieces of option text that are not empty.
func Join(options ...string) string {
	return strings.Join(slices.DeleteFunc(options, func(text string) bool { return text == "" }), " ")
}
