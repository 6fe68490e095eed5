package tranche

import "gonum.org/v1/gonum/floats"

// batch is the number of names that addSingles takes in one pass.
const batch = 4

// band is a measure on a lattice, to which independent names are added one by
// one (Andersen, Sidenius and Basu, "All your hedges in one basket"). It holds
// only the stretch of cells whose mass exceeds floor, so a pool of n names
// costs about n^1.5 steps and not n².
type band struct {
	first int       // the cell of mass[0]
	mass  []float64 // a window on buffers[0]
	floor float64

	buffers [2][]float64
}

// newBand returns an empty band that can reach span cells.
func newBand(span int) *band {
	span += batch
	store := make([]float64, 2*span)
	return &band{floor: leastMass, buffers: [2][]float64{store[:span:span], store[span:]}}
}

// reset replaces the measure by mass, from cell 0.
func (b *band) reset(mass ...float64) {
	b.first = 0
	b.mass = b.buffers[0][:copy(b.buffers[0], mass)]
}

// next returns the spare buffer, cut to n cells, for commit to take up.
func (b *band) next(n int) []float64 { return b.buffers[1][:n] }

// commit makes out the measure.
func (b *band) commit(out []float64) {
	b.buffers[0], b.buffers[1] = b.buffers[1], b.buffers[0]
	b.mass = b.trim(out)
}

// trim returns mass, which starts at b.first, less its negligible ends.
func (b *band) trim(mass []float64) []float64 {
	low, high := 0, len(mass)-1
	for high > 0 && mass[high] < b.floor {
		high--
	}
	for low < high && mass[low] < b.floor {
		low++
	}
	b.first += low
	return mass[low : high+1]
}

// addTo adds the measure to total.
func (b *band) addTo(total []float64) {
	floats.Add(total[b.first:b.first+len(b.mass)], b.mass)
}

// absorb adds weight times another measure to this one.
func (b *band) absorb(other *band, weight float64) {
	if weight <= 0 {
		return
	}
	first := min(b.first, other.first)
	out := b.next(max(b.first+len(b.mass), other.first+len(other.mass)) - first)
	clear(out)
	copy(out[b.first-first:], b.mass)
	floats.AddScaled(out[other.first-first:][:len(other.mass)], weight, other.mass)
	b.first = first
	b.commit(out)
}

// addName adds a name that defaults with probability p.
func (b *band) addName(s step, p float64) {
	if p >= 1 {
		b.first += s.whole
		s.whole = 0
	}
	if p <= 0 || s == (step{}) {
		return
	}
	n, reach := len(b.mass), s.whole
	if s.extra > 0 {
		reach++
	}
	out := b.next(n + reach)
	floats.ScaleTo(out[:n], 1-p, b.mass)
	clear(out[n:])
	floats.AddScaled(out[s.whole:s.whole+n], p*(1-s.extra), b.mass)
	if s.extra > 0 {
		floats.AddScaled(out[reach:], p*s.extra, b.mass)
	}
	b.commit(out)
}

// addSingles adds names of one cell each, whose default probabilities are a
// whole number of batches. A batch in one pass is over twice as fast as a pass a name.
func (b *band) addSingles(probabilities []float64) {
	mass := b.mass
	for p := probabilities; len(p) >= batch; p = p[batch:] {
		q0, q1, q2, q3 := 1-p[0], 1-p[1], 1-p[2], 1-p[3]
		a0, a1, a2 := q0*q1, p[0]*q1+q0*p[1], p[0]*p[1]
		b0, b1, b2 := q2*q3, p[2]*q3+q2*p[3], p[2]*p[3]
		c0, c1, c2, c3, c4 := a0*b0, a0*b1+a1*b0, a0*b2+a1*b1+a2*b0, a1*b2+a2*b1, a2*b2

		var d1, d2, d3, d4 float64 // mass on its way to the next four cells
		for i, x := range mass {
			mass[i] = d1 + c0*x
			d1, d2, d3, d4 = d2+c1*x, d3+c2*x, d4+c3*x, c4*x
		}
		mass = b.trim(append(mass, d1, d2, d3, d4))
	}
	b.mass = mass
}

// addCount adds an independent number of defaults of stride cells each. kernel
// holds the probabilities of fewest of them, and of each greater number.
func (b *band) addCount(fewest int, kernel []float64, stride int) {
	b.first += fewest * stride
	out := b.next(len(b.mass) + (len(kernel)-1)*stride)
	clear(out)
	for j, weight := range kernel {
		floats.AddScaled(out[j*stride:][:len(b.mass)], weight, b.mass)
	}
	b.commit(out)
}
