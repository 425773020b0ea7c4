package track

import (
	"math"

	"ariete/solver"
)

const (
	// onTarget is how near to its target a valve or a pump has nothing left to do.
	onTarget = 0.02
	// answersWithin is how long after a new target a valve is still expected to set off.
	answersWithin = 3.0
)

// valve drives a valve or a turbine whose position is measured.
type valve struct {
	input
	position, target, opened, closed *signal
	strokeTime                       float64
}

func (v *valve) sampled(*signal) {}

func (v *valve) resume(_ float64, _ *solver.State, jumped bool) bool { return jumped }

func (v *valve) drive(t float64, state *solver.State) { state.Set(v.id, v.position.value(t)) }

func (v *valve) heading(float64, *solver.State) heading {
	s, target := v.position, v.target
	switch {
	case !s.usable():
		return heading{}
	case s.rate > 0:
		return aim(s, target, 1)
	case s.rate < 0:
		return aim(s, target, 0)
	}
	// A new target and a stroke time tell of a movement before it shows.
	if v.strokeTime == 0 || !target.usable() || s.heard-target.changedAt > answersWithin+s.refresh() {
		return heading{}
	}
	left := target.latest - s.raw
	if math.Abs(left) <= onTarget {
		return heading{}
	}
	rate := math.Copysign(1/v.strokeTime, left)
	return heading{motion{rate: rate, origin: point{s.heard, s.raw}, plain: true}, target.latest, strokeTime}
}

func (v *valve) plan(plan *Plan, from float64, state *solver.State) {
	plan.goOn(v.Variable, v.position, from, v.heading(from, state))
}

// sight lets a limit switch vouch for a position that was lost at that limit.
func (v *valve) sight(float64) sight {
	held := v.position.fed
	atLimit := made(v.opened) && held > 1-onTarget || made(v.closed) && held < onTarget
	return sight{blind: !v.position.usable() && !atLimit}
}

func made(limit *signal) bool { return limit.usable() && limit.latest == 1 }
