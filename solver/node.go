package solver

import (
	"math"

	"ariete/solver/internal/cluster"
	"ariete/solver/internal/kernel"
)

// freeGas is the share of a reach's volume that is gas at atmospheric pressure.
const freeGas = 1e-7

// node is a reservoir, an outlet, a junction, or the mouth of a pipe at an outlet or at a reservoir
// with losses. They are numbered in that order, and the last two have unknown heads.
type node struct {
	name      string
	kind      Kind // a mouth has KindPipe
	elevation float64
}

func (m *Model) fixedNodes() int { return len(m.network.Reservoirs) + len(m.network.Outlets) }

func (m *Model) numberNodes() {
	n := &m.network
	for _, e := range n.Reservoirs {
		m.nodes = append(m.nodes, node{e.Name, KindReservoir, e.Elevation})
	}
	for _, e := range n.Outlets {
		m.nodes = append(m.nodes, node{e.Name, KindOutlet, e.Elevation})
	}
	for _, e := range n.Junctions {
		m.nodes = append(m.nodes, node{e.Name, KindJunction, e.Elevation})
	}
	m.nodeOf = make(map[string]int, len(m.nodes))
	for i, e := range m.nodes {
		m.nodeOf[e.name] = i
	}
	m.pipes = make([]pipeLayout, len(n.Pipes))
	for i := range n.Pipes {
		p := &n.Pipes[i]
		m.pipes[i] = newPipeLayout(m, p, m.pipeEnd(p, p.From), m.pipeEnd(p, p.To))
	}
}

// pipeEnd gives the node at which a pipe ends, adding a mouth where the head there is not simply fixed.
func (m *Model) pipeEnd(p *Pipe, name string) int {
	i := m.nodeOf[name]
	end := m.nodes[i]
	if end.kind == KindJunction || (end.kind == KindReservoir && !m.network.Reservoirs[i].hasLosses()) {
		return i
	}
	m.nodes = append(m.nodes, node{p.Name, KindPipe, end.elevation})
	return len(m.nodes) - 1
}

// junction is a node of unknown head, within a State.
type junction struct {
	index  int
	demand *float64 // the part that does not depend on pressure
	ends   []*pipeEnd
	eq     *cluster.Node // in its cluster
	plain  bool          // it has no device, so that it is solved in closed form

	content    float64 // V·p of its gas
	storage    float64 // m³ per metre of head, per second of a step: the give of its rigid links
	perSpan    float64 // 1/span
	span       float64 // the time over which a void grows in one step
	alternates int     // 1 where, like the grid inside pipes, it interleaves two solutions; else 0

	margin *float64
	gas    []float64 // by parity
}

// turn says which of two interleaved voids belongs to the present moment.
func (j *junction) turn(s *State) int { return s.clock.parity & j.alternates }

func (j *junction) cavity(s *State) float64 { return j.gas[j.turn(s)] }

// size works out the gas and the give, once the junction's pipes are known. volume is that of the half
// reaches beside it, and typicalFlow stands in for a junction that has none.
func (j *junction) size(m *Model, volume, typicalFlow float64) {
	j.span = m.TimeStep()
	if len(j.ends) > 0 {
		j.span, j.alternates = 2*j.span, 1
	} else {
		// The trace of water in the fittings gives way as in a pipe at 1,000 m/s, so that the head between
		// two shut valves is well defined. A rigid column would ring on more than a trace of that.
		volume = typicalFlow * 1e-3
		if m.network.Options.Method != MOC {
			volume /= 100
		}
		j.storage += m.network.Site.Gravity * volume / 1e6
	}
	j.perSpan = 1 / j.span
	j.storage /= m.TimeStep()
	j.content = freeGas * volume * -m.network.Site.VapourPressure()
	switch m.network.Options.Cavitation {
	case VapourCavities:
		j.content *= 1e-6 // as good as none, and the equations stay smooth
	case NoCavities:
		j.content = 0
	case GasCavities:
	}
}

func (j *junction) prepare(s *State) {
	eq := j.eq
	conductance := j.storage
	supply := j.storage**j.margin - *j.demand - j.gas[j.turn(s)]*j.perSpan
	for _, end := range j.ends {
		conductance += end.admittance
		supply += (end.drive - eq.Floor) * end.admittance
	}
	eq.Conductance, eq.Supply, eq.Margin = conductance, supply, *j.margin
	if !j.plain {
		return
	}
	if eq.Gas > 0 {
		eq.Margin, _ = kernel.Cavity(-supply, conductance, eq.Gas)
	} else {
		eq.Margin = supply / conductance
	}
}

func (j *junction) commit(s *State) {
	*j.margin = j.eq.Margin
	s.heads[j.index] = j.eq.Head()
	if j.content > 0 {
		j.gas[j.turn(s)] = j.content / j.eq.Margin
	}
}

// leastRestingMargin is where a steady state that would boil is held instead, in metres.
const leastRestingMargin = VapourTolerance / 10

// rest puts the junction at a head, with no cavity.
func (j *junction) rest(s *State, head float64) {
	*j.margin = head - j.eq.Floor
	if j.content > 0 {
		*j.margin = math.Max(*j.margin, leastRestingMargin)
		j.gas[0], j.gas[1] = j.content / *j.margin, j.content / *j.margin
	}
	s.heads[j.index] = j.eq.Floor + *j.margin
}
