package track

import "ariete/solver"

// input is one of the model's inputs.
type input struct {
	id int
	solver.Variable
	// astray says that the model has had it wrong, and from when it can be put right.
	astray *float64
}

// strayed says, once, that the model must start again from the steady state.
func (in *input) strayed(t float64) bool {
	if in.astray == nil || t < *in.astray {
		return false
	}
	in.astray = nil
	return true
}

// sight is how well the signals show what an element does.
type sight struct {
	blind bool
	// fault says what is wrong that no single signal shows, and then what follows from it and what to check.
	fault, then string
}

// driver works one element's inputs from its signals.
type driver interface {
	// sampled says that one of its signals has had a good sample.
	sampled(s *signal)
	// resume puts it back on its signals after some have rejoined, and says whether that is a jump.
	resume(t float64, state *solver.State, jumped bool) bool
	// drive sets the inputs for the step that ends at a time.
	drive(t float64, state *solver.State)
	// heading is where it is going, for a model at a time.
	heading(from float64, state *solver.State) heading
	// plan adds what it will do.
	plan(plan *Plan, from float64, state *solver.State)
	sight(now float64) sight
	strayed(t float64) bool
}

// boundary drives a reservoir's level or a junction's demand.
type boundary struct {
	input
	signal *signal
	usual  float64 // the station file's value
}

func (b *boundary) sampled(*signal) {}

func (b *boundary) resume(_ float64, _ *solver.State, jumped bool) bool { return jumped }

func (b *boundary) drive(t float64, state *solver.State) { state.Set(b.id, b.signal.value(t)) }

// heading has no end of travel to go by. A demand that shrinks goes to nothing, and one that grows goes back to
// the station file's. Otherwise it goes as far again as it has come.
func (b *boundary) heading(float64, *solver.State) heading {
	s := b.signal
	if !s.usable() || s.rate == 0 {
		return heading{}
	}
	h := heading{motion: s.motion, goal: 2*s.raw - s.origin.v, basis: asFarAgain}
	switch {
	case b.Quantity != "demand":
	case s.raw*s.rate < 0:
		h.goal, h.basis = 0, endOfTravel
	case s.origin.v*s.rate < 0 && s.raw*s.raw < 1e-4*s.scale*s.scale:
		return heading{} // it has come to nothing
	case (b.usual-s.raw)*s.rate > 0:
		h.goal, h.basis = b.usual, endOfTravel
	}
	return h
}

func (b *boundary) plan(plan *Plan, from float64, state *solver.State) {
	plan.goOn(b.Variable, b.signal, from, b.heading(from, state))
}

// sight lets a level be held, since it moves slowly. A demand can make a surge unseen.
func (b *boundary) sight(float64) sight {
	return sight{blind: b.Quantity == "demand" && !b.signal.usable()}
}
