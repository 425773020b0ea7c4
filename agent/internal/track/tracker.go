// Package track turns a PLC's samples into the inputs of the live model.
//
// Samples are not the signal: they are stepped, rounded, noisy, late and sometimes wrong. Each passes a guard that
// refuses what cannot be true, and then a joiner that draws the path which the plant took and finds its rate. The
// model follows those paths as far as the samples vouch for them, which is about one refresh behind the plant. A
// driver for each valve, pump and boundary sets the inputs from them, and says what they will do next.
//
// Times are seconds on the agent's monotonic clock.
package track

import (
	"fmt"
	"math"
	"slices"

	"ariete/solver"
)

// unit is one element with signals on its inputs.
type unit struct {
	driver
	element string
	signals []*signal
}

// Tracker follows all the signals of a station. It is not safe for concurrent use.
type Tracker struct {
	// Lenient lets a signal be as slow as it has shown itself to be, for a log that was thinned.
	Lenient bool

	signals []*signal
	units   []*unit
	unitOf  map[*signal]*unit
	health  []Health
	refresh float64 // the shortest that any signal suggests
	faults  []Fault
}

// New makes a tracker for a model's signals.
func New(model *solver.Model, specs []Spec) (*Tracker, error) {
	t := &Tracker{unitOf: map[*signal]*unit{}, health: make([]Health, len(specs))}
	w := wiring{t, model, model.NewState(), map[string]*signal{}}
	for _, spec := range specs {
		if w.byName[spec.Variable] != nil {
			return nil, fmt.Errorf("signal %q is given twice", spec.Variable)
		}
		s := &signal{spec: spec}
		s.resolution, s.shared = math.Abs(spec.Resolution), &t.refresh
		t.signals, w.byName[spec.Variable] = append(t.signals, s), s
	}
	return t, w.wire()
}

// Begin sets the time from which a signal that never comes is overdue.
func (t *Tracker) Begin(now float64) {
	for _, s := range t.signals {
		if !s.seen {
			s.heard = now
		}
	}
}

// Observe takes in one sample, and says whether it gave a good value.
func (t *Tracker) Observe(index int, at, value float64, fault string) bool {
	s := t.signals[index]
	own := s.own
	if !s.observe(at, value, fault) {
		return false
	}
	if s.own != own && s.quantity != "target" {
		t.refresh = s.own
		for _, other := range t.signals {
			if other.own > 0 && other.quantity != "target" {
				t.refresh = min(t.refresh, other.own)
			}
		}
	}
	if u := t.unitOf[s]; u != nil {
		u.sampled(s)
	}
	return true
}

// Fault is something wrong with an element that none of its signals shows alone.
// Then says what follows from it, and what to check.
type Fault struct{ Element, Cause, Then string }

// Sight is how well the signals show the plant. Its slices are overwritten by the next Check.
type Sight struct {
	// Blind says that something which can make a surge is not seen. Degraded says that any signal is at fault.
	Blind, Degraded bool
	// Ready says that each input has been heard or given up on, so that the model can start.
	Ready   bool
	Signals []Health
	Faults  []Fault
}

// Check judges every signal at a time.
func (t *Tracker) Check(now float64) Sight {
	sight := Sight{Blind: true, Ready: true, Signals: t.health}
	for i, s := range t.signals {
		t.health[i] = s.check(now, t.Lenient)
		sight.Blind = sight.Blind && !s.live()
		sight.Degraded = sight.Degraded || t.health[i].Fault != ""
		sight.Ready = sight.Ready && (s.seen || s.lost || t.unitOf[s] == nil)
	}
	t.faults = t.faults[:0]
	for _, u := range t.units {
		seen := u.sight(now)
		sight.Blind = sight.Blind || seen.blind
		if seen.fault != "" {
			t.faults, sight.Degraded = append(t.faults, Fault{u.element, seen.fault, seen.then}), true
		}
	}
	sight.Faults = t.faults
	return sight
}

