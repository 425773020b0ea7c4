package solver

import (
	"math"

	"ariete/solver/internal/cluster"
	"ariete/solver/internal/kernel"
)

// arena hands out parts of one array, so that a state copies in one move.
type arena struct {
	data []float64
}

func newArena(capacity int) arena {
	return arena{make([]float64, 0, (capacity/kernel.Widest+1)*kernel.Widest)}
}

func (a *arena) take(n int) []float64 {
	used := len(a.data)
	a.data = a.data[:used+n]
	return a.data[used : used+n : used+n]
}

// aligned is take for a row that starts a cache line, where vector code is fastest.
// The arena itself starts on one, as Go places any slice whose size is a multiple of a line.
func (a *arena) aligned(n int) []float64 {
	a.take(-len(a.data) & (kernel.Widest - 1))
	return a.take(n)
}

// A processor takes a load for a clash with a recent store if their addresses agree within a page. Long rows that the
// kernel walks together therefore start at different places in one, or it would run at half its speed.
const (
	page    = 512 // numbers
	longRow = 2 * page
	rowSlot = page / 7 / kernel.Widest * kernel.Widest
)

// padding is the most that row skips.
func padding(n int) int {
	if n < longRow {
		return kernel.Widest
	}
	return page
}

// row is take for one of the kernel's seven rows, which it walks from the second number.
// Go starts any slice of 32 kB or more on a page.
func (a *arena) row(n, slot int) []float64 {
	a.take((slot*rowSlot - len(a.data) - 1) & (padding(n) - 1))
	return a.take(n)
}

func (a *arena) one() *float64 { return &a.take(1)[0] }

// assemble builds a state's devices and clusters. Its heads and flows are all zero.
func (m *Model) assemble() *State {
	s := &State{model: m, step: m.TimeStep(), inputs: append([]float64(nil), m.inputs...)}
	// No node or device keeps more numbers than this.
	const perPart = 8
	linear := perPart * (len(m.nodes) + len(m.firstInput))
	other := linear
	for _, p := range m.pipes {
		row := len(p.elevation) + padding(len(p.elevation))
		linear += 4 * row
		other += 4*row + len(p.weighting)*(len(p.elevation)+kernel.Widest)
	}
	s.linear, s.other = newArena(linear), newArena(other)

	s.heads = s.linear.take(len(m.nodes))
	for i := range m.network.Reservoirs {
		s.levels = append(s.levels, s.input(m.nodes[i].name, 0))
	}
	s.junctions = make([]junction, len(m.nodes)-m.fixedNodes())
	for i := range s.junctions {
		s.junctions[i] = junction{index: m.fixedNodes() + i, demand: &s.zero, margin: s.linear.one(), gas: s.other.take(2)}
	}
	s.addLinks()
	s.addAttachments()
	s.sizeJunctions()
	s.formClusters()
	return s
}

// input is an element's input, by its order among that kind's quantities.
func (s *State) input(element string, order int) *float64 {
	return &s.inputs[s.model.firstInput[element]+order]
}

func (s *State) linkBetween(name, from, to string, typical float64) link {
	return s.newLink(name, s.model.nodeOf[from], s.model.nodeOf[to], typical)
}

func (s *State) junctionAt(node int) *junction { return &s.junctions[node-s.model.fixedNodes()] }

// build makes a device of each description.
func build[Spec any, Device device](s *State, specs []Spec, construct func(*Spec) Device) []Device {
	list := make([]Device, len(specs))
	for i := range specs {
		list[i] = construct(&specs[i])
		s.devices = append(s.devices, list[i])
	}
	return list
}

// addLinks adds what joins two nodes.
func (s *State) addLinks() {
	m, n := s.model, &s.model.network
	for i := range m.pipes {
		layout := &m.pipes[i]
		p := s.newPipe(layout)
		s.pipes = append(s.pipes, p)
		if layout.reaches > 0 {
			s.elastic = append(s.elastic, p)
		} else {
			s.devices = append(s.devices, p)
		}
		if fixed := m.nodeOf[layout.From]; fixed != layout.from {
			s.devices = append(s.devices, s.newMouth(layout, fixed, layout.from))
		}
		if fixed := m.nodeOf[layout.To]; fixed != layout.to {
			s.devices = append(s.devices, s.newMouth(layout, fixed, layout.to))
		}
	}
	s.pumps = build(s, m.pumps, s.newPump)
	s.valves = build(s, n.Valves, s.newValve)
	s.checkValves = build(s, n.CheckValves, s.newCheckValve)
	s.turbines = build(s, n.Turbines, s.newTurbine)

	s.typicalFlow = make([]float64, len(m.nodes))
	for _, d := range s.everyDevice() {
		l := d.base()
		s.typicalFlow[l.from], s.typicalFlow[l.to] = math.Max(s.typicalFlow[l.from], l.typical), math.Max(s.typicalFlow[l.to], l.typical)
	}
}

