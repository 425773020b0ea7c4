package solver

import (
	"math"
	"slices"
)

// Figure is one hand figure: Joukowsky rise, 2L/a, a tank's period, a vessel's groups.
type Figure struct {
	Element, Name string
	Value         float64
	Unit          string
}

// HandFigures lists them for the steady state.
func (m *Model) HandFigures() []Figure {
	var list []Figure
	site := m.network.Site
	for _, p := range m.steady.pipes {
		speed := math.Abs(p.Out[0]) / p.area
		list = append(list,
			Figure{p.name, "Joukowsky rise aV/g", p.layout.WaveSpeed * speed / site.Gravity, "m"},
			Figure{p.name, "round trip 2L/a", 2 * p.layout.travelTime(), "s"})
	}
	for _, swing := range m.swings() {
		list = append(list, Figure{swing.name, "period", swing.period, "s"})
		if swing.vessel != nil {
			list = append(list, m.vesselGroups(swing)...)
		}
	}
	return list
}

// vesselGroups are the numbers by which sizing charts are read, for the main taken as one pipe with the
// bore of its first. Pressures are absolute, at the water's surface.
func (m *Model) vesselGroups(sw swing) []Figure {
	site, first := m.network.Site, sw.path[0]
	above := site.BarometricHead - sw.vessel.level()
	running, static := m.steady.heads[sw.vessel.from]+above, m.steady.heads[sw.end]+above
	if static <= 0 {
		return nil
	}
	length, travel := 0.0, 0.0
	for _, p := range sw.path {
		length += first.area * p.layout.Length / p.area
		travel += p.layout.travelTime()
	}
	flow := math.Abs(first.Out[0])
	speed := flow / first.area
	return []Figure{
		{sw.name, "group A = aV/(gPs)", length / travel * speed / (site.Gravity * static), ""},
		{sw.name, "group B = LQV/(gP0C0)", length * flow * speed / (site.Gravity * running * sw.vessel.gasVolume()), ""},
		{sw.name, "group K = (P0-Ps)/Ps", (running - static) / static, ""},
	}
}

// Periods gives the longest elastic round trip 2L/a through the network, and the longest period of a tank or vessel (0 with none).
func (m *Model) Periods() (wave, storage float64) {
	// In each part, the node farthest from any other is one end of the longest route.
	routes, seen := m.routes(func(device) bool { return true }), make([]bool, len(m.nodes))
	travel := func(p *pipe) float64 { return p.layout.travelTime() }
	for _, p := range m.steady.pipes {
		wave = math.Max(wave, 2*travel(p))
	}
	for node := m.fixedNodes(); node < len(m.nodes); node++ {
		if !seen[node] {
			reached := routes.from(node, travel)
			for _, r := range reached {
				seen[r.node] = true
			}
			reached = routes.from(reached[len(reached)-1].node, travel)
			wave = math.Max(wave, 2*reached[len(reached)-1].distance)
		}
	}
	for _, swing := range m.swings() {
		storage = math.Max(storage, swing.period)
	}
	return wave / m.variation.WaveSpeed, storage
}

// Settles is the time by which the surge of some actions has shown its worst, as a rule.
func (m *Model) Settles(actions []Action) float64 {
	const roundTrips, swings = 6, 1.25
	wave, storage := m.Periods()
	return LastChange(actions...) + roundTrips*wave + swings*storage
}

// swing is the mass oscillation between a tank or vessel and the nearest other water surface.
type swing struct {
	name   string
	vessel *vessel // nil for a tank
	period float64
	path   []*pipe
	end    int // node
}

func (m *Model) swings() []swing {
	s := m.steady
	area := make([]float64, len(m.nodes)) // m³ taken in per metre of head
	var list []swing
	var stores []*store
	for _, t := range s.tanks {
		if !t.spec.OneWay {
			_, surface := t.levelOf(*t.volume)
			area[t.from] += surface
			list, stores = append(list, swing{name: t.name}), append(stores, &t.store)
		}
	}
	for _, v := range s.vessels {
		_, stiffness, _ := v.headOf(*v.volume)
		area[v.from] += 1 / stiffness
		list, stores = append(list, swing{name: v.name, vessel: v}), append(stores, &v.store)
	}
	if list == nil {
		return nil
	}
	for i := range m.network.Reservoirs {
		area[i] = math.Inf(1)
	}
	// A pump, a turbine or a valve that has shut is what sets the swing going, so pipes alone are tried first.
	byPipes := m.routes(func(d device) bool { _, ok := d.(*mouth); return ok })
	byValves := m.routes(func(d device) bool {
		switch d.(type) {
		case *mouth, *valve:
			return true
		}
		return false
	})
	inertance := func(p *pipe) float64 { return p.layout.Length / (m.network.Site.Gravity * p.area) }
	for i, st := range stores {
		for _, routes := range []routes{byPipes, byValves} {
			reached := routes.from(st.from, inertance)
			k := slices.IndexFunc(reached, func(r arrival) bool { return r.distance > 0 && area[r.node] > 0 })
			if k >= 0 {
				end := reached[k]
				list[i].period = 2 * math.Pi * math.Sqrt((end.distance+st.inertance)/(1/area[st.from]+1/area[end.node]))
				list[i].path, list[i].end = pathTo(reached, k), end.node
				break
			}
		}
	}
	return slices.DeleteFunc(list, func(s swing) bool { return s.period == 0 })
}
