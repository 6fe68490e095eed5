package formula

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

var oddArguments = []string{
	"", "0", "1", "2", "-1", "2.5", "1E308", "-1E308", "1E-300", "45426", "3E6", "TRUE", `""`, `"a"`, `"2"`, `"*"`, `">1"`, `"0.0"`, "#N/A",
	"A1", "D2", "E1", "A1:A3", "A1:E1", "A1:E3", "A1:A99", "D5:F9", "S:S!A1:B2", "{1,2}", `{1;"a";#REF!}`, "{2,1;0,-3}", "T[N]", "x",
}

// Whatever a function is given, it declines or returns what a cell can hold.
func TestEveryFunctionWithOddArguments(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 7))
	for _, name := range Builtins() {
		for range 250 {
			args := make([]string, random.IntN(1+len(builtins[name].signature)))
			for i := range args {
				args[i] = oddArguments[random.IntN(len(oddArguments))]
			}
			checkSound(t, name+"("+strings.Join(args, ",")+")", Mode(random.IntN(3)))
		}
	}
}

func checkSound(t *testing.T, text string, mode Mode) {
	defer func() {
		if cause := recover(); cause != nil {
			t.Errorf("%s panics: %v", text, cause)
		}
	}()
	result, err := evaluate(t, text, mode, Calendar{})
	for _, v := range result.Value.Cells() {
		if err == nil && (isBlank(v) || isArray(v) || math.IsNaN(v.Number()) || math.IsInf(v.Number(), 0)) {
			t.Errorf("%s gives %v", text, v)
		}
	}
}
