package track

import (
	"math"

	"ariete/solver"
)

const (
	// stopped is the reported speed at or below which a drive is off.
	stopped = 0.02
	// A speed must fall coastMargin times faster than the rotor would coast, and faster than gentle per second,
	// to be a loss of power. The margins keep a steep ramp and noise from counting.
	coastMargin = 1.1
	gentle      = 0.02
	// A rotor that changes speed by less than spent per second has finished coasting.
	spent = 0.005
	// A stopped pump whose speed reads more than atOdds above the model's rotor, for oddsLast seconds, is in dispute.
	// A reading that changes lively times in it is a measurement, and no set-point or frozen value.
	atOdds, oddsLast, lively = 0.3, 5.0, 5
	// A run bit that is back within blink seconds brings no new start.
	blink = 2.0
)

// pump drives a pump from its speed, its run bit, or both.
//
// A drive reports what it commands, and cannot brake. So the rotor follows the reported speed only while it could:
// where that falls faster than the rotor coasts, or the run bit is off, the torque balance takes over.
type pump struct {
	input                // its speed
	running, shaft       input
	speed, bit, target   *signal
	top                  float64 // the end of its travel
	wasOn                bool
	spinning             bool // it has had power, and has not yet coasted down. One that only windmills is no movement.
	switchedAt, lastSeen float64
	// leapt says that the speed read high from the moment of the last start. It is then the drive's set-point, and
	// the rotor gets there over the pump's start time. Otherwise the reading holds the start already.
	leapt bool
	// dispute is for how long the speed has said that it runs while the run bit has not, and changes how often
	// the speed of the stopped pump has changed since it last read next to nothing.
	dispute float64
	changes int
}

// sampled takes a run bit that is off and a sudden drop in speed as proof of each other.
func (p *pump) sampled(s *signal) {
	if p.speed != nil && p.bit.usable() && p.bit.latest == 0 {
		if p.speed.believe(); !p.speed.turning() {
			p.bit.believe()
		}
	}
	p.lastSeen = s.heard
	if s == p.speed && s.moved.t == s.heard && !p.wasOn {
		if p.changes++; s.latest < 5*stopped {
			p.changes = 0
		}
	}
	if on := p.isOn(); on != p.wasOn && s.usable() {
		atSpeed := on && p.speed.usable() && p.speed.raw > 0.5
		blinked := atSpeed && s == p.bit && s.heard-p.switchedAt < blink
		if atSpeed && !blinked && s == p.bit && p.speed.quantity == "speed" && p.changes >= lively {
			p.astray = new(s.heard) // it was running all along
		}
		p.wasOn, p.switchedAt, p.changes = on, s.edge(s.heard), 0
		p.leapt = atSpeed && !blinked && p.astray == nil
	}
}

// isOn is what the latest samples say.
func (p *pump) isOn() bool {
	return (!p.bit.usable() || p.bit.raw == 1) && (!p.speed.usable() || p.speed.raw > stopped)
}

// command is what the drive is doing at a time. A lost signal holds its value, but leaves the other the last word.
func (p *pump) command(t float64, state *solver.State) (on bool, speed float64) {
	on, speed = true, state.Value(p.id)
	if p.speed != nil && p.speed.seen {
		speed = p.speed.value(t)
		on = speed > stopped
	}
	switch {
	case p.bit == nil:
	case p.bit.usable() || !p.speed.usable():
		on = p.bit.value(t) == 1 && on
	}
	return on, speed
}

func (p *pump) resume(t float64, state *solver.State, jumped bool) bool {
	p.wasOn = p.isOn()
	on, speed := p.command(t, state)
	wasRunning := state.Value(p.running.id) == 1
	if !jumped || on == wasRunning && (!on || math.Abs(speed-state.Value(p.id)) <= material) {
		return false
	}
	p.set(state, on, speed)
	return true
}

func (p *pump) set(state *solver.State, on bool, speed float64) {
	running := 0.0
	if on {
		running = 1
	}
	p.spinning = on || p.spinning && math.Abs(state.CoastRate(p.Index)) > spent
	state.Set(p.running.id, running)
	state.Set(p.id, speed)
}

func (p *pump) drive(t float64, state *solver.State) {
	on, speed := p.command(t, state)
	if p.disputed(state) {
		p.dispute += state.Model().TimeStep()
	} else {
		p.dispute = 0
	}
	if on && p.speed != nil {
		fall := (state.Value(p.shaft.id) - speed) / state.Model().TimeStep()
		on = fall <= gentle || fall <= coastMargin*state.CoastRate(p.Index)
		if !p.leapt {
			state.SkipStart(p.Index)
		}
	}
	p.set(state, on, speed)
}

