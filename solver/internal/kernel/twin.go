package kernel

import "math"

// The twins state each kernel as the textbook has it. Tests hold every faster version to them.

func twinInterior(p *Pipe) {
	n := len(p.Head) - 1
	// C+ is H = cp − bp·Q, and C− is H = cm + bm·Q.
	cp, bp := p.Head[0]+p.B*p.Out[0], p.B+p.R*math.Abs(p.Out[0])
	for i := 1; i < n; i++ {
		cm, bm := p.Head[i+1]-p.B*p.In[i+1], p.B+p.R*math.Abs(p.In[i+1])
		nextC, nextB := p.Head[i]+p.B*p.Out[i], p.B+p.R*math.Abs(p.Out[i])
		p.meet(i, cp, bp, cm, bm)
		cp, bp = nextC, nextB
	}
}

func twinVarying(p *Pipe, forward, backward, drag []float64) {
	n := len(p.Head) - 1
	cp := p.Head[0] + p.B*p.Out[0] - drag[0]
	for i := 1; i < n; i++ {
		cm := p.Head[i+1] - p.B*p.In[i+1] + drag[i+1]
		next := p.Head[i] + p.B*p.Out[i] - drag[i]
		p.meet(i, cp, p.B+forward[i-1], cm, p.B+backward[i+1])
		cp = next
	}
}

// meet solves node i where its two characteristics cross. With the margin m = H − Vapour, continuity
// gives the cavity V = w + k·m, and the gas law V·m = Content.
func (p *Pipe) meet(i int, cp, bp, cm, bm float64) {
	both := 1 / (bp * bm)
	yp, ym := bm*both, bp*both
	k := p.Span * (yp + ym)
	w := p.Gas[i] + k*p.Vapour[i] - p.Span*(cp*yp+cm*ym)
	margin, volume := Cavity(w, k, p.Content)
	head := p.Vapour[i] + margin
	p.Head[i], p.Gas[i] = head, volume
	p.In[i], p.Out[i] = (cp-head)*yp, (head-cm)*ym
	if head < p.Low[i] {
		p.Low[i] = head
	}
	if head > p.High[i] {
		p.High[i] = head
	}
}

func twinLeastDifference(a, b []float64) (least float64, at int) {
	least = a[0] - b[0]
	for i := range a {
		if d := a[i] - b[i]; d < least {
			least, at = d, i
		}
	}
	return least, at
}

func twinConvolve(in, out, flow, drag, memory []float64, terms []Term) {
	for i := range in {
		mean := (in[i] + out[i]) / 2
		drag[i] = 0
		for k, term := range terms {
			at := i*len(terms) + k
			memory[at] = term.Decay*memory[at] + term.Weight*(mean-flow[i])
			drag[i] += memory[at]
		}
		flow[i] = mean
	}
}
