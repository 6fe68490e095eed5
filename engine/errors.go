// Package engine holds what its subpackages share. They are the mathematics of
// levysheet, and know nothing of cells, JSON or files:
//
//   - levy: first-passage probabilities of Lévy processes
//   - cds: credit curves, discounting and CDS contracts
//   - tranche: portfolio loss models and tranches
//   - calibrate: fits of all of these to quotes
//
// Spreads, coupons, rates and probabilities are fractions here, never basis
// points, and times are years.
package engine

import (
	"errors"
	"fmt"
)

// ErrNoSolution marks, for errors.Is, a question that was well posed but has
// no answer that we can stand behind: quotes that no curve fits, or a method
// that did not converge. Every other error means bad input or cancellation.
var ErrNoSolution = errors.New("no solution")

// NoSolution returns an error with the given text that matches ErrNoSolution.
func NoSolution(format string, args ...any) error {
	return noSolution{fmt.Sprintf(format, args...)}
}

type noSolution struct{ message string }

func (e noSolution) Error() string      { return e.message }
func (noSolution) Is(target error) bool { return target == ErrNoSolution }
