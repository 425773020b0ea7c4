package plant

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"ariete/solver"
)

// movement is one input following a law. It lasts until another replaces it.
type movement struct {
	id           int
	law          solver.Law
	began, start float64 // the time and the value at which the law took over

	// The present leg of the movement, in one direction, ends at legEnd with the value legTarget.
	legEnd, legTarget float64
}

func (m *movement) at(t float64) float64 { return m.law.At(t-m.began, m.start) }

// target is the set-point that a PLC would show: where the input will next stop or turn round.
func (m *movement) target(now float64) float64 {
	const stride, longest = 0.02, 3600 // s
	if now < m.legEnd {
		return m.legTarget
	}
	t, value := now, m.at(now)
	direction := m.at(now+stride) - value
	for t < now+longest {
		next := m.at(t + stride)
		if (next-value)*direction <= 0 {
			break
		}
		t, value = t+stride, next
	}
	m.legEnd, m.legTarget = t, value
	return value
}

// switched is a table of points for a boolean input, which steps between them.
type switched solver.Points

func (points switched) At(t, value float64) float64 {
	for _, point := range points {
		if t >= point[0] {
			value = point[1]
		}
	}
	return value
}

// leak raises the water in a vessel at a steady rate.
type leak struct {
	vessel, level int     // the vessel's index, and the id of its level
	rate, until   float64 // m/s, s
}

// Play starts a scenario from the present time and inputs. Inputs that it leaves out go on as they were.
// Its duration ends nothing.
func (p *Plant) Play(scenario solver.Scenario) error {
	model := p.state.Model()
	var started []movement
	for _, action := range scenario.Actions {
		id, ok := model.Lookup(action.Variable)
		if !ok || !model.Variables()[id].Input {
			return fmt.Errorf("plant: %q is not an input of station %q", action.Variable, p.station.Name)
		}
		law := action.Law
		if points, ok := law.(solver.Points); ok && model.Variables()[id].Quantity == "running" {
			law = switched(points)
		}
		started = append(started, movement{id: id, law: law, began: p.state.Time(), start: p.state.Value(id)})
	}
	for _, m := range started {
		p.movements = append(slices.DeleteFunc(p.movements, func(old movement) bool { return old.id == m.id }), m)
	}
	return nil
}

// cue is a scenario that waits for its time.
type cue struct {
	at       time.Duration
	scenario solver.Scenario
}

// PlayAt has Advance play a scenario when the plant's time reaches a moment.
func (p *Plant) PlayAt(at time.Duration, scenario solver.Scenario) {
	p.cues = append(p.cues, cue{at, scenario})
	slices.SortStableFunc(p.cues, func(a, b cue) int { return cmp.Compare(a.at, b.at) })
}

func (p *Plant) playCues() error {
	for len(p.cues) > 0 && p.cues[0].at <= p.Time() {
		scenario := p.cues[0].scenario
		p.cues = p.cues[1:]
		if err := p.Play(scenario); err != nil {
			return err
		}
	}
	return nil
}

// Move takes an input to a value at a steady rate, over some seconds from now. Over 0 s it jumps, as a run bit must.
func (p *Plant) Move(variable string, to, over float64) error {
	return p.Play(solver.Scenario{Actions: []solver.Action{{Variable: variable, Law: solver.Ramp{To: to, Over: over}}}})
}

// Hold stops an input where it is.
func (p *Plant) Hold(variable string) error {
	// An empty table keeps the starting value.
	return p.Play(solver.Scenario{Actions: []solver.Action{{Variable: variable, Law: solver.Points{}}}})
}

// Leak lets air out of a vessel, so that its water rises by some metres over some seconds. A negative rise is the
// compressor at work. It replaces an earlier leak of that vessel.
func (p *Plant) Leak(vessel string, rise, over float64) error {
	model := p.state.Model()
	id, ok := model.Lookup(vessel + ".level")
	if !ok || model.Variables()[id].Kind != solver.KindAirVessel {
		return fmt.Errorf("plant: %q is not an air vessel of station %q", vessel, p.station.Name)
	}
	over = max(over, model.TimeStep())
	p.leaks = append(slices.DeleteFunc(p.leaks, func(old leak) bool { return old.level == id }),
		leak{vessel: model.Variables()[id].Index, level: id, rate: rise / over, until: p.state.Time() + over})
	return nil
}

// drive sets the inputs for the end of the next step.
func (p *Plant) drive(step float64) {
	now := p.state.Time()
	for i := range p.movements {
		m := &p.movements[i]
		p.state.Set(m.id, m.at(now+step))
	}
	for _, l := range p.leaks {
		if left := l.until - now; left > 0 {
			p.state.SetVesselLevel(l.vessel, p.state.Value(l.level)+l.rate*min(step, left))
		}
	}
}

// target is where an input is heading.
func (p *Plant) target(id int) float64 {
	for i := range p.movements {
		if m := &p.movements[i]; m.id == id {
			return m.target(p.state.Time())
		}
	}
	return p.state.Value(id)
}
