// Package event finds the transients in the live model, and sums each up once.
//
// Time passes in blocks, each as long as the network's slowest swing. A transient begins when the head somewhere
// leaves the range that it kept in the last block, so neither drift nor the dying swing of an earlier transient
// starts one. So does a pressure sensor that leaves its range, for what the model knows nothing of. It ends when
// nothing has moved, no large cavity has stood and no place has seen a new extreme for a block and more.
//
// Times are seconds on the agent's monotonic clock.
package event

import (
	"math"
	"slices"

	"ariete/solver"
)

// longest ends an event whatever goes on, in seconds, unless that is fewer than fewestBlocks.
const (
	longest      = 900.0
	fewestBlocks = 6
)

const mostCauses = 64

// Options describes what makes an event, and what is kept of it.
type Options struct {
	Threshold float64 // m of head
	Before    float64 // s of waveform from before the start
	Columns   int     // values in each row of the waveform
	Sensors   int
}

// Cause is something that the inputs are doing.
type Cause struct {
	Key   string // the same while the same movement goes on
	Text  string
	Since float64
}

type cause struct {
	Cause
	last float64 // when it was last seen
}

// Detector watches one live model. It is not safe for concurrent use.
type Detector struct {
	Options
	block    float64
	recorder recorder

	low, high         []float64 // heads of the latest stretch of steps
	current, previous envelope
	// past is the whole range of the last event, for as long as its waves ring on. They may beat, and so grow
	// again from one block to the next, but without a cause they are no new event.
	past           envelope
	ringing        bool
	blockEnds      float64
	stirred        float64 // when the heads first began to leave their range; +Inf while they keep it
	causes         []cause
	movedAt, pause float64 // when an input last moved, and how long a pause parts two manoeuvres
	gauges         []gauge

	open      *Summary
	peakSwing float64
	newsAt    float64 // when it last did anything new
	patience  float64 // how long after that it ends, however its waves ring
	boils     float64
	boiled    bool // in the latest stretch
	lastEnd   float64
}

// NewDetector makes a detector for a model.
func NewDetector(model *solver.Model, options Options) *Detector {
	wave, storage := model.Periods()
	places := func() []float64 { return make([]float64, len(model.Places())) }
	return &Detector{
		Options:  options,
		block:    max(10, 2*wave, storage, 4*model.TimeStep()),
		patience: max(30, 6*wave, storage, 4*model.TimeStep()),
		pause:    max(20, 4*wave),
		boils:    model.Network().Site.VapourPressure() + solver.VapourTolerance,
		gauges:   make([]gauge, options.Sensors),
		recorder: newRecorder(model, options),
		low:      places(), high: places(),
		current:  envelope{places(), places()},
		previous: envelope{places(), places()},
		past:     envelope{places(), places()},
	}
}

// Restart takes a state that did not come from the last by a step. It ends any open event.
func (d *Detector) Restart(t float64, state *solver.State) *Summary {
	summary := d.Finish()
	state.Heads(d.low)
	d.current.set(d.low, d.low)
	d.previous.set(d.low, d.low)
	d.blockEnds, d.stirred, d.causes, d.lastEnd = t+d.block, math.Inf(1), nil, t
	d.ringing = false
	clear(d.gauges)
	d.recorder.clear()
	return summary
}

// Rebase takes in a change of head at each place that correction made, so that it is not taken for a transient.
func (d *Detector) Rebase(change []float64) {
	for _, e := range [...]envelope{d.current, d.previous, d.past} {
		for i, by := range change {
			e.low[i], e.high[i] = e.low[i]+min(by, 0), e.high[i]+max(by, 0)
		}
	}
}

// Open says whether a transient is under way.
func (d *Detector) Open() bool { return d.open != nil }

// Step takes in one step's row of the waveform.
func (d *Detector) Step(t float64, row []float64, state *solver.State) {
	d.recorder.record(t, row, state, d.open != nil)
	if d.open != nil {
		d.open.End = t
		volume := state.CavityVolume()
		if d.open.CavityVolume = max(d.open.CavityVolume, volume); d.boiled && volume > d.open.CavityVolume/3 {
			d.newsAt = t // its collapse is still to come
		}
	}
}

// Moving takes in something that an input is doing. After a long enough pause that is another manoeuvre, so it ends
// the open event, which it gives, and begins the next.
func (d *Detector) Moving(t float64, c Cause, state *solver.State) (ended *Summary) {
	if d.open != nil && len(d.causes) > 0 && t-d.movedAt > d.pause && !d.boiled {
		ended = d.Finish()
		d.lastEnd = c.Since
	}
	d.newsAt, d.movedAt = t, t
	if i := slices.IndexFunc(d.causes, func(known cause) bool { return known.Key == c.Key }); i >= 0 {
		d.causes[i].Text, d.causes[i].last = c.Text, t
	} else if len(d.causes) < mostCauses {
		d.causes = append(d.causes, cause{c, t})
	}
	if ended != nil {
		d.begin(t, state)
	}
	return ended
}

