package config

import (
	"fmt"
	"time"

	"ariete/agent"
	"ariete/io/internal/unit"
)

// defaults gives the agent's settings their defaults, so that the manual and the schema state the true ones.
var defaults = agent.DefaultConfig()

func inSeconds(d time.Duration) string {
	if d >= time.Hour {
		return figure(d.Hours()) + " h"
	}
	return figure(d.Seconds()) + " s"
}

func inMetres(head float64) string   { return figure(head) + " m" }
func inPercent(share float64) string { return figure(share*100) + " %" }

var pace = between(unit.Time, 0.01, 86400).likely(0.01, 99).meant("ms")

var forecastBlock = &block{
	keys: []key{
		may("horizon", between(unit.Time, 0.1, 86400), "How far ahead to look. Without it, the network's wave and tank periods decide."),
		may("every", pace, "The pace of forecasts while something moves.").or(inSeconds(defaults.Forecast.Every)),
		may("contingencies", list{text{}}, "Scenarios to run again and again from the live state."),
		may("contingency_every", between(unit.Time, 0.01, 86400), "The pace of contingencies.").or(inSeconds(defaults.Forecast.ContingencyEvery)),
		may("ensemble", ensembleSize{}, "The most members of the ensemble. `auto` adapts to the box, and `off` or 0 runs none.").or("auto"),
		may("ensemble_every", between(unit.Time, 0.01, 86400), "The pace of ensembles.").or(inSeconds(defaults.Forecast.EnsembleEvery)),
		may("cpu_budget", positiveShare, "The share of the box's cores that predictions may use.").or(inPercent(defaults.Forecast.CPUBudget)),
	},
	build: func(rec *record) {
		f := &rec.station.Agent.Forecast
		f.Horizon, f.Every = rec.duration("horizon"), rec.duration("every")
		f.ContingencyEvery, f.EnsembleEvery = rec.duration("contingency_every"), rec.duration("ensemble_every")
		f.Ensemble, f.CPUBudget = rec.integer("ensemble"), rec.number("cpu_budget")
		names, listed := rec.station.scenarioNames(), map[int]bool{}
		for _, c := range get[[]item](rec, "contingencies") {
			name, at := c.value.(string), rec.spotOf("contingencies").at(c.line)
			switch i := indexOfName(names, name); {
			case i < 0 && !rec.unread[name]:
				rec.reader.fail(at, "names %.60q, which is not a scenario of this file%s", c.written, rec.advice(name, names))
			case listed[i]:
				rec.reader.fail(at, "names %.60q twice; keep one", c.written)
			case i >= 0:
				listed[i] = true
				f.Contingencies = append(f.Contingencies, rec.station.Scenarios[i])
			}
		}
	},
}

// ensembleSize comes out as agent.ForecastSettings.Ensemble has it.
type ensembleSize struct{}

const maxEnsemble = 1024

func (ensembleSize) read(r *reader, at spot, n *node) any {
	members, isNumber := plainNumber(n.text)
	switch on, isBoolean := unit.Boolean(n.text); {
	case isBoolean && !on, keyword(n.text) == "none":
		return -1
	case isBoolean && !isNumber, keyword(n.text) == "auto":
		return 0
	case !isNumber || members < 2 || members > maxEnsemble || members != float64(int(members)):
		r.fail(at, "must be auto, off, or 2 to %d members, and is %s", maxEnsemble, n.shown())
		return nil
	}
	return int(members)
}

var alarmKinds = []agent.AlarmKind{
	agent.Vapour, agent.VapourForecast, agent.VapourContingency, agent.Overpressure, agent.OverpressureForecast, agent.OverpressureContingency,
	agent.LowPressure, agent.NPSH, agent.StorageLevel, agent.SignalFault, agent.ModelMismatch, agent.AgentFault,
}

func priorityBlock() *block {
	b := &block{}
	for _, kind := range alarmKinds {
		b.keys = append(b.keys, may(string(kind), choiceOf(agent.High, agent.Medium, agent.Low), fmt.Sprintf("The priority of %s alarms.", kind)))
	}
	return b
}

var margin = nonNegative(unit.Head).upTo(1e4).likely(0, 50)

