package formula

import (
	"strings"
	"testing"
	"time"
)

var b2 = Cell{Row: 2, Col: 2}

// storedForms are formulas written at B2, and how a workbook holds their copies at C5.
var storedForms = map[string]string{
	`A1+$A1+A$1+$A$1`:                 `B4+$A4+B$1+$A$1`,
	`SUM(A:A,$A:B,1:1,$1:2)`:          `SUM(B:B,$A:C,4:4,$1:5)`,
	`'It''s A1'!A1:B2&"A1"&Q1!A1`:     `'It''s A1'!B4:C5&"A1"&Q1!B4`,
	`LOG10(A1)+Jan:Dec!A1+[1]S!A1`:    `LOG10(B4)+Jan:Dec!B4+[1]S!B4`,
	`T[[#This Row],[A1]]+{1,-2;3,4}`:  `T[[#This Row],[A1]]+{1,-2;3,4}`,
	"IF(A1,\n A2 ,, )":                "IF(B4,\n B5 ,, )",
	`=credit.levy_surv(A1,5)`:         `_xldudf_CREDIT_LEVY_SURV(B4,5)`,
	`Levy_Surv(A1,5)&"LEVY_SURV(A1)"`: `_xldudf_CREDIT_LEVY_SURV(B4,5)&"LEVY_SURV(A1)"`,
	`_xldudf_credit_levy_surv(A1,5)`:  `_xldudf_CREDIT_LEVY_SURV(B4,5)`,
	`[2]!_xldudf_CREDIT_LEVY_SURV(1)`: `_xldudf_CREDIT_LEVY_SURV(1)`,
	`[2]!LEVY_SURV(A1)`:               `[2]!LEVY_SURV(B4)`,
	`_xldudf_OTHER_LEVY_SURV(A1)`:     `_xldudf_OTHER_LEVY_SURV(B4)`,
	`SUM('My Q'!$A$1#)+A1#`:           `SUM(_xlfn.ANCHORARRAY('My Q'!$A$1))+_xlfn.ANCHORARRAY(B4)`,
	`LEVY_SURV(1,sort(Sequence(2)))`:  `_xldudf_CREDIT_LEVY_SURV(1,_xlfn._xlws.sort(_xlfn.Sequence(2)))`,
	`[1]!'IBM,A1'*A1`:                 `[1]!'IBM,A1'*B4`,
	`_xlfn.anchorarray(A1)`:           `_xlfn.ANCHORARRAY(B4)`,
	`@A1:A9*2`:                        `_xlfn.SINGLE(B4:B12)*2`,
}

func TestStoredForm(t *testing.T) {
	c5 := Cell{Row: 5, Col: 3}
	for text, want := range storedForms {
		f, err := Parse(text, b2)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if got := f.Stored(c5); got != want {
			t.Errorf("%s is stored as %s, want %s", text, got, want)
		}
		if f.Matches([]byte(want), c5) == f.Unbound() {
			t.Errorf("%s: Unbound is %v", text, f.Unbound())
		}
	}
}

func TestParseErrorsSayWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		``:         "ends where a value should follow",
		`SUM(1;2)`: `';' at character 6, where a comma or ")" should be`,
		`"abc`:     "never closed",
		`'abc'`:    "put text in double quotes",
		`F(5Y)`:    "5Y in the formula is not a number",
		`{1,2;3}`:  "equal lengths",
		`{A1}`:     "a constant of the array",
		`T[#Some]`: "not a part of a table",
		`1e999`:    "not a number",

		strings.Repeat("(", 1e5):          "nested more than 200 deep",
		strings.Repeat("-", 1e5):          "nested more than 200 deep",
		strings.Repeat("1+", 1e5):         "more than 8192 operators",
		strings.Repeat(" ", maxLength+10): "the limit is",
	} {
		if _, err := Parse(text, b2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s gives %v, want %q", text, err, want)
		}
	}
}

func TestParseEntry(t *testing.T) {
	for text, want := range map[string]string{
		"0.03": "0.03", " -4.1% ": "-0.041", "2024-05-14": "45426", "true": "TRUE", "": "", "#n/a": "#N/A", "{1,3;5,7}": "{1,3;5,7}",
		"5Y": `"5Y"`, "3-7%": `"3-7%"`, "3-7": "refused", `"0,03"`: `"0,03"`, "hazard h=0.01": `"hazard h=0.01"`, "=1": `"=1"`, "A1": `"A1"`,
		"0,03": "refused", "14/05/2024": "refused", "{1,": "refused", strings.Repeat("x", 40000): "refused",
	} {
		v, err := ParseEntry(text, Calendar{})
		if got := v.String(); (err != nil) != (want == "refused") || err == nil && got != want {
			t.Errorf("%.20q is %.20s (%v), want %s", text, got, err, want)
		}
	}
}

// FuzzParse checks that no text causes a panic, and that a formula's stored
// form is final and has the same value.
func FuzzParse(f *testing.F) {
	for text := range storedForms {
		f.Add(text)
	}
	for _, c := range values {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text, b2)
		if err != nil {
			return
		}
		stored := parsed.Stored(b2)
		again, err := Parse(stored, b2)
		if err != nil || again.Unbound() || again.Stored(b2) != stored {
			t.Fatalf("%q is stored as %q, which is not final (%v)", text, stored, err)
		}
		ev := Evaluator{Book: grid, Today: time.Now()}
		ev.Reads(parsed, b2, &Reads{})
		if parsed.CallsOurs() { // they may be slow, and have their own tests
			return
		}
		for _, mode := range []Mode{Plain, Array} {
			first, firstErr := ev.Evaluate(t.Context(), parsed, b2, mode)
			second, secondErr := ev.Evaluate(t.Context(), again, b2, mode)
			if (firstErr == nil) != (secondErr == nil) || first.Value.String() != second.Value.String() {
				t.Fatalf("%q is %.80s (%v), and %q is %.80s (%v)", text, first.Value, firstErr, stored, second.Value, secondErr)
			}
		}
	})
}
