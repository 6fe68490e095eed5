package formula

import "github.com/levysheet/levysheet/functions"

type index struct{}

func (e *evaluation) call(n *node) operand {
	args := make([]Value, len(n.args))
	for i, arg := range n.args {
		args[i] = e.array(e.evalArray(arg))
	}
	return operand{Value: functions.Call(e.ctx, n.text, args...)}
}
