package agent

import (
	"cmp"
	"math"
	"slices"
	"time"

	"ariete/agent/internal/event"
	"ariete/agent/internal/track"
	"ariete/agent/internal/words"
	"ariete/solver"
)

// waveformVariables is the most of the model's variables that an event records.
const waveformVariables = 64

// events feeds the live model to the detector, and makes records of what that finds.
type events struct {
	*Agent
	detector *event.Detector
	sequence uint64
	columns  []int // of the live values
	row      []float64
	notedAt  time.Duration
	noted    track.Course // whose movements were last noted
	worst    Quality      // during the open event
	moving   []track.Movement
	lately   map[string]lateMovement // by what it is doing
}

// lateMovement is how a movement began, and when it was last seen. One that goes on within resumes is the same.
type lateMovement struct{ from, at float64 }

const resumes = 3.0 // s

func newEvents(a *Agent) *events {
	e := &events{Agent: a, lately: map[string]lateMovement{}, sequence: a.options.Memory.EventSequence, columns: plotted(a.config.Model, waveformVariables)}
	for _, s := range a.sensors.list {
		if !slices.Contains(e.columns, s.id) {
			e.columns = append(e.columns, s.id)
		}
		e.columns = append(e.columns, s.column)
	}
	e.row = make([]float64, len(e.columns))
	settings := a.config.Events
	e.detector = event.NewDetector(a.config.Model, event.Options{
		Threshold: settings.Threshold, Before: settings.Before.Seconds(), Columns: len(e.columns), Sensors: len(a.sensors.list),
	})
	return e
}

// plotted picks the variables that are worth a time history, the most telling first.
func plotted(model *solver.Model, most int) []int {
	rank := func(v solver.Variable) int {
		switch {
		case v.Quantity == "head" || v.Quantity == "velocity":
			return -1
		case v.Kind == solver.KindProbe && v.Quantity == "pressure", v.Input && v.Kind != solver.KindJunction, v.Quantity == "shaft_speed":
			return 0
		case v.Quantity == "level":
			return 1
		case v.Quantity == "pressure":
			return 2
		case v.Quantity == "flow":
			return 3
		}
		return 4
	}
	variables := model.Variables()
	var ids []int
	for id, v := range variables {
		if rank(v) >= 0 {
			ids = append(ids, id)
		}
	}
	slices.SortStableFunc(ids, func(a, b int) int { return cmp.Compare(rank(variables[a]), rank(variables[b])) })
	return ids[:min(len(ids), most)]
}

func (e *events) step() {
	for i, column := range e.columns {
		e.row[i] = e.live.values[column]
	}
	e.detector.Step(e.live.at, e.row, e.live.state)
}

func (e *events) stretch() {
	e.emit(e.detector.Stretch(e.live.at, e.live.state, e.live.extremes))
	for i, s := range e.sensors.list {
		if s.pipe < 0 {
			continue
		}
		reading := solver.Extreme{Place: solver.Place{Pipe: s.pipe, Chainage: s.chainage}, Pressure: e.live.values[s.column] - s.datum}
		if e.sensors.estimator.Findings()[i].Rejected != "" {
			reading.Pressure = math.NaN()
		}
		e.detector.Sense(e.live.at, i, reading, e.live.state)
	}
}

func (e *events) restart() { e.emit(e.detector.Restart(e.live.at, e.live.state)) }

func (e *events) finish() { e.emit(e.detector.Finish()) }

// tick tells the detector what moves, and which alarms stand.
func (e *events) tick() {
	if !e.live.running {
		return
	}
	if course := e.predictor.course; course != e.noted || e.predictor.moving && e.now-e.notedAt >= 2*tickEvery {
		e.noted, e.notedAt = course, e.now
		e.note(e.tracker.Plan(e.live.at, e.live.state).Movements)
	}
	if !e.detector.Open() {
		e.worst = Good
		return
	}
	e.worst = worse(e.worst, e.quality)
	for _, alarm := range *e.alarms.Load() {
		if atRisk(alarm) && alarm.Kind != VapourContingency && alarm.Kind != OverpressureContingency {
			e.detector.Alarm(string(alarm.Kind))
		}
	}
}