// Known is the time up to which the samples vouch for the inputs.
func (t *Tracker) Known(now float64) float64 {
	known := now
	for _, s := range t.signals {
		known = min(known, s.known(now))
	}
	return known
}

// Start sets every input from the signals at a time, for a state that is about to be settled.
func (t *Tracker) Start(at float64, state *solver.State) {
	t.rejoin(at, state)
	for _, s := range t.signals {
		s.ease = point{}
	}
	for _, u := range t.units {
		if p, ok := u.driver.(*pump); ok {
			on, speed := p.command(at, state)
			p.set(state, on, speed)
		} else {
			u.drive(at, state)
		}
	}
}

// Drive sets the inputs for the step that ends at a time. Where signals have come back with other values it names
// their elements: the state must then be settled instead of stepped, or the jump would be a surge that never was.
func (t *Tracker) Drive(at float64, state *solver.State) (jumped []string) {
	if slices.ContainsFunc(t.signals, func(s *signal) bool { return s.away && s.live() && at >= s.rejoinAt }) {
		jumped = t.rejoin(at, state)
	}
	for _, u := range t.units {
		if u.strayed(at) {
			jumped = append(jumped, u.element)
		}
	}
	if jumped != nil {
		t.Start(at, state)
		return jumped
	}
	for _, u := range t.units {
		u.drive(at, state)
	}
	return nil
}

// Arrears gives, once, the strokes that valves have finished and the model has not, for a model at a time. The state
// must be played through them at once, ahead of the clock.
func (t *Tracker) Arrears(at float64) (plan Plan) {
	for _, u := range t.units {
		if r, ok := u.driver.(*reckoned); ok && r.owed {
			r.plan(&plan, at, nil)
			r.path.reset(at, r.stroke.goal)
			r.owed = false
		}
	}
	return plan
}

func (t *Tracker) rejoin(at float64, state *solver.State) (jumped []string) {
	moved := map[*unit]bool{}
	for _, s := range t.signals {
		if !s.away || !s.live() {
			continue
		}
		u, parted := t.unitOf[s], s.rejoin(at)
		if v, measured := driverOf[*valve](u); measured && s != v.position {
			parted = false // its target and its switches do not drive the model
		}
		moved[u] = moved[u] || parted
	}
	for _, u := range t.units {
		if parted, back := moved[u]; back && u.resume(at, state, parted) {
			jumped = append(jumped, u.element)
		}
	}
	return jumped
}

func driverOf[D driver](u *unit) (d D, ok bool) {
	if u != nil {
		d, ok = u.driver.(D)
	}
	return d, ok
}

// Pass tells the signals that no driver reads how far the model has come, so that their paths stay short.
func (t *Tracker) Pass(at float64) {
	for _, s := range t.signals {
		if s.seen {
			s.value(at)
			s.read(at)
		}
	}
}

// Reading is a sensor's joined value at the model's time.
func (t *Tracker) Reading(index int, at float64) (value float64, ok bool) {
	s := t.signals[index]
	return s.value(at), s.usable()
}

// Course sums up where the inputs are heading, for a model at a time, and says whether any moves.
func (t *Tracker) Course(from float64, state *solver.State) (course Course, moving bool) {
	for _, u := range t.units {
		h := u.heading(from, state)
		course.add(h)
		moving = moving || h.basis != atRest
	}
	return course, moving
}

// Plan continues the inputs from a model at a time.
func (t *Tracker) Plan(from float64, state *solver.State) Plan {
	var plan Plan
	for _, u := range t.units {
		u.plan(&plan, from, state)
	}
	return plan
}

// Concluded is a movement that has just ended, with the value at which its signal came to rest.
func (t *Tracker) Concluded(m Movement) Movement {
	for _, s := range t.signals {
		if s.spec.Variable == m.Variable() && s.usable() && (s.raw-m.Reached)*m.Rate > 0 {
			m.Reached = s.raw
		}
	}
	return m
}
