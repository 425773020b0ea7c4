package solver

import (
	"math"

	"ariete/solver/internal/cluster"
	"ariete/solver/internal/kernel"
)

// pipeEnd is the characteristic that reaches a node along a pipe: it brings (drive − H)·admittance.
type pipeEnd struct {
	drive, admittance float64
}

// pipe is a pipe within a State. As a device it is a rigid column; an elastic pipe is one only in the steady state.
type pipe struct {
	link
	kernel.Pipe
	layout   *pipeLayout
	area     float64
	friction float64 // the variation's factor

	gas                  [2][]float64 // by parity
	upstream, downstream pipeEnd

	// For inertia that is lumped at the ends: its head per unit of flow gained in a step, and by how much the
	// head within it exceeds the node's at each end.
	inertia float64
	within  []float64

	// For friction that varies along the pipe.
	forward, backward, drag []float64
	terms                   []kernel.Term
	memory, lastFlow        []float64
}

func (s *State) newPipe(layout *pipeLayout) *pipe {
	m, nodes := s.model, len(layout.elevation)
	p := &pipe{link: s.newLink(layout.Name, layout.from, layout.to, layout.area), layout: layout, area: layout.area, friction: m.variation.Friction}
	p.Head, p.In, p.Out = s.linear.row(nodes, 0), s.linear.row(nodes, 1), s.linear.row(nodes, 2)
	p.gas = [2][]float64{s.other.row(nodes, 3), s.other.row(nodes, 3)}
	p.Low, p.High, p.Vapour = s.other.row(nodes, 4), s.other.row(nodes, 5), layout.vapour
	if layout.reaches == 0 {
		return p
	}
	site, reaches := m.network.Site, float64(layout.reaches)
	p.B = layout.waveSpeed * m.variation.WaveSpeed / (site.Gravity * p.area)
	p.R, p.Span = p.friction*layout.k/reaches, 2*s.step
	if m.network.Options.Cavitation == GasCavities {
		p.Content = freeGas * p.area * layout.Length / reaches * -site.VapourPressure()
	}
	if layout.lumped > 0 {
		p.inertia, p.within = layout.lumped*p.B, s.other.take(2)
	}
	if layout.resistance != nil {
		p.forward, p.backward, p.drag = make([]float64, nodes), make([]float64, nodes), make([]float64, nodes)
	}
	if layout.weighting != nil {
		p.terms = memoryTerms(layout.weighting, layout, site, s.step)
		p.lastFlow, p.memory = s.linear.aligned(nodes), s.other.aligned(nodes*len(p.terms))
	}
	return p
}

// advance works out what reaches the ends, and then moves the nodes between them on.
func (p *pipe) advance(parity int) {
	n := len(p.Head) - 1
	if p.within != nil { // close puts the nodes' heads back
		p.Head[0] += p.within[0]
		p.Head[n] += p.within[1]
	}
	p.Gas = p.gas[parity]
	up, down := p.Head[1]-p.B*p.In[1]-p.inertia*p.Out[0], p.Head[n-1]+p.B*p.Out[n-1]+p.inertia*p.In[n]
	impedance := p.B + p.inertia
	if p.forward == nil {
		p.upstream = pipeEnd{up, 1 / (impedance + p.R*math.Abs(p.In[1]))}
		p.downstream = pipeEnd{down, 1 / (impedance + p.R*math.Abs(p.Out[n-1]))}
		kernel.Interior(&p.Pipe)
		return
	}
	p.updateFriction()
	p.upstream = pipeEnd{up + p.drag[1], 1 / (impedance + p.backward[1])}
	p.downstream = pipeEnd{down - p.drag[n-1], 1 / (impedance + p.forward[n-1])}
	kernel.Varying(&p.Pipe, p.forward, p.backward, p.drag)
}

