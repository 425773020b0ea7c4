package cluster

import (
	"container/heap"
	"maps"
	"slices"
)

// matrix is the linear system of a network of conductances: each node has one to ground, and one to
// each neighbour. Eliminating a node leaves such a network again. No step subtracts, so pivots keep
// their precision when a wide-open valve sits beside a bubble of gas.
type matrix struct {
	weights []float64 // between nodes
	rows    []row     // in the order of elimination
}

// row is a node with the neighbours that it has when its turn comes.
type row struct {
	node       *Node
	neighbours []neighbour
	fills      []int32 // the weight between each pair of neighbours
}

type neighbour struct {
	node   *Node
	weight int32
}

// analyse orders the nodes by least degree, which keeps a pipe network sparse. It gives the weight of
// each branch that joins two nodes, and nil for the others.
func (m *matrix) analyse(nodes []Node, ends []Ends) []*float64 {
	adjacent := make([]map[int]int32, len(nodes))
	for i := range adjacent {
		adjacent[i] = map[int]int32{}
	}
	var count int32
	join := func(a, b int) int32 {
		weight, ok := adjacent[a][b]
		if !ok {
			weight = count
			count++
			adjacent[a][b], adjacent[b][a] = weight, weight
		}
		return weight
	}
	weightOf := make([]int32, len(ends))
	for i, e := range ends {
		weightOf[i] = -1
		if e.From != Ground && e.To != Ground {
			weightOf[i] = join(e.From, e.To)
		}
	}

	queue := make(byDegree, len(nodes))
	for i := range queue {
		queue[i] = [2]int{len(adjacent[i]), i}
	}
	heap.Init(&queue)
	for len(queue) > 0 {
		next := heap.Pop(&queue).([2]int)
		i := next[1]
		if adjacent[i] == nil || next[0] != len(adjacent[i]) {
			continue // outdated
		}
		r := row{node: &nodes[i]}
		others := slices.Sorted(maps.Keys(adjacent[i]))
		for k, a := range others {
			r.neighbours = append(r.neighbours, neighbour{&nodes[a], adjacent[i][a]})
			for _, b := range others[:k] {
				r.fills = append(r.fills, join(a, b))
			}
		}
		for _, a := range others {
			delete(adjacent[a], i)
			heap.Push(&queue, [2]int{len(adjacent[a]), a})
		}
		adjacent[i] = nil
		m.rows = append(m.rows, r)
	}

	m.weights = make([]float64, count)
	slots := make([]*float64, len(ends))
	for i, weight := range weightOf {
		if weight >= 0 {
			slots[i] = &m.weights[weight]
		}
	}
	return slots
}

func (m *matrix) clear() { clear(m.weights) }

// solve finds each node's change from the grounds, weights and right-hand sides, which it uses up.
// A trace of conductance to ground makes a node that nothing holds keep its head.
func (m *matrix) solve() {
	for i := range m.rows {
		r := &m.rows[i]
		n := r.node
		n.anchoring = 1e-14*n.branchSlope + 1e-18
		ground := n.ground + n.anchoring
		total := ground
		for _, a := range r.neighbours {
			total += m.weights[a.weight]
		}
		n.pivot = 1 / total
		fills := r.fills
		for k, a := range r.neighbours {
			share := m.weights[a.weight] * n.pivot
			a.node.ground += share * ground
			a.node.rhs += share * n.rhs
			for j, b := range r.neighbours[:k] {
				m.weights[fills[j]] += share * m.weights[b.weight]
			}
			fills = fills[k:]
		}
	}
	for i := len(m.rows) - 1; i >= 0; i-- {
		r := &m.rows[i]
		sum := r.node.rhs
		for _, a := range r.neighbours {
			sum += m.weights[a.weight] * a.node.change
		}
		r.node.change = sum * r.node.pivot
	}
}

// byDegree is a heap of [degree, node].
type byDegree [][2]int

func (h byDegree) Len() int           { return len(h) }
func (h byDegree) Less(i, j int) bool { return slices.Compare(h[i][:], h[j][:]) < 0 }
func (h byDegree) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *byDegree) Push(x any)        { *h = append(*h, x.([2]int)) }

func (h *byDegree) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
