// Package kernel advances the interior nodes of an elastic pipe by one step of the method of
// characteristics. It is the solver's only hot loop.
package kernel

import "math"

// Pipe is a view of one pipe's nodes, ends included. All slices have the same length, at least 2.
type Pipe struct {
	Head      []float64
	In, Out   []float64 // the flow on each node's upstream and downstream side
	Gas       []float64 // cavity volume, as it was two steps ago
	Vapour    []float64 // the head at which each node boils
	Low, High []float64 // the envelope of Head

	B       float64 // a/(gA)
	R       float64 // fΔx/(2gDA²)
	Span    float64 // 2Δt
	Content float64 // the constant V·p of each node's gas; 0 gives vapour cavities
}

// Interior advances every node but the two ends, in place. It reads the ends and leaves them alone.
func Interior(p *Pipe) {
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

// Varying is Interior for friction that differs from node to node. The characteristic that leaves
// node i downstream is H = Head + B·Out − drag[i] − (B + forward[i])·Q, and the one that leaves it
// upstream is H = Head − B·In + drag[i] + (B + backward[i])·Q. R is not used.
func Varying(p *Pipe, forward, backward, drag []float64) {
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

// Cavity solves volume = w + k·margin with volume·margin = content, in the forms that do not cancel.
func Cavity(w, k, content float64) (margin, volume float64) {
	larger := (math.Sqrt(w*w+4*k*content) + math.Abs(w)) / 2
	switch {
	case larger == 0:
		return 0, 0
	case w > 0:
		return content / larger, larger
	}
	return larger / k, content * k / larger
}

// Memory advances one term of the unsteady-friction convolution at every node, and adds it to drag:
// term = decay·term + weight·change.
func Memory(term, change, drag []float64, decay, weight float64) {
	for i := range term {
		term[i] = decay*term[i] + weight*change[i]
		drag[i] += term[i]
	}
}

// LeastDifference finds the least a[i] − b[i], and the first i at which it occurs. a is not empty.
func LeastDifference(a, b []float64) (least float64, at int) {
	least = a[0] - b[0]
	for i := range a {
		if d := a[i] - b[i]; d < least {
			least, at = d, i
		}
	}
	return least, at
}