// Causes lists what has moved in the open event, or lately.
func (d *Detector) Causes() (texts []string) {
	for _, c := range d.causes {
		texts = append(texts, c.Text)
	}
	return texts
}

// Alarm notes an alarm of a kind that stands during an event.
func (d *Detector) Alarm(kind string) {
	if d.open != nil && !slices.Contains(d.open.Alarms, kind) {
		d.open.Alarms = append(d.open.Alarms, kind)
	}
}

// Stretch takes in the steps since the state's extremes were last reset. It gives an event that has just ended.
func (d *Detector) Stretch(t float64, state *solver.State, extremes []solver.PipeExtremes) *Summary {
	state.HeadEnvelope(d.low, d.high)
	d.current.widen(d.low, d.high)
	if d.open == nil {
		departure := d.previous.departure(d.low, d.high)
		if d.ringing && len(d.causes) == 0 {
			departure = min(departure, d.past.departure(d.low, d.high))
		}
		if departure < d.Threshold/5 {
			d.stirred = math.Inf(1)
		} else {
			d.stirred = min(d.stirred, t)
		}
		if departure > d.Threshold {
			d.begin(t, state)
		}
	}
	if d.open != nil {
		d.open.note(t, extremes)
		if d.past.departure(d.low, d.high) > d.Threshold/5 {
			d.past.widen(d.low, d.high)
			d.newsAt = t
		}
		d.boiled = slices.ContainsFunc(extremes, func(e solver.PipeExtremes) bool { return e.Lowest.Pressure < d.boils })
	}
	over := d.open != nil && (t-d.newsAt > d.patience || t-d.open.Start > max(longest, fewestBlocks*d.block))
	if t >= d.blockEnds {
		over = d.turn(t) || over
	}
	if over {
		return d.Finish()
	}
	return nil
}

// turn ends a block, and says whether the open event has died away in it.
func (d *Detector) turn(t float64) (died bool) {
	swing := d.current.swing()
	for i := range d.gauges {
		swing = max(swing, d.gauges[i].turn())
	}
	if d.open != nil {
		d.peakSwing = max(d.peakSwing, swing)
		died = t-d.newsAt >= d.block && swing < max(d.Threshold, d.peakSwing/10)
	} else {
		d.ringing = d.ringing && swing > d.Threshold/2
		d.causes = slices.DeleteFunc(d.causes, func(c cause) bool { return c.last < t-min(d.block/2, lookBack) })
	}
	d.current, d.previous = d.previous, d.current
	d.current.set(d.low, d.high)
	d.blockEnds = t + d.block
	return died
}

// begin dates an event from the first movement that led to it.
func (d *Detector) begin(t float64, state *solver.State) {
	start := d.stirred
	for _, c := range d.causes {
		start = min(start, c.Since)
	}
	start = min(max(start, t-lookBack, d.lastEnd), t)
	d.open = &Summary{Start: start, End: t, Sensor: -1, Highest: make([]Peak, len(state.Model().Network().Pipes)), CavityVolume: state.CavityVolume()}
	d.open.Lowest.Pressure = math.Inf(1)
	for i := range d.open.Highest {
		d.open.Highest[i].Pressure = math.Inf(-1)
	}
	for i, place := range state.Model().Places() {
		// What came before the threshold was passed lies within the last two blocks' range, unless that is an earlier event's.
		if !d.ringing {
			d.open.noteAt(start, place.Pipe, rangeAt(place, min(d.previous.low[i], d.current.low[i]), max(d.previous.high[i], d.current.high[i])))
		}
		d.open.noteAt(t, place.Pipe, rangeAt(place, d.low[i], d.high[i]))
	}
	d.peakSwing, d.newsAt, d.ringing = 0, t, true
	d.past.set(d.low, d.high)
	d.recorder.keepFrom(start - d.Before)
}

// Finish ends the open event, if there is one.
func (d *Detector) Finish() *Summary {
	summary := d.open
	if summary == nil {
		return nil
	}
	summary.Causes = d.Causes()
	summary.Waveform = d.recorder.take(summary.Start)
	d.open, d.causes, d.stirred, d.lastEnd = nil, nil, math.Inf(1), summary.End
	return summary
}
