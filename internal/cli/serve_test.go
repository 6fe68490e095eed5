package cli

import (
	"bufio"
	"context"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

func TestServeInstallDoctorAndUninstall(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("here install would change the real trust store; package setup tests this system's steps")
	}
	settings := t.TempDir()
	t.Setenv("XDG_CONFIG_HOME", settings)
	expect := func(line string, wantCode int, want string) {
		t.Helper()
		var out strings.Builder
		if code := Run(t.Context(), "1.0", strings.Fields(line), nil, &out, &out); code != wantCode || !strings.Contains(out.String(), want) {
			t.Errorf("%s: exit %d, and should be %d with %q:\n%s", line, code, wantCode, want, &out)
		}
	}

	ctx, stop := context.WithCancel(t.Context())
	printed, stdout := io.Pipe()
	exit := make(chan int, 1)
	go func() {
		exit <- Run(ctx, "1.0", []string{"serve", "--port", "0"}, nil, stdout, io.Discard)
		_ = stdout.Close()
	}()
	url, _ := bufio.NewReader(printed).ReadString('\n')
	match := regexp.MustCompile(`^https://localhost:(\d+)\n$`).FindStringSubmatch(url)
	if match == nil {
		stop()
		t.Fatalf("serve printed %q", url)
	}
	port := match[1]

	expect("install --dry-run --port "+port, exitDone, "nothing was changed")
	expect("doctor --port "+port, exitPartial, "Cure: run levysheet install --port "+port)
	expect("install --port 70000", exitFailed, "from 1 to 65535")
	expect("install --port "+port, exitDone, "Upload My Add-in")
	expect("doctor --port "+port, exitDone, "levysheet answers at https://localhost:"+port)
	expect("serve", exitFailed, "port "+port+" is in use") // it takes the installed port
	stop()
	if code := <-exit; code != exitDone {
		t.Errorf("serve stopped with exit %d", code)
	}
	expect("doctor --port "+port, exitPartial, "Cure: run levysheet serve")
	expect("uninstall --dry-run", exitDone, "would remove")
	expect("uninstall", exitDone, "removed")
	if left, err := os.ReadDir(settings); err != nil || len(left) > 0 {
		t.Errorf("uninstall left %v: %v", left, err)
	}
}
