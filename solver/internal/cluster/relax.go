package cluster

import "math"

// relax is the fallback, a proximal-point method. Each round ties every flow to its last value by a
// linear pull, strong enough that every law rises. The flow is then a function of the head across the
// branch, the nodes' imbalances are the gradient of a convex function of the heads, and descent with a
// line search must find its least. The pull vanishes as the rounds settle.
func (s *System) relax(effort Effort) bool {
	firmness := 1.0
	for range effort.rounds {
		for i := range s.Nodes {
			s.Nodes[i].saved = s.Nodes[i].Margin
		}
		for i := range s.Branches {
			b := &s.Branches[i]
			b.anchor, b.pull = b.Flow, max(firmness, 1)*100*leastSlope/b.scale+firmness*b.Droop
		}
		if !s.descend(firmness < 1) {
			if firmness *= 8; firmness > 1e4 {
				return false
			}
			for i := range s.Nodes {
				s.Nodes[i].Margin = s.Nodes[i].saved
			}
			for i := range s.Branches {
				s.Branches[i].Flow = s.Branches[i].anchor
			}
			continue
		}
		pulled := 0.0
		for i := range s.Branches {
			b := &s.Branches[i]
			pulled = max(pulled, b.pull*math.Abs(b.Flow-b.anchor))
		}
		if s.tryNewton(effort) || pulled <= effort.tolerance {
			return true
		}
		firmness = max(0.8*firmness, 1e-3) // a weaker pull settles sooner
	}
	return effort.lenient
}

// farthest bounds a head, in metres. Water pushed into a shut pipe gets there, and has no solution.
const farthest = 1e9

// descend balances the nodes, with the flows following the heads. Under a weak pull a law may still fall, so
// that its flow jumps and no head balances it. Descent then gives up at the first jump.
func (s *System) descend(weak bool) bool {
	s.follow()
	for range 200 {
		if s.balanced() {
			return true
		}
		for i := range s.Nodes {
			// This holds every change to about the node's reach, and fades with the imbalance.
			n := &s.Nodes[i]
			n.ground += math.Abs(n.rhs) / n.reach()
		}
		s.matrix.solve()
		longest := math.Inf(1)
		for i := range s.Nodes {
			n := &s.Nodes[i]
			n.origin = n.Margin
			if !(math.Abs(n.Margin) < farthest) {
				return false
			}
			if n.Gas > 0 && n.change < 0 {
				longest = min(longest, -0.9999*n.Margin/n.change)
			}
		}
		if !s.search(min(longest, 1e3)) && weak {
			return s.balanced()
		}
	}
	return false
}

// search moves the margins along their changes, at most longest times, to near where the function
// that descend lowers stops falling. It says whether it found such a place, and not a jump.
func (s *System) search(longest float64) bool {
	slopeAt := func(t float64) (slope float64) {
		for i := range s.Nodes {
			n := &s.Nodes[i]
			n.Margin = n.origin + t*n.change
		}
		s.follow()
		for i := range s.Nodes {
			slope -= s.Nodes[i].rhs * s.Nodes[i].change
		}
		return slope
	}
	start := slopeAt(0)
	low, high, atLow, atHigh := 0.0, math.Inf(1), start, 0.0
	t := min(1, longest)
	for try := range 100 {
		slope := slopeAt(t)
		if math.Abs(slope) <= -0.05*start || (slope < 0 && t == longest) {
			return true
		}
		if slope < 0 {
			low, atLow = t, slope
		} else {
			high, atHigh = t, slope
		}
		switch {
		case math.IsInf(high, 1):
			t = min(4*t, longest)
		case high-low <= 1e-15*high:
			return false
		case try%3 == 0:
			t = low + (high-low)*atLow/(atLow-atHigh)
		case high > 16*low:
			t = max(high/64, math.Sqrt(low*high))
		default:
			t = (low + high) / 2
		}
	}
	return false
}

// follow sets every flow from the heads, and builds the linear system there. An imbalance that is only
// rounding counts as none: it would mislead the search, and send a node that nothing holds far away.
func (s *System) follow() {
	s.linearise()
	for i := range s.Branches {
		b := &s.Branches[i]
		b.follow(b.across())
		b.stamp(b.Flow, b.admittance)
	}
	for i := range s.Nodes {
		if n := &s.Nodes[i]; math.Abs(n.rhs) <= s.rounding(n) {
			n.rhs = 0
		}
	}
}

// rounding is the flow that the last digits of a node's head can make.
func (s *System) rounding(n *Node) float64 {
	size := math.Abs(n.Margin)
	return 1e-12*s.scale + 1e-15*((n.branchSlope+n.Conductance)*(math.Abs(n.Floor)+size+100)+n.ground*size)
}

func (s *System) balanced() bool {
	for i := range s.Nodes {
		if n := &s.Nodes[i]; !(math.Abs(n.rhs) <= 1e-10*s.scale+8*s.rounding(n)) {
			return false
		}
	}
	return true
}

// follow solves drop(q) + pull·(q − anchor) = head within the limits.
func (b *Branch) follow(head float64) {
	var slope float64
	switch {
	case b.Least == b.Most:
		b.Flow = b.Least
	case b.Curve == nil:
		c, linear, k := head-b.Offset+b.pull*b.anchor, b.Linear+b.pull, b.Forward
		if c < 0 {
			k = b.Backward
		}
		slope = math.Sqrt(linear*linear + 4*k*math.Abs(c))
		b.Flow = b.clamp(2 * c / (linear + slope))
	default:
		b.Flow = Root(b.Flow, b.Least, b.Most, b.scale, func(q float64) (float64, float64) {
			drop, s, _ := b.drop(q)
			slope = max(s+b.pull, b.pull/100)
			return drop + b.pull*(q-b.anchor) - head, slope
		})
	}
	b.admittance = 0
	if b.Least < b.Flow && b.Flow < b.Most {
		b.admittance = 1 / slope
	}
}

// Root finds where a rising function crosses zero between two limits, which may be infinite, or the
// limit at which it comes nearest. f gives a value and a positive slope; scale is a typical x.
func Root(x, least, most, scale float64, f func(x float64) (value, slope float64)) float64 {
	low, high := math.Inf(-1), math.Inf(1) // the tried points on either side
	x = min(max(x, least), most)
	last := math.Inf(1)
	for range 200 {
		value, slope := f(x)
		if value == 0 || (value > 0 && x == least) || (value < 0 && x == most) {
			break
		}
		if value < 0 {
			low = x
		} else {
			high = x
		}
		reach := 4 * (scale + math.Abs(x))
		step := min(max(-value/slope, -reach), reach)
		next := min(max(x+step, least), most)
		if math.Abs(next-x) <= 1e-16*reach {
			return next
		}
		if !math.IsInf(high-low, 0) && !(low < next && next < high && math.Abs(step) < last/2) {
			next = (low + high) / 2
		}
		if last = math.Abs(next - x); !(last > 1e-16*reach) {
			break
		}
		x = next
	}
	return x
}
