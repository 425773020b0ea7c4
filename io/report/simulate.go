package report

import (
	"context"
	"errors"
)

// ErrInterrupted is the failure of a run whose context ended.
var ErrInterrupted = errors.New("it was interrupted")

// Simulate plays the recorder's scenario from the steady state, and calls progress now and then with the
// simulated seconds so far. Its error is what to give to Close.
func (r *Recorder) Simulate(ctx context.Context, progress func(elapsed float64)) error {
	state := r.model.NewState()
	scenario := holdAfter(*r.options.Scenario, r.options.Scenario.Duration+r.model.TimeStep())
	playback, err := state.Play(scenario)
	if err != nil {
		return err
	}
	const workBetweenChecks = 50_000 // node updates
	stride := 1 + workBetweenChecks/(r.model.Nodes()+len(r.columns))
	r.Observe(0, state)
	for step := 0; !playback.Done(); step++ {
		if step%stride == 0 {
			if ctx.Err() != nil {
				return ErrInterrupted
			}
			if err := r.Err(); err != nil {
				return err
			}
			progress(playback.Elapsed())
		}
		if err := playback.Step(); err != nil {
			return err
		}
		r.Observe(playback.Elapsed(), state)
	}
	r.followOn(ctx, state, playback, scenario.Actions)
	return nil
}
