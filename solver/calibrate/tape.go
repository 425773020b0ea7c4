package calibrate

import (
	"math"
	"slices"

	"ariete/solver"
)

// Tape is the inputs that a model was given over a stretch of time and what the sensors read meanwhile, so that
// another model can be given the same inputs and be judged by the same readings. Its time runs from 0.
type Tape struct {
	tracks   []track // only the changes are kept
	moved    []int   // the tracks that have more than their first point
	duration float64

	sensors  []int
	times    []float64
	readings [][]float64 // by sensor, then like times
}

// track is the history of one input: straight lines between points, or steps for a run bit.
type track struct {
	id      int
	stepped bool
	// start marks a track that is no input: it says whether pump number id is past its start time. A measured
	// speed holds the start already, and must not be given a second one.
	start         bool
	times, values []float64
}

func (k *track) read(state *solver.State) float64 {
	switch {
	case !k.start:
		return state.Value(k.id)
	case state.Started(k.id):
		return 1
	}
	return 0
}

func (k *track) write(state *solver.State, value float64) {
	if !k.start {
		state.Set(k.id, value)
	} else if value == 1 {
		state.SkipStart(k.id)
	}
}

// NewTape starts a tape at the state's present inputs. sensors holds the ids of the measured variables.
func NewTape(state *solver.State, sensors []int) *Tape {
	t := &Tape{sensors: sensors, readings: make([][]float64, len(sensors))}
	for id, v := range state.Model().Variables() {
		if v.Input {
			t.tracks = append(t.tracks, track{id: id, stepped: v.Quantity == "running"})
		}
	}
	for i, pump := range state.Model().Network().Pumps {
		if pump.StartTime > 0 {
			t.tracks = append(t.tracks, track{id: i, stepped: true, start: true})
		}
	}
	t.Restart(state)
	return t
}

// Restart empties the tape, and starts it again at the state's present inputs.
func (t *Tape) Restart(state *solver.State) {
	t.moved, t.times, t.duration = t.moved[:0], t.times[:0], 0
	for k := range t.readings {
		t.readings[k] = t.readings[k][:0]
	}
	for i := range t.tracks {
		k := &t.tracks[i]
		k.times, k.values = append(k.times[:0], 0), append(k.values[:0], k.read(state))
	}
}

// Record adds the step that the state has just taken.
func (t *Tape) Record(state *solver.State) {
	before := t.duration
	t.duration += state.Model().TimeStep()
	for i := range t.tracks {
		k := &t.tracks[i]
		last := len(k.times) - 1
		value := k.read(state)
		if value == k.values[last] {
			continue
		}
		if last == 0 {
			t.moved = append(t.moved, i)
		}
		if k.times[last] < before {
			k.times, k.values = append(k.times, before), append(k.values, k.values[last])
		}
		k.times, k.values = append(k.times, t.duration), append(k.values, value)
	}
}

// Note adds a reading of each sensor at the end of the tape, with NaN where there is none.
func (t *Tape) Note(readings []float64) {
	t.times = append(t.times, t.duration)
	for k, value := range readings {
		t.readings[k] = append(t.readings[k], value)
	}
}

// Erase takes back what was noted of one sensor.
func (t *Tape) Erase(sensor int) {
	for i := range t.readings[sensor] {
		t.readings[sensor][i] = math.NaN()
	}
}

// Readings is what was noted of one sensor.
func (t *Tape) Readings(sensor int) []float64 { return t.readings[sensor] }

// Switched says whether a pump started or stopped.
func (t *Tape) Switched() bool {
	return slices.ContainsFunc(t.moved, func(i int) bool { return t.tracks[i].stepped })
}

// Duration is in seconds.
func (t *Tape) Duration() float64 { return t.duration }

// Player takes a state along a tape, at the state's own time step. The tape may grow meanwhile.
type Player struct {
	tape    *Tape
	state   *solver.State
	cursors []int // by track: its last point at or before now
	now     float64

	before   []float64   // by sensor: its variable one step ago
	modelled [][]float64 // like the tape's readings, as far as the player has come
	noted    int
}

// Play gives the state the tape's first inputs, and leaves its hydraulics alone.
func (t *Tape) Play(state *solver.State) *Player {
	for _, k := range t.tracks {
		k.write(state, k.values[0])
	}
	p := &Player{tape: t, state: state, cursors: make([]int, len(t.tracks)), before: make([]float64, len(t.sensors))}
	for range t.sensors {
		p.modelled = append(p.modelled, make([]float64, 0, len(t.times)))
	}
	return p
}

// Time is how far along the tape the state is.
func (p *Player) Time() float64 { return p.now }

// Modelled is the state's value of one sensor's variable at the time of each reading that the player has passed.
func (p *Player) Modelled(sensor int) []float64 { return p.modelled[sensor] }

// Step advances the state one step. Past the end of the tape, the inputs hold.
func (p *Player) Step() error {
	t, dt := p.tape, p.state.Model().TimeStep()
	p.now += dt
	p.feed()
	if p.noted == len(t.times) || t.times[p.noted] > p.now {
		return p.state.Step()
	}
	for k, id := range t.sensors {
		p.before[k] = p.state.Value(id)
	}
	err := p.state.Step()
	for ; p.noted < len(t.times) && t.times[p.noted] <= p.now; p.noted++ {
		back := min((p.now-t.times[p.noted])/dt, 1)
		for k, id := range t.sensors {
			value := p.state.Value(id)
			p.modelled[k] = append(p.modelled[k], value+back*(p.before[k]-value))
		}
	}
	return err
}

func (p *Player) feed() {
	for _, i := range p.tape.moved {
		k, at := &p.tape.tracks[i], p.cursors[i]
		for at+1 < len(k.times) && k.times[at+1] <= p.now {
			at++
		}
		p.cursors[i] = at
		value := k.values[at]
		if at+1 < len(k.times) {
			part := (p.now - k.times[at]) / (k.times[at+1] - k.times[at])
			if !k.stepped {
				value += part * (k.values[at+1] - value)
			} else if part > 0.5 {
				value = k.values[at+1]
			}
		}
		k.write(p.state, value)
	}
}
