package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// dice builds random networks that hold every device, from a seed.
type dice struct {
	*rand.Rand
	n     Network
	nodes []string
	flow  float64 // the station's size
}

func (d *dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }
func (d *dice) spread(low, high float64) float64 {
	return math.Exp(d.between(math.Log(low), math.Log(high)))
}
func (d *dice) chance(p float64) bool { return d.Float64() < p }
func (d *dice) bore() float64         { return math.Sqrt(d.flow) * d.between(0.7, 1.4) }

func oneOf[T any](d *dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *dice) pipe(name, from, to string) {
	p := Pipe{Name: name, From: from, To: to, Length: d.spread(40, 1500), Diameter: d.bore(), WaveSpeed: d.between(300, 1300)}
	if d.chance(0.15) {
		p.Length = d.spread(0.5, 20)
	}
	switch d.IntN(4) {
	case 0:
		p.Roughness = new(d.spread(1e-6, 2e-3))
	case 1:
		p.HazenWilliams = d.between(90, 150)
	case 2:
		p.Manning = d.between(0.009, 0.016)
	default:
		p.FrictionFactor = d.between(0.01, 0.04)
	}
	if d.chance(0.3) {
		p.MinorLoss = d.between(0, 10)
	}
	if d.chance(0.4) {
		p.Profile = Curve{{p.Length * d.between(0.1, 0.45), d.between(-10, 35)}, {p.Length * d.between(0.55, 0.9), d.between(-10, 35)}}
	}
	for _, r := range d.n.Reservoirs {
		// A pipe that regained more head at its exit than it lost on the way would drive itself.
		if r.ExitLoss != nil && (r.Name == from || r.Name == to) {
			p.MinorLoss++
		}
	}
	d.n.Pipes = append(d.n.Pipes, p)
}

func (d *dice) pump(name, from, to string) {
	p := Pump{
		Name: name, From: from, To: to, Count: oneOf(d, 1, 1, 3), RatedFlow: d.flow * d.between(0.2, 0.8), RatedHead: d.between(20, 90),
		RatedSpeed: oneOf(d, 980.0, 1480, 2950), Efficiency: 0.8, Characteristic: oneOf(d, "radial", "radial", "mixed", "axial"),
		CheckValve: d.chance(0.7), Running: d.chance(0.8), Speed: oneOf(d, 1, 1, 0.7), StartTime: oneOf(d, 0, 3.0),
	}
	p.Inertia = p.RatedFlow * p.RatedHead * d.spread(0.02, 3)
	if d.chance(0.3) {
		q, h := p.RatedFlow, p.RatedHead
		p.Curve = Curve{{0, h * d.between(1.1, 1.4)}, {q / 2, h * 1.15}, {q, h}, {1.4 * q, h * d.between(0.5, 0.8)}}[d.IntN(2):]
	}
	d.n.Pumps = append(d.n.Pumps, p)
	if d.chance(0.4) {
		p.Name += "'"
		p.RatedHead *= oneOf(d, 1, 1.001, 1.1)
		d.n.Pumps = append(d.n.Pumps, p)
	}
}

func (d *dice) link(name, from, to string) {
	switch roll := d.Float64(); {
	case roll < 0.55:
		d.pipe(name, from, to)
	case roll < 0.7:
		d.pump(name, from, to)
	case roll < 0.85:
		d.n.Valves = append(d.n.Valves, Valve{
			Name: name, From: from, To: to, RatedFlow: d.flow, RatedLoss: d.spread(0.01, 40),
			Characteristic: oneOf(d, ValveTypes()...), Position: oneOf(d, 1, 1, 0.4, 0),
		})
	case roll < 0.95:
		c := CheckValve{Name: name, From: from, To: to, RatedFlow: d.flow, RatedLoss: d.spread(0.05, 3), Diameter: d.bore()}
		if d.chance(0.3) {
			c.ClosingTime = d.between(0.05, 1)
		} else if d.chance(0.5) {
			c.ReverseVelocity = Curve{{1, 0.1}, {10, 0.8}}
		}
		d.n.CheckValves = append(d.n.CheckValves, c)
	default:
		h := d.between(20, 60)
		d.n.Turbines = append(d.n.Turbines, Turbine{name, from, to, Curve{{0.6 * d.flow, h / 2}, {d.flow, h}, {1.2 * d.flow, 1.4 * h}}, d.between(0.3, 1)})
	}
}

