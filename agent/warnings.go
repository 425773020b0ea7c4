package agent

import (
	"fmt"
	"math"
	"strings"

	"ariete/agent/internal/alarm"
	"ariete/agent/internal/forecast"
	"ariete/agent/internal/words"
	"ariete/solver"
)

// This file turns the results of predictions into alarms and records.

// elapsed is how much of a result's run now lies in the past. A contingency starts whenever it is asked about.
func (p *predictor) elapsed(s *subject) float64 {
	if s.scenario != nil {
		return 0
	}
	if p.holds(s) {
		return p.live.lag()
	}
	return p.now.Seconds() - s.latest.from
}

// foresees says whether the forecast has a pipe passing the limit of a live alarm again.
func (p *predictor) foresees(kind AlarmKind, pipe int) bool {
	r, limits, deadband := p.main.latest, p.judge.limits, p.config.Alarms.Deadband
	if r == nil {
		return false
	}
	found := r.outcome.Pipes[pipe]
	switch kind {
	case Vapour:
		return found.Lowest.Pressure < limits.Alarming()+deadband
	case LowPressure:
		return found.Lowest.Pressure < limits.Least[pipe]+deadband
	default:
		return found.Highest.Pressure > limits.Rating[pipe]-deadband
	}
}

// warn judges a subject's latest result.
func (p *predictor) warn(s *subject) {
	r, j := s.latest, p.judge
	vapour, over, scenario := VapourForecast, OverpressureForecast, ""
	if s.scenario != nil {
		vapour, over, scenario = VapourContingency, OverpressureContingency, s.scenario.Name
		if p.events.detector.Open() {
			return // what a surge on top of this one would do is for the record, not for the operator
		}
	}
	if r.failure != nil {
		name := "The forecast"
		if s.scenario != nil {
			name = "The contingency " + scenario
		}
		j.passing("forecast", fmt.Sprintf("%s failed %v. What comes after that is unknown. Check the station file near that element.",
			name, r.failure), "failed")
	}
	risk := s.currentRisk()
	for i, found := range r.outcome.Pipes {
		name := j.pipes[i].Name
		key := alarm.Key{Kind: string(vapour), Element: name, Scenario: scenario}
		likely := risk != nil && risk.PipeProbability[i] >= p.config.Alarms.VapourProbability
		if p.stands(s, key, Vapour, likely || found.Lowest.Pressure < j.limits.Alarming()+j.deadband(key), found.NearVapour) {
			what, when := "Vapour pressure", found.Vapour
			switch {
			case when.Met():
			case likely && s.scenario == nil && j.book.Active(keyOf(Vapour, name)):
				when = found.Lowest
			case likely:
				what, when = "A "+words.Percent(risk.PipeProbability[i])+" chance of vapour pressure", found.Lowest
			default:
				what, when = "Pressure within "+words.Metres(found.Lowest.Pressure-j.limits.Vapour)+" of vapour pressure", found.Lowest
			}
			p.raise(s, key, what, when)
		}

		key.Kind = string(over)
		if p.stands(s, key, Overpressure, found.Highest.Pressure > j.limits.Rating[i]-j.deadband(key), found.Over) {
			if !found.Over.Met() { // it is in the deadband
				j.abnormal(key, "", "")
				continue
			}
			when := found.Highest
			when.Time = min(when.Time, found.Over.Time)
			value, limit := words.Against(found.Highest.Pressure, j.limits.Rating[i])
			p.raise(s, key, fmt.Sprintf("Pressure of up to %s, against a rating of %s,", value, limit), when)
		}
	}
}

// firstOf picks a run's first breach of the limit of a live alarm.
var firstOf = map[AlarmKind]func(forecast.Pipe) forecast.Peak{
	Vapour:       func(p forecast.Pipe) forecast.Peak { return p.NearVapour },
	Overpressure: func(p forecast.Pipe) forecast.Peak { return p.Over },
}

// stands says whether a predicted breach is to be reported, and lets its alarm go where there is none.
func (p *predictor) stands(s *subject, key alarm.Key, live AlarmKind, breach bool, first forecast.Peak) bool {
	switch {
	case !breach:
		// What follows a breach is chaotic, so a pipe's warning stays for as long as the movement threatens any pipe.
		threatens := s.scenario == nil && !s.latest.resting && s.latest.outcome.First(firstOf[live]).Met()
		if s.latest.failure == nil && !threatens {
			p.judge.normal(key)
		}
		return false
	case s.scenario != nil || p.judge.book.Active(key):
		return true
	case first.Time == 0 && p.judge.book.Active(keyOf(live, key.Element)):
		return false // it is no news
	}
	return p.announceable(s.latest, first.Time)
}

