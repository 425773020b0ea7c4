package agent

import (
	"slices"
	"strings"

	"ariete/agent/internal/words"
	"ariete/solver"
)

// This file prepares the scenarios of contingencies and what-ifs, and puts them in words.

// fit makes a scenario one that can be played from a live state. A pump that it starts has a speed to go to.
func (p *predictor) fit(scenario solver.Scenario, state *solver.State) solver.Scenario {
	model := state.Model()
	acts := func(variable string) bool {
		return slices.ContainsFunc(scenario.Actions, func(a solver.Action) bool { return a.Variable == variable })
	}
	for _, pump := range model.Network().Pumps {
		id, _ := model.Lookup(pump.Name + ".speed")
		if acts(pump.Name+".running") && !acts(pump.Name+".speed") && state.Value(id) < 0.05 {
			speed := solver.Constant(pump.Speed)
			if speed == 0 {
				speed = 1
			}
			scenario.Actions = append(slices.Clip(scenario.Actions), solver.Action{Variable: pump.Name + ".speed", Law: speed})
		}
	}
	if scenario.Duration <= 0 {
		scenario.Duration = solver.LastChange(scenario.Actions...) + p.horizon
	}
	return scenario
}

func assumption(scenario solver.Scenario) string {
	var deeds []string
	for _, action := range scenario.Actions {
		deeds = append(deeds, deed(action))
	}
	if len(deeds) == 0 {
		return "Every input stays as it is."
	}
	return "From now, " + words.List(deeds) + "; all else stays as it is."
}

// deed says what one action does.
func deed(action solver.Action) string {
	element, end := elementOf(action.Variable), solver.LastChange(action)
	quantity, goal := strings.TrimPrefix(action.Variable, element+"."), action.Law.At(end+1, 0)
	points, tabled := action.Law.(solver.Points)
	text, when := element+" goes to "+words.Value(quantity, goal), " within "
	switch {
	case tabled && (len(points) == 0 || len(points) > 2 || len(points) == 2 && quantity == "running"):
		return action.Variable + " follows its table"
	case quantity == "running" && goal < 0.5:
		text, when = element+" loses power", " after "
	case quantity == "running":
		text, when = element+" starts", " after "
	case quantity == "level" || quantity == "demand":
		text = "the " + quantity + " at " + text
	}
	if end > 0 {
		text += when + words.Seconds(end)
	}
	return text
}
