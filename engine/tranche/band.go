package tranche

import "gonum.org/v1/gonum/floats"

// band is a measure on a lattice, to which independent names are added one by
// one (Andersen, Sidenius and Basu, "All your hedges in one basket"). It holds
// only the stretch of cells whose mass exceeds floor, so a pool of n names
// costs about n^1.5 steps and not n².
type band struct {
	first int       // the cell of mass[0]
	mass  []float64 // a window on buffers[0]
	floor float64

	buffers [2][]float64
	kernel  []float64
}

// newBand returns an empty band that can reach span cells.
func newBand(span int, floor float64) *band {
	store := make([]float64, 2*span)
	return &band{floor: floor, buffers: [2][]float64{store[:span], store[span:]}}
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
	b.mass = out
	b.trim()
}

// trim drops the negligible ends of the measure.
func (b *band) trim() {
	out := b.mass
	low, high := 0, len(out)-1
	for high > 0 && out[high] < b.floor {
		high--
	}
	for low < high && out[low] < b.floor {
		low++
	}
	b.first += low
	b.mass = out[low : high+1]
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

// addFour adds four names of one cell each in one pass, which is over twice as
// fast as four passes.
func (b *band) addFour(p *[4]float64) {
	a0, a2 := (1-p[0])*(1-p[1]), p[0]*p[1]
	b0, b2 := (1-p[2])*(1-p[3]), p[2]*p[3]
	a1, b1 := p[0]+p[1]-2*a2, p[2]+p[3]-2*b2
	c0, c1, c2, c3, c4 := a0*b0, a0*b1+a1*b0, a0*b2+a1*b1+a2*b0, a1*b2+a2*b1, a2*b2

	in := b.mass
	out := b.next(len(in) + len(p))
	head, tail := out[:len(in)], out[len(in):]
	var d1, d2, d3, d4 float64 // mass on its way to the next four cells
	for i, x := range in {
		head[i] = d1 + c0*x
		d1, d2, d3, d4 = d2+c1*x, d3+c2*x, d4+c3*x, c4*x
	}
	tail[0], tail[1], tail[2], tail[3] = d1, d2, d3, d4
	b.commit(out)
}

// addAlike adds count names of stride cells, each with default probability p.
func (b *band) addAlike(count, stride int, p float64) {
	fewest, kernel := b.binomial(count, p)
	b.first += fewest * stride
	out := b.next(len(b.mass) + (len(kernel)-1)*stride)
	if len(b.mass) == 1 && stride == 1 {
		floats.ScaleTo(out, b.mass[0], kernel)
	} else {
		clear(out)
		for j, weight := range kernel {
			floats.AddScaled(out[j*stride:j*stride+len(b.mass)], weight, b.mass)
		}
	}
	b.commit(out)
}

// binomial returns the probabilities of fewest or more defaults among count
// names, as far as they exceed the floor. It works outwards from the mode and
// then normalises, so nothing underflows and no factorial is needed.
func (b *band) binomial(count int, p float64) (fewest int, kernel []float64) {
	if len(b.kernel) <= count {
		b.kernel = make([]float64, count+1)
	}
	terms, n := b.kernel, float64(count)
	mode := min(int((n+1)*p), count)
	low, high, sum := mode, mode, 1.0
	terms[mode] = 1
	for term, odds := 1.0, p/(1-p); high < count && term > b.floor; high++ {
		term *= odds * (n - float64(high)) / float64(high+1)
		terms[high+1] = term
		sum += term
	}
	for term, odds := 1.0, (1-p)/p; low > 0 && term > b.floor; low-- {
		term *= odds * float64(low) / (n - float64(low-1))
		terms[low-1] = term
		sum += term
	}
	kernel = terms[low : high+1]
	floats.Scale(1/sum, kernel)
	return low, kernel
}
