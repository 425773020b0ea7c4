package agent

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"ariete/agent/internal/forecast"
	"ariete/solver"
)

const (
	mostWhatIfs = 4
	// longestWhatIf is in seconds, on top of the horizon.
	longestWhatIf = 2 * 3600
)

// whatIfs lets one what-if run at a time, and a few wait.
type whatIfs struct {
	turn    chan struct{}
	waiting atomic.Int32
}

// WhatIf runs a scenario from the present state, behind the live model and its forecasts. A Duration of 0
// takes the end of the movement plus the horizon. An input that is moving goes on as the forecast assumes, unless
// the scenario names its element.
func (a *Agent) WhatIf(ctx context.Context, scenario solver.Scenario) (Forecast, error) {
	defer a.whatIfs.waiting.Add(-1)
	if a.whatIfs.waiting.Add(1) > mostWhatIfs {
		return Forecast{}, ErrBusy
	}
	select {
	case a.whatIfs.turn <- struct{}{}:
		defer func() { <-a.whatIfs.turn }()
	case <-ctx.Done():
		return Forecast{}, ctx.Err()
	}
	if err := a.pool.Afford(ctx); err != nil {
		return Forecast{}, err
	}

	p := a.predictor
	state, scenario, record, err := p.prepare(scenario)
	if err != nil {
		return Forecast{}, err
	}
	defer p.copies.Return(state)
	began := time.Now()
	outcome, err := forecast.Run(ctx, state, scenario, a.judge.limits, forecast.Options{Trace: p.traced})
	a.pool.Spend(time.Since(began))
	if err != nil {
		return Forecast{}, err
	}
	found := p.describe(outcome, 0, nil)
	found.Stamp, found.Scenario, found.Assumes, found.Horizon = record.Stamp, scenario.Name, record.Assumes, scenario.Duration
	return found, nil
}

// prepare takes a what-if's start from between two ticks, and begins its record.
func (p *predictor) prepare(asked solver.Scenario) (*solver.State, solver.Scenario, Forecast, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.quality == Blind:
		return nil, asked, Forecast{}, ErrBlind
	case p.counters.Behind > behind:
		return nil, asked, Forecast{}, ErrBusy
	}
	scenario := p.fit(asked, p.live.state)
	if most := longestWhatIf + p.horizon; !(scenario.Duration <= most) {
		return nil, asked, Forecast{}, fmt.Errorf("a what-if can run for up to %.0f s, not %g s", most, scenario.Duration)
	}
	record := Forecast{Stamp: p.stamp(), Assumes: assumption(asked)}

	named := map[string]bool{}
	for _, action := range scenario.Actions {
		named[elementOf(action.Variable)] = true
	}
	plan := p.tracker.Plan(p.live.at, p.live.state)
	actions := append([]solver.Action(nil), scenario.Actions...)
	for _, action := range plan.Actions {
		if !named[elementOf(action.Variable)] {
			actions = append(actions, action)
		}
	}
	for _, m := range plan.Movements {
		if !named[m.Element] {
			record.Assumes = record.Assumes[:len(record.Assumes)-1] + ", but " + m.Assumes + "."
		}
	}
	scenario.Actions = actions
	return p.copies.Of(p.live.state), scenario, record, nil
}
