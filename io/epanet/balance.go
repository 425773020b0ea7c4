package epanet

import (
	"errors"
	"fmt"
	"math"

	"ariete/solver"
	"ariete/solver/snapshot"
)

const (
	// trickle is a flow, in m³/s, that is too small to matter and large enough to define a valve's opening.
	trickle = 1e-6
	// leastLoss is the loss coefficient of a valve that EPANET gives none.
	leastLoss = 1e-6
	// highestLift, in metres, is where a pump of constant power is taken to have nowhere to deliver.
	highestLift = 3000
)

// balance finds the state at time zero. The controls on pressures and the pumps' limits act on a balanced
// network, which is then balanced again.
func (m *model) balance() error {
	const mostRounds = 40
	stalls := map[*link]int{}
	var changed []string
	for range mostRounds {
		if err := m.solve(); err != nil {
			return err
		}
		if changed = append(m.fireSwitches(), m.stallPumps(stalls)...); len(changed) == 0 && !m.feedDeadEnds() {
			return nil
		}
	}
	return fmt.Errorf("there is no steady state at time zero: these never stop switching: %s", list(changed))
}

func (m *model) fireSwitches() (changed []string) {
	before := map[*link]state{}
	for _, s := range m.switches {
		if s.above && s.junction.head >= s.head || !s.above && s.junction.head <= s.head {
			if _, seen := before[s.link]; !seen {
				before[s.link] = s.link.state
			}
			s.link.apply(s.command)
		}
	}
	for _, s := range m.switches {
		if was, fired := before[s.link]; fired && was != s.link.state {
			changed = append(changed, fmt.Sprintf("%s (line %d)", s.link, s.line))
		}
	}
	return changed
}

// stallPumps shuts each pump that is asked for more head than its curve's first point, as EPANET does. Where the head
// then falls below that point again, EPANET never settles; such a pump is left running, on the curve's extension.
func (m *model) stallPumps(stalls map[*link]int) (changed []string) {
	const mostStalls = 2
	for _, l := range m.links {
		if l.kind != pump || l.closed {
			continue
		}
		over := -l.drop() > l.highestHead()+1e-4
		switch {
		case l.stalled && l.power == 0 && (!over || l.from.isolated || l.to.isolated):
			l.stalled = false
		case !l.stalled && !l.shut && over && stalls[l] < mostStalls:
			l.stalled = true
			stalls[l]++
		default:
			continue
		}
		changed = append(changed, l.String())
	}
	return changed
}

// feedDeadEnds gives a trickle of demand to the junction behind a valve that holds a pressure with no flow.
// Frozen shut, the valve would leave that pressure undefined.
func (m *model) feedDeadEnds() bool {
	for _, l := range m.links {
		holding := l.kind == prv && l.throttling || l.kind == pbv && !l.shut && !l.wideOpen && l.setting > 0
		if holding && math.Abs(l.flow) < trickle/10 && l.to.kind == junction && !l.to.isolated && l.to.trickle == 0 {
			l.to.trickle = trickle
			return true
		}
	}
	return false
}

func (m *model) solve() error {
	index := make(map[*node]int, len(m.nodes))
	nodes := make([]snapshot.Node, len(m.nodes))
	for i, n := range m.nodes {
		index[n], nodes[i] = i, snapshot.Node{Head: n.elevation, Demand: n.trickle}
		if n.kind != junction {
			nodes[i] = snapshot.Node{Fixed: true, Head: n.head}
		} else if !m.pressureDriven || n.demand < 0 {
			nodes[i].Demand += n.demand
		}
	}
	links := make([]snapshot.Link, len(m.links))
	for k, l := range m.links {
		links[k] = m.hydraulics(l)
		links[k].From, links[k].To = index[l.from], index[l.to]
	}
	// What follows the pressure leaves by a link to a known head.
	for i, n := range m.nodes {
		for _, o := range m.outflows(n) {
			o.From, o.To = i, len(nodes)
			nodes, links = append(nodes, snapshot.Node{Fixed: true, Head: o.head}), append(links, o.Link)
		}
	}
	solution, err := snapshot.Solve(nodes, links)
	if errors.Is(err, snapshot.ErrNoBalance) {
		return fmt.Errorf("%w at time zero; look for control valves that contradict each other, and at EPANET's own warnings", err)
	}
	m.adopt(nodes, links, solution)
	return err
}

func (m *model) adopt(nodes []snapshot.Node, links []snapshot.Link, solution snapshot.Solution) {
	for i, n := range m.nodes {
		n.head, n.drawn, n.orifice = solution.Heads[i], nodes[i].Demand, 0
	}
	for k, l := range m.links {
		status := solution.Statuses[k]
		l.flow, l.shut = solution.Flows[k], status == snapshot.Shut
		l.throttling, l.overruled = status == snapshot.Regulating, status == snapshot.Overruled
	}
	for k := len(m.links); k < len(links); k++ {
		n := m.nodes[links[k].From]
		if n.drawn += solution.Flows[k]; solution.Statuses[k] == snapshot.Open {
			n.orifice += solution.Flows[k]
		}
	}
	// An idle one-way link tells nothing of the head behind it.
	supplied := m.reach(func(l *link, forward bool) bool {
		return !l.shut && (forward || l.flow > trickle/10 || !l.checkValve && l.kind != pump)
	})
	for _, n := range m.nodes {
		if n.isolated = !supplied[n]; n.isolated {
			n.drawn, n.orifice = 0, 0
		}
	}
}