func (p *pump) heading(from float64, state *solver.State) heading {
	shaft, began := state.Value(p.shaft.id), motion{origin: point{t: p.switchedAt}, firm: true}
	running := state.Value(p.running.id) == 1
	if !p.speed.usable() && !p.bit.usable() {
		return heading{}
	}
	if !p.isOn() {
		if running || p.spinning {
			return heading{motion: began, basis: tripping}
		}
		return heading{}
	}
	s, speed := p.speed, state.Value(p.id)
	if s.usable() {
		speed = s.raw
		switch {
		case s.rate < 0:
			return aim(s, p.target, 0)
		case s.rate > 0 && s.raw < p.top+onTarget:
			return aim(s, p.target, p.top)
		case s.rate > 0:
			return aim(s, p.target, min(2*s.raw-max(s.origin.v, p.top), s.raw+0.1))
		case shaft > speed+5*onTarget:
			return heading{motion: motion{origin: point{t: from}, firm: true}, goal: speed, basis: tripping}
		}
	}
	if shaft < speed-5*onTarget {
		return heading{motion: began, goal: speed, basis: starting}
	}
	return heading{}
}

func (p *pump) plan(plan *Plan, from float64, state *solver.State) {
	h := p.heading(from, state)
	speeds := solver.Points{{0, state.Value(p.id)}}
	if p.speed.usable() {
		speeds = continued(p.speed, from, h)
		plan.Actions = append(plan.Actions, solver.Action{Variable: p.Name(), Law: speeds})
	}
	if h.basis == atRest {
		return
	}
	plan.Actions = append(plan.Actions, solver.Action{Variable: p.running.Name(), Law: p.power(speeds, from, state)})

	m := Movement{Element: p.Element, Quantity: "running", Since: h.origin.t, Firm: true}
	switch h.basis {
	case tripping:
		m.Assumes, m.Condition, m.Doing = p.Element+" coasts down without power", p.Element+" coasts down", p.Element+" stopping"
	case starting:
		m.Assumes, m.Condition, m.Doing = p.Element+" runs up to speed", p.Element+" runs up", p.Element+" starting"
	default:
		m = describe(p.Variable, h, p.speed.raw, p.speed)
	}
	plan.Movements = append(plan.Movements, m)
}

// power foresees when the drive will have hold of the rotor, as drive will decide it. It takes the torque to go
// with the square of the speed.
func (p *pump) power(speeds solver.Points, from float64, state *solver.State) solver.Points {
	shaft, drag := state.Value(p.shaft.id), math.Inf(1)
	if shaft > 0.1 {
		drag = coastMargin * state.CoastRate(p.Index) / (shaft * shaft)
	}
	end := max(speeds[len(speeds)-1][0], p.lastSeen-from) + 1
	step := max(state.Model().TimeStep(), end/2000)
	points := solver.Points{{0, state.Value(p.running.id)}}
	for t, n := step, 0; n < 4000; t, n = t+step, n+1 {
		speed := speeds.At(t, 0)
		powered := speed > stopped && (!p.bit.usable() || p.bit.peek(from+t) == 1)
		least := shaft - step*gentle
		if shaft > 0.1 {
			least = shaft - step*max(gentle, drag*shaft*shaft)
		}
		running := 0.0
		if powered && speed >= least {
			running, shaft = 1, speed
		} else {
			shaft = max(least, 0)
		}
		if running != points[len(points)-1][1] {
			points = appendPoint(points, t-step/2, running)
		}
		if t > end && (running == 1 || !powered) {
			break
		}
	}
	return points
}

// disputed says that the run bit is off while the speed stays up.
func (p *pump) disputed(state *solver.State) bool {
	s := p.speed
	return p.bit.usable() && p.bit.raw == 0 && s.usable() && s.quantity == "speed" && s.raw > math.Abs(state.Value(p.shaft.id))+atOdds
}

// sight needs the speed of a pump that runs. Its run bit can be done without, but must not contradict it.
func (p *pump) sight(float64) sight {
	if p.speed == nil {
		return sight{blind: !p.bit.usable()}
	}
	if p.dispute >= oddsLast {
		return sight{p.changes >= lively, "its run bit is off, but its speed reads " + p.speed.say(p.speed.raw),
			"The model takes it as stopped, and misses its surges if it runs. Check both signals; a set-point belongs in " + p.Element + ".target."}
	}
	return sight{blind: !p.speed.usable() && (!p.bit.usable() || p.bit.raw == 1)}
}
