package solver

import (
	"cmp"
	"errors"
	"slices"
)

// Model is a compiled network: immutable, and safe to share.
type Model struct {
	network  Network
	warnings Problems

	variables  []Variable
	quantities []*quantity // indexed like variables
	ids        map[string]int
	firstInput map[string]int // by element: the id of its first variable
	inputs     []float64      // the network's own, by id

	nodes   []node
	nodeOf  map[string]int
	pipes   []pipeLayout
	pumps   []pumpData
	places  []Place
	probes  []probeSite
	gridded int // nodes along pipes

	baseStep  float64
	variation Variation
	steady    *State
}

// Compile checks the topology and the values that depend on the steady state, and lays the grid. Its error is Problems.
func Compile(n Network) (*Model, error) {
	m := &Model{network: n.withDefaults(), variation: Variation{1, 1, 1}}
	if problems := m.network.check(); problems != nil {
		return nil, problems
	}
	m.index()
	if problems := m.preparePumps(); problems != nil {
		return nil, problems
	}

	// The flows fix each pipe's friction and the time step, so a first steady state comes before the grid.
	m.baseStep = 1
	for i := range m.pipes {
		m.pipes[i].layRigid(m)
	}
	if problems := m.findSteadyState(); problems != nil {
		return nil, problems
	}
	if problems := m.checkSteadyState(); problems != nil {
		return nil, problems
	}
	if problems := m.layGrid(); problems != nil {
		return nil, problems
	}
	if problems := m.findSteadyState(); problems != nil {
		return nil, problems
	}
	return m, nil
}

// withDefaults copies the network, with the zero values that stand for a default replaced by it.
func (n Network) withDefaults() Network {
	if n.Site == (Site{}) {
		n.Site = SiteAt(0, 20)
	}
	n.Options.Method = cmp.Or(n.Options.Method, MOC)
	n.Options.Cavitation = cmp.Or(n.Options.Cavitation, GasCavities)
	n.Options.Friction = cmp.Or(n.Options.Friction, SteadyFriction)

	n.Reservoirs, n.Outlets, n.Junctions = slices.Clone(n.Reservoirs), slices.Clone(n.Outlets), slices.Clone(n.Junctions)
	n.Pipes, n.Pumps, n.Valves = slices.Clone(n.Pipes), slices.Clone(n.Pumps), slices.Clone(n.Valves)
	n.CheckValves, n.Turbines, n.Probes = slices.Clone(n.CheckValves), slices.Clone(n.Turbines), slices.Clone(n.Probes)
	n.Tanks, n.AirVessels = slices.Clone(n.Tanks), slices.Clone(n.AirVessels)
	n.AirValves, n.ReliefValves = slices.Clone(n.AirValves), slices.Clone(n.ReliefValves)

	elevations := map[string]*float64{}
	for _, j := range n.Junctions {
		elevations[j.Name] = &j.Elevation
	}
	for i := range n.Pumps {
		n.Pumps[i].Count = max(n.Pumps[i].Count, 1)
	}
	for i := range n.Valves {
		n.Valves[i].Characteristic = cmp.Or(n.Valves[i].Characteristic, "linear")
	}
	for i := range n.Tanks {
		n.Tanks[i].Bottom = cmp.Or(n.Tanks[i].Bottom, elevations[n.Tanks[i].At])
	}
	for i := range n.AirVessels {
		v := &n.AirVessels[i]
		v.Bottom, v.Shape = cmp.Or(v.Bottom, elevations[v.At]), cmp.Or(v.Shape, Vertical)
	}
	return n
}

// index numbers the variables and the nodes.
func (m *Model) index() {
	m.variables = m.network.Variables()
	m.ids, m.firstInput = make(map[string]int, len(m.variables)), map[string]int{}
	m.inputs = make([]float64, len(m.variables))
	for id, v := range m.variables {
		m.ids[v.Name()] = id
	}
	for _, e := range m.network.elements() {
		m.firstInput[e.name] = len(m.quantities)
		copy(m.inputs[len(m.quantities):], e.inputs)
		for i := range quantities[e.kind] {
			m.quantities = append(m.quantities, &quantities[e.kind][i])
		}
	}
	m.numberNodes()
}

// Network is what was compiled, with estimated values (inertia, pump type, bottoms) filled in. Treat it as read-only.
func (m *Model) Network() *Network { return &m.network }

// Warnings lists what Compile assumed or doubted.
func (m *Model) Warnings() []Problem { return m.warnings }

// TimeStep is in seconds.
func (m *Model) TimeStep() float64 { return m.baseStep / m.variation.WaveSpeed }

// Nodes counts the grid's nodes.
func (m *Model) Nodes() int { return m.gridded }

// Variables is Network().Variables(). Treat it as read-only.
func (m *Model) Variables() []Variable { return m.variables }

// Lookup finds a variable's id by name.
func (m *Model) Lookup(name string) (id int, ok bool) {
	id, ok = m.ids[name]
	return id, ok
}

// Variation scales a model's uncertain values. 0 means 1.
type Variation struct {
	WaveSpeed, Friction, Inertia float64
}

// Vary gives a model with the same reaches and its time step divided by WaveSpeed, always relative to
// the compiled network. States of a model and of its variations can be copied into each other.
func (m *Model) Vary(v Variation) (*Model, error) {
	v = Variation{cmp.Or(v.WaveSpeed, 1), cmp.Or(v.Friction, 1), cmp.Or(v.Inertia, 1)}
	if !positive(v.WaveSpeed) || !positive(v.Friction) || !positive(v.Inertia) {
		return nil, errors.New("a variation's factors must be positive")
	}
	varied := *m
	varied.variation = v
	if problems := varied.findSteadyState(); problems != nil {
		return nil, problems
	}
	return &varied, nil
}
