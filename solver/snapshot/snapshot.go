// Package snapshot finds the steady state of a distribution network whose valves regulate: they
// hold a pressure or a flow. The transient solver knows valves only by their opening, so an import
// asks this package what each opening must be.
//
// [Solve] alternates two steps until neither changes anything. With every link's status fixed, Newton's
// method balances the heads and flows. Then each one-way or regulating link whose status contradicts
// them takes another.
package snapshot

import (
	"errors"
	"math"
)

// Node is a junction or, with Fixed, a known head.
type Node struct {
	Fixed  bool
	Head   float64 // m; for a junction, the first guess
	Demand float64 // m³/s
}

// Control is what a link regulates.
type Control int

// The controls. A link that holds a head passes no reverse flow.
const (
	None           Control = iota
	DownstreamHead         // no higher than Setting
	UpstreamHead           // no lower than Setting
	Flow                   // no more than Setting
)

// Link joins two nodes, by their indices. Flow from From to To is positive.
type Link struct {
	From, To             int
	Loss                 Loss    // when it is open
	Guess                float64 // a plausible flow, above zero
	NoForward, NoReverse bool    // with both, the link is closed
	Control              Control
	Setting              float64
}

// Status is what a link is doing.
type Status byte

// The statuses.
const (
	Open       Status = iota
	Shut              // passing nothing
	Regulating        // holding its setting
	Overruled         // open although that breaks its setting, since a demand has no other supply
)

// Solution is indexed like the nodes and links.
type Solution struct {
	Heads, Flows []float64
	Statuses     []Status
	// Isolated marks the junctions that shut links part from every known head. Their demands are
	// not met, and they stand at the mean of the heads beyond those links.
	Isolated []bool
}

// ErrNoBalance says that the heads or the statuses did not settle.
var ErrNoBalance = errors.New("the network has no steady state")

// balance is a solution in the making.
type balance struct {
	Solution
	nodes   []Node
	links   []Link
	demands []float64
	at      [][]int // the links at each node
	holder  []int   // the link that holds each node's head, or −1

	conductance []float64 // of each link's tangent, in m³/s per m
	matrix      *matrix
}

// Solve needs every junction to be joined, by links open or shut, to a known head.
func Solve(nodes []Node, links []Link) (Solution, error) {
	b := newBalance(nodes, links)
	seen := map[string]bool{}
	cycles := 0
	for range 200 + 20*b.switchable() {
		b.survey()
		converged := b.newton()
		// Changing every wrong status at once is quick, but can go round in a circle. One at a time breaks it.
		if key := string(b.statusBytes()); seen[key] {
			cycles++
		} else {
			seen[key] = true
		}
		if !b.review(cycles) && !b.relieve() {
			if !converged {
				break
			}
			return b.Solution, nil
		}
	}
	return Solution{}, ErrNoBalance
}

func newBalance(nodes []Node, links []Link) *balance {
	n := len(nodes)
	b := &balance{
		Solution: Solution{make([]float64, n), make([]float64, len(links)), make([]Status, len(links)), make([]bool, n)},
		nodes:    nodes, links: links, demands: make([]float64, n), at: make([][]int, n), holder: make([]int, n),
		conductance: make([]float64, len(links)),
	}
	for i, node := range nodes {
		b.Heads[i], b.demands[i] = node.Head, node.Demand
	}
	pairs := make([][2]int, 0, len(links))
	for k, l := range links {
		b.at[l.From], b.at[l.To] = append(b.at[l.From], k), append(b.at[l.To], k)
		b.Flows[k] = l.Guess
		if l.NoForward && l.NoReverse {
			b.Statuses[k] = Shut
		}
		if !nodes[l.From].Fixed && !nodes[l.To].Fixed {
			pairs = append(pairs, [2]int{l.From, l.To})
		}
	}
	b.matrix = newMatrix(n, pairs)
	return b
}

func (b *balance) switchable() int {
	count := 0
	for _, l := range b.links {
		if l.Control != None || l.NoForward != l.NoReverse {
			count++
		}
	}
	return min(count, 50)
}

func (b *balance) statusBytes() []byte {
	bytes := make([]byte, len(b.Statuses))
	for k, status := range b.Statuses {
		bytes[k] = byte(status)
	}
	return bytes
}

func (b *balance) conducts(k int) bool { return b.Statuses[k] == Open || b.Statuses[k] == Overruled }

// ends gives the node whose head a link holds, and its other end.
func (l Link) ends() (held, free int) {
	if l.Control == DownstreamHead {
		return l.To, l.From
	}
	return l.From, l.To
}

func (l Link) holdsHead() bool { return l.Control == DownstreamHead || l.Control == UpstreamHead }

func (l Link) other(node int) int { return l.From + l.To - node }

// known says whether a node's head is given or held.
func (b *balance) known(node int) bool { return b.nodes[node].Fixed || b.holder[node] >= 0 }

// flood marks the nodes that start accepts, and all that can be reached from them by steps that pass accepts.
func (b *balance) flood(start func(node int) bool, pass func(link, to int) bool) []bool {
	reached := make([]bool, len(b.nodes))
	var queue []int
	for i := range b.nodes {
		if reached[i] = start(i); reached[i] {
			queue = append(queue, i)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, k := range b.at[queue[0]] {
			if next := b.links[k].other(queue[0]); !reached[next] && pass(k, next) {
				reached[next], queue = true, append(queue, next)
			}
		}
	}
	return reached
}

// survey finds what the statuses imply: which heads are held, and which junctions are isolated.
func (b *balance) survey() {
	for i := range b.holder {
		b.holder[i] = -1
	}
	for k, l := range b.links {
		if held, _ := l.ends(); l.holdsHead() && b.Statuses[k] == Regulating {
			b.holder[held] = k
		}
	}
	for i, reached := range b.flood(b.known, func(k, _ int) bool { return b.conducts(k) }) {
		b.Isolated[i] = !reached
	}
}

// starved says whether a junction's head has run away, because it is isolated with flows that do not add up.
func (b *balance) starved(node int) bool {
	const beyondAnyHead = 2e4
	return b.Isolated[node] && math.Abs(b.Heads[node]) > beyondAnyHead
}
