// Package kernel advances the interior nodes of an elastic pipe by one step of the method of
// characteristics. It is the solver's only hot loop.
//
// Each kernel has a twin that defines it (twin.go), a faster form in plain Go (plain.go), and that
// form in vector assembly, which the program in asm writes. The widest that the processor has is
// chosen at start-up. They all agree to rounding, and take slices of any length and alignment.
package kernel

//go:generate go run -C asm .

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

// check panics if a row is short, which assembly would not notice.
func (p *Pipe) check() {
	n := len(p.Head) - 1
	_, _, _, _, _, _ = p.In[n], p.Out[n], p.Gas[n], p.Vapour[n], p.Low[n], p.High[n]
}

// Interior advances every node but the two ends, in place. It reads the ends and leaves them alone.
// No head falls below Vapour.
func Interior(p *Pipe) {
	p.check()
	switch k := chosen.fitting(len(p.Head) - 2); k {
	case twin:
		twinInterior(p)
	case plain:
		plainSweep(p, nil, nil, nil)
	default:
		k.interior(p, len(p.Head)-2-k.lanes())
	}
}

// Varying is Interior for friction that differs from node to node. The characteristic that leaves
// node i downstream is H = Head + B·Out − drag[i] − (B + forward[i])·Q, and the one that leaves it
// upstream is H = Head − B·In + drag[i] + (B + backward[i])·Q. R is not used.
func Varying(p *Pipe, forward, backward, drag []float64) {
	p.check()
	n := len(p.Head) - 1
	_, _, _ = forward[n], backward[n], drag[n]
	switch k := chosen.fitting(n - 1); k {
	case twin:
		twinVarying(p, forward, backward, drag)
	case plain:
		plainSweep(p, forward, backward, drag)
	default:
		k.varying(p, n-1-k.lanes(), &forward[0], &backward[0], &drag[0])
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

// LeastDifference finds the least a[i] − b[i], and the first i at which it occurs. a is not empty.
func LeastDifference(a, b []float64) (least float64, at int) {
	b = b[:len(a)]
	k := chosen.fitting(len(a) / 4) // it takes a few vectors to pay for joining the lanes
	if k == twin || k == plain {
		return twinLeastDifference(a, b)
	}
	lanes := k.lanes()
	done := len(a) &^ (lanes - 1)
	least = a[0] - b[0]
	var lows, turns [8]float64
	k.least(&a[0], &b[0], done-lanes, least, &lows, &turns)
	for lane, low := range lows[:lanes] {
		if i := int(turns[lane])*lanes + lane; low < least || low == least && i < at {
			least, at = low, i
		}
	}
	if done < len(a) {
		if low, i := twinLeastDifference(a[done:], b[done:]); low < least {
			return low, done + i
		}
	}
	return least, at
}
