package agent

import (
	"fmt"
	"math"
	"strings"

	"ariete/agent/internal/alarm"
	"ariete/agent/internal/words"
	"ariete/solver"
)

// This file holds the conditions of the present: those of the live model, the sensors and the signals.

const (
	afterVapour       = "Keep clear of the line, start nothing until it settles, then inspect it."
	afterOverpressure = "Keep clear of the line, start nothing until it settles, then look for leaks."
	watchYourself     = "The agent is blind: watch the plant yourself."
)

// stretch takes in the latest steps.
func (j *judge) stretch() {
	if !j.stepped {
		copy(j.worst, j.live.extremes)
		j.spans.empty()
	}
	j.stepped = true
	widen(j.worst, j.live.extremes)
	for i, span := range j.live.stretch {
		j.spans.take(i, span[0], span[1])
	}
}

// widen takes later extremes into earlier ones.
func widen(worst, later []solver.PipeExtremes) {
	for i, e := range later {
		if e.Lowest.Pressure < worst[i].Lowest.Pressure {
			worst[i].Lowest = e.Lowest
		}
		if e.Highest.Pressure > worst[i].Highest.Pressure {
			worst[i].Highest = e.Highest
		}
	}
}

func (j *judge) place(at solver.Place) string {
	return words.Place(j.pipes[at.Pipe].Name, at.Chainage)
}

// stand reports a condition that several sources may find. The first to find it gives the message.
func (j *judge) stand(key alarm.Key, message, gist string) {
	if !j.standing[key] {
		j.standing[key] = true
		j.abnormal(key, message, gist)
	}
}

// pressures judges each pipe by the model and by its sensors. Either is enough to raise an alarm.
func (j *judge) pressures() {
	clear(j.standing)
	if j.live.running {
		for i, e := range j.worst {
			j.lowest(j.pipes[i].Name, i, e.Lowest.Pressure, func() string { return "at " + j.place(e.Lowest.Place) })
			j.highest(i, e.Highest.Pressure, func() string { return "at " + j.place(e.Highest.Place) })
		}
	}
	for i := range j.sensors.list {
		j.sensed(&j.sensors.list[i])
	}
	if !j.live.running {
		return
	}
	for i, pipe := range j.pipes {
		for _, kind := range [...]AlarmKind{Vapour, Overpressure, LowPressure} {
			// One surge passes a limit again and again, and is still one alarm.
			if key := keyOf(kind, pipe.Name); !j.standing[key] && (!j.book.Active(key) || !j.predictor.foresees(kind, i)) {
				j.normal(key)
			}
		}
	}
}

// sensed judges a sensor's raw samples since the last tick, or its latest where there were none.
func (j *judge) sensed(s *sensor) {
	defer s.forget()
	health := j.sight.Signals[s.signal]
	if !s.readsPressure() || !health.Seen || health.Lost {
		return
	}
	where := func() string { return "measured at " + s.Element }
	least, greatest := min(s.least, health.Value)-s.datum, max(s.greatest, health.Value)-s.datum
	if s.pipe >= 0 {
		j.lowest(j.pipes[s.pipe].Name, s.pipe, least, where)
		j.highest(s.pipe, greatest, where)
	} else if j.lowest(s.Element, -1, least, where); !j.standing[keyOf(Vapour, s.Element)] {
		j.normal(keyOf(Vapour, s.Element))
	}
}

// breach reports a pressure that is some metres beyond its limit, or still within its deadband. The message stays
// that of the worst.
func (j *judge) breach(key alarm.Key, beyond float64, message func() string) {
	if beyond <= -j.deadband(key) {
		return
	}
	if j.book.Active(key) && beyond <= j.furthest[key] {
		j.stand(key, "", "")
		return
	}
	j.furthest[key], j.standing[key] = beyond, true
	j.abnormal(key, message(), "")
}

// lowest judges a pressure against vapour pressure and, where it is on a pipe, the pipe's minimum.
func (j *judge) lowest(element string, pipe int, pressure float64, where func() string) {
	j.breach(keyOf(Vapour, element), j.limits.Alarming()-max(pressure, j.limits.Boils()-1e-9), func() string {
		what, slam := "Vapour pressure", "Expect a slam as the cavity closes."
		if pressure >= j.limits.Boils() {
			what, slam = "Pressure within "+words.Metres(pressure-j.limits.Vapour)+" of vapour pressure", "A cavity may open and slam shut."
		}
		return fmt.Sprintf("%s %s now%s. %s %s", what, where(), j.events.after(), slam, afterVapour)
	})
	if pipe < 0 {
		return
	}
	j.breach(keyOf(LowPressure, element), j.limits.Least[pipe]-pressure, func() string {
		value, limit := words.Against(pressure, j.limits.Least[pipe])
		return fmt.Sprintf("Pressure has fallen to %s %s, against a minimum of %s%s. Slow any manoeuvre, and check for water drawn in.",
			value, where(), limit, j.events.after())
	})
}

