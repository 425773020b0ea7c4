package cluster

import (
	"math"

	"ariete/solver/internal/kernel"
)

// leastSlope is the least head, in metres per typical flow, that a branch is taken to drop while
// iterating. It affects the path to a solution and not the solution.
const leastSlope = 1e-5

// tryNewton runs Newton's method, and puts the guesses back if it does not converge.
func (s *System) tryNewton(effort Effort) bool {
	for i := range s.Nodes {
		s.Nodes[i].saved = s.Nodes[i].Margin
	}
	for i := range s.Branches {
		b := &s.Branches[i]
		b.Flow = b.clamp(b.Flow)
		b.saved = b.Flow
	}
	for range effort.passes {
		if s.newtonPass(effort.tolerance, false) {
			return true
		}
	}
	for i := range s.Nodes {
		s.Nodes[i].Margin = s.Nodes[i].saved
	}
	for i := range s.Branches {
		s.Branches[i].Flow = s.Branches[i].saved
	}
	return false
}

// Seed improves a cold start, where flows of zero make every quadratic loss look like none.
func (s *System) Seed() {
	for i := range s.Branches {
		s.Branches[i].Flow = s.Branches[i].clamp(s.Branches[i].Flow)
	}
	s.newtonPass(0, true)
}

// newtonPass takes one step, and says whether what it leaves is within the tolerance. It judges that
// from the step's size and the laws' curvature, which spares a second evaluation.
func (s *System) newtonPass(tolerance float64, cold bool) bool {
	s.linearise()
	for i := range s.Branches {
		b := &s.Branches[i]
		b.linearise(cold)
		b.stamp(b.Flow+b.admittance*b.excess, b.admittance)
	}
	s.matrix.solve()

	converged := true
	for i := range s.Branches {
		converged = s.Branches[i].advance(tolerance) && converged
	}
	for i := range s.Nodes {
		converged = s.Nodes[i].advance(0.01*tolerance*s.scale+1e-14) && converged
	}
	return converged
}

func (b *Branch) linearise(cold bool) {
	b.admittance, b.excess = 0, 0
	if b.Least == b.Most {
		return
	}
	drop, slope, bend := b.drop(b.Flow)
	b.excess, b.bend = b.across()-drop, bend
	if !cold && b.held(b.excess, 0) {
		return
	}
	used := slope
	if cold {
		typical, _, _ := b.drop(b.clamp(b.Flow + b.scale))
		used = max(slope, (typical-drop)/b.scale)
	} else if b.Curve == nil && b.Linear == 0 {
		// Far from its solution, a valve follows the chord to the flow that the head would push.
		loss, head := math.Abs(drop-b.Offset), math.Abs(b.excess+drop-b.Offset)
		if loss > 4*head || head > 4*loss {
			used = slope/2 + math.Sqrt(head*bend/2)
		}
	}
	if used*b.scale < leastSlope {
		used = leastSlope/b.scale + 0.01*b.Droop
	}
	b.admittance, b.gap = 1/used, math.Abs(used-slope)
}

// held says whether the flow is at a limit, with the excess head pressing it there.
func (b *Branch) held(excess, tolerance float64) bool {
	return (b.Flow == b.Least && excess <= tolerance) || (b.Flow == b.Most && excess >= -tolerance)
}

func (b *Branch) advance(tolerance float64) bool {
	excess := b.excess + (b.from.change - b.to.change)
	if b.admittance == 0 {
		return b.Least == b.Most || b.held(excess, tolerance)
	}
	step := b.admittance * excess
	size, wanted := math.Abs(step), b.Flow+step
	if reach := b.scale + math.Abs(b.Flow); b.Droop > 0 && size > reach/2 {
		b.Flow = b.clamp(b.Flow + math.Copysign(reach/2, step)) // a drooping curve is known only nearby
		return false
	}
	b.Flow = b.clamp(wanted)
	return math.Abs(b.Flow-wanted) <= 1e-14*b.scale && size*(b.bend*size+b.gap) <= tolerance
}

// reach is how far a head may move at once. A node whose branches are all shut would otherwise leap to
// a head from which there is no way back.
func (n *Node) reach() float64 { return 100 + 2*math.Abs(n.Margin) }

// advance moves the margin, and says whether the flows that the step misjudged are within the tolerance.
func (n *Node) advance(tolerance float64) bool {
	before, change := n.Margin, n.change
	missed := n.anchoring * math.Abs(change)
	if reach := n.reach(); !(math.Abs(change) <= reach) {
		change, missed = math.Copysign(reach, change), math.Inf(1)
	}
	n.Margin += change
	if n.Gas > 0 {
		if math.Abs(change) > 0.01*before {
			// Keep the gas law whole and the rest linear, so that the margin stays positive.
			rest := n.Conductance + n.branchSlope + n.outSlope + n.anchoring
			n.Margin, _ = kernel.Cavity(n.Gas/before-rest*before-(rest+n.gasSlope)*change, rest, n.Gas)
			missed += rest * math.Abs(n.Margin-before-change)
		} else {
			missed += n.gasSlope * change * change / before
		}
	}
	if n.Outlets != nil {
		flow, _ := n.drain()
		missed += math.Abs(flow - n.outflow - n.outSlope*(n.Margin-before))
	}
	return missed <= tolerance
}
