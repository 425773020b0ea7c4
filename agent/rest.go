package agent

import (
	"math"

	"ariete/solver"
)

// rest tells whether the state is as it was, so that a prediction made from it still holds.
type rest struct {
	// epoch rises whenever the state has moved on.
	epoch     uint64
	model     *solver.Model
	heads     []float64 // as they were when it last rose
	values    []float64
	tolerance []float64 // by variable
	low, high []float64
}

func newRest(model *solver.Model) rest {
	const inputs, levels = 0.004, 0.004 // of full travel, and of a tank's or vessel's height
	places := len(model.Places())
	r := rest{heads: make([]float64, places), low: make([]float64, places), high: make([]float64, places)}
	for _, v := range model.Variables() {
		tolerance := math.Inf(1)
		if v.Quantity == "position" || v.Quantity == "shaft_speed" || v.Quantity == "running" {
			tolerance = inputs
		}
		r.tolerance = append(r.tolerance, tolerance)
	}
	for _, storage := range model.Storages() {
		r.tolerance[storage.Level] = min(levels*(storage.Top-storage.Bottom), 0.05)
	}
	r.values = make([]float64, len(r.tolerance))
	return r
}

func (r *rest) disturb() { r.model = nil }

func (r *rest) observe(state *solver.State, values []float64) {
	const tolerance = 0.25 // m: above what the noise of resting signals does to the heads
	state.HeadEnvelope(r.low, r.high)
	moved := r.model != state.Model()
	for i := 0; i < len(r.heads) && !moved; i++ {
		moved = r.high[i]-r.heads[i] > tolerance || r.heads[i]-r.low[i] > tolerance
	}
	for i := 0; i < len(r.values) && !moved; i++ {
		moved = math.Abs(values[i]-r.values[i]) > r.tolerance[i]
	}
	if moved {
		r.epoch++
		r.model = state.Model()
		state.Heads(r.heads)
		copy(r.values, values)
	}
}
