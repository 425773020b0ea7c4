package forecast

import "ariete/solver"

const tracePoints = 240

// tracer thins a run's histories. Each span of time gives two points, its least and its greatest in the order in which
// they came, since single points that far apart would miss the peaks of a fast wave and draw a slow one that is not there.
type tracer struct {
	*Outcome
	ids         []int
	span        float64
	began, last float64 // the first look of this span, and the last of the one before
	pairs       [][2]float64
	open        bool
}

// look takes in the state at a time, and ends the span if that is due or asked for.
func (r *tracer) look(t float64, state *solver.State, end bool) {
	if len(r.ids) == 0 {
		return
	}
	if r.Values == nil {
		r.Values, r.pairs = make([][]float64, len(r.ids)), make([][2]float64, len(r.ids))
		for i := range r.ids {
			r.Values[i] = make([]float64, 0, tracePoints+4)
		}
	}
	for i, id := range r.ids {
		switch v, pair := state.Value(id), &r.pairs[i]; {
		case !r.open:
			*pair = [2]float64{v, v}
		case v > max(pair[0], pair[1]):
			*pair = [2]float64{min(pair[0], pair[1]), v}
		case v < min(pair[0], pair[1]):
			*pair = [2]float64{max(pair[0], pair[1]), v}
		}
	}
	if !r.open {
		r.open, r.began = true, t
	}
	if !end && t-r.last < r.span {
		return
	}
	if r.began < t {
		r.add(r.began, 0)
	}
	r.add(t, 1)
	r.open, r.last = false, t
}

func (r *tracer) add(t float64, which int) {
	r.Times = append(r.Times, t)
	for i, pair := range r.pairs {
		r.Values[i] = append(r.Values[i], pair[which])
	}
}