var alarmBlock = &block{
	keys: []key{
		may("vapour_margin", margin, "The least pressure above vapour pressure.").or(inMetres(defaults.Alarms.VapourMargin)),
		may("npsh_margin", margin, "The least NPSH above what a pump requires.").or(inMetres(defaults.Alarms.NPSHMargin)),
		may("storage_margin", share.upTo(0.49), "The share of a tank's or vessel's height, at either end, that raises `storage_level`.").or(inPercent(defaults.Alarms.StorageMargin)),
		may("vapour_probability", positiveShare, "The ensemble's probability of vapour that raises a forecast or contingency alarm.").or(inPercent(defaults.Alarms.VapourProbability)),
		may("deadband", margin, "How far a pressure must come back before its alarm clears.").or(inMetres(defaults.Alarms.Deadband)),
		may("on_delay", seconds.likely(0, 60).meant("ms"), "How long a condition must last to raise an alarm. Vapour is never delayed.").or(inSeconds(defaults.Alarms.OnDelay)),
		may("off_delay", seconds, "How long it must be gone to clear one.").or(inSeconds(defaults.Alarms.OffDelay)),
		may("max_shelve", interval, "The longest time for which an alarm can be shelved.").or(inSeconds(defaults.Alarms.MaxShelve)),
		may("priorities", priorityBlock(), "`high`, `medium` or `low` by kind of alarm, as in `{npsh: high}`."),
	},
	build: func(rec *record) {
		a := &rec.station.Agent.Alarms
		a.VapourMargin, a.NPSHMargin, a.Deadband = rec.number("vapour_margin"), rec.number("npsh_margin"), rec.number("deadband")
		a.StorageMargin, a.VapourProbability = rec.number("storage_margin"), rec.number("vapour_probability")
		a.OnDelay, a.OffDelay, a.MaxShelve = rec.duration("on_delay"), rec.duration("off_delay"), rec.duration("max_shelve")
		if priorities := rec.block("priorities"); priorities != nil {
			a.Priorities = map[agent.AlarmKind]agent.Priority{}
			for kind := range priorities.values {
				a.Priorities[agent.AlarmKind(kind)] = agent.Priority(priorities.text(kind))
			}
		}
	},
}

var eventBlock = &block{
	keys: []key{
		may("threshold", positive(unit.Head), "The swing of pressure that makes a transient.").or(inMetres(defaults.Events.Threshold)),
		may("before", seconds.upTo(600), "How much waveform is kept from before it began.").or(inSeconds(defaults.Events.Before)),
	},
	build: func(rec *record) {
		rec.station.Agent.Events.Threshold, rec.station.Agent.Events.Before = rec.number("threshold"), rec.duration("before")
	},
}

var spread = share.likely(0, 0.5)

var uncertaintyBlock = &block{
	keys: []key{
		may("wave_speed", spread, "That of the pipes' wave speeds.").or(inPercent(defaults.Uncertainty.WaveSpeed)),
		may("friction", spread, "That of their friction.").or(inPercent(defaults.Uncertainty.Friction)),
		may("inertia", spread, "That of the pumps' inertia.").or(inPercent(defaults.Uncertainty.Inertia)),
		may("gas_charge", spread, "That of the gas in the air vessels.").or(inPercent(defaults.Uncertainty.GasCharge)),
	},
	build: func(rec *record) {
		rec.station.Agent.Uncertainty = agent.Uncertainty{
			WaveSpeed: rec.number("wave_speed"), Friction: rec.number("friction"), Inertia: rec.number("inertia"), GasCharge: rec.number("gas_charge"),
		}
	},
}

var publishBlock = &block{
	keys:  []key{may("every", pace, "The pace of `now` messages and of trends.").or(inSeconds(defaults.PublishEvery))},
	build: func(rec *record) { rec.station.Agent.PublishEvery = rec.duration("every") },
}

var storageBlock = &block{
	keys: []key{
		may("dir", path{}, "The folder of the store.").or("data"),
		may("max_size", between(unit.Bytes, 5e5, huge).meant("MB"), "The most that the store may take.").or("1 GB"),
	},
	build: func(rec *record) {
		rec.station.Storage = Storage{Dir: rec.text("dir"), MaxSize: int64(rec.number("max_size"))}
	},
}
