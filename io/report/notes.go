package report

import (
	"fmt"
	"math"

	"ariete/agent"
	"ariete/solver"
)

const maxNotes = 20

// notes lists what the three checks do not show. They hold no figure but a time, and so suit either system of units.
func (r *Recorder) notes(s *Summary) []string {
	notes := append(r.runNotes(s), r.deviceNotes(s)...)
	if len(notes) > maxNotes {
		notes = append(notes[:maxNotes], fmt.Sprintf("There are %d more notes like these; see the variables in summary.json.", len(notes)-maxNotes))
	}
	return notes
}

func (r *Recorder) runNotes(s *Summary) []string {
	notes := []string{}
	add := func(when bool, format string, args ...any) {
		if when {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	add(s.Failure != "", "The run ended early, at %s: %s.", seconds(s.Duration), s.Failure)
	add(r.steps == 0, "The model never started, so nothing was judged.")
	if after := s.NotPhysicalAfter; after != nil {
		add(true, "Cavities are not modelled, so all that follows %s is not physical. The real peak may be higher: use method moc with cavitation gas.", seconds(*after))
	}
	add(r.steps > 0 && r.wasBlind(), "The agent was blind for part of the log, and what happened then was not judged.")
	add(r.restarts > 0, "The model started again from the steady state, as it does after a signal jumps or a gap, so it may have missed a surge.")
	add(len(r.options.LogWarnings) > 0, "The log drew warnings. Read them before relying on this verdict.")
	add(s.Alarms[agent.SignalFault] > 0, "A signal was at fault; see alarms.csv.")
	add(r.endsWarned() && !s.Checks.failed(), "The log ends while the forecast still warns of a limit.")
	add(r.sequel.note() != "" && !s.Checks.failed(), "%s", r.sequel.note())
	if stiff := r.model.Stiffened(); stiff != nil {
		add(true, "The time step leaves out the pressure waves in %s, so a fast change gives higher peaks than these. Shorten time_step.", stiff[0])
	}
	add(s.Alarms[agent.ModelMismatch] > 0, "A sensor disagreed with the model. Calibrate the station file before relying on these figures.")
	add(s.alarmed() && !s.Checks.failed(), "The model kept its limits, but the agent raised a pressure alarm; see alarms.csv.")
	add(s.Method != solver.MOC, "The %s method leaves out pressure waves, so a fast change gives higher peaks than these.", s.Method)
	add(s.Scenario != "" && s.Failure == "" && r.stillGrowing(s), "An extreme falls on the last step and may still be growing. Lengthen the scenario's duration.")
	return notes
}

// stillGrowing says whether the lowest or highest pressure was set at the very end of the run.
func (r *Recorder) stillGrowing(s *Summary) bool {
	if s.Lowest == nil || s.Steps == 0 {
		return false
	}
	last := s.Duration - s.TimeStep/2
	return s.Lowest.Time > last && r.pictures.moving(lowestColumn) || s.Highest.Time > last && r.pictures.moving(highestColumn)
}

func (r *Recorder) deviceNotes(s *Summary) []string {
	const touch = 1e-3 // m
	var notes []string
	for _, storage := range r.model.Storages() {
		level, ok := s.Variables[storage.Name+".level"]
		if ok && level.Min <= storage.Bottom+touch {
			notes = append(notes, fmt.Sprintf("%s is empty at %s.", storage.Name, seconds(level.MinTime)))
		}
		if ok && storage.Kind == solver.KindAirVessel && !math.IsInf(storage.Top, 1) && level.Max >= storage.Top-touch {
			notes = append(notes, fmt.Sprintf("%s is full of water at %s.", storage.Name, seconds(level.MaxTime)))
		}
	}
	for id, variable := range r.model.Variables() {
		switch e := r.extremes[id]; {
		case variable.Quantity == "spill" && e.high.Value > 0:
			notes = append(notes, fmt.Sprintf("%s spills, most at %s.", variable.Element, seconds(e.high.Time)))
		case variable.Quantity == "npsh_margin" && e.low.Value < 0:
			notes = append(notes, fmt.Sprintf("%s is short of NPSH, most at %s.", variable.Element, seconds(e.low.Time)))
		case variable.Kind == solver.KindReliefValve && e.high.Value > 0:
			notes = append(notes, fmt.Sprintf("%s lifts, with its greatest flow at %s.", variable.Element, seconds(e.high.Time)))
		case variable.Quantity == "shaft_speed" && e.low.Value < -0.01:
			notes = append(notes, fmt.Sprintf("%s turns backwards, at up to %.0f %% of its rated speed.", variable.Element, -100*e.low.Value))
		}
	}
	return notes
}
