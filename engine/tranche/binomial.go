package tranche

import "gonum.org/v1/gonum/floats"

// binomial gives the law of the number of defaults among names that are alike.
// gonum's costs three logarithms of the gamma function for each term, and this
// three multiplications.
type binomial struct {
	terms       []float64
	reciprocals []float64 // of 1, 2, 3 and so on
}

// newBinomial returns a binomial for at most the given number of names.
func newBinomial(names int) binomial {
	b := binomial{make([]float64, names+1), make([]float64, names)}
	for k := range b.reciprocals {
		b.reciprocals[k] = 1 / float64(k+1)
	}
	return b
}

// law returns terms that, over their sum, are the probabilities of fewest
// defaults among count names and of each greater number, as far as they exceed
// floor. They last until the next call. It works outwards from a term of 1 at
// the mode, so nothing underflows.
func (b binomial) law(count int, p, floor float64) (fewest int, terms []float64, sum float64) {
	terms, reciprocals := b.terms[:count+1], b.reciprocals[:count]
	mode := min(int(float64(count+1)*p), count)
	low, high, sum := mode, mode, 1.0
	terms[mode] = 1
	for term, odds, left := 1.0, p/(1-p), float64(count-mode); high < count && term > floor; high++ {
		term *= odds * left * reciprocals[high]
		terms[high+1] = term
		sum += term
		left--
	}
	for term, odds, gone := 1.0, (1-p)/p, float64(mode); low > 0 && term > floor; low-- {
		term *= odds * gone * reciprocals[count-low]
		terms[low-1] = term
		sum += term
		gone--
	}
	return low, terms[low : high+1], sum
}

// mix adds weight times the law of count names to mass, less what is under floor.
func (b binomial) mix(mass []float64, weight float64, count int, p, floor float64) {
	fewest, terms, sum := b.law(count, p, floor/weight)
	floats.AddScaled(mass[fewest:][:len(terms)], weight/sum, terms)
}