func worse(a, b Quality) Quality {
	if b == Blind || b == Degraded && a != Blind {
		return b
	}
	return a
}

// note tells the detector of the movements under way, and of how those that have just ended came out.
func (e *events) note(movements []track.Movement) {
	tell := func(m track.Movement) {
		if late, ok := e.lately[m.Doing]; ok && e.live.at-late.at < resumes {
			m.From = late.from
		}
		e.lately[m.Doing] = lateMovement{m.From, e.live.at}
		if deed := m.Deed(); deed != "" && (m.Firm || m.Quantity != "level") {
			e.emit(e.detector.Moving(e.live.at, event.Cause{Key: m.Doing, Text: deed, Since: m.Since}, e.live.state))
		}
	}
	for _, was := range e.moving {
		if !slices.ContainsFunc(movements, func(m track.Movement) bool { return m.Doing == was.Doing }) {
			tell(e.tracker.Concluded(was))
		}
	}
	for _, m := range movements {
		tell(m)
	}
	e.moving = movements
}

// after names what led to the present, to follow "now" in a message.
func (e *events) after() string {
	if causes := e.detector.Causes(); len(causes) > 0 {
		return ", after " + words.List(causes[:min(len(causes), 4)])
	}
	return ""
}

func (e *events) emit(summary *event.Summary) {
	if summary == nil {
		return
	}
	e.sequence++
	record := Event{
		Stamp: e.stamp(), Sequence: e.sequence, Start: e.wall.Add(duration(summary.Start) - e.now),
		Duration: summary.End - summary.Start, Cause: words.List(summary.Causes), CavityVolume: summary.CavityVolume,
		Alarms: []AlarmKind{}, Waveform: e.waveform(summary.Waveform),
	}
	record.Quality = worse(record.Quality, e.worst)
	if record.Cause == "" {
		record.Cause = "no movement was seen"
		if summary.Sensor >= 0 {
			record.Cause += "; it was measured at " + e.sensors.list[summary.Sensor].Element
		}
	}
	for _, kind := range summary.Alarms {
		record.Alarms = append(record.Alarms, AlarmKind(kind))
	}
	extremes := make([]solver.PipeExtremes, len(summary.Highest))
	for i, peak := range summary.Highest {
		extremes[i].Highest = peak.Extreme
	}
	_, high, nearest := e.judge.worstOf(extremes)
	record.Lowest, record.Highest = *e.judge.lowRecord(summary.Lowest.Extreme), *e.judge.highRecord(summary.Highest[high].Extreme)
	record.Lowest.After, record.Highest.After = known(summary.Lowest.Time-summary.Start), known(summary.Highest[high].Time-summary.Start)
	if nearest >= 0 {
		record.NearestRating = e.judge.highRecord(summary.Highest[nearest].Extreme)
		record.NearestRating.After = known(summary.Highest[nearest].Time - summary.Start)
	}
	e.outbox.post(record)
}

// waveform leaves out a sensor that was not there throughout.
func (e *events) waveform(recorded event.Waveform) *Waveform {
	w := &Waveform{
		Trace:      Trace{Times: recorded.Times, Values: map[string][]float64{}},
		FrameTimes: recorded.FrameTimes, Frames: recorded.Frames,
	}
	for i, values := range recorded.Columns {
		if !slices.ContainsFunc(values, math.IsNaN) {
			w.Trace.Values[e.sensors.names[e.columns[i]]] = values
		}
	}
	for _, place := range e.config.Model.Places() {
		w.Pipes = append(w.Pipes, e.judge.pipes[place.Pipe].Name)
		w.Chainages, w.Elevations = append(w.Chainages, place.Chainage), append(w.Elevations, place.Elevation)
	}
	return w
}
