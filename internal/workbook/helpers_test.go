package workbook

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// halving is a curve whose survival probability is 2^-t, so that expected values need no pricer.
const (
	halving = "hazard h=0.6931471805599453 rate=0"
	survive = "_xldudf_CREDIT_LEVY_SURV"
)

// surv returns a call of ours whose value is 2^-t.
func surv(t string) string { return survive + `("` + halving + `",` + t + ")" }

// outcome is a recalculated workbook.
type outcome struct {
	*Report
	t    *testing.T
	file []byte
}

func recalculateOnce(t testing.TB, file []byte, options Options) ([]byte, *Report, error) {
	t.Helper()
	p, err := xlsx.Read(file)
	if err != nil {
		return nil, nil, err
	}
	report, err := Recalculate(t.Context(), p, options)
	if err != nil {
		return nil, nil, err
	}
	var saved bytes.Buffer
	wt.Must(t, p.Write(&saved))
	return saved.Bytes(), report, nil
}

// recalculateFile also checks that a second run changes nothing, and forgets no stale cell.
func recalculateFile(t *testing.T, file []byte, options Options) outcome {
	t.Helper()
	saved, report, err := recalculateOnce(t, file, options)
	wt.Must(t, err)
	options.Set = nil
	again, second, err := recalculateOnce(t, saved, options)
	wt.Must(t, err)
	if !bytes.Equal(again, saved) && !options.Values || len(second.Changes) > 0 {
		t.Errorf("a second run changes %v in %v", second.Changes, wt.ChangedParts(t, saved, again))
	}
	causes := func(r *Report) string {
		return places(slices.DeleteFunc(slices.Clone(r.Stale), func(d Doubt) bool { return d.Source != "" }))
	}
	if causes(second) != causes(report) && !options.Values {
		t.Errorf("%s are stale, and after a second run %s", places(report.Stale), places(second.Stale))
	}
	return outcome{report, t, saved}
}

func recalculate(t *testing.T, book wt.Book, settings ...string) outcome {
	t.Helper()
	return recalculateFile(t, book.Bytes(t), setting(t, settings...))
}

func setting(t *testing.T, texts ...string) (options Options) {
	t.Helper()
	for _, text := range texts {
		s, err := ParseSetting(text)
		wt.Must(t, err)
		options.Set = append(options.Set, s)
	}
	return options
}

func places[T fmt.Stringer](list []T) string {
	names := make([]string, len(list))
	for i, item := range list {
		names[i] = strings.TrimPrefix(item.String(), "S1!")
	}
	return strings.Join(names, " ")
}

// holds checks the values of a sheet's cells, to the 12 digits of a curve's text.
func (o outcome) holds(sheet int, want wt.Cells) outcome {
	o.t.Helper()
	cells := wt.Read(o.t, o.file, sheet)
	for address, content := range want {
		if got, want := cells[address].Value(), wt.ValueOf(content); !near(got, want, 1e-11) {
			o.t.Errorf("%s is %v, want %v", address, got, want)
		}
	}
	return o
}

func near(a, b functions.Value, tolerance float64) bool {
	return a.Kind() == b.Kind() && a.Text() == b.Text() && math.Abs(a.Number()-b.Number()) <= tolerance*math.Abs(b.Number())
}

func (o outcome) isStale(want string) outcome {
	o.t.Helper()
	if got := places(o.Stale); got != want {
		o.t.Errorf("the stale cells are %q, want %q: %+v", got, want, o.Stale)
	}
	return o
}

// contains checks for pieces of XML in a part, and for the absence of those that start with "no ".
func (o outcome) contains(part string, pieces ...string) outcome {
	o.t.Helper()
	xml := wt.Parts(o.t, o.file)[part]
	for _, piece := range pieces {
		if text, absent := strings.CutPrefix(piece, "no "); strings.Contains(xml, text) == absent {
			o.t.Errorf("%s should have %s:\n%s", part, piece, xml)
		}
	}
	return o
}

const sheet1 = "xl/worksheets/sheet1.xml"
