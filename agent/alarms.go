package agent

import (
	"slices"
	"strings"
	"time"

	"ariete/agent/internal/alarm"
	"ariete/agent/internal/forecast"
	"ariete/solver"
)

// orphanAfter is how long an alarm from before a restart waits for its condition to be looked at. After that it is
// taken to be about something that the station no longer has.
const orphanAfter = 30 * time.Second

// listEvery is the pace at which the figures in the listed alarms' messages are renewed.
const listEvery = 500 * time.Millisecond

// judge turns the state of things into alarms.
type judge struct {
	*Agent
	book   *alarm.Book
	limits forecast.Limits
	pipes  []solver.Pipe
	began  time.Duration

	// worst is each pipe's extremes over the stretches since the alarms were last judged, and latest over those before.
	worst    []solver.PipeExtremes
	spans    spans
	stepped  bool
	steady   []float64                // each storage's level in the station file's steady state
	passings map[string]time.Duration // when each momentary agent alarm ends
	changed  bool                     // the list of alarms is out of date
	listedAt time.Duration
	// standing is the conditions found in this tick, and stood those of the last.
	standing, stood map[alarm.Key]bool
	furthest        map[alarm.Key]float64 // how far beyond its limit each pressure alarm has been
}

func newJudge(a *Agent) *judge {
	model, memory := a.config.Model, a.options.Memory
	j := &judge{
		Agent: a, limits: forecast.LimitsOf(model, a.config.Alarms.VapourMargin), pipes: model.Network().Pipes,
		spans: make(spans, len(a.live.values)), passings: map[string]time.Duration{},
		standing: map[alarm.Key]bool{}, stood: map[alarm.Key]bool{}, furthest: map[alarm.Key]float64{},
	}
	j.worst = make([]solver.PipeExtremes, len(j.pipes))
	steady := model.NewState()
	for _, storage := range model.Storages() {
		j.steady = append(j.steady, steady.Value(storage.Level))
	}
	j.book = alarm.NewBook(memory.AlarmSequence, j.announce)
	for _, old := range memory.Alarms {
		j.restore(old)
	}
	j.changed = true
	j.list()
	return j
}

// restore bounds what is left of a shelf, in case the wall clock has come up wrong.
func (j *judge) restore(old Alarm) {
	key := alarm.Key{Kind: string(old.Kind), Element: old.Element}
	if scenario, ok := strings.CutPrefix(old.ID, key.ID()+"."); ok {
		key.Scenario = scenario
	}
	state := alarm.State{
		Key: key, Sequence: old.Sequence, Change: alarm.Change(old.Change), At: alarm.Moment{Clock: j.now, Wall: old.Time},
		Active: old.Active, Acknowledged: old.Acknowledged, Message: old.Message, RaisedAt: old.RaisedAt,
	}
	if old.AcknowledgedAt != nil {
		state.AcknowledgedAt = *old.AcknowledgedAt
	}
	var left time.Duration
	if old.ShelvedUntil != nil {
		state.ShelvedUntil = *old.ShelvedUntil
		left = min(state.ShelvedUntil.Sub(j.wall), state.ShelvedUntil.Sub(old.Time), j.config.Alarms.MaxShelve)
	}
	j.book.Restore(state, j.now+max(left, 0), j.config.Alarms.OffDelay)
}

func (a *Agent) moment() alarm.Moment { return alarm.Moment{Clock: a.now, Wall: a.wall} }

func (j *judge) priority(kind AlarmKind) Priority {
	if priority, ok := j.config.Alarms.Priorities[kind]; ok {
		return priority
	}
	switch kind {
	case Vapour, VapourForecast, Overpressure, OverpressureForecast:
		return High
	case ModelMismatch:
		return Low
	}
	return Medium
}