func (d *dice) connection() *Connection {
	if d.chance(0.4) {
		return nil
	}
	return &Connection{d.bore() * d.between(0.3, 1), oneOf(d, 0, 2.0, 30), 0.02, d.spread(0.5, 50), d.between(0, 2)}
}

// attach adds devices to a junction whose steady head is known.
func (d *dice) attach(j *Junction, head float64) {
	name, pressure := func(kind string) string { return kind + " at " + j.Name }, head-j.Elevation
	// Without cavities, a fixed demand that a valve cuts off has no solution.
	j.PressureDependent = j.Demand > 0 && pressure > 0 && (d.n.Options.Cavitation == NoCavities || d.chance(0.5))
	if pressure < 5 {
		return
	}
	if d.chance(0.12) {
		area := d.flow * d.spread(1, 50)
		t := Tank{Name: name("tank"), At: j.Name, Area: Curve{{0, area}}, Bottom: new(head - d.spread(0.05, 5)), Connection: d.connection()}
		if d.chance(0.5) {
			t.Area = Curve{{head - 1, 3 * area}, {head + 0.1, area}, {head + 0.5, 4 * area}}
		}
		if d.chance(0.6) {
			t.Top, t.WeirLength = new(head+d.spread(0.05, 5)), oneOf(d, 0, 2.0)
		}
		d.n.Tanks = append(d.n.Tanks, t)
	}
	if d.chance(0.1) {
		level := head - d.between(0.5, 4)
		d.n.Tanks = append(d.n.Tanks, Tank{
			Name: name("feed"), At: j.Name, OneWay: true, Area: Curve{{0, d.flow * d.spread(1, 50)}},
			Level: &level, Bottom: new(level - d.spread(0.05, 3)), Connection: d.connection(),
		})
	}
	if d.chance(0.2) {
		size := math.Cbrt(d.flow * d.spread(0.3, 30))
		v := AirVessel{
			Name: name("vessel"), At: j.Name, Shape: oneOf(d, Vertical, Horizontal, Sphere), Diameter: size, Length: 2 * size,
			Polytropic: d.between(1, 1.4), Connection: d.connection(),
		}
		switch d.IntN(4) {
		case 0:
			v.GasVolume = size * size * size * d.spread(0.005, 0.5)
		case 1:
			v.Level, v.VentLevel = new(j.Elevation+size*0.7), new(j.Elevation+size*d.between(0.3, 0.69))
		case 2:
			v.Precharge = new(pressure * d.between(0.1, 0.9))
		default:
			v.VentLevel = new(j.Elevation + size*d.between(0.2, 0.8))
		}
		d.n.AirVessels = append(d.n.AirVessels, v)
	}
	if d.chance(0.2) {
		a := AirValve{Name: name("air"), At: j.Name, InletDiameter: d.bore() * d.between(0.05, 0.4), OutletDiameter: d.bore() * oneOf(d, 0, 0.02, 0.3), DischargeCoefficient: 0.6}
		if d.chance(0.3) {
			a.InletCurve, a.OutletCurve = Curve{{0.5, d.flow}, {3, 2.2 * d.flow}}, Curve{{1, 0.05 * d.flow}, {10, 0.15 * d.flow}}
		}
		d.n.AirValves = append(d.n.AirValves, a)
	}
	if d.chance(0.15) {
		set := pressure + d.between(0.5, 20)
		d.n.ReliefValves = append(d.n.ReliefValves, ReliefValve{name("relief"), j.Name, d.bore() * d.between(0.1, 0.5), set, set + d.between(0, 15), 0.6, oneOf(d, 0, 4.0)})
	}
}

