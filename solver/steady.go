package solver

import (
	"errors"
	"math"

	"ariete/solver/internal/cluster"
)

// Settle jumps to the steady state of the present inputs, keeps the time and each vessel's charge, and
// resets the extremes. Where that state would boil, it starts just above vapour pressure instead.
// Its error is a *StepError.
func (s *State) Settle() error {
	s.settling = true
	defer func() { s.settling = false }()
	g := s.steadyEquations()
	g.Seed()
	if !g.Solve(cluster.Steady) {
		return &StepError{g.culprit(s), s.Time(), "there is no steady state: either shut valves or check valves cut off a demand or an inflow, " +
			"or nothing limits the flow between two heads"}
	}
	s.floatTrappedWater(g)

	for i := range s.junctions {
		s.junctions[i].rest(s, g.Nodes[i].Head())
	}
	for i := range g.members {
		g.members[i].commit(s)
		*g.members[i].trend = 0
	}
	for _, a := range s.airValves {
		clear(a.amounts)
		clear(a.volumes)
	}
	for _, r := range s.reliefValves {
		r.commit()
	}
	s.ResetExtremes()
	return nil
}

// steadyEquations states the whole network as one cluster, from a start that does not depend on the past.
func (s *State) steadyEquations() *group {
	m := s.model
	if s.whole == nil {
		junctions := make([]*junction, len(s.junctions))
		for i := range junctions {
			junctions[i] = &s.junctions[i]
		}
		s.whole = new(s.newGroup(junctions, s.everyDevice()))
		for _, r := range s.reliefValves {
			node := &s.whole.Nodes[r.at.index-m.fixedNodes()]
			node.Outlets = append(node.Outlets, r)
		}
	}
	start := 0.0
	for i := range m.fixedNodes() {
		if s.heads[i] = m.nodes[i].elevation; i < len(s.levels) {
			s.heads[i] = *s.levels[i]
		}
		start += s.heads[i] / float64(m.fixedNodes())
	}
	for _, r := range s.reliefValves {
		r.prepare(s)
	}
	g := s.whole
	for i, j := range g.junctions {
		g.Nodes[i].Margin, g.Nodes[i].Supply = start-g.Nodes[i].Floor, -*j.demand
	}
	for i := range g.members {
		member := &g.members[i]
		member.prepare(s)
		member.branch.Flow = 0
		if p, ok := member.device.(*pump); ok {
			member.branch.Flow = *p.running * *p.target * p.typical
		}
	}
	return g
}

// floatTrappedWater gives a head to each part that shut valves cut off, which the equations leave open.
// Water that a check valve let in stays at the head that pushed it. Other water is taken to have been
// trapped at the highest head beside it, and to fill its pipes.
func (s *State) floatTrappedWater(g *group) {
	fixed, nodes := s.model.fixedNodes(), len(s.model.nodes)
	parts := newGroups(nodes + 1)
	known := nodes
	number := func(node int) int {
		if node < fixed {
			return known
		}
		return node
	}
	var borders []member
	for _, m := range g.members {
		b := m.branch
		if still := 1e-10 * m.typical; b.Flow-b.Least > still && b.Most-b.Flow > still {
			parts.join(number(m.from), number(m.to))
		} else {
			borders = append(borders, m)
		}
	}
	for _, r := range s.reliefValves {
		if flow, _ := r.Outflow(g.Nodes[r.at.index-fixed].Margin); flow > 1e-12 {
			parts.join(r.at.index, known)
		}
	}
	headOf := func(node int) float64 {
		if node == outside {
			return math.Inf(-1)
		} else if node < fixed {
			return s.heads[node]
		}
		return g.Nodes[node-fixed].Head()
	}

	trapped := map[int]*trappedPart{}
	var order []*trappedPart
	for node := fixed; node < nodes; node++ {
		if part := parts.find(node); part != parts.find(known) {
			if trapped[part] == nil {
				trapped[part] = &trappedPart{}
				order = append(order, trapped[part])
			}
			trapped[part].add(&g.Nodes[node-fixed], s.model.nodes[node].elevation)
		}
	}
	for _, p := range s.pipes {
		if part := trapped[parts.find(number(p.from))]; part != nil {
			for _, row := range p.layout.profile {
				part.crest = math.Max(part.crest, row[1])
			}
		}
	}
	for _, m := range borders {
		from, to := trapped[parts.find(number(m.from))], trapped[parts.find(number(m.to))]
		if from != nil && from != to {
			from.borders = append(from.borders, border{m.branch, -1, m.from, m.to, to == nil})
		}
		if to != nil && from != to {
			to.borders = append(to.borders, border{m.branch, 1, m.to, m.from, from == nil})
		}
	}
	for range min(2*len(order), 20) { // one part's move can make room for another's
		for _, part := range order {
			part.float(headOf)
		}
	}
}