type outflow struct {
	snapshot.Link
	head float64
}

// outflows lists a junction's emitter, leaks and pressure-driven demand.
func (m *model) outflows(n *node) (all []outflow) {
	// add takes flow = coefficient·pressure^exponent.
	add := func(head, coefficient, exponent float64) *outflow {
		loss := snapshot.Power(1, 1/exponent)
		all = append(all, outflow{snapshot.Link{NoReverse: true, Guess: coefficient * math.Pow(30, exponent), Loss: func(flow float64) (float64, float64) {
			pressure, slope := loss(flow / coefficient)
			return pressure, slope / coefficient
		}}, head})
		return &all[len(all)-1]
	}
	if n.kind != junction {
		return nil
	}
	if m.pressureDriven && n.demand > 0 {
		span := m.requiredPressure - m.minimumPressure
		o := add(n.elevation+m.minimumPressure, n.demand/math.Pow(span, m.pressureExponent), m.pressureExponent)
		o.Control, o.Setting, o.Guess = snapshot.Flow, n.demand, n.demand
	}
	if n.emitter > 0 {
		add(n.elevation, n.emitter, m.emitterExponent).NoReverse = !m.emitterBackflow
	}
	for i, area := range [2]float64{n.leakArea, n.leakGrowth} {
		if area > 0 {
			add(n.elevation, 0.6*math.Sqrt(2*gravity)*area, 0.5+float64(i))
		}
	}
	return all
}

func (m *model) hydraulics(l *link) snapshot.Link {
	h := snapshot.Link{
		Guess:     l.area() / 2,
		NoForward: l.closed || l.stalled || l.from.empty || l.to.full,
		NoReverse: l.closed || l.checkValve || l.kind == pump || l.from.full || l.to.empty,
	}
	if l.kind == pump {
		h.Loss, h.Guess = l.pumpLoss(l.setting), l.designFlow()*l.setting
		return h
	}
	h.Loss = l.velocityHeads(l.lossCoefficient())
	switch {
	case l.kind == pipe:
		h.Loss = m.friction(l).Plus(l.velocityHeads(l.minorLoss))
	case l.kind == gpv:
		h.Loss = snapshot.Table(l.curve).Symmetric().Plus(l.velocityHeads(leastLoss))
	case l.wideOpen:
	case l.kind == pbv && l.setting > 0:
		h.Loss = h.Loss.AtLeast(l.setting)
	case l.kind == prv:
		h.Control, h.Setting = snapshot.DownstreamHead, l.to.elevation+l.setting
	case l.kind == psv:
		h.Control, h.Setting = snapshot.UpstreamHead, l.from.elevation+l.setting
	case l.kind == fcv:
		h.Control, h.Setting = snapshot.Flow, l.setting
	case l.kind == pcv && l.curve.At(l.setting) <= 0:
		h.NoForward, h.NoReverse = true, true
	}
	return h
}

func (l *link) area() float64 { return math.Pi / 4 * l.diameter * l.diameter }

func (l *link) velocityHeads(coefficient float64) snapshot.Loss {
	return snapshot.Power(coefficient/(2*gravity*l.area()*l.area()), 2)
}

// lossCoefficient is a valve's, while it regulates nothing.
func (l *link) lossCoefficient() float64 {
	coefficient := l.minorLoss
	switch {
	case l.wideOpen:
	case l.kind == tcv:
		coefficient = l.setting
	case l.kind == pcv:
		coefficient /= math.Pow(min(max(l.curve.At(l.setting), 1e-6), 1), 2)
	}
	return max(coefficient, leastLoss)
}

func (m *model) friction(l *link) snapshot.Loss {
	switch m.formula {
	case darcyWeisbach:
		return snapshot.Darcy(l.length, l.diameter, l.roughness, solver.Site{Gravity: gravity, Viscosity: m.viscosity})
	case chezyManning:
		return snapshot.Power(l.length*math.Pow(l.manning()/l.area(), 2)/math.Pow(l.diameter/4, 4.0/3), 2)
	default:
		return snapshot.Power(10.667*l.length/(math.Pow(l.roughness, 1.852)*math.Pow(l.diameter, 4.871)), 1.852)
	}
}

// manning is the n that gives, in the exact formula, the loss of EPANET's, which rounds 1.486 to 1.49 and 4/3 to 1.333.
func (l *link) manning() float64 {
	return l.roughness / (1.49 * math.Cbrt(foot)) * math.Pow(l.diameter/foot/4, (4.0/3-1.333)/2)
}