func (d *dice) skeleton() {
	d.flow, d.nodes = d.spread(0.005, 5), nil
	d.n = Network{Site: SiteAt(d.between(0, 2000), d.between(4, 40)), Options: Options{
		Method: oneOf(d, MOC, MOC, MOC, MOC, Rigid), TimeStep: d.spread(0.01, 0.06),
		Cavitation: oneOf(d, GasCavities, GasCavities, VapourCavities, NoCavities),
		Friction:   oneOf(d, SteadyFriction, SteadyFriction, QuasiSteadyFriction, UnsteadyFriction),
	}}
	for i := range 1 + d.IntN(3) {
		r := Reservoir{Name: fmt.Sprint("R", i), Level: d.between(35, 100), Elevation: d.between(0, 25)}
		if d.chance(0.25) {
			r.EntranceLoss, r.ExitLoss = new(d.between(0, 1)), oneOf(d, nil, new(0.3), new(2.0))
		}
		d.n.Reservoirs = append(d.n.Reservoirs, r)
	}
	d.nodes = []string{"R0"}
	for i := range 1 + d.IntN(8) {
		j := Junction{Name: fmt.Sprint("J", i), Elevation: d.between(0, 30)}
		if d.chance(0.25) {
			j.Demand = d.flow * d.between(0, 0.4)
		}
		d.link("to "+j.Name, d.nodes[len(d.nodes)-1-d.IntN(min(len(d.nodes), 3))], j.Name)
		d.n.Junctions, d.nodes = append(d.n.Junctions, j), append(d.nodes, j.Name)
	}
	junctions := d.nodes[1:]
	for _, r := range d.n.Reservoirs[1:] {
		d.link("to "+r.Name, oneOf(d, junctions...), r.Name)
	}
	if d.chance(0.4) {
		d.n.Outlets = []Outlet{{"O", d.between(10, 35)}}
		d.link("to O", oneOf(d, junctions...), "O")
	}
	for i := range d.IntN(3) {
		if from, to := oneOf(d, d.nodes...), oneOf(d, junctions...); from != to {
			d.link(fmt.Sprint("loop", i), from, to)
		}
	}
}

type refusal struct {
	network Network
	err     error
}

// randomNetwork draws until the network can run full, and says why each earlier draw could not.
func randomNetwork(seed uint64) (d *dice, refusals []refusal) {
	d = &dice{Rand: rand.New(rand.NewPCG(seed, 1))}
	for {
		d.skeleton()
		m, err := Compile(d.n)
		if err == nil && d.n.Options.Cavitation == NoCavities && !underPressure(m) {
			continue
		}
		if err != nil {
			refusals = append(refusals, refusal{d.n, err})
			continue
		}
		for i := range d.n.Junctions {
			d.attach(&d.n.Junctions[i], m.steady.heads[m.fixedNodes()+i])
		}
		// Pumps with a dip in their curve can have two steady states, and the devices were fitted to one.
		if fitted, err := Compile(d.n); err == nil && largestDifference(m.steady.heads, fitted.steady.heads) < 0.01 {
			return d, refusals
		} else if err != nil {
			refusals = append(refusals, refusal{d.n, err})
		}
	}
}

func underPressure(m *Model) bool {
	for i := range m.network.Junctions {
		if m.steady.pressureAt(m.fixedNodes()+i) <= 0 {
			return false
		}
	}
	return true
}

// manoeuvre moves every kind of input, gently and brutally.
func (d *dice) manoeuvre() Scenario {
	s := Scenario{Duration: 15}
	act := func(variable string, law Law) { s.Actions = append(s.Actions, Action{variable, law}) }
	stroke := func(from float64) Law {
		t := d.between(0, 3)
		over := d.spread(0.01, 8)
		return oneOf[Law](d, Constant(0), Ramp{To: oneOf(d, 0, 0, 1.0), Over: over, Start: t, Exponent: d.between(0.5, 3)},
			Points{{t, from}, {t + over, 0}, {t + over + 3, 0}, {t + 2*over + 3, 1}})
	}
	for _, p := range d.n.Pumps {
		if t := d.between(0, 3); d.chance(0.6) {
			act(p.Name+".running", Points{{t, oneIf(!p.Running)}, {t + d.between(2, 20), oneIf(p.Running)}})
		} else if d.chance(0.7) {
			act(p.Name+".speed", Ramp{To: d.between(0, 1.1), Over: d.spread(0.1, 12)})
		}
	}
	for _, v := range d.n.Valves {
		act(v.Name+".position", stroke(v.Position))
	}
	for _, t := range d.n.Turbines {
		act(t.Name+".position", stroke(t.Position))
	}
	for _, j := range d.n.Junctions {
		if j.Demand > 0 && d.chance(0.5) {
			act(j.Name+".demand", Ramp{To: j.Demand * oneOf(d, 0, 2.0), Over: d.spread(0.01, 5)})
		}
	}
	r := d.n.Reservoirs[0]
	act(r.Name+".level", Ramp{To: r.Level + d.between(-5, 20), Over: d.spread(0.1, 10)})
	return s
}
