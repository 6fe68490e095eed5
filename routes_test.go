package main

import (
	"bufio"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"github.com/levysheet/levysheet/internal/cli"
)

// dialServer starts `serve` in a temporary home, and opens its socket.
func dialServer(t *testing.T) *websocket.Conn {
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, home)
	}
	ctx, stop := context.WithCancel(t.Context())
	printed, stdout := io.Pipe()
	go func() {
		cli.Run(ctx, version, []string{"serve", "--port", "0"}, nil, stdout, io.Discard)
		_ = stdout.Close()
	}()
	t.Cleanup(func() {
		stop()
		_, _ = io.Copy(io.Discard, printed)
	})
	url, _ := bufio.NewReader(printed).ReadString('\n')

	settings, _ := os.UserConfigDir()
	certificate, err := os.ReadFile(filepath.Join(settings, "levysheet", "certificate", "localhost.crt"))
	if err != nil {
		t.Fatal(err)
	}
	dialer := websocket.Dialer{TLSClientConfig: &tls.Config{RootCAs: x509.NewCertPool()}}
	dialer.TLSClientConfig.RootCAs.AppendCertsFromPEM(certificate)
	socket, _, err := dialer.Dial(strings.Replace(strings.TrimSpace(url), "https", "wss", 1)+"/ws", nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = socket.Close() })
	return socket
}

// csvRows reads CSV into one map for each row, by heading.
func csvRows(t *testing.T, text string) (rows []map[string]string) {
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, heading := range records[0] {
			row[heading] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestEveryRouteGivesTheSameNumbers(t *testing.T) {
	socket := dialServer(t)
	agree := func(filled any, name string, args ...any) {
		t.Helper()
		var reply struct{ Result any }
		if err := socket.WriteJSON(map[string]any{"jsonrpc": "2.0", "id": 1, "method": name, "params": args}); err != nil {
			t.Fatal(err)
		}
		if err := socket.ReadJSON(&reply); err != nil {
			t.Fatal(err)
		}
		list, _ := json.Marshal(args)
		formula := fmt.Sprintf("%s(%s)", name, strings.NewReplacer("[", "{", "]", "}").Replace(string(list[1:len(list)-1])))
		var calculated any
		if err := json.Unmarshal([]byte(run(t, "calc", "--json", formula)), &calculated); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(reply.Result, filled) || !reflect.DeepEqual(calculated, filled) {
			t.Errorf("%s: fill gives %v, the socket %v and calc %v", formula, filled, reply.Result, calculated)
		}
	}

	tenors := []float64{1, 2, 3, 4, 5, 7, 10}
	for _, model := range []string{"gamma", "cmy", "hazard"} {
		rows := csvRows(t, run(t, "fill", "samples/quotes.xlsx", "--model", model, "-o", "-"))
		if len(rows) != 35 {
			t.Fatalf("fill gives %d rows", len(rows))
		}
		for _, row := range rows {
			column := func(kind string) (values []float64) {
				for _, tenor := range tenors {
					x, _ := strconv.ParseFloat(row[fmt.Sprintf("%s_%gY", kind, tenor)], 64)
					values = append(values, x)
				}
				return values
			}
			agree(row["curve"], "CALIBRATE_CURVE", model, tenors, column("market"), 0.01, 0.4)
			agree(column("model")[4], "CDS_PARSPREAD", row["curve"], 5)
			agree(column("default")[6], "LEVY_SURV", row["curve"], 10, "output=default")
		}
	}
}

func TestFilledFormulasAreCurrent(t *testing.T) {
	filled := filepath.Join(t.TempDir(), "live.xlsx")
	run(t, "fill", "samples/quotes.xlsx", "--formulas", "-o", filled)
	if report := run(t, "recalc", "--check", filled); strings.Contains(report, ": 0 of") || !strings.Contains(report, " 0 failed, 0 stale") {
		t.Errorf("recalc reports %q", report)
	}
}
