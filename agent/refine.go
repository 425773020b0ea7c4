package agent

import (
	"math"
	"slices"

	"ariete/agent/internal/track"
)

// diesAway is an error in the heads, in metres, that is gone in a few round trips where there is no tank.
const diesAway = 0.5

// refine settles the model again in its first seconds, unless something really moves. It started from single
// samples, and followed the next before their noise was known. That made waves that never were, and a tank would
// carry its error for many minutes.
func (l *live) refine() {
	if len(l.refinements) == 0 {
		return
	}
	if slices.ContainsFunc(l.tracker.Plan(l.at, l.state).Movements, track.Movement.Real) {
		l.refinements = nil
		return
	}
	if l.at < l.refinements[0] {
		return
	}
	l.refinements = l.refinements[1:]
	settled := l.predictor.copies.Of(l.state)
	defer l.predictor.copies.Return(settled)
	if l.sight.Blind || settled.Settle() != nil {
		return
	}
	places := len(l.state.Model().Places())
	before, change := make([]float64, places), make([]float64, places)
	l.state.Heads(before)
	settled.Heads(change)
	worthIt := len(l.config.Model.Storages()) > 0 || l.events.detector.Open()
	for i := range change {
		change[i] -= before[i]
		worthIt = worthIt || math.Abs(change[i]) > diesAway
	}
	if !worthIt {
		return
	}
	l.state.CopyFrom(settled)
	l.sensors.estimator.Interrupt()
	if l.events.detector.Open() {
		l.events.detector.Restart(l.at, l.state) // the event that it gives is one of noise
	} else {
		l.events.detector.Rebase(change)
	}
}