func (p *predictor) raise(s *subject, key alarm.Key, what string, when forecast.Peak) {
	what += " at " + p.judge.place(when.Place)
	if s.scenario != nil {
		remedy := "Avoid that manoeuvre, and check the surge protection."
		if names := p.vessels(); names != "" {
			remedy = "Check the air charge of " + names + ", or reduce the flow."
		}
		p.judge.abnormal(key, fmt.Sprintf("%s within %s if the scenario %s began now. %s", what, words.Seconds(when.Time), key.Scenario, remedy), "")
		return
	}

	live, advice := keyOf(AlarmKind(strings.TrimSuffix(key.Kind, "_forecast")), key.Element), p.advised()
	switch left := when.Time - p.elapsed(s); {
	case p.judge.book.Active(live) && (advice == nil || !advice.HoldIsSafe && advice.SafeRate == nil):
		p.judge.abnormal(key, fmt.Sprintf("%s will go on or come again in this surge. Follow the alarm %s.", what, live.ID()), "begun")
		return
	case left >= 0.1:
		what += " in " + words.Seconds(left)
	default:
		what += " at any moment"
	}
	// What to do is announced again when it changes, or when its figures are first known.
	text, gist := "", "none"
	if advice != nil {
		text, gist = " "+advice.Text, fmt.Sprint(advice.Element, advice.HoldIsSafe, advice.SafeRate != nil)
	}
	drained := ""
	if key.Kind == string(VapourForecast) && !p.events.detector.Open() {
		drained = s.latest.outcome.EmptyBy(when.Time)
	}
	var ifs, ases []string
	for _, m := range s.latest.plan.Movements {
		if m.Rate != 0 {
			ifs = append(ifs, m.Condition)
		} else {
			ases = append(ases, m.Condition)
		}
	}
	switch {
	case len(ifs) > 0 && len(ases) > 0:
		what += " if " + words.List(ifs) + " while " + words.List(ases)
	case len(ifs) > 0:
		what += " if " + words.List(ifs)
	case len(ases) > 0:
		what += " as " + words.List(ases)
	case drained != "":
		what += " once " + drained + " is empty"
		text, gist = " Restore the supply to "+drained+", or cut the demand.", "drained"
	default:
		what += " from the surge under way"
	}
	p.judge.abnormal(key, strings.ToUpper(what[:1])+what[1:]+"."+text, gist)
}

func (p *predictor) vessels() string {
	var names []string
	for _, vessel := range p.config.Model.Network().AirVessels {
		names = append(names, vessel.Name)
	}
	return words.List(names)
}

// publish sends a subject's record. A blind agent sends a warning if it has one, but never good news.
func (p *predictor) publish(s *subject) {
	record := Forecast{Horizon: p.horizon, Assumes: "Nothing can be assumed: the agent is blind."}
	if r := s.latest; r != nil && (p.quality != Blind || !math.IsInf(r.outcome.Alarming(), 1)) {
		if previous := s.record; previous != nil && s.shown == r {
			record = p.describe(r.outcome, p.elapsed(s), previous.Detail)
		} else {
			record = p.describe(r.outcome, p.elapsed(s), nil)
		}
		s.shown = r
		if risk := s.currentRisk(); risk != nil {
			record = withRisk(record, *risk)
		}
		if s.scenario == nil {
			record.Horizon, record.Assumes, record.Advice = r.reach, sentence(r.plan.Assumes(), r.plan.Movements != nil), p.advised()
		} else {
			record.Horizon, record.Assumes = r.scenario.Duration, assumption(r.scenario)
		}
		if r.failure != nil {
			record.Assumes += fmt.Sprintf(" The run failed %v, so it covers only the time before that.", r.failure)
		}
	}
	if record.Stamp = p.stamp(); s.scenario != nil {
		record.Scenario = s.scenario.Name
	}
	if s.latest != nil && s.latest.failure != nil && record.Quality == Good {
		record.Quality = Degraded
	}
	s.record = &record
	p.outbox.post(record)
}

// sentence gives a capital to a text that does not begin with an element's name.
func sentence(text string, named bool) string {
	if rest, ok := strings.CutPrefix(text, "the "); ok && named {
		return "The " + rest
	}
	return text
}

// describe makes the record of a run, of which some seconds have already passed. detail may be that of an earlier
// record of the same run. It reads nothing that a tick changes.
func (p *predictor) describe(outcome *forecast.Outcome, elapsed float64, detail *Detail) Forecast {
	after := func(peak forecast.Peak) *float64 { return known(max(peak.Time-elapsed, 0)) }
	record := Forecast{
		TimeToVapour:       after(outcome.First(func(p forecast.Pipe) forecast.Peak { return p.Vapour })),
		TimeToOverpressure: after(outcome.First(func(p forecast.Pipe) forecast.Peak { return p.Over })),
		Detail:             detail,
	}
	extremes := make([]solver.PipeExtremes, len(outcome.Pipes))
	for i, pipe := range outcome.Pipes {
		extremes[i] = solver.PipeExtremes{Lowest: pipe.Lowest.Extreme, Highest: pipe.Highest.Extreme}
	}
	if low, high, nearest := p.judge.worstOf(extremes); low >= 0 {
		record.Lowest, record.Highest = p.judge.lowRecord(extremes[low].Lowest), p.judge.highRecord(extremes[high].Highest)
		record.Lowest.After, record.Highest.After = after(outcome.Pipes[low].Lowest), after(outcome.Pipes[high].Highest)
		if nearest >= 0 {
			record.NearestRating = p.judge.highRecord(extremes[nearest].Highest)
			record.NearestRating.After = after(outcome.Pipes[nearest].Highest)
		}
	}
	for _, e := range outcome.Ends {
		when := " after " + words.Seconds(e.Time-elapsed)
		if e.Time-elapsed < 0.5 {
			when = " already"
		}
		record.Notes = append(record.Notes, e.Name+" "+e.State()+when)
	}
	if detail == nil && outcome.Low != nil {
		trace := Trace{Times: make([]float64, len(outcome.Times)), Values: map[string][]float64{}}
		for i, t := range outcome.Times {
			trace.Times[i] = t - elapsed
		}
		for i, values := range outcome.Values {
			trace.Values[p.sensors.names[p.traced[i]]] = values
		}
		record.Detail = &Detail{Low: outcome.Low, High: outcome.High, Trace: trace}
	}
	return record
}
