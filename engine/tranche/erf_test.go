package tranche

import (
	"fmt"
	"math"
	"testing"
)

func TestErrorFunctionsMatchTheLibrary(t *testing.T) {
	for z := 1e-12; z < erfReach; z += min(z, 0.00137) {
		knot, d := nearestKnot(z)
		wantNear(t, fmt.Sprint("erf ", z), knot.erf+knot.rise(d), math.Erf(z), 1e-14*math.Erf(z))
		wantNear(t, fmt.Sprint("lower tail ", z), normal(-z*math.Sqrt2), math.Erfc(z)/2, min(4e-16, 1e-10*math.Erfc(z)))
		wantNear(t, fmt.Sprint("upper tail ", z), normal(z*math.Sqrt2), math.Erfc(-z)/2, 4e-16)
	}
	wantNear(t, "Φ(−∞)", normal(math.Inf(-1)), 0, 0)
	wantNear(t, "Φ(∞)", normal(math.Inf(1)), 1, 0)
}
