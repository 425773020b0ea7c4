package solver

import (
	"math"
	"slices"
)

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

// check finds what would leave the equations without a meaning. A station file's reader says more, and
// says it first; this guards the networks that programs build.
func (n *Network) check() Problems {
	problems := n.checkNames()
	if problems == nil {
		problems = n.checkConnections()
	}
	return append(problems, n.checkValues()...)
}

func (n *Network) checkNames() (problems Problems) {
	elements := n.elements()
	byName := make(map[string]element, len(elements))
	for _, e := range elements {
		if _, taken := byName[e.name]; taken {
			problems.add(e.name, "", "two elements have this name; rename one")
		}
		byName[e.name] = e
	}
	for _, e := range elements {
		if len(e.nodes) == 1 && byName[e.nodes[0]].kind != KindJunction {
			problems.add(e.name, "at", "%q is not a junction", e.nodes[0])
		}
		if len(e.nodes) != 2 {
			continue
		}
		for i, key := range [2]string{"from", "to"} {
			if kind := byName[e.nodes[i]].kind; kind != KindJunction && kind != KindReservoir && kind != KindOutlet {
				problems.add(e.name, key, "%q is not a junction, reservoir or outlet", e.nodes[i])
			}
		}
		if e.nodes[0] == e.nodes[1] {
			problems.add(e.name, "to", "both ends are at %q; join two different nodes", e.nodes[0])
		}
	}
	for _, p := range n.Probes {
		if pipe := byName[p.Pipe]; pipe.kind != KindPipe {
			problems.add(p.Name, "pipe", "%q is not a pipe", p.Pipe)
		} else if length := n.Pipes[pipe.index].Length; !(p.Chainage >= 0 && p.Chainage <= length) {
			problems.add(p.Name, "chainage", "%g m is not on %q, which is %g m long", p.Chainage, p.Pipe, length)
		}
	}
	return problems
}

// checkConnections makes sure that every node is joined to something, and every part to a known head.
func (n *Network) checkConnections() (problems Problems) {
	elements := n.elements()
	fixed := len(n.Reservoirs) + len(n.Outlets)
	nodes := elements[:fixed+len(n.Junctions)]
	number := make(map[string]int, len(nodes))
	for i, e := range nodes {
		number[e.name] = i
	}
	known := len(nodes)
	parts, joined := newGroups(known+1), make([]bool, known)
	for i := range fixed {
		parts.join(i, known)
	}
	for _, t := range n.Tanks {
		if t.Level != nil && !t.OneWay {
			parts.join(number[t.At], known)
		}
	}
	for _, e := range elements {
		if len(e.nodes) == 2 {
			from, to := number[e.nodes[0]], number[e.nodes[1]]
			joined[from], joined[to] = true, true
			parts.join(from, to)
		}
	}
	for i, e := range nodes {
		if !joined[i] {
			problems.add(e.name, "", "it is joined to nothing; name it in a pipe's, pump's or valve's from or to, or remove it")
		} else if parts.join(i, known) {
			problems.add(e.name, "", "nothing fixes the head in this part of the network; join it to a reservoir, or give a surge tank its level")
		}
	}
	if len(nodes) == 0 {
		problems.add("", "", "the network is empty; add reservoirs, junctions and pipes")
	}
	return problems
}

