// Package cluster finds the heads and flows of nodes joined by branches. It knows no device: the
// solver describes each as a law between flow and head, and the same code then serves a pump station
// within one time step, a rigid-column network, and the steady state.
//
// Solve first tries Newton's method on heads and flows together, which takes one or two passes from
// the last step. Where that cycles, as it does on flat pump curves and chattering check valves, it
// falls back on a descent that cannot.
package cluster

import "math"

// Ground stands for a branch's end at head 0. A fixed head goes into the branch's Offset.
const Ground = -1

// Outlet is a flow out of one node that depends on its head alone, and never falls as the head rises.
type Outlet interface {
	Outflow(margin float64) (flow, slope float64)
}

// Node is a place of unknown head, Floor + Margin. Besides its branches, what leaves it is
//
//	Conductance·Margin − Supply − Gas/Margin + the Outlets' flows.
type Node struct {
	Floor               float64
	Margin              float64 // the guess, and then the result; positive if Gas is
	Conductance, Supply float64
	Gas                 float64
	Outlets             []Outlet

	ground, rhs, pivot, change float64 // the linear system
	anchoring                  float64 // the part of ground that is there only to keep it solvable
	gasSlope, branchSlope      float64
	outflow, outSlope          float64 // of the Outlets
	origin, saved              float64 // Margin where a line search, and a trial of Newton's method, began
}

// Head is the node's head.
func (n *Node) Head() float64 { return n.Floor + n.Margin }

// Curve is the part of a branch's law that is no polynomial. bend bounds half its second derivative.
type Curve interface {
	Drop(flow float64) (drop, slope, bend float64)
}

// Law says how much head a branch drops at the flow q:
//
//	Offset + Linear·q + K·q|q| + Curve(q),  K being Forward or Backward by the sign of q.
//
// At Least or Most the flow stops changing, and the branch holds back any head.
type Law struct {
	Offset, Linear    float64
	Forward, Backward float64
	Least, Most       float64
	Curve             Curve
	// Droop is about the steepest that Curve falls as the flow rises, if it ever does.
	Droop float64
}

// Branch carries a flow from one node to another.
type Branch struct {
	Law
	Flow float64 // the guess, and then the result

	from, to     *Node
	scale        float64 // a typical flow
	slotA, slotB *float64

	excess, admittance float64 // head across the branch less its drop, and dq per metre of that
	bend, gap          float64 // gap: the slope used less the true one
	anchor, pull       float64 // see relax
	saved              float64
}

// Ends names a branch's nodes, either of which may be Ground, and gives a typical flow through it.
type Ends struct {
	From, To int
	Scale    float64
}

// System is a set of nodes and branches with its workspace. Solve allocates nothing.
type System struct {
	Nodes    []Node
	Branches []Branch

	matrix matrix
	datum  Node
	scale  float64
	spare  float64 // takes the sums that belong nowhere
}

// New lays out a system.
func New(nodes int, ends []Ends) *System {
	s := &System{Nodes: make([]Node, nodes), Branches: make([]Branch, len(ends)), scale: 1e-3}
	slots := s.matrix.analyse(s.Nodes, ends)
	for i, e := range ends {
		b := &s.Branches[i]
		b.from, b.to, b.scale = s.node(e.From), s.node(e.To), e.Scale
		b.slotA, b.slotB = &b.from.ground, &b.to.ground
		if slots[i] != nil {
			b.slotA, b.slotB = slots[i], &s.spare
		}
		s.scale = max(s.scale, e.Scale)
	}
	return s
}

func (s *System) node(i int) *Node {
	if i == Ground {
		return &s.datum
	}
	return &s.Nodes[i]
}

// Effort says how well to solve.
type Effort struct {
	tolerance float64 // m
	passes    int     // of Newton's method
	rounds    int     // of the fallback
	// lenient accepts the fallback's last round. That conserves water, and errs only as if a pump on
	// the flat of its curve held a little more of it.
	lenient bool
}

// The efforts for a time step and for a steady state.
var (
	Transient = Effort{tolerance: 1e-7, passes: 50, rounds: 20, lenient: true}
	Steady    = Effort{tolerance: 1e-11, passes: 80, rounds: 3000}
)

// Solve starts from the margins and flows as they stand, and says whether it found a solution.
func (s *System) Solve(effort Effort) bool {
	return s.tryNewton(effort) || s.relax(effort)
}

// Worst finds the node to blame after a failed Solve: the one whose head ran furthest away, or else the
// one furthest from balance. It is Ground if all balance.
func (s *System) Worst() int {
	s.imbalance()
	if i := s.largest(farthest/1e3, func(n *Node) float64 { return n.Margin }); i != Ground {
		return i
	}
	return s.largest(1e-9*s.scale, func(n *Node) float64 { return n.rhs })
}

func (s *System) largest(above float64, of func(*Node) float64) int {
	found := Ground
	for i := range s.Nodes {
		if size := math.Abs(of(&s.Nodes[i])); !(size <= above) {
			found, above = i, size
		}
	}
	return found
}

// Excess is the head across the branch less what its law drops at its flow.
func (b *Branch) Excess() float64 {
	drop, _, _ := b.drop(b.Flow)
	return b.across() - drop
}

func (b *Branch) across() float64 { return b.from.Head() - b.to.Head() }

func (b *Branch) drop(q float64) (drop, slope, bend float64) {
	k := b.Forward
	if q < 0 {
		k = b.Backward
	}
	kq := k * math.Abs(q)
	drop, slope, bend = b.Offset+(b.Linear+kq)*q, b.Linear+2*kq, b.Forward+b.Backward
	if b.Curve != nil {
		d, s, c := b.Curve.Drop(q)
		return drop + d, slope + s, bend + c
	}
	return drop, slope, bend
}

func (b *Branch) clamp(q float64) float64 {
	if q < b.Least {
		return b.Least
	}
	if q > b.Most {
		return b.Most
	}
	return q
}

// linearise puts each node's own flows into the linear system, whose right-hand side is the net inflow.
func (s *System) linearise() {
	s.matrix.clear()
	for i := range s.Nodes {
		n := &s.Nodes[i]
		n.ground, n.rhs = n.Conductance, n.Supply-n.Conductance*n.Margin
		n.gasSlope, n.branchSlope = 0, 0
		if n.Gas > 0 {
			inverse := 1 / n.Margin
			n.gasSlope = n.Gas * inverse * inverse
			n.ground += n.gasSlope
			n.rhs += n.Gas * inverse
		}
		if n.Outlets != nil {
			n.outflow, n.outSlope = n.drain()
			n.ground += n.outSlope
			n.rhs -= n.outflow
		}
	}
	s.datum = Node{}
}

func (n *Node) drain() (flow, slope float64) {
	for _, outlet := range n.Outlets {
		q, s := outlet.Outflow(n.Margin)
		flow, slope = flow+q, slope+s
	}
	return flow, slope
}

// stamp adds a branch that carries q, and y more for each further metre across it.
func (b *Branch) stamp(q, y float64) {
	b.from.rhs -= q
	b.to.rhs += q
	b.from.branchSlope += y
	b.to.branchSlope += y
	*b.slotA += y
	*b.slotB += y
}

// imbalance leaves each node's net inflow, at the flows as they stand, in its rhs.
func (s *System) imbalance() {
	s.linearise()
	for i := range s.Branches {
		s.Branches[i].stamp(s.Branches[i].Flow, 0)
	}
}
