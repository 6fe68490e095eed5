package functions

import (
	"context"
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

var hostileCalls = flag.Int("calls", 300, "random calls of each function in TestRandomCells")

var hostileNumbers = []float64{
	0, 1, -1, 0.5, 0.03, 0.999999999999, 2, 5, 40, 100, 125, 1e4, 45426, 2958466, 1e9, 1e19, -1e19,
	1e-9, 1e-300, 5e-324, 1e308, -1e308, math.NaN(), math.Inf(1),
}

var hostileTexts = []string{
	"", " ", "abc", "5Y", "0M", "1e400", "99999Y", "-3Y", "2024-02-30", "2024-05-14", "01/02/2024", "=1+1", "40%", "é\x00\xff", "table",
	"inf", "true", "mc", "a:1", "1,2", "gamma", "cmy", "bm", "hazard", "subordinator", "ladder_pool", "gaussian", strings.Repeat("x ", 20000),
}

// storedTexts are valid curves and models, whose numbers are then spoiled.
var storedTexts = []string{
	"gamma a=1 b=5 rate=0.01 recovery=0.4 barrier=0.5",
	"cmy C=0.3 M=3 Y=0.5 rate=0.03 trade_date=2024-05-14",
	"cgmy C=0.038 G=0.6 M=11.1 Y=1.32 rate=0.04",
	"nigbm sigma=0.2 alpha=3 beta=-2.4 delta=0.04 rate=0.04 monitoring=12",
	"kou sigma=0.15 lambda=0.5 p=0.3 eta_up=12 eta_down=4 rate=0.03",
	"ig a=0.8 b=3 rate=0.02 clock_t=1,5 clock=1.2,4.8",
	"hazard t=1,3 h=0.004,0.007 rate=0.03,0.04 rate_t=1,5 recovery=0.4",
	"subordinator sigma=0.76 mu=0.03",
	"gaussian rho=0.3",
	"three_way idio=0.004 fatal=0.002 factors=3",
	"ladder_pool idio=0.007 fatal=0.001 cluster_sizes=5,16 cluster_rates=0.04,0.01",
	"ladder_mixed cluster_sizes=5,125 cluster_rates=0.04,0.0015",
}

var numberInText = regexp.MustCompile(`-?[0-9.]+`)

type cellSource struct{ *rand.Rand }

func oneOf[T any](s cellSource, from []T) T { return from[s.IntN(len(from))] }

func (s cellSource) scalar() Value {
	switch s.IntN(10) {
	case 0:
		return Value{}
	case 1:
		return Bool(s.IntN(2) == 0)
	case 2:
		return Error(oneOf(s, []string{CodeNA, "#DIV/0!", "#REF!"}), "")
	case 3, 4:
		return Text(oneOf(s, hostileTexts))
	default:
		return Number(oneOf(s, hostileNumbers))
	}
}

// spoil changes a good argument a little or a lot.
func (s cellSource) spoil(v Value) Value {
	rows, cols := v.Size()
	switch choice := s.IntN(6); {
	case choice < 3 && v.kind == KindArray:
		cells := slices.Clone(v.Cells())
		cells[s.IntN(len(cells))] = s.scalar()
		return Array(cols, cells)
	case choice < 4 && strings.Contains(v.text, "="):
		return Text(numberInText.ReplaceAllStringFunc(oneOf(s, storedTexts), func(number string) string {
			if s.IntN(4) > 0 {
				return number
			}
			return Number(oneOf(s, hostileNumbers)).String()
		}))
	case choice == 4:
		rows, cols = 1+s.IntN(rows+2), 1+s.IntN(cols+2)
		cells := make([]Value, rows*cols)
		for i := range cells {
			cells[i] = oneOf(s, append([]Value{s.scalar()}, v.Cells()...))
		}
		return Array(cols, cells)
	}
	return s.scalar()
}

func (s cellSource) arguments(f *Function) []Value {
	args := make([]Value, len(f.Args))
	copy(args, f.Example)
	if last := len(args) - 1; len(f.Options) > 0 && s.IntN(3) == 0 {
		args[last] = Text(oneOf(s, f.Options).Key + "=" + strings.Trim(s.scalar().String(), `"`) + " " + args[last].text)
		return args
	}
	for range 1 + s.IntN(2) {
		i := s.IntN(len(args))
		args[i] = s.spoil(args[i])
	}
	return args
}

func TestRandomCells(t *testing.T) {
	for _, f := range All() {
		source := cellSource{rand.New(rand.NewPCG(9, 10))}
		for range *hostileCalls {
			args := source.arguments(f)
			ctx, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
			done := make(chan Value, 1)
			go func() { done <- f.Call(ctx, args...) }()
			select {
			case result := <-done:
				if fault := faultIn(result); fault != "" {
					t.Errorf("%s%.400v: %s", f.Name, args, fault)
				}
			case <-time.After(20 * time.Second):
				t.Fatalf("%s%.400v ignores its deadline", f.Name, args)
			}
			cancel()
		}
	}
}

func faultIn(result Value) string {
	if _, err := json.Marshal(result); err != nil {
		return err.Error()
	}
	for _, cell := range result.Cells() {
		switch message := cell.Message(); {
		case cell.kind == KindBlank:
			return "a blank"
		case cell.kind == KindText && (strings.Contains(cell.text, "NaN") || strings.Contains(cell.text, "Inf")):
			return cell.text
		case cell.kind != KindError:
		case cell.text != CodeNA && cell.text != CodeValue, len(message) < 15, len(message) > 1000,
			strings.Contains(message, "failed inside"), strings.Contains(message, "%!"):
			return cell.text + " " + message
		}
	}
	return ""
}

func TestJSONRoundTripsAndRefuses(t *testing.T) {
	for _, text := range []string{`null`, `1.5`, `"a"`, `true`, `{"error":"#N/A","message":"why"}`, `[[1,null],["b",{"error":"#REF!","message":""}]]`} {
		var v Value
		if err := json.Unmarshal([]byte(text), &v); err != nil {
			t.Fatal(err)
		}
		if back, err := json.Marshal(v); err != nil || string(back) != text {
			t.Errorf("%s came back as %s, %v", text, back, err)
		}
	}
	var ragged Value
	if err := json.Unmarshal([]byte(`[[1,2],[3]]`), &ragged); err != nil || ragged.text != CodeValue {
		t.Errorf("a ragged range gave %v, %v", ragged, err)
	}
	for _, text := range []string{`{}`, `[[[1]]]`} {
		if json.Unmarshal([]byte(text), new(Value)) == nil {
			t.Errorf("%s was taken for a cell", text)
		}
	}
}

func TestResultsIgnoreOrderAndThreads(t *testing.T) {
	var results [4]map[string]string
	var callers sync.WaitGroup
	for caller := range results {
		results[caller] = map[string]string{}
		callers.Go(func() {
			for _, i := range rand.New(rand.NewPCG(uint64(caller), 1)).Perm(len(table)) {
				results[caller][table[i].Name] = table[i].Call(t.Context(), table[i].Example...).String()
			}
		})
	}
	callers.Wait()
	for _, f := range table {
		want := f.Call(t.Context(), f.Example...).String()
		for _, result := range results {
			if result[f.Name] != want {
				t.Errorf("%s gives %s among other calls, and %s alone", f.Name, result[f.Name], want)
			}
		}
	}
}
