package levy

import (
	"context"
	"errors"
)

func (p Process) continuousPassages(context.Context, []float64) ([]Passage, error) {
	return nil, errors.New("continuous monitoring is not built yet")
}
