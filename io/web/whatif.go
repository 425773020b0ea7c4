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
	From     *float64 `json:"from"` // nil for the present value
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
	scenario := solver.Scenario{Duration: request.Duration}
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
	quantity := model.Variables()[id].Quantity
	if err := errors.Join(m.within(quantity, "from", m.From), m.within(quantity, "to", m.To)); err != nil {
		return nil, err
	}
	switch {
	case quantity == "running" && (*m.To != 0 && *m.To != 1 || m.Over != 0):
		return nil, badRequest("%s steps to 0 or 1, and takes no time", m.Variable)
	case quantity == "running":
		return solver.Points{{m.At, *m.To}}, nil
	case m.From != nil && m.Over > 0:
		return solver.Points{{m.At, *m.From}, {m.At + m.Over, *m.To}}, nil
	}
	return solver.Ramp{To: *m.To, Start: m.At, Over: m.Over}, nil
}

// within catches a position in per cent or a speed in rpm.
func (m move) within(quantity, key string, value *float64) error {
	const fastest = 1.5 // of a pump's rated speed
	switch {
	case value == nil:
	case quantity == "position" && (*value < 0 || *value > 1):
		return badRequest("%s: %s is %g; give a fraction from 0, shut, to 1, open", m.Variable, key, *value)
	case quantity == "speed" && (*value < 0 || *value > fastest):
		return badRequest("%s: %s is %g; give a fraction of rated speed, up to %g", m.Variable, key, *value, fastest)
	}
	return nil
}
