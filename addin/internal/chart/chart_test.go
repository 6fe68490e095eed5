package chart

import (
	"encoding/xml"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
)

func get(query string) *httptest.ResponseRecorder {
	recorder := httptest.NewRecorder()
	Serve(recorder, httptest.NewRequest(http.MethodGet, "/chart.svg?"+query, nil))
	return recorder
}

func TestChartHasRoundAxesAndADotForEachQuote(t *testing.T) {
	body := get("model=1,42,5,108,10,135&market=1,40,10,137").Body.String()
	var svg struct {
		Labels []string `xml:"g>text"`
	}
	if err := xml.Unmarshal([]byte(body), &svg); err != nil {
		t.Fatal(err)
	}
	want := []string{"0y", "2y", "4y", "6y", "8y", "10y", "40", "60", "80", "100", "120", "140"}
	if !slices.Equal(svg.Labels, want) {
		t.Errorf("the labels are %v", svg.Labels)
	}
	if dots := strings.Count(body, "fill:#D9620F"); dots != 2 {
		t.Errorf("%d dots", dots)
	}
}

func TestFlatAndExtremeCurvesAreDrawn(t *testing.T) {
	for _, query := range []string{"model=0,0,0,0", "model=1,60,10,60", "model=0,100,50,0", "model=1e-300,1e7,1e7,1e-300"} {
		if got := get(query); got.Code != http.StatusOK || strings.Contains(got.Body.String(), "NaN") {
			t.Errorf("%s: %d, %s", query, got.Code, got.Body)
		}
	}
}

func TestBadSeriesAreRefused(t *testing.T) {
	for _, query := range []string{
		"", "model=1,2", "model=1,2,3,4,5", "model=1,2,3,NaN", "model=1,2,3,-4", "model=1,2,3,1e300",
		"model=1,2,3,4&market=1,five", "model=" + strings.Repeat("1,2,", maxPoints+1),
	} {
		if got := get(query); got.Code != http.StatusBadRequest || !strings.Contains(got.Body.String(), "; give") {
			t.Errorf("%.40s: %d, %.80s", query, got.Code, got.Body)
		}
	}
}

func TestTicksCoverTheRange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		low := random.ExpFloat64() * 100
		high := low + random.ExpFloat64()*random.Float64()*random.Float64()*low
		ticks := roundTicks(low, high, "")
		if n := len(ticks); n < 2 || n > 7 || ticks[0].Value > low || ticks[n-1].Value < high || ticks[0].Label == ticks[1].Label {
			t.Fatalf("from %v to %v the ticks are %v", low, high, ticks)
		}
	}
}
