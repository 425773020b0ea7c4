package assimilate

import (
	"math"

	"ariete/solver"
)

const (
	// waveGain is the share of its residual that a sensor on a pipe takes out of each passing wave.
	waveGain = 0.3
	// mostPull is the largest wave that it may send, in metres for each tolerance of its allowance.
	mostPull = 0.25
	// nudgeMargin is the vapour margin, in metres, below which the model is left to its own physics.
	nudgeMargin = 3.0
	// deadband is the residual that is left alone as noise, in scales.
	deadband = 0.15
)

// pull is how a sensor acts on the state beside it.
type pull struct {
	// stores says that the reading is an amount of water or gas, which the past has left and friction does not set.
	stores bool
	// levelTime is the time constant with which a tank's level is pulled; 0 for any other sensor.
	levelTime  float64
	steadyPart float64 // of the residual
}

func newPull(model *solver.Model, v solver.Variable) pull {
	wave, storage := model.Periods()
	switch {
	case v.Kind == solver.KindAirVessel:
		return pull{stores: v.Quantity != "flow"} // the agent follows its charge
	case v.Quantity != "level":
		return pull{}
	case model.Network().Tanks[v.Index].Level != nil:
		return pull{stores: true, levelTime: max(10, 2*wave)}
	}
	return pull{levelTime: max(10, 2*wave, storage/6)}
}

// nudge pulls the live state toward the swings of the reading. The steady part of the residual is left to friction:
// pulled at, it would become a leak that the plant does not have.
func (s *sensor) nudge(live *solver.State, reading Reading, dt float64) {
	if !s.following || !s.believed() || !reading.Valid {
		return
	}
	before := live.Value(s.Variable)
	residual := reading.Value - before
	if s.stores {
		if s.levelTime > 0 {
			live.Nudge(s.Variable, residual*dt/s.levelTime, 4*s.scale*dt/s.levelTime)
			s.rebase(live.Value(s.Variable) - before)
		}
		return
	}
	approach(&s.steadyPart, residual, dt, s.memory)
	residual -= s.steadyPart
	if math.Abs(residual) > 2*s.allowance() {
		return // Too far out to be the model's timing or damping, so it is not to be passed on to the pipe.
	}
	residual -= clamp(residual, deadband*s.scale)
	gain := waveGain
	if s.levelTime > 0 {
		gain = dt / s.levelTime
	}
	live.Nudge(s.Variable, gain*residual, gain/waveGain*mostPull*s.allowance()/s.tolerance)
}