func (j *judge) highest(pipe int, pressure float64, where func() string) {
	j.breach(keyOf(Overpressure, j.pipes[pipe].Name), pressure-j.limits.Rating[pipe], func() string {
		value, limit := words.Against(pressure, j.limits.Rating[pipe])
		return fmt.Sprintf("Pressure has reached %s %s, against a rating of %s%s. %s", value, where(), limit, j.events.after(), afterOverpressure)
	})
}

// suctions judges the NPSH of each pump that runs and has a requirement.
func (j *judge) suctions() {
	model := j.config.Model
	for _, pump := range model.Network().Pumps {
		if pump.NPSHRequired <= 0 {
			continue
		}
		margin, _ := model.Lookup(pump.Name + ".npsh_margin")
		running, _ := model.Lookup(pump.Name + ".running")
		key, least := keyOf(NPSH, pump.Name), j.spans[margin][0]
		if j.spans[running][1] == 0 || least >= j.config.Alarms.NPSHMargin+j.deadband(key) {
			j.normal(key)
			continue
		}
		j.abnormal(key, fmt.Sprintf("The NPSH margin of %s is %s now, so it may cavitate. Slow it or stop it, and check the suction level.",
			pump.Name, words.Metres(least)), "")
	}
}

// storages judges the level in each tank and vessel, by the model and by any sensor.
func (j *judge) storages() {
	for i, storage := range j.config.Model.Storages() {
		span := j.spans[storage.Level]
		for _, s := range j.sensors.list {
			if s.id == storage.Level {
				span = [2]float64{min(span[0], j.spans[s.column][0]), max(span[1], j.spans[s.column][1])}
			}
		}
		height := storage.Top - storage.Bottom
		if math.IsInf(height, 1) {
			height = j.steady[i] - storage.Bottom
		}
		key, margin := keyOf(StorageLevel, storage.Name), j.config.Alarms.StorageMargin*height
		margin += min(j.deadband(key), 0.02*height)
		const format = "The level in %s is %.2f m now, %s from its %s. %s"
		switch {
		case span[0] < storage.Bottom+margin:
			j.abnormal(key, fmt.Sprintf(format, storage.Name, span[0], words.Metres(max(span[0]-storage.Bottom, 0)), "bottom",
				"Once it is empty it protects nothing, and air can enter the line. Restore its supply or check its air charge, and make no other manoeuvre."), "low")
		case span[1] > storage.Top-margin && storage.Kind != solver.KindFeedTank: // a feed tank is meant to be full
			remedy := "It may spill. Slow any manoeuvre."
			if storage.Kind == solver.KindAirVessel {
				remedy = "It has little air left to cushion a surge. Recharge it."
			}
			j.abnormal(key, fmt.Sprintf(format, storage.Name, span[1], words.Metres(max(storage.Top-span[1], 0)), "top", remedy), "high")
		default:
			j.normal(key)
		}
	}
}

// signals gives each element one alarm for all its faulty signals, and one for a sensor that the model cannot match.
func (j *judge) signals() {
	clear(j.standing)
	for i, health := range j.sight.Signals {
		if health.Alarm {
			j.signalFault(i)
		}
	}
	for _, fault := range j.sight.Faults {
		then := fault.Then
		if j.sight.Blind {
			then = watchYourself + " " + then
		}
		j.stand(keyOf(SignalFault, fault.Element), fmt.Sprintf("%s: %s. %s", fault.Element, fault.Cause, then), then)
	}
	for i, finding := range j.sensors.estimator.Findings() {
		element := j.sensors.list[i].Element
		if finding.Rejected != "" {
			j.stand(keyOf(SignalFault, element), finding.Rejected, "rejected")
		}
		if finding.Mismatch != "" {
			j.stand(keyOf(ModelMismatch, element), finding.Mismatch, "")
		}
	}
	for key := range j.stood {
		if !j.standing[key] {
			j.normal(key)
		}
	}
	j.standing, j.stood = j.stood, j.standing
}

// signalFault names every faulty signal of one signal's element. It is announced again when what follows from it changes.
func (j *judge) signalFault(signal int) {
	element := elementOf(j.config.Signals[signal].Variable)
	key := keyOf(SignalFault, element)
	if j.standing[key] {
		return
	}
	var causes []string
	for i, health := range j.sight.Signals {
		if variable := j.config.Signals[i].Variable; health.Alarm && elementOf(variable) == element {
			causes = append(causes, variable+": "+strings.TrimSuffix(health.Fault, "."))
		}
	}
	consequence := "Its last good value stands in."
	switch health := j.sight.Signals[signal]; {
	case health.Then != "":
		consequence = health.Then
	case j.sight.Blind:
		consequence = watchYourself
	case j.sensors.bySignal[signal] != nil:
		consequence = "The model goes on without it."
	case !health.Seen:
		consequence = "The station file's value stands in."
	}
	cause := strings.Join(causes, "; ")
	if !strings.HasSuffix(cause, "?") {
		cause += "."
	}
	j.stand(key, cause+" "+consequence+" Check the instrument and its link.", consequence)
}

func elementOf(variable string) string {
	return variable[:max(strings.LastIndexByte(variable, '.'), 0)]
}
