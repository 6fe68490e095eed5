package addin_test

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/levysheet/levysheet/functions"
	"github.com/levysheet/levysheet/internal/cli"
)

func TestReleasedProtocol(t *testing.T) {
	conversation, err := os.ReadFile("testdata/protocol-1.txt")
	if err != nil {
		t.Fatal(err)
	}
	c := serve(t).dial()
	message := regexp.MustCompile(`"message":"(\\.|[^"\\])+"`)
	for line := range strings.Lines(string(conversation)) {
		switch direction, text, _ := strings.Cut(strings.TrimSpace(line), " "); direction {
		case ">":
			c.send(text)
		case "<":
			if got := message.ReplaceAllString(c.receive(), `"message":"…"`); got != text {
				t.Errorf("got %s\nwant %s", got, text)
			}
		}
	}
}

// calc returns what "levysheet calc --json" prints.
func calc(t *testing.T, formula string) string {
	var out strings.Builder
	cli.Run(t.Context(), "test", []string{"calc", "--json", formula}, nil, &out, &out)
	return strings.TrimSpace(out.String())
}

func TestEveryExampleAgreesWithCalc(t *testing.T) {
	c := serve(t).dial()
	for _, f := range functions.All() {
		if f.Slow && testing.Short() {
			continue
		}
		params, err := json.Marshal(f.Example)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := c.call(f.Name, string(params)), calc(t, f.ExampleFormula()); got != want || strings.Contains(got, `{"error"`) {
			t.Errorf("%s is %s, and in calc %s", f.Name, got, want)
		}
	}
}

func TestBlankCellsInEveryFormAgreeWithCalc(t *testing.T) {
	c := serve(t).dial()
	const curve = `"gamma a=1 b=5 rate=0.01"`
	for _, test := range []struct{ function, params, same string }{
		{"CALIBRATE_CURVE", `["gamma",[1,3,5,7,_],[42,_,108,124,_],0.03]`, `("gamma",{1,5,7},{42,108,124},0.03)`},
		{"CDS_PARSPREAD", `[` + curve + `,[[5],[_]]]`, `(` + curve + `,{5;0})`},
		{"CDS_PARSPREAD", `[` + curve + `,5,_]`, `(` + curve + `,5)`},
		{"LEVY_CURVE", `["gamma",[1,5],0.01,0.3,[["barrier",0.5],[_,_]]]`, `("gamma",{1,5},0.01,0.3,"barrier=0.5")`},
	} {
		want := calc(t, test.function+test.same)
		for _, blank := range []string{`0`, `null`, `""`} {
			params := strings.ReplaceAll(test.params, "_", blank)
			if got := c.call(test.function, params); got != want || strings.Contains(got, `{"error"`) {
				t.Errorf("%s%s is %s, and in calc %s", test.function, params, got, want)
			}
		}
	}
}

func TestErrorCellsAgreeWithCalc(t *testing.T) {
	c := serve(t).dial()
	for _, args := range []string{`_,5`, `"hazard h=0.01 rate=0",_`, `"hazard h=0.01 rate=0",[1,_,5]`} {
		for _, code := range []string{"#N/A", "#DIV/0!", "#REF!"} {
			got := c.call("LEVY_SURV", "["+strings.ReplaceAll(args, "_", fmt.Sprintf(`{"error":%q}`, code))+"]")
			want := calc(t, "LEVY_SURV("+strings.NewReplacer("_", code, "[", "{", "]", "}").Replace(args)+")")
			if got != want || !strings.Contains(got, " is "+code) {
				t.Errorf("%s with %s is %s, and in calc %s", args, code, got, want)
			}
		}
	}
}
