package cli

import (
	"strings"
	"testing"
)

func TestCalc(t *testing.T) {
	for _, c := range []struct {
		args        []string
		stdin, want string
		code        int
	}{
		{[]string{`=ROUND(credit.levy_surv("hazard h=0.1 rate=0", 2), 4)`, `"a"&1`}, "unread", "0.8187\na1\n", exitDone},
		{[]string{`{"long",1;"b",TRUE}`}, "", "long  1\nb     TRUE\n", exitDone},
		{[]string{"--json"}, "\uFEFF1+1\r\n\r\n{1,2}\n\"x\"", "2\n[[1,2]]\n\"x\"\n", exitDone},
		{[]string{"--json"}, "\xFF\xFE7\x00\n\x00", "7\n", exitDone},
		{[]string{"--json", "1/0", "2"}, "", `{"error":"#DIV/0!","message":""}` + "\n2\n", exitPartial},
		{[]string{"1+"}, "", "#VALUE! the formula ends where a value should follow\n", exitPartial},
		{[]string{"OFFSET(1,1,1)"}, "", "#NAME? levysheet does not evaluate OFFSET\n", exitPartial},
		{[]string{"SUM(A1:A3)"}, "", "#REF! A1:A3 is a cell reference, and there is no workbook; write the values, such as {1,3,5}, or use recalc\n", exitPartial},
	} {
		var out strings.Builder
		code := Run(t.Context(), "test", append([]string{"calc"}, c.args...), strings.NewReader(c.stdin), &out, &out)
		if code != c.code || out.String() != c.want {
			t.Errorf("%q with %q exits with %d and prints %q, want %d and %q", c.args, c.stdin, code, &out, c.code, c.want)
		}
	}
}
