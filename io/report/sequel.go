package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"ariete/solver"
)

// sequel is what a scenario goes on to do after its duration, which may have ended before the surge did.
type sequel struct {
	breach  string  // the first limit that it breaks, or empty
	at      float64 // when it did, or how far it was followed
	settles float64 // how far it needed to be
}

// sequelWork bounds the sequel of a large network, in node updates and variables read.
const sequelWork = 2e8

// holdAfter keeps a polynomial from running away beyond the time for which it was written.
func holdAfter(scenario solver.Scenario, end float64) solver.Scenario {
	scenario.Actions = slices.Clone(scenario.Actions)
	for i, action := range scenario.Actions {
		if law, ok := action.Law.(solver.Polynomial); ok && (law.Over == 0 || law.Over > end) {
			law.Over = end
			scenario.Actions[i].Law = law
		}
	}
	return scenario
}

// followOn plays on, unrecorded, until the surge has shown its worst or a limit is broken.
func (r *Recorder) followOn(ctx context.Context, state *solver.State, playback *solver.Playback, actions []solver.Action) {
	s := &sequel{at: playback.Elapsed(), settles: r.model.Settles(actions)}
	if r.sequel = s; len(actions) == 0 || s.at >= s.settles {
		s.settles = s.at
		return
	}
	network := r.model.Network()
	nearVapour := network.Site.VapourPressure() + max(r.options.Station.Agent.Alarms.VapourMargin, solver.VapourTolerance)
	extremes := make([]solver.PipeExtremes, len(network.Pipes))
	steps := max(float64(r.steps), sequelWork/float64(r.model.Nodes()+10*len(r.columns)))
	stride := int(math.Ceil(min(steps, (s.settles-s.at)/r.model.TimeStep()) / 500))
	for n := 1; s.breach == "" && s.at < s.settles && float64(n) <= steps && ctx.Err() == nil && playback.Step() == nil; n++ {
		if s.at = playback.Elapsed(); n%stride != 0 && s.at < s.settles {
			continue
		}
		state.Extremes(extremes)
		for i, pipe := range network.Pipes {
			switch low, high := extremes[i].Lowest.Pressure, extremes[i].Highest.Pressure; {
			case low < nearVapour:
				s.breach = pipe.Name + " comes within the margin of vapour pressure"
			case pipe.Rating != nil && high > *pipe.Rating+atLimit:
				s.breach = pipe.Name + " exceeds its rating"
			case pipe.MinPressure != nil && low < *pipe.MinPressure-atLimit:
				s.breach = pipe.Name + " falls below its minimum pressure"
			}
		}
	}
}

func (s *sequel) breaks() bool { return s != nil && s.breach != "" }

// note is for a run that kept its limits.
func (s *sequel) note() string {
	switch {
	case s.breaks():
		return fmt.Sprintf("The scenario ends too soon: by %s, %s. Lengthen its duration to %.0f s.", seconds(s.at), s.breach, math.Ceil(s.settles))
	case s != nil && s.at < s.settles:
		return fmt.Sprintf("The surge may not be over. Lengthen the scenario's duration to %.0f s to be sure.", math.Ceil(s.settles))
	}
	return ""
}
