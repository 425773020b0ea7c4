package track

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"ariete/agent/internal/words"
	"ariete/solver"
)

// Movement is one input on its way somewhere.
type Movement struct {
	Element, Quantity string
	// Rate is per second. It is 0 for a trip or a start, which no operator can hold or slow.
	Rate float64
	// From is where it began, Reached where it has got to, and Goal where it is taken to end.
	From, Reached, Goal float64
	// least is the smallest movement that is worth a word, and scale a full one.
	least, scale float64
	// Since is when it began, on the tracker's clock.
	Since float64
	// Firm says that it has lasted, and that its rate is well known.
	Firm bool
	// plain says that it is a movement beyond doubt, whatever its rate.
	plain bool
	// Assumes says what a forecast takes it to do, Condition follows an "if", and Doing names it.
	Assumes, Condition, Doing string
}

// Deed says what it has done so far. It is empty while that is too little to speak of.
func (m Movement) Deed() string {
	switch {
	case m.Rate == 0:
		return m.Doing
	case math.Abs(m.Reached-m.From) < m.least:
		return ""
	}
	return fmt.Sprintf("%s from %s to %s", m.Doing, words.Value(m.Quantity, m.From), words.Value(m.Quantity, m.Reached))
}

// Real says that it cannot be the noise of a signal, however little is known of that yet.
func (m Movement) Real() bool {
	return m.Firm && m.Deed() != "" || math.Abs(m.Reached-m.From) > plainTravel*m.scale
}

// Subject is what moves, as a sentence names it.
func (m Movement) Subject() string {
	if m.Quantity == "level" || m.Quantity == "demand" {
		return "the " + m.Quantity + " at " + m.Element
	}
	return m.Element
}

// Variable is the input that moves.
func (m Movement) Variable() string { return m.Element + "." + m.Quantity }

// Plan is what the inputs will do, from the model's time on: first what the samples already show, then each
// movement continued.
type Plan struct {
	Actions   []solver.Action
	Movements []Movement
}

// Assumes puts the plan in words.
func (p Plan) Assumes() string {
	if len(p.Movements) == 0 {
		return "Every input stays as it is."
	}
	parts := make([]string, len(p.Movements))
	for i, m := range p.Movements {
		parts[i] = m.Assumes
	}
	return strings.Join(parts, "; ") + "; all else stays as it is."
}

// Firm says that every movement is, but for those too slow to decide anything.
func (p Plan) Firm() bool {
	const slow = 10.0 // s to make the least movement
	return !slices.ContainsFunc(p.Movements, func(m Movement) bool { return !m.Firm && math.Abs(m.Rate)*slow > m.least })
}

// Plain says that something moves beyond doubt, though its rate may not be firm yet.
func (p Plan) Plain() bool {
	return slices.ContainsFunc(p.Movements, func(m Movement) bool { return m.plain || m.Firm && m.Deed() != "" })
}

// heading is where an input is going, without the words.
type heading struct {
	motion
	goal  float64
	basis basis
}

// basis is the reason for a heading's goal.
type basis int

const (
	atRest basis = iota
	endOfTravel
	itsTarget
	strokeTime
	asFarAgain
	tripping
	starting
)

// Course tells apart plans that assume different things. It stays the same while a movement merely goes on.
type Course uint64

func (c *Course) add(h heading) {
	const prime = 1099511628211
	word := uint64(h.basis) << 3
	if h.rate > 0 {
		word |= 1
	}
	if h.firm {
		word |= 2
	}
	if h.plain && !h.firm {
		word |= 4
	}
	if h.basis == itsTarget {
		word += math.Float64bits(math.Round(h.goal*50)) << 1
	}
	*c = (*c ^ Course(word)) * prime
}

// verbs names a movement up and a movement down.
func verbs(quantity string, rate float64) string {
	pair := [2]string{"rising", "falling"}
	switch quantity {
	case "position":
		pair = [2]string{"opening", "closing"}
	case "speed":
		pair = [2]string{"speeding up", "slowing"}
	}
	if rate > 0 {
		return pair[0]
	}
	return pair[1]
}

// describe puts a heading in words. value is where the input has got to, and of the signal, if any, that measures it.
func describe(v solver.Variable, h heading, value float64, of *signal) Movement {
	m := Movement{
		Element: v.Element, Quantity: v.Quantity, Rate: h.rate, From: h.origin.v, Reached: value, Goal: h.goal, least: material, scale: 1,
		Since: h.origin.t, Firm: h.firm, plain: h.plain,
	}
	if of != nil {
		m.least, m.scale = of.least(), of.scale
	}
	subject, verb := m.Subject(), verbs(v.Quantity, h.rate)
	m.Condition, m.Doing = subject+" keeps "+verb, subject+" "+verb
	rate, goal := words.Rate(v.Quantity, h.rate), words.Value(v.Quantity, h.goal)
	switch h.basis {
	case itsTarget:
		m.Assumes = fmt.Sprintf("%s at %s to its target of %s", m.Condition, rate, goal)
	case strokeTime:
		m.Assumes = fmt.Sprintf("%s to %s at %s, by its stroke time", m.Condition, goal, rate)
	default:
		m.Assumes = fmt.Sprintf("%s at %s to %s", m.Condition, rate, goal)
	}
	return m
}

// goOn adds an input that follows a signal, and then its heading.
func (p *Plan) goOn(v solver.Variable, s *signal, from float64, h heading) {
	if !s.usable() {
		return
	}
	p.Actions = append(p.Actions, solver.Action{Variable: v.Name(), Law: continued(s, from, h)})
	if h.basis != atRest {
		p.Movements = append(p.Movements, describe(v, h, s.raw, s))
	}
}

// continued is a signal's path from a time on, and then its heading.
func continued(s *signal, from float64, h heading) solver.Points {
	points := s.ahead(from)
	if h.rate == 0 {
		return points
	}
	end := s.end()
	if h.origin.t > end.t { // it has been told to move, and has not yet been seen to
		end.t = h.origin.t
		points = appendPoint(points, end.t-from, end.v)
	}
	if left := (h.goal - end.v) / h.rate; left > 0 {
		// A path that ended before the model's time left the model where it ended.
		points = appendPoint(points, max(end.t-from, 0)+left, h.goal)
	}
	return points
}

// aim finds the goal of a moving signal: its target if it is on its way there, and otherwise the end given.
func aim(s, target *signal, end float64) heading {
	h := heading{motion: s.motion, goal: end, basis: endOfTravel}
	if target.live() && !target.firm { // a set-point that is itself ramped says nothing of where it will end
		const near = 0.02
		left := (target.latest - s.raw) * math.Copysign(1, s.rate)
		switch {
		case left > 0:
			h.goal, h.basis = target.latest, itsTarget
		case left > -near && (target.latest-s.origin.v)*math.Copysign(1, s.rate) > near:
			return heading{} // it has arrived
		}
	}
	if (h.goal-s.raw)*s.rate <= 0 {
		return heading{}
	}
	return h
}
