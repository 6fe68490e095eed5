// Package countdown lets tests cancel work part of the way through, with no clock.
package countdown

import "context"

// After returns a context that is cancelled once its Err has been asked for
// so many times. It is for one goroutine.
func After(parent context.Context, looks int) context.Context { return &counted{parent, looks} }

type counted struct {
	context.Context
	looks int
}

func (c *counted) Err() error {
	if c.looks--; c.looks < 0 {
		return context.Canceled
	}
	return nil
}
