package agent

// This file fixes the signatures that other packages build on. Its bodies are replaced by the agent proper.

import (
	"context"
	"log/slog"
	"time"

	"ariete/solver"
)

// Clock is the agent's time.
type Clock interface {
	Elapsed() time.Duration // monotonic
	Wall() time.Time
}

// SystemClock starts a clock at zero.
func SystemClock() Clock { panic("stub") }

// Options connects an agent to the outside.
type Options struct {
	Clock  Clock // Replay supplies its own
	Sink   Sink
	Log    *slog.Logger // may be nil
	Memory Memory
	// OnStep, if set, sees the live state after each step, and the time on the clock at which it held.
	OnStep func(at time.Duration, state *solver.State)
}

// Agent watches one station. Its methods may be called from any goroutine.
type Agent struct{}

// New makes an agent that is blind until its first samples.
func New(config Config, options Options) (*Agent, error) { panic("stub") }

// Offer hands over samples, such as those of one Modbus reply. It never blocks.
func (a *Agent) Offer(samples ...Sample) { panic("stub") }

// Run keeps real time until the context ends.
func (a *Agent) Run(ctx context.Context) error { panic("stub") }

// Replay runs the same loop on recorded samples, in order of time, as fast as it can. next returns io.EOF at the end.
// start is the wall time at which Sample.At is zero.
func (a *Agent) Replay(ctx context.Context, start time.Time, next func() (Sample, error)) error {
	panic("stub")
}

// Snapshot is at most a tick old, and never waits for the model.
func (a *Agent) Snapshot() Snapshot { panic("stub") }

// Acknowledge marks an alarm as seen.
func (a *Agent) Acknowledge(id string) error { panic("stub") }

// Shelve puts an alarm aside for a while, or takes it back with a duration of 0.
func (a *Agent) Shelve(id string, duration time.Duration) error { panic("stub") }

// Fault raises the alarm agent.NAME, such as agent.disk, or clears it with an empty message.
func (a *Agent) Fault(name, message string) { panic("stub") }

// WhatIf runs a scenario from the present state, behind the live model and its forecasts. A Duration of 0
// takes the end of the movement plus the horizon.
func (a *Agent) WhatIf(ctx context.Context, scenario solver.Scenario) (Forecast, error) {
	panic("stub")
}
