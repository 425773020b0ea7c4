package solver

import (
	"fmt"
	"math"
)

// Playback drives one state through a scenario.
type Playback struct {
	state       *State
	moves       []move
	done, steps int64
}

type move struct {
	id    int
	law   Law
	start float64
}

// Play starts a scenario from the state's present time and inputs.
func (s *State) Play(scenario Scenario) (*Playback, error) {
	count := math.Ceil(scenario.Duration/s.step - 1e-6)
	if !(count >= -1 && count < 1<<53) {
		return nil, fmt.Errorf("scenario %q: a duration of %g s is impossible", scenario.Name, scenario.Duration)
	}
	p := &Playback{state: s, steps: int64(count)}
	for _, action := range scenario.Actions {
		id, ok := s.model.Lookup(action.Variable)
		if !ok || !s.model.variables[id].Input || action.Law == nil {
			return nil, fmt.Errorf("scenario %q: %q is not an input with a law", scenario.Name, action.Variable)
		}
		law := action.Law
		if points, ok := law.(Points); ok && s.model.quantities[id].input.boolean {
			law = steps(points)
		}
		p.moves = append(p.moves, move{id, law, s.inputs[id]})
	}
	return p, nil
}

// Done says whether the scenario's duration has passed.
func (p *Playback) Done() bool { return p.done >= p.steps }

// Elapsed is the time since Play.
func (p *Playback) Elapsed() float64 { return float64(p.done) * p.state.step }

// Step sets the inputs and advances the state one step. It may go on after Done.
func (p *Playback) Step() error {
	p.done++
	t := p.Elapsed() * (1 + 1e-14) // so that rounding never puts a change off by a step
	for i := range p.moves {
		m := &p.moves[i]
		p.state.Set(m.id, m.law.At(t, m.start))
	}
	return p.state.Step()
}
