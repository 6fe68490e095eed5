package addin_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// The benchmarks use wss on loopback. Their client shares the server's process
// and cores, so its work is counted too.

// parSpread returns the params of a call that no other n repeats, and so is not cached.
func parSpread(n int) string {
	return fmt.Sprintf(`["gamma a=1.%09d b=5.7763 rate=0.01 recovery=0.4",%d]`, n, 1+n%10)
}

// recalculate sends calls without waiting, as Excel does, and reads every reply.
func recalculate(c socket, first, calls int) {
	var sender sync.WaitGroup
	sender.Go(func() {
		for n := first; n < first+calls; n++ {
			c.send(request(n, "CDS_PARSPREAD", parSpread(n)))
		}
	})
	for range calls {
		if reply := c.receive(); strings.Contains(reply, "error") {
			c.tb.Fatal(reply)
		}
	}
	sender.Wait()
}

// One operation is 10,000 distinct calls on one socket.
func BenchmarkBridgeTenThousandCalls(b *testing.B) {
	const calls = 10_000
	c := serve(b).dial()
	for first := 0; b.Loop(); first += calls {
		recalculate(c, first, calls)
	}
}

// One operation is a round trip, while 100 calibrations are pending: each that
// is answered is replaced. They share the socket, as they do in Excel.
func BenchmarkBridgeCheapCallAmongCalibrations(b *testing.B) {
	c := serve(b).dial()
	calibrations := 0
	calibrate := func() {
		calibrations++
		c.send(request(calibrations, "CALIBRATE_CURVE", fmt.Sprintf(`["cgmy",[1,3,5,7,10],[42,79,108.%06d,124,135],0.03]`, calibrations)))
	}
	for range 100 {
		calibrate()
	}
	var times []time.Duration
	for b.Loop() {
		start := time.Now()
		c.send(request(0, "CDS_PARSPREAD", parSpread(len(times))))
		for answered := false; !answered; {
			reply := c.receive()
			if strings.Contains(reply, "error") {
				b.Fatal(reply)
			}
			if answered = strings.Contains(reply, `"id":0,`); !answered {
				calibrate()
			}
		}
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1e3, "p50-ms")
	b.ReportMetric(times[len(times)*99/100].Seconds()*1e3, "p99-ms")
	b.ReportMetric(float64(calibrations-100), "calibrations")
}

// One operation is a million distinct calls over a thousand sockets, each
// dropped with a calibration pending. The first reading is taken a fifth of the
// way, when the cache is full.
func BenchmarkBridgeMillionCalls(b *testing.B) {
	const sockets, calls = 1000, 1000
	s := serve(b)
	read := func(when string) {
		time.Sleep(200 * time.Millisecond) // for the last socket to close
		runtime.GC()
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.HeapAlloc)/(1<<20), "heap-MiB-"+when)
		b.ReportMetric(float64(runtime.NumGoroutine()), "goroutines-"+when)
	}
	for first := 0; b.Loop(); {
		for i := range sockets {
			c := s.dial()
			recalculate(c, first, calls)
			first += calls
			c.send(request(0, "CALIBRATE_CURVE", `["cgmy",[1,3,5,7,10],[42,79,108,124,135],0.03]`))
			_ = c.Close()
			if i == sockets/5 {
				read("early")
			}
		}
		read("end")
	}
}
