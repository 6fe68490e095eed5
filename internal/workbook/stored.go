package workbook

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/formula"
	"github.com/levysheet/levysheet/internal/workbook/markup"
)

// storedValue reads the content of a v element, given its cell's type.
func (b *book) storedValue(kind, content []byte) (formula.Value, error) {
	if string(kind) == "str" || string(kind) == "inlineStr" {
		return textValue(content), nil
	}
	if content = bytes.TrimSpace(content); len(content) == 0 {
		return formula.Value{}, nil
	}
	switch string(kind) {
	case "", "n":
		if x, err := strconv.ParseFloat(string(content), 64); err == nil && !math.IsNaN(x) && !math.IsInf(x, 0) {
			return functions.Number(x), nil
		}
	case "s":
		if i, err := strconv.Atoi(string(content)); err == nil && i >= 0 && i < len(b.texts) {
			return functions.Text(b.texts[i]), nil
		}
	case "b":
		if truth, err := strconv.ParseBool(string(content)); err == nil {
			return functions.Bool(truth), nil
		}
	case "e":
		return functions.Error(string(content), ""), nil
	case "d":
		if serial, ok := isoSerial(b.calendar, string(content)); ok {
			return functions.Number(serial), nil
		}
	}
	return formula.Value{}, fmt.Errorf("holds %.40q, which is not a value of its type", content)
}

func textValue(content []byte) formula.Value { return functions.Text(markup.CellText(content)) }

// isoSerial reads a date, a time or both, as strict workbooks store them.
func isoSerial(calendar formula.Calendar, text string) (float64, bool) {
	const day = 24 * time.Hour
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04:05", time.TimeOnly, "T15:04:05"} {
		t, err := time.Parse(layout, strings.TrimSuffix(text, "Z"))
		if err != nil {
			continue
		}
		fraction := float64(t.Sub(t.Truncate(day))) / float64(day)
		if t.Year() == 0 {
			return fraction, true
		}
		serial, _ := calendar.Serial(t) // strict workbooks have no false leap day
		return serial + fraction, true
	}
	return 0, false
}

// isPlaceholder reports whether what is stored beside a formula is no result
// of it. XlsxWriter stores 0, and asks Excel to calculate on opening.
func (b *book) isPlaceholder(v formula.Value) bool {
	return isBlank(v) || b.uncalculated && v.Kind() == functions.KindNumber && v.Number() == 0
}

// identical reports whether two cells would be stored alike.
func identical(a, b formula.Value) bool {
	return a.Kind() == b.Kind() && a.Number() == b.Number() && a.Text() == b.Text()
}

// alike is identical, but for differences beyond the 15 digits that Excel shows.
func alike(a, b formula.Value) bool {
	const unseen = 1e-14
	return a.Kind() == b.Kind() && a.Text() == b.Text() && math.Abs(a.Number()-b.Number()) <= unseen*math.Abs(a.Number())
}
