package forecast

import (
	"sync"

	"ariete/solver"
)

// Copies lends copies of a state, and reuses those that come back. It is safe for concurrent use.
type Copies struct {
	mu   sync.Mutex
	free []*solver.State
}

// Of copies a state.
func (c *Copies) Of(state *solver.State) *solver.State {
	copied := c.take(state.Model())
	if copied == nil {
		copied = state.Model().NewState()
	}
	copied.CopyFrom(state)
	return copied
}

// take drops the states of any other variation of the model on its way.
func (c *Copies) take(model *solver.Model) *solver.State {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.free) > 0 {
		last := len(c.free) - 1
		state := c.free[last]
		c.free[last], c.free = nil, c.free[:last]
		if state.Model() == model {
			return state
		}
	}
	return nil
}

// Return takes back a copy that is no longer used.
func (c *Copies) Return(state *solver.State) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.free = append(c.free, state)
}