func (p *pipe) updateFriction() {
	table, perArea, perReach := p.layout.resistance, 1/p.area, p.friction/float64(p.layout.reaches)
	in := p.In
	out, forward, backward := p.Out[:len(in)], p.forward[:len(in)], p.backward[:len(in)]
	// Runs of nodes share a piece of the table. Where they prove short, more nodes are looked up singly before the next try.
	for i, singly := 0, 0; i < len(in); {
		line := table.lineAt(math.Abs(in[i])*perArea, p.area, perReach)
		done := kernel.Straight(in[i:], out[i:], backward[i:], forward[i:], &line)
		if i += done; done > 0 {
			singly = 0
		}
		singly += kernel.Widest
		for end := min(i+singly, len(in)); i < end; i++ {
			// The two flows differ by more than a trace only at a cavity.
			if sum := math.Abs(in[i] + out[i]); math.Abs(in[i]-out[i]) <= 1e-4*sum {
				forward[i] = perReach * table.at(sum*perArea/2)
				backward[i] = forward[i]
			} else {
				forward[i] = perReach * table.at(math.Abs(out[i])*perArea)
				backward[i] = perReach * table.at(math.Abs(in[i])*perArea)
			}
		}
	}
	if p.terms != nil {
		kernel.Convolve(in, out, p.lastFlow, p.drag, p.memory, p.terms)
	}
}

// close gives an elastic pipe's ends their nodes' heads.
func (p *pipe) close(heads []float64) {
	n, from, to := len(p.Head)-1, heads[p.from], heads[p.to]
	first, last := (from-p.upstream.drive)*p.upstream.admittance, (p.downstream.drive-to)*p.downstream.admittance
	if p.within != nil {
		p.within[0], p.within[1] = p.inertia*(p.Out[0]-first), p.inertia*(last-p.In[n])
	}
	p.place(0, from, first)
	p.place(n, to, last)
}

func (p *pipe) place(i int, head, flow float64) {
	p.Head[i], p.In[i], p.Out[i] = head, flow, flow
	if head < p.Low[i] {
		p.Low[i] = head
	}
	if head > p.High[i] {
		p.High[i] = head
	}
}

func (p *pipe) prepare(s *State, law *cluster.Law) {
	layout := p.layout
	p.accelerate(s, law, layout.Length/(s.model.network.Site.Gravity*p.area))
	switch {
	case !s.settling && s.model.network.Options.Method == MassOscillation:
		law.Offset += p.lossAt(*p.flow) // the old friction
	case layout.resistance == nil && layout.exact == nil:
		law.Forward, law.Backward = p.friction*layout.k, p.friction*layout.k
	default:
		law.Curve = p
	}
}

func (p *pipe) lossAt(q float64) float64 {
	switch layout := p.layout; {
	case layout.resistance != nil:
		return p.friction * layout.resistance.at(math.Abs(q)/p.area) * q
	case layout.exact != nil:
		return p.friction * layout.exact(math.Abs(q)/p.area) * q
	}
	return p.friction * p.layout.k * q * math.Abs(q)
}

// Drop is a loss whose factor follows the flow.
func (p *pipe) Drop(q float64) (drop, slope, bend float64) {
	size := math.Max(math.Abs(q), slowest*p.area)
	loss := p.lossAt(size)
	return p.lossAt(q), (p.lossAt(size*(1+1e-7)) - loss) / (size * 1e-7), 2 * loss / (size * size)
}

// commit lays the grade line straight between the ends.
func (p *pipe) commit(s *State, flow float64) {
	from, to := s.heads[p.from], s.heads[p.to]
	for i := range p.Head {
		p.place(i, from+(to-from)*p.layout.chainageOf(i)/p.layout.Length, flow)
	}
	if !s.settling || p.layout.reaches == 0 {
		return
	}
	for i := 1; i < p.layout.reaches; i++ {
		p.Head[i] = math.Max(p.Head[i], p.Vapour[i]+leastRestingMargin)
		p.gas[0][i] = p.Content / (p.Head[i] - p.Vapour[i])
		p.gas[1][i] = p.gas[0][i]
	}
	copy(p.lastFlow, p.Out)
	clear(p.memory)
	clear(p.within)
}

func (p *pipe) headAt(at *point) float64 { return at.of(p.Head) }

func (p *pipe) flowAt(at *point) float64 {
	return p.Out[at.left] + at.share*(p.In[at.left+1]-p.Out[at.left])
}

// cavityAt gives a pipe's ends the cavities of their junctions.
func (p *pipe) cavityAt(s *State, node int) float64 {
	end := p.from
	if node == len(p.Head)-1 {
		end = p.to
	} else if node > 0 {
		return p.gas[s.clock.parity][node]
	}
	if end < s.model.fixedNodes() {
		return 0
	}
	return s.junctionAt(end).cavity(s)
}