func (n *Network) checkValues() (problems Problems) {
	var name string
	need := func(key string, ok bool) {
		if !ok {
			problems.add(name, key, "%s is missing or impossible", key)
		}
	}
	connection := func(c *Connection) { need("connection", c == nil || positive(c.Diameter)) }

	need("site", positive(n.Site.Gravity) && positive(n.Site.Density) && positive(n.Site.Viscosity) && n.Site.VapourPressure() < 0)
	need("time_step", n.Options.TimeStep == 0 || positive(n.Options.TimeStep))
	need("method", slices.Contains([]Method{MOC, Rigid, MassOscillation}, n.Options.Method))
	need("cavitation", slices.Contains([]Cavitation{GasCavities, VapourCavities, NoCavities}, n.Options.Cavitation))
	need("friction", slices.Contains([]Friction{SteadyFriction, QuasiSteadyFriction, UnsteadyFriction}, n.Options.Friction))
	for _, p := range n.Pipes {
		name = p.Name
		need("length", positive(p.Length))
		need("diameter", positive(p.Diameter))
		need("wave_speed", positive(p.WaveSpeed))
		need("friction_factor", p.FrictionFactor >= 0 && p.MinorLoss >= 0)
		need("profile", p.Profile.rising())
	}
	for _, p := range n.Pumps {
		name = p.Name
		need("rated_flow", positive(p.RatedFlow))
		need("rated_head", positive(p.RatedHead))
		need("rated_speed", positive(p.RatedSpeed))
		need("efficiency", positive(p.Efficiency) || positive(p.RatedTorque))
		need("characteristic", p.Table != nil || p.Characteristic == "" || slices.Contains(PumpTypes(), p.Characteristic))
		need("curve", p.Curve.rising() && (len(p.Curve) == 0 || p.Curve[0][0] >= 0))
	}
	for _, v := range n.Valves {
		name = v.Name
		need("rated_flow", positive(v.RatedFlow) && v.RatedLoss >= 0)
		need("characteristic", v.Table.rising() && (len(v.Table) > 0 || valveLaws[v.Characteristic] != nil))
	}
	for _, v := range n.CheckValves {
		name = v.Name
		need("rated_flow", positive(v.RatedFlow) && v.RatedLoss >= 0)
		need("reverse_velocity", len(v.ReverseVelocity) == 0 || (v.ReverseVelocity.rising() && positive(v.Diameter)))
	}
	for _, t := range n.Turbines {
		name = t.Name
		last := len(t.Curve) - 1
		need("curve", last >= 0 && t.Curve.rising() && t.Curve[0][0] >= 0 && positive(t.Curve[last][0]) && positive(t.Curve[last][1]))
	}
	for _, t := range n.Tanks {
		name = t.Name
		need("area", len(t.Area) > 0 && t.Area.rising() && !slices.ContainsFunc(t.Area, func(row [2]float64) bool { return !positive(row[1]) }))
		need("level", t.Level != nil || !t.OneWay)
		need("top", t.Top == nil || t.Bottom == nil || *t.Top > *t.Bottom)
		connection(t.Connection)
	}
	for _, v := range n.AirVessels {
		name = v.Name
		need("diameter", positive(v.Diameter))
		need("shape", v.Shape == Sphere || ((v.Shape == Vertical || v.Shape == Horizontal) && positive(v.Length)))
		need("polytropic", positive(v.Polytropic))
		need("gas_volume", positive(v.GasVolume) || v.Level != nil || v.Precharge != nil || v.VentLevel != nil)
		connection(v.Connection)
	}
	for _, v := range n.AirValves {
		name = v.Name
		need("discharge_coefficient", positive(v.DischargeCoefficient) || v.InletDiameter+v.OutletDiameter == 0)
		need("inlet_curve", v.InletCurve.rising() && v.OutletCurve.rising())
	}
	for _, v := range n.ReliefValves {
		name = v.Name
		need("diameter", positive(v.Diameter) && positive(v.DischargeCoefficient))
	}
	return problems
}

func (c Curve) rising() bool {
	for i := 1; i < len(c); i++ {
		if !(c[i][0] > c[i-1][0]) {
			return false
		}
	}
	return true
}

// groups tracks which of some numbers have been joined.
type groups []int

func newGroups(n int) groups {
	g := make(groups, n)
	for i := range g {
		g[i] = i
	}
	return g
}

func (g groups) find(i int) int {
	for g[i] != i {
		g[i] = g[g[i]]
		i = g[i]
	}
	return i
}

// join says whether a and b were apart.
func (g groups) join(a, b int) bool {
	a, b = g.find(a), g.find(b)
	g[a] = b
	return a != b
}