type trappedPart struct {
	nodes   []*cluster.Node
	crest   float64
	borders []border
}

// border is a branch without flow, from a trapped part's node to another. inward is 1 if it points into the part, else −1.
type border struct {
	branch       *cluster.Branch
	inward       float64
	inner, outer int
	outerIsKnown bool
}

func (t *trappedPart) add(node *cluster.Node, elevation float64) {
	if t.nodes == nil || elevation > t.crest {
		t.crest = elevation
	}
	t.nodes = append(t.nodes, node)
}

func (t *trappedPart) float(headOf func(node int) float64) {
	filling := math.Inf(-1)
	for _, n := range t.nodes {
		filling = math.Max(filling, t.crest-n.Head())
	}
	least, most, wanted := math.Inf(-1), math.Inf(1), filling
	for _, b := range t.borders {
		if b.outerIsKnown {
			wanted = math.Max(wanted, headOf(b.outer)-headOf(b.inner))
		}
		if b.branch.Least == b.branch.Most {
			continue
		}
		opening := b.inward * b.branch.Excess() // the rise at which it is about to pass water
		if forwardOnly := !math.IsInf(b.branch.Least, -1); forwardOnly == (b.inward > 0) {
			least = math.Max(least, opening)
		} else {
			most = math.Min(most, opening)
		}
	}
	if least >= filling {
		wanted = least
	}
	rise := math.Max(math.Min(wanted, most), least)
	for _, n := range t.nodes {
		n.Margin += rise
	}
}

// findSteadyState gives the model the steady state of its network's own inputs.
func (m *Model) findSteadyState() (problems Problems) {
	s := m.assemble()
	var failure *StepError
	if errors.As(s.Settle(), &failure) {
		problems.add(failure.Element, "", "%s", failure.Cause)
	}
	m.steady = s
	return problems
}

// checkSteadyState finds what cannot be at rest. It looks at a state without a grid, whose pipes have a
// node at every point of their profiles.
func (m *Model) checkSteadyState() (problems Problems) {
	s := m.steady
	boiling := &problems
	if m.network.Options.Cavitation == NoCavities {
		boiling = &m.warnings
	}
	headOf := func(node int) float64 { // as solved, before any lift to vapour pressure
		if node < m.fixedNodes() {
			return s.heads[node]
		}
		return s.whole.Nodes[node-m.fixedNodes()].Head()
	}
	vapour, reported := m.network.Site.VapourPressure(), make([]bool, len(m.nodes))
	const mend = "below vapour pressure, so the line cannot run full; check the elevations, the levels and the losses"
	for _, p := range m.pipes {
		from, to := headOf(p.from), headOf(p.to)
		lowest, where := math.Inf(1), 0.0
		for _, row := range p.profile {
			if pressure := from + (to-from)*row[0]/p.Length - row[1]; pressure < lowest {
				lowest, where = pressure, row[0]
			}
		}
		if lowest < vapour+leastRestingMargin {
			boiling.add(p.Name, "profile", "the steady pressure at chainage %g m is %.1f m, %s", where, lowest, mend)
			reported[p.from], reported[p.to] = true, true
		}
	}
	for i, j := range m.network.Junctions {
		node := m.fixedNodes() + i
		switch pressure := headOf(node) - j.Elevation; {
		case reported[node]:
		case pressure < vapour+leastRestingMargin:
			boiling.add(j.Name, "elevation", "the steady pressure is %.1f m, %s", pressure, mend)
		case j.PressureDependent && pressure <= 0 && j.Demand > 0:
			problems.add(j.Name, "pressure_dependent", "the steady pressure is %.1f m, which cannot drive a demand", pressure)
		}
	}
	for _, t := range s.tanks {
		t.check(s, &problems, &m.warnings)
	}
	for _, v := range s.vessels {
		v.check(s, &problems, &m.warnings)
	}
	m.doubtSteadyState()
	return problems
}

// doubtSteadyState warns of devices that are at work, or idle, before anything has happened.
func (m *Model) doubtSteadyState() {
	s := m.steady
	for _, p := range s.pumps {
		if p.droop(s) > 0.15 { // the tables' straight lines alone ripple by up to 0.1
			m.warnings.add(p.name, "", "it runs at %.4g m³/s, where its head rises with its flow, so it may surge with nothing operated", *p.flow)
		}
	}
	for i, a := range s.airValves {
		if pressure := s.pressureAt(a.at.index); pressure < -1e-9 {
			m.warnings.add(m.network.AirValves[i].Name, "at", "the steady pressure there is %.2f m, so it lets air in from the start", pressure)
		}
	}
	for _, r := range s.reliefValves {
		if *r.flow > 0 {
			m.warnings.add(r.spec.Name, "set_pressure", "the steady pressure, %.1f m, is above its set pressure, so it always discharges", s.pressureAt(r.at.index))
		}
	}
}
