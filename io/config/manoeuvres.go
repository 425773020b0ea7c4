package config

import (
	"math"
	"strconv"

	"ariete/solver"
)

// course is what one input does in a scenario.
type course struct {
	law       solver.Law // nil where the scenario leaves the input alone
	start     float64    // in the steady state
	low, high float64    // from the first step on
}

func (c course) moves() bool {
	const rounding = 1e-9 // of a unit's conversion
	return max(c.high-c.start, c.start-c.low) > rounding*math.Abs(c.start)
}

// manoeuvre is a scenario, set beside the steady state that it starts from.
type manoeuvre struct {
	*record
	scenario solver.Scenario
	state    *solver.State
}

// doubtScenarios warns of scenarios that do less than they say, whose verdict would be a false comfort, and of
// values in them that would be doubted in the steady state.
func (r *reader) doubtScenarios(model *solver.Model) {
	state := model.NewState()
	for i, rec := range r.scenarios {
		m := manoeuvre{rec, r.station.Scenarios[i], state}
		if !rec.known("duration") || len(m.scenario.Actions) == 0 || r.lostActions[rec.owner] {
			continue
		}
		idle := true
		for _, action := range m.scenario.Actions {
			t, at := r.variables.byName[action.Variable], r.actions[actionOf{rec.owner, action.Variable}]
			c := m.course(action.Variable)
			m.doubtValues(at, t, c)
			explained := t.Kind == solver.KindPump && m.doubtPump(at, t) || startOf(action.Law) >= m.scenario.Duration
			idle = idle && !c.moves() && !explained
		}
		if idle {
			first := m.scenario.Actions[0].Variable
			rec.warn("inputs", "change nothing, since each stays at its steady value throughout the run, as %s does at %s; "+
				"a scenario starts from the file's own values, so change those or the laws", first, m.shown(first, m.course(first).start))
		}
	}
}

func (m manoeuvre) shown(variable string, value float64) string {
	if q, ok := m.variables.byName[variable].valueForm(&m.station.Network).(quantity); ok {
		return q.inSI(value)
	}
	return strconv.FormatBool(value != 0)
}

func (m manoeuvre) course(variable string) course {
	id, _ := m.state.Model().Lookup(variable)
	start := m.state.Value(id)
	c := course{nil, start, start, start}
	for _, action := range m.scenario.Actions {
		if action.Variable != variable {
			continue
		}
		c = course{action.Law, start, math.Inf(1), math.Inf(-1)}
		for _, value := range turningPoints(action.Law, start, m.scenario.Duration, m.variables.byName[variable].isBoolean()) {
			m.state.Set(id, value) // which clamps it, as a run does
			c.low, c.high = min(c.low, m.state.Value(id)), max(c.high, m.state.Value(id))
		}
		m.state.Set(id, start)
	}
	return c
}

// turningPoints lists values that a law takes within a run, with the least and the greatest among them.
func turningPoints(law solver.Law, start, duration float64, steps bool) []float64 {
	const samples = 200
	values := []float64{law.At(0, start)}
	switch law := law.(type) {
	case solver.Points:
		for _, point := range law {
			if point[0] <= duration {
				values = append(values, point[1])
			}
		}
		if steps {
			return values
		}
	case solver.Polynomial:
		if law.Over > 0 {
			duration = min(duration, law.Over)
		}
		for i := 1; i < samples; i++ {
			values = append(values, law.At(duration*float64(i)/samples, start))
		}
	}
	return append(values, law.At(duration, start))
}

// doubtPump warns of a law that the pump's other input undoes, and says whether it did.
func (m manoeuvre) doubtPump(at spot, t term) bool {
	running, speed := m.course(t.Element+".running"), m.course(t.Element+".speed")
	ramp, _ := speed.law.(solver.Ramp)
	switch {
	case t.Quantity == "speed" && running.high == 0 && speed.high > 0:
		m.reader.warn(at, "has no effect, since the pump is not running at any time; to start it, add %s.running: true, and give the speed as points from 0, as in [[0, 0], [10, 1]]", t.Element)
	case t.Quantity == "running" && running.high == 1 && speed.high == 0:
		m.reader.warn(at, "starts nothing, since the pump's speed is 0 throughout; add a law for it, as in %s.speed: {to: 1, over: 10 s}", t.Element)
	case t.Quantity == "speed" && running.start == 0 && running.high == 1 && ramp.Over > 0 && speed.high > 0 && !speed.moves():
		m.reader.warn(at, "makes no ramp, since it starts from the pump's own speed of %s even at rest; give points from 0, as in [[0, 0], [10, 1]]", figure(speed.start))
	default:
		return false
	}
	return true
}

// doubtValues judges the extremes of an input against the element that it belongs to.
func (m manoeuvre) doubtValues(at spot, t term, c course) {
	network := &m.station.Network
	extreme := c.high
	if -c.low > c.high {
		extreme = c.low
	}
	switch t.Quantity {
	case "level":
		if pipe := network.Reservoirs[t.Index].Elevation; c.low < pipe && c.low < c.start {
			m.reader.warn(at, "falls to %.6g m, below the pipe at %s m, which would draw air; it is an elevation above the datum, and not a depth or a change", c.low, figure(pipe))
			return
		}
	case "demand":
		if velocity := math.Abs(extreme) / m.areaAt(t.Element); velocity > fastest && math.Abs(extreme) > math.Abs(c.start) {
			m.reader.warn(at, "reaches %.4g m3/s, which takes %.3g m/s in the junction's pipes; check it and its unit, since a bare flow is in m3/s", extreme, velocity)
			return
		}
	}
	// The values of any other law were judged as they were read.
	if _, computed := c.law.(solver.Polynomial); computed {
		if q, ok := t.valueForm(network).(quantity); ok && !q.isLikely(extreme) {
			m.reader.warn(at, "reaches %s, outside the usual %s to %s; a polynomial is in SI, and goes on to the end of the run unless it has over",
				q.inSI(extreme), figure(q.usual[0]), q.inSI(q.usual[1]))
		}
	}
}

// areaAt is the cross-section through which a junction is fed. Whatever else than a pipe joins it counts as the widest pipe.
func (r *reader) areaAt(junction string) float64 {
	var area, widest, others float64
	for _, e := range r.order {
		joined := e.text("from") == junction || e.text("to") == junction || e.text("at") == junction
		if e.kind != solver.KindPipe {
			if joined {
				others++
			}
			continue
		}
		own := circle(e.number("diameter"))
		if widest = max(widest, own); joined {
			area += own
		}
	}
	return area + others*widest
}
