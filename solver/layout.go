package solver

import (
	"math"
	"slices"
)

// pipeLayout is a pipe on the grid. An elastic pipe has evenly spaced nodes. A rigid one has a node at
// each point of its profile, whose head lies on the straight line between the ends.
type pipeLayout struct {
	*Pipe
	from, to int // nodes of the network
	area     float64
	profile  Curve // with both ends

	reaches    int // 0 if rigid
	waveSpeed  float64
	lumped     float64   // the share of a reach whose inertia and give stand at each end, beyond the whole reaches
	elevation  []float64 // by node
	vapour     []float64 // the head at which each node boils
	corners    []point   // of the profile, between nodes
	firstPlace int

	// The loss is k·Q|Q| where both tables are nil.
	factor, k  float64
	resistance resistance
	weighting  [][2]float64
	exact      func(speed float64) float64 // stands in for resistance until the steady flow is known
}

// point is a place along a pipe, between two nodes or on one.
type point struct {
	chainage, elevation float64
	left, near          int     // nodes
	share               float64 // of the way to the node after left
	vapour              float64 // its head never falls below this
	lifts               bool    // the near node boils when this point does
}

type probeSite struct {
	pipe int
	point
}

// noLimit is how far below the pipe water boils in a run without cavities, in metres.
const noLimit = 1e4

func (m *Model) vapourHeadAt(elevation float64) float64 {
	if m.network.Options.Cavitation == NoCavities {
		return elevation - noLimit
	}
	return elevation + m.network.Site.VapourPressure()
}

func newPipeLayout(m *Model, p *Pipe, from, to int) pipeLayout {
	inner := slices.DeleteFunc(slices.Clone(p.Profile), func(row [2]float64) bool { return row[0] <= 0 || row[0] >= p.Length })
	layout := pipeLayout{
		Pipe: p, from: from, to: to, area: circle(p.Diameter), waveSpeed: p.WaveSpeed,
		profile: slices.Concat(Curve{{0, m.nodes[from].elevation}}, inner, Curve{{p.Length, m.nodes[to].elevation}}),
	}
	site := m.network.Site
	law := frictionOf(p, site)
	if p.Roughness == nil && p.HazenWilliams == 0 {
		layout.k = layout.lossWith(site, law(1))
	} else {
		layout.exact = layout.resistanceWith(site, law)
	}
	return layout
}

// lossWith is the whole pipe's k at a Darcy factor.
func (p *pipeLayout) lossWith(site Site, factor float64) float64 {
	return (factor*p.Length/p.Diameter + p.MinorLoss) * site.velocityHead(p.area)
}

func (p *pipeLayout) resistanceWith(site Site, law wallFriction) func(speed float64) float64 {
	return func(speed float64) float64 {
		speed = math.Max(speed, slowest)
		return p.lossWith(site, law(speed)) * speed * p.area
	}
}

// fixFriction freezes the factor at the steady flow, or tabulates it. A pipe that is nearly still takes
// 1 m/s instead, since the factor of a creeping flow would damp every surge that follows.
func (p *pipeLayout) fixFriction(m *Model, flow float64) {
	site, model := m.network.Site, m.network.Options.Friction
	speed := math.Abs(flow) / p.area
	if speed < 0.02 {
		speed = 1
	}
	law := frictionOf(p.Pipe, site)
	p.factor, p.exact = law(speed), nil
	p.k = p.lossWith(site, p.factor)
	if model == SteadyFriction {
		return
	}
	if p.FrictionFactor > 0 {
		law = followingReynolds(p.factor, speed, p.Diameter, site)
	}
	p.resistance = newResistance(p.resistanceWith(site, law))
	if model == UnsteadyFriction && p.reaches > 0 {
		p.weighting = weighting(speed*p.Diameter/site.Viscosity, 4*site.Viscosity*m.baseStep/(p.Diameter*p.Diameter))
	}
}

func (p *pipeLayout) layRigid(m *Model) {
	for _, row := range p.profile {
		p.elevation, p.vapour = append(p.elevation, row[1]), append(p.vapour, m.vapourHeadAt(row[1]))
	}
}

