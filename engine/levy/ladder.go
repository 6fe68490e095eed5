package levy

import "math"

// A ladder is a list of rules, tried in turn until two neighbours agree.
// Neighbours share no node and differ in every angle, so that agreement is
// evidence. Later rules cost more, and assume less about the process.

func oneSidedRule(decay, timeTilt, barrierTilt float64) *rule {
	return &rule{
		transform: oneSidedTransform, decay: decay, span: liquidSpan,
		timeTilt: timeTilt, barrierTilt: barrierTilt, tolerance: 2e-8,
	}
}

// strictRule is for a process on which the first two rules differed. Its errors
// fall less evenly, so a chance agreement must be made less likely.
func strictRule(decay, timeTilt, barrierTilt float64) *rule {
	r := oneSidedRule(decay, timeTilt, barrierTilt)
	r.tolerance /= 4
	return r
}

// hyperbolicRule puts the split line at the given angle beyond the arm of the
// contour in q.
func hyperbolicRule(decay, timeTilt, barrierTilt, strip float64) *rule {
	return &rule{
		transform: wienerHopfTransform, decay: decay, span: liquidSpan,
		timeTilt: timeTilt, barrierTilt: barrierTilt, tolerance: 1e-7,
		splitAngle: math.Pi/2 + timeTilt + strip, splitStrip: strip,
	}
}

// lineRule serves where D(t) has a kink or a near step, as when a downward
// drift alone takes the firm to the barrier at a known time.
func lineRule(decay, height, barrierTilt, strip float64) *rule {
	r := hyperbolicRule(decay, 0, barrierTilt, strip)
	r.span, r.height = math.Sqrt(liquidSpan), height
	return r
}

var (
	wienerHopfLadder = []*rule{
		hyperbolicRule(17, 0.55, 0.9, 0.51),
		hyperbolicRule(20, 0.5, 0.85, 0.53),
		hyperbolicRule(25, 0.4, 0.75, 0.45),
		hyperbolicRule(27, 0.25, 0.6, 0.25),
		lineRule(22, 1, 0.7, 0.6),
		lineRule(23, 2, 0.6, 0.4),
		lineRule(24, 4, 0.45, 0.3),
		lineRule(25, 8, 0.3, 0.15),
		lineRule(26, 16, 0.35, 0.2),
	}
	oneSidedLadder = append([]*rule{
		oneSidedRule(20, 1.0, 1.0),
		oneSidedRule(22, 0.97, 0.95),
		strictRule(27, 0.7, 0.8),
		strictRule(29, 0.55, 0.7),
		strictRule(31, 0.4, 0.5),
	}, wienerHopfLadder[1:]...)

	// The drafts aim at about 1e-6, and are not checked.
	wienerHopfDrafts = []*rule{hyperbolicRule(12, 0.55, 0.9, 0.51)}
	oneSidedDrafts   = append([]*rule{oneSidedRule(13, 0.95, 1.0), oneSidedRule(14, 0.5, 0.8)}, wienerHopfDrafts...)

	// Near a kink an error cannot be seen from one answer, so there the draft
	// is a short ladder with a wide tolerance.
	kinkedDrafts = []*rule{lineRule(15, 1, 0.7, 0.6), lineRule(16, 2, 0.65, 0.6), lineRule(17, 4, 0.6, 0.55)}
)
