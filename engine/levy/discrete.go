package levy

import (
	"context"
	"errors"
)

func (p Process) discretePassages(context.Context, []float64) ([]Passage, error) {
	return nil, errors.New("discrete monitoring is not built yet")
}
