package quotes

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/internal/quotes/grid"
)

// mutated returns one of the clean forms with a few of its fields replaced.
func mutated(random *rand.Rand) string {
	forms := append(slices.Sorted(maps.Values(cleanForms)),
		"Date,Tenor,Attach,Detach,Type,Quote,Running,Bid-ask\n2024-05-14,5Y,0,3,upfront,20,500,1\n2024-05-14,5Y,3,6,spread,75,,1")
	words := strings.Split(`,0,-1,1e308,1e-320,5Y,0M,%,bp,Rate,Recovery,Coupon,Date,Tenor,Name,Upfront,Tranche,Bid,Total,Type,n/a,05/06/2024,0-3%,",(),'`, ",")
	words = append(words, "\n", ",", "1,5", "\xff")
	fields := strings.Split(strings.ReplaceAll(forms[random.IntN(len(forms))], "\n", ",\n,"), ",")
	for range 1 + random.IntN(4) {
		fields[random.IntN(len(fields))] = words[random.IntN(len(words))]
	}
	return strings.ReplaceAll(strings.Join(fields, ","), ",\n,", "\n")
}

func FuzzTables(f *testing.F) {
	for _, text := range cleanForms {
		f.Add(text, true)
	}
	f.Add("Tenor,Tranche,Upfront bid,Upfront ask,Running,Bid-ask\n5Y,0-3,19,20,500,1\n5Y,3-6,,,75,1", true)
	f.Add("Rate: 3%\nRecovery,25%\n\nTenor,Acme,Bolt\nDate,24-05-14,14/05/2024\n1Y,17,129\n5Y,54,235", false)
	f.Fuzz(checkTables)
}

func TestMutatedTables(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 5000 {
		checkTables(t, mutated(random), random.IntN(4) > 0)
	}
}

// checkTables holds that any text is refused, or read as quotes that make sense.
func checkTables(t *testing.T, text string, rate bool) {
	var cells grid.File
	if cells.ReadText([]byte(text), "") != nil {
		return
	}
	options := Options{}
	if rate {
		options = withRate(Options{Coupon: new(100.0)})
	}
	file, err := read(&cells, options)
	if err != nil {
		return
	}
	for _, table := range file.Tables {
		for _, curve := range table.Curves {
			if len(curve.Labels) != len(table.Headings) || curve.Err == nil && !makesSense(curve) {
				t.Fatalf("%q is read as %+v", text, curve)
			}
		}
	}
}

func makesSense(curve Curve) bool {
	last := 0.0
	for _, q := range curve.Quotes {
		if q.Tenor <= last || math.IsNaN(q.Value) || math.IsInf(q.Value, 0) || curve.Kind != Upfront && q.Value <= 0 {
			return false
		}
		last = q.Tenor
	}
	return last > 0 && curve.Recovery.Value >= 0 && curve.Recovery.Value < 1
}
