package solver

import (
	"math"

	"ariete/solver/internal/cluster"
)

func (r *Reservoir) hasLosses() bool { return r.EntranceLoss != nil || r.ExitLoss != nil }

// mouth leads from a reservoir or an outlet into a pipe. Water that enters the pipe spends its velocity
// head and the entrance loss. Water that leaves regains what the exit loss spares of its velocity head.
type mouth struct {
	link
	entering, leaving float64 // k, for a drop of k·Q|Q|
}

func (s *State) newMouth(p *pipeLayout, fixed, end int) *mouth {
	m := &mouth{link: s.newLink(p.Name, fixed, end, p.area)}
	if s.model.nodes[fixed].kind == KindReservoir {
		r, k := &s.model.network.Reservoirs[fixed], s.model.network.Site.velocityHead(p.area)
		m.entering = k
		if r.EntranceLoss != nil {
			m.entering += *r.EntranceLoss * k
		}
		if r.ExitLoss != nil {
			m.leaving = (*r.ExitLoss - 1) * k
		}
	}
	return m
}

func (m *mouth) prepare(_ *State, law *cluster.Law) {
	law.Forward, law.Backward = m.entering, math.Max(m.leaving, 0)
	if m.leaving < 0 {
		law.Curve, law.Droop = m, -10*m.leaving*m.typical
	}
}

// Drop is the regained head. It stops growing at 30 m/s, so that the law has a solution at any head.
func (m *mouth) Drop(q float64) (drop, slope, bend float64) {
	switch fastest := 30 * m.typical; {
	case q >= 0:
		return 0, 0, -m.leaving
	case q < -fastest:
		return -m.leaving * fastest * fastest, 0, 0
	}
	return -m.leaving * q * q, -2 * m.leaving * q, -m.leaving
}

// draw is a demand that follows the root of its pressure, as through an orifice.
type draw struct {
	link
	demand    *float64
	reference *float64 // the pressure at which it draws its demand; 0 until the first steady state
}

func (d *draw) prepare(s *State, law *cluster.Law) {
	demand := *d.demand
	if demand <= 1e-12 || *d.reference <= 0 {
		law.Least, law.Most = demand, demand
		return
	}
	law.Offset, law.Forward, law.Least = s.model.nodes[d.from].elevation, *d.reference/(demand*demand), 0
}

func (d *draw) commit(s *State, _ float64) {
	if s.settling && *d.reference == 0 {
		*d.reference = s.pressureAt(d.from)
	}
}
