package calibrate

import (
	"cmp"
	"math"
	"slices"

	"ariete/solver"
)

const (
	// recordingBudget bounds what is kept of a log, in node updates for one pass over it. A fit takes some
	// hundreds of passes.
	recordingBudget = 2e7
	// deviceNodes is what the devices of a small station add to a step, counted in nodes.
	deviceNodes  = 200
	mostEpisodes = 6
	// restBand is the share of a sensor's Scale within which the model must stay to count as at rest.
	restBand = 0.5
)

// episode is a stretch of a log that is simulated in one go, from the steady state of its first inputs.
type episode struct {
	*Tape
	// settling is the time at its start for which readings are ignored, because the plant was not at rest.
	settling float64
	modelled []Range // by sensor, after settling
	swing    float64 // the widest of them, in Scales
	// parted is when the model first came near vapour pressure, or 0. No model follows a parted column as closely.
	parted float64
}

// Recorder watches a model follow a log, and keeps the stretches that say most about the pipes: a log of any length
// takes the same memory, and the same time to fit.
type Recorder struct {
	model   *solver.Model
	sensors []int
	scales  []float64

	interval         float64 // between readings
	rest             float64 // how long the model must lie still for a new episode to start from a steady state
	shortest, length float64 // an episode ends at the first rest after shortest, or else at length
	room             int

	kept      []*episode
	current   *episode
	nextNote  float64
	still     []Range // by sensor, since stillFrom
	stillFrom float64
	seconds   float64
	extremes  []solver.PipeExtremes
}

// NewRecorder takes the ids of the measured variables.
func NewRecorder(model *solver.Model, sensors []int) *Recorder {
	r := &Recorder{model: model, sensors: sensors, interval: Interval(model), still: make([]Range, len(sensors))}
	r.extremes = make([]solver.PipeExtremes, len(model.Network().Pipes))
	steady := model.NewState()
	for _, id := range sensors {
		r.scales = append(r.scales, Scale(steady, id))
	}
	wave, storage := model.Periods()
	r.rest = max(5, 2*wave, storage/2)
	r.shortest = max(120, 6*r.rest)
	r.length = 3 * r.shortest
	affordable := recordingBudget * model.TimeStep() / float64(model.Nodes()+deviceNodes)
	r.room = min(max(int(affordable/r.shortest), 1), mostEpisodes)
	return r
}

// Step takes in the model's state after a step, with a reading of each sensor at that moment, or NaN.
func (r *Recorder) Step(state *solver.State, readings []float64) {
	if r.current == nil {
		r.begin(state, 0)
		return
	}
	e := r.current
	e.Record(state)
	r.seconds += state.Model().TimeStep()
	if e.parted == 0 && r.nearVapour(state) {
		e.parted = e.duration
	}
	if e.duration < r.nextNote {
		return
	}
	r.nextNote = e.duration + r.interval - state.Model().TimeStep()/2
	if e.duration >= e.settling {
		e.Note(readings)
		for k, id := range r.sensors {
			if !math.IsNaN(readings[k]) {
				e.modelled[k].Add(state.Value(id))
				e.swing = max(e.swing, e.modelled[k].Width()/r.scales[k])
			}
		}
	}
	switch atRest := r.atRest(state); {
	case atRest && e.duration >= r.shortest:
		r.Interrupt()
		r.begin(state, 0)
	case e.duration >= r.length:
		r.Interrupt()
		r.begin(state, r.shortest)
	}
}

// Interrupt says that the next state will not follow from the last by a step.
func (r *Recorder) Interrupt() {
	e := r.current
	r.current = nil
	if e == nil || !slices.ContainsFunc(e.modelled, func(m Range) bool { return m.Low <= m.High }) {
		return
	}
	r.kept = append(r.kept, e)
	slices.SortStableFunc(r.kept, func(a, b *episode) int { return cmp.Compare(b.worth(), a.worth()) })
	r.kept = r.kept[:min(len(r.kept), r.room)]
}

// worth puts transients before steady running, those that start from rest before the others, and long before short.
func (e *episode) worth() float64 {
	worth := max(e.swing, restBand) * min(e.duration-e.settling, 60)
	if e.settling > 0 {
		worth /= 10
	}
	return worth
}

func (r *Recorder) begin(state *solver.State, settling float64) {
	r.current = &episode{Tape: NewTape(state, r.sensors), settling: settling}
	r.nextNote, r.stillFrom = 0, 0
	for k := range r.sensors {
		r.current.modelled, r.still[k] = append(r.current.modelled, NoRange()), NoRange()
	}
}

func (r *Recorder) nearVapour(state *solver.State) bool {
	const margin = 1.0 // m
	state.Extremes(r.extremes)
	limit := r.model.Network().Site.VapourPressure() + margin
	return slices.ContainsFunc(r.extremes, func(e solver.PipeExtremes) bool { return e.Lowest.Pressure < limit })
}

func (r *Recorder) atRest(state *solver.State) bool {
	moved := false
	for k, id := range r.sensors {
		r.still[k].Add(state.Value(id))
		moved = moved || r.still[k].Width() > restBand*r.scales[k]
	}
	if moved {
		r.stillFrom = r.current.duration
		for k := range r.still {
			r.still[k] = NoRange()
		}
	}
	return r.current.duration-r.stillFrom >= r.rest
}
