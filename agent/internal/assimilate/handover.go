package assimilate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"ariete/solver"
)

// A handover moves no head faster than handoverRate metres a second, unless that would take more than longestHandover.
const (
	handoverRate     = 1.0
	shortestHandover = 1.0
	longestHandover  = 10.0
)

// handover eases the live state over to another of the same model, which is stepped beside it with the same inputs.
// Both are solutions of the equations, and so, nearly, is every blend of them.
type handover struct {
	target  *solver.State
	left    int       // steps
	reached factors   // what the blend amounts to
	before  []float64 // by sensor
	// change is what the last step did to the heads, and heads is room to work it out.
	change, heads []float64
}

func newHandover(live, target *solver.State, from factors) *handover {
	model := live.Model()
	ours, theirs := make([]float64, len(model.Places())), make([]float64, len(model.Places()))
	h := &handover{target: target, reached: from, change: ours, heads: theirs}
	live.Heads(ours)
	target.Heads(theirs)
	seconds := shortestHandover
	for i := range ours {
		seconds = max(seconds, math.Abs(ours[i]-theirs[i])/handoverRate)
	}
	h.left = int(math.Ceil(min(seconds, longestHandover) / model.TimeStep()))
	return h
}

// step follows one live step, and says whether there are more to come.
func (h *handover) step(live *solver.State, sensors []*sensor) bool {
	h.target.Mimic(live)
	if clear(h.change); h.target.Step() != nil {
		return false
	}
	live.Heads(h.heads)
	h.before = h.before[:0]
	for _, s := range sensors {
		h.before = append(h.before, live.Value(s.Variable))
	}
	share := 1 / float64(h.left)
	live.Shift(live, h.target, share)
	live.Heads(h.change)
	floats.Sub(h.change, h.heads)
	for k, s := range sensors {
		change := live.Value(s.Variable) - h.before[k]
		s.rebase(change)
		s.residual -= change
		s.steadyPart -= change
	}
	for i, to := range factorsOf(live.Model().Variation()) {
		h.reached[i] += share * (to - h.reached[i])
	}
	h.left--
	return h.left > 0
}
