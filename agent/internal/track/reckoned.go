package track

import (
	"math"

	"ariete/agent/internal/words"
	"ariete/solver"
)

// arrears is how late, in seconds, the model may finish a stroke in its own time.
const arrears = 1.0

// reckoned drives a valve whose position is not measured. Its limit switches or its target say when it sets off,
// and its stroke time says how fast it goes.
type reckoned struct {
	input
	target, opened, closed *signal
	strokeTime             float64

	path   path // runs on into the future, to the end of the stroke
	stroke heading
	// The signals' values when they were last acted on.
	wasOpened, wasClosed bool
	wasTarget            float64
	// unknown says that the valve was found between its limits, with nothing to say where.
	unknown bool
	// overdue says that the stroke in the model has ended, and the valve's has not.
	overdue bool
	// owed says the opposite: the valve is at its limit, and the model still has far to go.
	owed   bool
	notice notice
}

func newReckoned(in input, target, opened, closed *signal, strokeTime, position float64) *reckoned {
	r := &reckoned{input: in, target: target, opened: opened, closed: closed, strokeTime: strokeTime}
	r.path.reset(0, position)
	return r
}

func (r *reckoned) sampled(s *signal) {
	if !s.usable() {
		return
	}
	t, on := s.edge(s.heard), s.latest == 1
	switch {
	case s == r.target:
		if math.Abs(s.latest-r.wasTarget) > 0.002 {
			r.wasTarget = s.latest
			r.setOff(t, s.latest, r.strokeTime)
		}
	case s == r.opened && on != r.wasOpened:
		r.wasOpened = on
		r.switched(t, on, 1)
	case s == r.closed && on != r.wasClosed:
		r.wasClosed = on
		r.switched(t, on, 0)
	}
}

// switched acts on the limit switch at one end of the travel.
func (r *reckoned) switched(t float64, on bool, limit float64) {
	lost := r.unknown || r.overdue && r.stroke.goal != limit
	r.unknown = false
	switch {
	case r.wasOpened && r.wasClosed:
	case on && lost:
		// Nobody knows how it came, and the model's stroke may never have been made.
		r.astray = new(math.Inf(-1))
		r.path.reset(t, limit)
		r.stroke, r.overdue = heading{}, false
	case !on && r.target.usable() && math.Abs(r.wasTarget-limit) > onTarget:
		// The target started it; the switch only says that it has answered.
	case !on:
		r.setOff(t, 1-limit, r.strokeTime)
	case r.stroke.basis != atRest && r.stroke.goal == limit && t > r.stroke.origin.t:
		// It is there, perhaps early. The rest of the stroke goes at the pace that it really kept.
		pace := (t - r.stroke.origin.t) / max(math.Abs(limit-r.stroke.origin.v), onTarget)
		origin := r.stroke.origin
		r.setOff(t, limit, min(pace, r.strokeTime))
		r.stroke.origin = origin
		if r.owed = r.path.end().t-t > arrears; r.owed && pace < 0.75*r.strokeTime {
			r.notice = notice{"it made its stroke in " + words.Seconds(t-origin.t) + ", against a stroke time of " + words.Seconds(r.strokeTime),
				"The model has caught up, but the surge may be worse than it shows. Correct stroke_time.", t}
		}
	default:
		// It came unannounced. Its surge is real, so the model makes the stroke after the event rather than never.
		r.setOff(t, limit, r.strokeTime)
		r.owed = r.path.end().t-t > arrears
	}
}

// setOff starts a stroke, at a pace in seconds for the full travel.
func (r *reckoned) setOff(t, goal, pace float64) {
	from := r.path.cut(t)
	r.overdue, r.owed = false, false
	r.stroke = heading{motion{rate: math.Copysign(1/pace, goal-from.v), origin: from, firm: true}, goal, strokeTime}
	r.path.points = append(r.path.points, point{from.t + math.Abs(goal-from.v)*pace, goal})
}

func (r *reckoned) resume(t float64, _ *solver.State, jumped bool) bool {
	held := r.path.read(t)
	first := r.stroke.basis == atRest && !r.wasOpened && !r.wasClosed
	r.wasOpened, r.wasClosed = made(r.opened), made(r.closed)
	if r.target.usable() {
		r.wasTarget = r.target.latest
	}
	if !jumped && !first {
		return false
	}
	position := held
	r.unknown = false
	switch {
	case r.wasOpened && r.wasClosed:
	case r.wasOpened:
		position = 1
	case r.wasClosed:
		position = 0
	case r.target.usable():
		position = r.wasTarget
	case r.closed == nil && held > 1-onTarget:
		position = 0
	case r.opened == nil && held < onTarget:
		position = 1
	default:
		r.unknown = r.opened != nil && r.closed != nil
	}
	r.path.reset(t, position)
	r.stroke, r.overdue, r.owed = heading{}, false, false
	return math.Abs(position-held) > material
}

func (r *reckoned) drive(t float64, state *solver.State) { state.Set(r.id, r.path.read(t)) }

func (r *reckoned) heading(from float64, _ *solver.State) heading {
	if end := r.path.end(); end.t <= from || end.v == r.path.peek(from) {
		return heading{}
	}
	return r.stroke
}

func (r *reckoned) plan(plan *Plan, from float64, state *solver.State) {
	if h := r.heading(from, state); h.basis != atRest {
		plan.Actions = append(plan.Actions, solver.Action{Variable: r.Name(), Law: r.path.ahead(from)})
		plan.Movements = append(plan.Movements, describe(r.Variable, h, h.goal, nil))
	}
}

func (r *reckoned) sight(now float64) sight {
	for _, s := range []*signal{r.target, r.opened, r.closed} {
		if s != nil && !s.usable() {
			return sight{blind: true}
		}
	}
	awaited := r.closed
	if r.stroke.goal == 1 {
		awaited = r.opened
	}
	due := r.stroke.basis != atRest && (r.stroke.goal == 0 || r.stroke.goal == 1) && awaited != nil
	const check = "Check the valve and its switches."
	r.overdue = due && !made(awaited) && now > r.path.end().t+r.strokeTime/4+2
	switch {
	case r.wasOpened && r.wasClosed:
		return sight{true, "both limit switches are made", check}
	case r.unknown:
		return sight{true, "it is between its limit switches, so its position is unknown", check}
	case r.overdue:
		return sight{true, "it has not reached its limit switch within its stroke time of " + words.Seconds(r.strokeTime), check}
	case r.notice.cause != "" && now < r.notice.at+noticeFor:
		return sight{false, r.notice.cause, r.notice.then}
	}
	return sight{}
}