// layElastic fits whole reaches by moving the wave speed. In a pipe too short to have set the step that could
// take up to a half, and a fast closure's rise with it, so such a pipe keeps its speed and lumps what is left over.
func (p *pipeLayout) layElastic(m *Model, matters bool) {
	reaches := int(p.reachesAt(m.baseStep))
	if exact := p.travelTime() / m.baseStep; !matters && exact > 1 && p.adjustmentAt(m.baseStep) > mostAdjustment {
		reaches = int(exact)
		p.lumped = (exact - float64(reaches)) / 2
	} else {
		p.waveSpeed = p.Length / (float64(reaches) * m.baseStep)
	}
	p.reaches = reaches
	room := newArena(reaches + 1 + padding(reaches+1))
	p.elevation, p.vapour = make([]float64, reaches+1), room.row(reaches+1, 6)
	for i := range p.elevation {
		p.elevation[i] = p.profile.At(p.chainageOf(i))
		p.vapour[i] = m.vapourHeadAt(p.elevation[i])
	}
	// A crest between two nodes boils first, so the nearer node takes its vapour head.
	inner := p.profile[1 : len(p.profile)-1]
	for _, row := range inner {
		at := p.pointAt(m, row[0])
		if at.near > 0 && at.near < reaches && row[1] > max(p.elevation[at.left], p.elevation[at.left+1]) {
			p.vapour[at.near] = max(p.vapour[at.near], m.vapourHeadAt(row[1]))
		}
	}
	for _, row := range inner {
		if at := p.pointAt(m, row[0]); at.share > 1e-9 && at.share < 1-1e-9 {
			p.corners = append(p.corners, at)
		}
	}
}

func (p *pipeLayout) chainageOf(node int) float64 {
	if p.reaches == 0 {
		return p.profile[node][0]
	}
	return p.Length * float64(node) / float64(p.reaches)
}

func (p *pipeLayout) pointAt(m *Model, chainage float64) point {
	at := point{chainage: chainage, elevation: p.profile.At(chainage), left: p.profile.segment(chainage), vapour: math.Inf(-1)}
	if p.reaches > 0 {
		at.left = min(int(chainage/p.Length*float64(p.reaches)), p.reaches-1)
		at.vapour = m.vapourHeadAt(at.elevation)
	}
	from, to := p.chainageOf(at.left), p.chainageOf(at.left+1)
	at.share = min(max((chainage-from)/(to-from), 0), 1)
	at.near = at.left + int(math.Round(at.share))
	at.lifts = math.Abs(p.vapour[at.near]-at.vapour) < 1e-9
	return at
}

// eachPlace visits the nodes and the corners in order of chainage.
func (p *pipeLayout) eachPlace(visit func(*point)) {
	corners, last := p.corners, len(p.elevation)-1
	for i, elevation := range p.elevation {
		left := min(i, last-1)
		visit(&point{chainage: p.chainageOf(i), elevation: elevation, left: left, near: i, share: float64(i - left), vapour: math.Inf(-1)})
		for len(corners) > 0 && corners[0].left == i {
			visit(&corners[0])
			corners = corners[1:]
		}
	}
}

// of interpolates heads that are given by node.
func (at *point) of(heads []float64) float64 {
	head := heads[at.left] + at.share*(heads[at.left+1]-heads[at.left])
	if near := heads[at.near]; at.lifts && near < head && near-at.vapour < VapourTolerance {
		return near
	}
	if head < at.vapour {
		return at.vapour
	}
	return head
}

// spread fills dst, by place, from heads that are given by node.
func (p *pipeLayout) spread(dst, heads []float64) {
	dst = dst[p.firstPlace:]
	done := 0
	for i := range p.corners {
		at := &p.corners[i]
		copy(dst[done+i:], heads[done:at.left+1])
		done = at.left + 1
		dst[done+i] = at.of(heads)
	}
	copy(dst[done+len(p.corners):], heads[done:])
}
