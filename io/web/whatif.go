package web

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"ariete/agent"
	"ariete/solver"
)

const (
	maxMoves          = 32
	maxWhatIfDuration = 3600.0 // simulated seconds
	whatIfTimeout     = 30 * time.Second
)

// whatIfRequest names one of the station file's scenarios, or lists moves.
type whatIfRequest struct {
	Scenario string  `json:"scenario"`
	Moves    []move  `json:"moves"`
	Duration float64 `json:"duration"`
}

// move takes an input to a value along a straight line.
type move struct {
	Variable string   `json:"variable"`
	To       *float64 `json:"to"`
	Over     float64  `json:"over"`
	At       float64  `json:"at"`
}

func (a *api) whatIf(r *http.Request) (any, error) {
	var request whatIfRequest
	if err := readJSON(r, &request); err != nil {
		return nil, err
	}
	scenario, err := a.scenario(request)
	if err != nil {
		return nil, err
	}
	busy := refuse(http.StatusTooManyRequests, "another what-if is running; try again in a moment")
	select {
	case a.thinking <- struct{}{}:
		defer func() { <-a.thinking }()
	default:
		return nil, busy
	}
	ctx, cancel := context.WithTimeout(r.Context(), whatIfTimeout)
	defer cancel()
	forecast, err := a.Agent.WhatIf(ctx, scenario)
	switch {
	case err == nil:
		return a.view.detailed(forecast), nil
	case errors.Is(err, agent.ErrBusy):
		return nil, busy
	case errors.Is(err, agent.ErrBlind):
		return nil, refuse(http.StatusServiceUnavailable, "the agent is blind, so it has no present state to start from")
	case ctx.Err() != nil:
		return nil, refuse(http.StatusServiceUnavailable, "it did not finish in %v; try a shorter duration", whatIfTimeout)
	}
	return nil, refuse(http.StatusUnprocessableEntity, "%v", err)
}

func (a *api) scenario(request whatIfRequest) (solver.Scenario, error) {
	scenario := solver.Scenario{Name: "what-if", Duration: request.Duration}
	switch {
	case request.Duration < 0 || request.Duration > maxWhatIfDuration:
		return scenario, badRequest("duration is %g s; give up to %g s", request.Duration, maxWhatIfDuration)
	case (request.Scenario == "") == (len(request.Moves) == 0):
		return scenario, badRequest("give either a scenario or some moves")
	case len(request.Moves) > maxMoves:
		return scenario, badRequest("there are %d moves; give up to %d", len(request.Moves), maxMoves)
	case request.Scenario != "":
		named, err := a.Station.Scenario(request.Scenario)
		if err != nil {
			return scenario, refuse(http.StatusNotFound, "the station has no scenario %q", request.Scenario)
		}
		if request.Duration > 0 {
			named.Duration = request.Duration
		}
		return named, nil
	}
	for _, m := range request.Moves {
		if slices.ContainsFunc(scenario.Actions, func(action solver.Action) bool { return action.Variable == m.Variable }) {
			return scenario, badRequest("%s is moved twice; give one move for each input", m.Variable)
		}
		law, err := m.law(a.Station.Model)
		if err != nil {
			return scenario, err
		}
		if request.Duration > 0 && m.At+m.Over > request.Duration {
			return scenario, badRequest("%s is still moving when the duration ends; lengthen it, or leave it out", m.Variable)
		}
		scenario.Actions = append(scenario.Actions, solver.Action{Variable: m.Variable, Law: law})
	}
	return scenario, nil
}

func (m move) law(model *solver.Model) (solver.Law, error) {
	id, ok := model.Lookup(m.Variable)
	switch {
	case !ok || !model.Variables()[id].Input:
		return nil, badRequest("%q is not an input of this station", m.Variable)
	case m.To == nil:
		return nil, badRequest("%s: give the value to move it to", m.Variable)
	case m.At < 0 || m.Over < 0 || m.At+m.Over > maxWhatIfDuration:
		return nil, badRequest("%s: at and over cannot be negative, and the move must end within %g s", m.Variable, maxWhatIfDuration)
	}
	const fastest = 1.5 // of a pump's rated speed
	switch to, quantity := *m.To, model.Variables()[id].Quantity; {
	case quantity == "running" && (to != 0 && to != 1 || m.Over != 0):
		return nil, badRequest("%s steps to 0 or 1, and takes no time", m.Variable)
	case quantity == "running":
		return solver.Points{{m.At, to}}, nil
	case quantity == "position" && (to < 0 || to > 1):
		return nil, badRequest("%s: to is %g; give a fraction from 0, shut, to 1, open", m.Variable, to)
	case quantity == "speed" && (to < 0 || to > fastest):
		return nil, badRequest("%s: to is %g; give a fraction of rated speed, up to %g", m.Variable, to, fastest)
	}
	return solver.Ramp{To: *m.To, Start: m.At, Over: m.Over}, nil
}