func (j *judge) record(state alarm.State) Alarm {
	optional := func(t time.Time) *time.Time {
		if t.IsZero() {
			return nil
		}
		return &t
	}
	kind := AlarmKind(state.Kind)
	return Alarm{
		Stamp:    Stamp{Time: state.At.Wall, Quality: j.quality, Clock: state.At.Clock},
		Sequence: state.Sequence, ID: state.ID(), Kind: kind, Element: state.Element,
		Active: state.Active, Acknowledged: state.Acknowledged, Priority: j.priority(kind),
		Message: state.Message, Change: string(state.Change), RaisedAt: state.RaisedAt,
		AcknowledgedAt: optional(state.AcknowledgedAt), ShelvedUntil: optional(state.ShelvedUntil),
	}
}

func (j *judge) announce(state alarm.State) {
	j.changed = true
	j.outbox.post(j.record(state))
}

// list brings the snapshot's alarms up to date: at once after a change, and otherwise for the figures in their messages.
func (j *judge) list() {
	if !j.changed && (j.now-j.listedAt < listEvery || len(*j.alarms.Load()) == 0) {
		return
	}
	var listed []Alarm
	for _, state := range j.book.List() {
		listed = append(listed, j.record(state))
	}
	j.alarms.Store(&listed)
	j.changed, j.listedAt = false, j.now
}

func keyOf(kind AlarmKind, element string) alarm.Key {
	return alarm.Key{Kind: string(kind), Element: element}
}

// abnormal reports a condition, with the delays of its kind.
func (j *judge) abnormal(key alarm.Key, message, gist string) {
	condition := alarm.Condition{Key: key, Message: message, Gist: gist, OffDelay: j.config.Alarms.OffDelay}
	switch AlarmKind(key.Kind) {
	case Vapour, Overpressure: // the briefest does its harm
	case SignalFault, ModelMismatch, AgentFault: // each has waited already
	default:
		condition.OnDelay = j.config.Alarms.OnDelay
	}
	j.book.Abnormal(j.moment(), condition)
}

func (j *judge) normal(key alarm.Key) { j.book.Normal(j.moment(), key) }

// deadband widens a limit, in metres, while its alarm is active.
func (j *judge) deadband(key alarm.Key) float64 {
	if j.book.Active(key) {
		return j.config.Alarms.Deadband
	}
	return 0
}

// fault raises or clears agent.NAME.
func (j *judge) fault(name, message string) {
	if key := keyOf(AgentFault, name); message == "" {
		j.normal(key)
	} else {
		j.abnormal(key, message, "")
	}
}

// passing raises agent.NAME for something that is over as soon as it has happened.
func (j *judge) passing(name, message, gist string) {
	j.passings[name] = j.now + reportFor
	j.abnormal(keyOf(AgentFault, name), message, gist)
}

func (j *judge) tick() {
	for name, until := range j.passings {
		if j.now >= until {
			delete(j.passings, name)
			j.normal(keyOf(AgentFault, name))
		}
	}
	j.pressures()
	j.signals()
	if j.stepped {
		j.suctions()
		j.storages()
	}
	j.stepped = false
	if j.now-j.began > orphanAfter {
		j.dropOrphans()
	}
	j.book.Tick(j.moment(), j.held)
	j.list()
}

// held says that an alarm may not clear, because the agent cannot see whether its cause has gone.
func (j *judge) held(key alarm.Key) bool {
	return j.quality == Blind && key.Kind != string(SignalFault) && key.Kind != string(AgentFault)
}

func (j *judge) dropOrphans() {
	for _, key := range j.book.Unjudged() {
		awaited := key.Scenario != "" &&
			slices.ContainsFunc(j.config.Forecast.Contingencies, func(s solver.Scenario) bool { return s.Name == key.Scenario }) &&
			slices.ContainsFunc(j.pipes, func(p solver.Pipe) bool { return p.Name == key.Element })
		if !awaited && !j.held(key) {
			j.normal(key)
		}
	}
}

// atRisk says whether an alarm is about the water, and not about the agent's view of it.
func atRisk(alarm Alarm) bool {
	return alarm.Active && alarm.Kind != SignalFault && alarm.Kind != AgentFault && alarm.Kind != ModelMismatch
}