// everyDevice includes the elastic pipes, as the steady state does.
func (s *State) everyDevice() []device {
	all := append([]device(nil), s.devices...)
	for _, p := range s.elastic {
		all = append(all, p)
	}
	return all
}

// addAttachments adds what stands at one junction.
func (s *State) addAttachments() {
	n := &s.model.network
	for i, spec := range n.Junctions {
		j := &s.junctions[i]
		if !spec.PressureDependent {
			j.demand = s.input(spec.Name, 0)
			continue
		}
		l := s.newLink(spec.Name, j.index, outside, s.typicalFlow[j.index])
		s.devices = append(s.devices, &draw{l, s.input(spec.Name, 0), s.other.one()})
	}
	s.tanks = build(s, n.Tanks, s.newTank)
	s.vessels = build(s, n.AirVessels, s.newVessel)
	for i := range n.AirValves {
		s.airValves = append(s.airValves, s.newAirValve(&n.AirValves[i]))
	}
	for i := range n.ReliefValves {
		s.reliefValves = append(s.reliefValves, s.newReliefValve(&n.ReliefValves[i]))
	}
}

// sizeJunctions gives each junction its pipes' ends, its gas, and half the give of each short pipe.
func (s *State) sizeJunctions() {
	m := s.model
	volumes := make([]float64, len(m.nodes))
	for _, p := range s.pipes {
		for side, node := range [2]int{p.from, p.to} {
			if node < m.fixedNodes() {
				continue
			}
			j, half := s.junctionAt(node), p.area*p.layout.Length/2
			if p.layout.reaches > 0 {
				j.ends = append(j.ends, [2]*pipeEnd{&p.upstream, &p.downstream}[side])
				volumes[node] += half / float64(p.layout.reaches)
				j.storage += p.layout.lumped * s.step / p.B
			} else if speed := p.layout.WaveSpeed * m.variation.WaveSpeed; m.network.Options.Method == MOC {
				j.storage += m.network.Site.Gravity * half / (speed * speed)
			}
		}
	}
	for i := range s.junctions {
		j := &s.junctions[i]
		j.size(m, volumes[j.index], s.typicalFlow[j.index])
	}
}

// group is a cluster's equations, with the junctions and devices that they stand for.
type group struct {
	*cluster.System
	junctions []*junction
	members   []member
}

func (s *State) newGroup(junctions []*junction, devices []device) group {
	number := make(map[int]int, len(junctions))
	for i, j := range junctions {
		number[j.index] = i
	}
	numberOf := func(node int) int {
		if i, ok := number[node]; ok {
			return i
		}
		return cluster.Ground
	}
	ends := make([]cluster.Ends, len(devices))
	for i, d := range devices {
		l := d.base()
		ends[i] = cluster.Ends{From: numberOf(l.from), To: numberOf(l.to), Scale: l.typical}
	}
	g := group{System: cluster.New(len(junctions), ends), junctions: junctions}
	for i, d := range devices {
		g.members = append(g.members, member{d, d.base(), &g.Branches[i]})
	}
	for i, j := range junctions {
		g.Nodes[i].Floor = s.model.nodes[j.index].elevation + s.model.network.Site.VapourPressure()
	}
	return g
}

// formClusters cuts the network at its elastic pipes and its fixed heads.
func (s *State) formClusters() {
	fixed, nodes := s.model.fixedNodes(), len(s.model.nodes)
	parts := newGroups(nodes + len(s.devices))
	for i, d := range s.devices {
		for _, node := range [2]int{d.base().from, d.base().to} {
			if node >= fixed {
				parts.join(node, nodes+i)
			}
		}
	}
	junctions, devices := make([][]*junction, len(parts)), make([][]device, len(parts))
	for i := range s.junctions {
		part := parts.find(fixed + i)
		junctions[part] = append(junctions[part], &s.junctions[i])
	}
	for i, d := range s.devices {
		part := parts.find(nodes + i)
		devices[part] = append(devices[part], d)
	}
	var all []group
	for part := range parts {
		if junctions[part] == nil && devices[part] == nil {
			continue
		}
		g := s.newGroup(junctions[part], devices[part])
		for i, j := range g.junctions {
			j.eq = &g.Nodes[i]
			j.eq.Gas = j.content * j.perSpan
		}
		all = append(all, g)
	}
	for _, a := range s.airValves {
		a.at.eq.Outlets = append(a.at.eq.Outlets, a)
	}
	for _, r := range s.reliefValves {
		r.at.eq.Outlets = append(r.at.eq.Outlets, r)
	}
	for _, g := range all {
		if len(g.members) == 0 && g.Nodes[0].Outlets == nil {
			g.junctions[0].plain = true
		} else {
			s.clusters = append(s.clusters, g)
		}
	}
}
