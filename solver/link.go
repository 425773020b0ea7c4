package solver

import (
	"math"

	"ariete/solver/internal/cluster"
)

// device is anything that carries one flow between two nodes, or between a junction and the outside.
type device interface {
	base() *link
	// prepare states the law for the coming step, or for the steady state while s.settling. The law
	// arrives blank: no drop, and no limit on the flow.
	prepare(s *State, law *cluster.Law)
	// commit takes the solved flow. The link still holds the last one.
	commit(s *State, flow float64)
}

// outside is the far end of a tank, a vessel or a demand.
const outside = cluster.Ground

// link is what devices have in common.
type link struct {
	name     string
	from, to int     // nodes
	typical  float64 // flow

	flow  *float64
	trend *float64 // the flow's change in the last step, which starts the next solution close by

	fixedFrom, fixedTo *float64 // the head of an end that is a reservoir or an outlet; else zero
	fromAir, toAir     bool     // that end is an outlet
}

func (s *State) newLink(name string, from, to int, typical float64) link {
	l := link{name: name, from: from, to: to, typical: typical, flow: s.linear.one(), trend: s.other.one()}
	l.fixedFrom, l.fromAir = s.fixedHead(from)
	l.fixedTo, l.toAir = s.fixedHead(to)
	return l
}

func (s *State) fixedHead(node int) (head *float64, air bool) {
	if node == outside || node >= s.model.fixedNodes() {
		return &s.zero, false
	}
	return &s.heads[node], s.model.nodes[node].kind == KindOutlet
}

func (l *link) base() *link { return l }

// commit is that of a device with no memory but its flow.
func (l *link) commit(*State, float64) {}

// member ties a device to its branch in a cluster.
type member struct {
	device device
	*link
	branch *cluster.Branch
}

func (m *member) prepare(s *State) {
	law := &m.branch.Law
	*law = cluster.Law{Least: math.Inf(-1), Most: math.Inf(1)}
	m.device.prepare(s, law)
	law.Offset += *m.fixedTo - *m.fixedFrom
	if m.toAir && law.Least < 0 {
		law.Least = 0
	}
	if m.fromAir && law.Most > 0 {
		law.Most = 0
	}
	m.branch.Flow = *m.flow + *m.trend
}

func (m *member) commit(s *State) {
	flow := m.branch.Flow
	m.device.commit(s, flow)
	*m.flow, *m.trend = flow, flow-*m.flow
}

func shut(law *cluster.Law) { law.Least, law.Most = 0, 0 }

// accelerate adds inertia, as head per unit of dQ/dt, by backward Euler. The trapezoid rule would ring.
func (l *link) accelerate(s *State, law *cluster.Law, inertance float64) {
	if !s.settling {
		law.Linear = inertance / s.step
		law.Offset -= law.Linear * *l.flow
	}
}

func circle(diameter float64) float64 { return math.Pi / 4 * diameter * diameter }

// velocityHead is the k for which k·Q² is the velocity head in an area.
func (s Site) velocityHead(area float64) float64 { return 1 / (2 * s.Gravity * area * area) }
