package solver

import (
	"math"

	"ariete/solver/internal/cluster"
)

// State is a model at one moment. It is not safe for concurrent use.
type State struct {
	model *Model
	step  float64

	// All that changes is in these four. The rest points into them, or is workspace.
	clock  clock
	inputs []float64 // by variable id
	linear arena     // what Shift moves: heads, flows, speeds and stored water
	other  arena

	heads  []float64  // by node
	levels []*float64 // the reservoirs' inputs
	zero   float64

	junctions    []junction
	pipes        []*pipe
	elastic      []*pipe
	devices      []device // all but the elastic pipes
	pumps        []*pump
	valves       []*valve
	checkValves  []*checkValve
	turbines     []*turbine
	tanks        []*tank
	vessels      []*vessel
	airValves    []*airValve
	reliefValves []*reliefValve
	typicalFlow  []float64 // by node

	clusters []group
	whole    *group // the steady state's equations, once they are needed
	settling bool
}

// clock counts steps, so that time gathers no rounding.
type clock struct {
	epoch  float64
	steps  int64
	parity int
}

// NewState is the steady state of the network's own inputs, at time 0.
func (m *Model) NewState() *State {
	s := m.assemble()
	s.CopyFrom(m.steady)
	return s
}

// Model is the state's model.
func (s *State) Model() *Model { return s.model }

// CopyFrom copies inputs, time, hydraulics and extremes, without allocating. other belongs to the same
// model or to a variation of it.
func (s *State) CopyFrom(other *State) {
	s.clock = other.clock
	if s.step != other.step {
		s.clock.epoch, s.clock.steps = other.Time(), 0
	}
	copy(s.inputs, other.inputs)
	copy(s.linear.data, other.linear.data)
	copy(s.other.data, other.other.data)
}

// Time is in seconds.
func (s *State) Time() float64 { return s.clock.epoch + float64(s.clock.steps)*s.step }

// Set gives an input its value for the end of the next step, clamped to its range. Booleans are 0 and 1.
// It ignores NaN, and an id that is no input.
func (s *State) Set(id int, value float64) {
	span := s.model.quantities[id].input
	switch {
	case span == nil || math.IsNaN(value):
	case span.boolean:
		s.inputs[id] = oneIf(value >= 0.5)
	case value < span.least:
		s.inputs[id] = span.least
	case value > span.most:
		s.inputs[id] = span.most
	default:
		s.inputs[id] = value
	}
}

// Value reads any variable. npsh_margin is the NPSH available where none is required.
func (s *State) Value(id int) float64 {
	if read := s.model.quantities[id].read; read != nil {
		return read(s, s.model.variables[id].Index)
	}
	return s.inputs[id]
}

// Values fills dst, indexed by id.
func (s *State) Values(dst []float64) {
	for id := range s.model.variables {
		dst[id] = s.Value(id)
	}
}

// Heads fills dst, indexed like Places.
func (s *State) Heads(dst []float64) {
	for _, p := range s.pipes {
		p.layout.spread(dst, p.Head)
	}
}

func (s *State) pressureAt(node int) float64 { return s.heads[node] - s.model.nodes[node].elevation }

func (s *State) probe(i int) (*pipe, *point) {
	site := &s.model.probes[i]
	return s.pipes[site.pipe], &site.point
}

// Step advances one time step without allocating. Its error is a *StepError.
func (s *State) Step() error {
	s.clock.steps++
	s.clock.parity ^= 1
	for i, level := range s.levels {
		s.heads[i] = *level
	}
	for _, p := range s.elastic {
		p.advance(s.clock.parity)
	}
	for _, a := range s.airValves {
		a.prepare(s)
	}
	for _, r := range s.reliefValves {
		r.prepare(s)
	}
	for i := range s.junctions {
		s.junctions[i].prepare(s)
	}
	for i := range s.clusters {
		g := &s.clusters[i]
		for k := range g.members {
			g.members[k].prepare(s)
		}
		if !g.Solve(cluster.Transient) {
			return &StepError{g.culprit(s), s.Time(), "no head balances the flows; is water forced into, or drawn from, a part that is shut off?"}
		}
	}
	for i := range s.junctions {
		j := &s.junctions[i]
		if j.commit(s); !(math.Abs(*j.margin) < wildest) {
			return &StepError{s.model.nodes[j.index].name, s.Time(), "the head has run away; check the inputs, and try a shorter time step"}
		}
	}
	for i := range s.clusters {
		members := s.clusters[i].members
		for k := range members {
			members[k].commit(s)
		}
	}
	for _, a := range s.airValves {
		a.commit()
	}
	for _, r := range s.reliefValves {
		r.commit()
	}
	for _, p := range s.elastic {
		if p.close(s.heads); !(math.Abs(p.Out[0]) < wildest) {
			return &StepError{p.name, s.Time(), "the flow has run away; check the inputs"}
		}
	}
	return nil
}

// wildest is a head or a flow beyond which a run has lost its meaning.
const wildest = 1e8

// culprit names the junction, or else the device, that is furthest from its equation.
func (g *group) culprit(s *State) string {
	if i := g.Worst(); i != cluster.Ground {
		return s.model.nodes[g.junctions[i].index].name
	}
	name, largest := "", -1.0
	for _, m := range g.members {
		b := m.branch
		if excess := math.Abs(b.Excess()) * oneIf(b.Least < b.Flow && b.Flow < b.Most); !(excess <= largest) {
			name, largest = m.name, excess
		}
	}
	return name
}
