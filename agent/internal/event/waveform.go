package event

import (
	"math"
	"slices"

	"ariete/solver"
)

const (
	// lookBack is how long before its detection an event may be found to have begun, in seconds.
	lookBack = 60.0
	// A waveform holds at most mostValues numbers in its rows, and mostHeads in its frames.
	mostValues = 1 << 20
	mostHeads  = 1 << 18
	mostFrames = 1200
	frameEvery = 0.1
)

// Waveform is an event's record. Its times are counted from the event's start.
type Waveform struct {
	Times      []float64
	Columns    [][]float64 // at every step, until mostValues are held
	FrameTimes []float64
	Frames     [][]float32 // the head at every place
}

// recorder always holds the recent past, and holds on to it once an event begins.
type recorder struct {
	keep  float64   // s of the past
	width int       // a row is a time and its values
	rows  []float64 // flat

	heads      []float64
	frames     []frame
	spare      [][]float32
	frameLimit int
	idleEvery  float64
	every      float64
}

type frame struct {
	t     float64
	heads []float32
}

func newRecorder(model *solver.Model, options Options) recorder {
	places := len(model.Places())
	r := recorder{keep: options.Before + lookBack, width: options.Columns + 1, heads: make([]float64, places)}
	r.frameLimit = min(max(mostHeads/max(places, 1), 16), mostFrames)
	r.idleEvery = max(frameEvery, 2*r.keep/float64(r.frameLimit))
	r.every = r.idleEvery
	return r
}

func (r *recorder) clear() {
	r.keepFrom(math.Inf(1))
	r.every = r.idleEvery
}

func (r *recorder) record(t float64, row []float64, state *solver.State, open bool) {
	if !open && len(r.rows) > 0 {
		// Old rows go in batches, so that each is moved only a few times.
		if len(r.rows) > mostValues/4 {
			r.keepFrom(max(t-r.keep, (r.rows[0]+t)/2))
		} else if t-r.rows[0] > 1.25*r.keep {
			r.keepFrom(t - r.keep)
		}
	}
	if len(r.rows) < mostValues {
		r.rows = append(append(r.rows, t), row...)
	}
	if n := len(r.frames); n > 0 && t-r.frames[n-1].t < r.every*0.999 {
		return
	}
	if len(r.frames) >= r.frameLimit {
		r.thin()
	}
	var heads []float32
	if n := len(r.spare); n > 0 {
		heads, r.spare = r.spare[n-1], r.spare[:n-1]
	} else {
		heads = make([]float32, len(r.heads))
	}
	state.Heads(r.heads)
	for i, head := range r.heads {
		heads[i] = float32(head)
	}
	r.frames = append(r.frames, frame{t, heads})
}

// thin drops every other frame.
func (r *recorder) thin() {
	kept := r.frames[:0]
	for i, f := range r.frames {
		if i%2 == 0 {
			kept = append(kept, f)
		} else {
			r.spare = append(r.spare, f.heads)
		}
	}
	r.frames, r.every = kept, 2*r.every
}

// keepFrom drops what came before a time.
func (r *recorder) keepFrom(t float64) {
	old := 0
	for old < len(r.rows) && r.rows[old] < t {
		old += r.width
	}
	r.rows = slices.Delete(r.rows, 0, old)
	for old = 0; old < len(r.frames) && r.frames[old].t < t; old++ {
		r.spare = append(r.spare, r.frames[old].heads)
	}
	r.frames = slices.Delete(r.frames, 0, old)
}

// take hands over all that is held, and keeps its last seconds for an event that may follow at once.
func (r *recorder) take(start float64) Waveform {
	w := Waveform{Columns: make([][]float64, r.width-1)}
	for i := range w.Columns {
		w.Columns[i] = make([]float64, 0, len(r.rows)/r.width)
	}
	for row := range slices.Chunk(r.rows, r.width) {
		w.Times = append(w.Times, row[0]-start)
		for i, value := range row[1:] {
			w.Columns[i] = append(w.Columns[i], value)
		}
	}
	for _, f := range r.frames {
		w.FrameTimes, w.Frames = append(w.FrameTimes, f.t-start), append(w.Frames, slices.Clone(f.heads))
	}
	if n := len(r.frames); n > 0 {
		r.keepFrom(r.frames[n-1].t - (r.keep - lookBack))
	}
	r.rows, r.spare, r.every = slices.Clone(r.rows), nil, r.idleEvery
	return w
}
