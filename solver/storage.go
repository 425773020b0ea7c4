package solver

import (
	"math"

	"ariete/solver/internal/cluster"
)

// Storage is the room for water in a tank or vessel.
type Storage struct {
	Name        string
	Kind        Kind
	Level       int     // the id of its level variable
	Bottom, Top float64 // Top is +Inf for an open tank without one
}

// Storages lists the tanks and vessels.
func (m *Model) Storages() []Storage {
	var list []Storage
	for _, t := range m.steady.tanks {
		list = append(list, Storage{t.name, t.spec.kind(), m.ids[t.name+".level"], *t.spec.Bottom, t.top})
	}
	for _, v := range m.steady.vessels {
		list = append(list, Storage{v.name, KindAirVessel, m.ids[v.name+".level"], *v.spec.Bottom, v.top()})
	}
	return list
}

// BelievableLevels bounds what a sound instrument can read in a reservoir, a tank or a vessel. A depth that is given
// as a level mostly falls outside, as does a register's "no value" code.
func (m *Model) BelievableLevels(element string) [2]float64 {
	s, reach := m.steady, 50.0 // m from the steady level, or half of the greatest steady pressure
	for node := m.fixedNodes(); node < len(m.nodes); node++ {
		reach = math.Max(reach, s.pressureAt(node)/2)
	}
	level := s.Value(m.ids[element+".level"])
	bounds := [2]float64{level - reach, level + reach}
	for _, r := range m.network.Reservoirs {
		if r.Name == element { // no siphon lifts water further
			bounds[0] = math.Max(bounds[0], math.Min(r.Elevation, level)-m.network.Site.BarometricHead)
		}
	}
	for _, st := range m.Storages() {
		if st.Name == element {
			const beyond = 5 // m, for an instrument in the riser or a wave over the brim
			bounds[0] = st.Bottom - beyond
			if !math.IsInf(st.Top, 1) {
				bounds[1] = st.Top + beyond
			}
		}
	}
	return bounds
}

// store is what tanks and vessels share: a connection, and a volume of water.
//
// The volume follows the trapezoid rule, V = promised + reach·q, where promised already holds the last
// flow's share. Limits act on the next step's promise, so that a store runs empty or full without ringing.
type store struct {
	link
	inertance, inflowLoss, outflowLoss float64
	volume                             *float64

	promised, reach float64
}

func (s *State) newStore(name, at string, c *Connection) store {
	node := s.model.nodeOf[at]
	st := store{link: s.newLink(name, node, outside, s.typicalFlow[node]), volume: s.linear.one()}
	if c != nil {
		site, area := s.model.network.Site, circle(c.Diameter)
		wall := c.FrictionFactor * c.Length / c.Diameter
		st.inertance = c.Length / (site.Gravity * area)
		st.inflowLoss, st.outflowLoss = (c.InflowLoss+wall)*site.velocityHead(area), (c.OutflowLoss+wall)*site.velocityHead(area)
	}
	return st
}

// connect states the connection's law. share is the new flow's weight in the volume.
func (st *store) connect(s *State, law *cluster.Law, share float64) {
	st.reach = share * s.step
	st.promised = math.Max(*st.volume+(s.step-st.reach)**st.flow, 0)
	st.accelerate(s, law, st.inertance)
	law.Forward, law.Backward, law.Least = st.inflowLoss, st.outflowLoss, -st.promised/s.step
}
