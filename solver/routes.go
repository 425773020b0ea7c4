package solver

import (
	"cmp"
	"slices"
)

// routes is the network as a graph, for finding paths along it.
type routes struct {
	edges [][]edge // by node
	fixed int      // no path goes on through a node below this
}

type edge struct {
	to   int
	pipe *pipe // nil for a device, which has no length
}

// routes follows the pipes, and the other devices that pass.
func (m *Model) routes(passes func(device) bool) routes {
	r := routes{make([][]edge, len(m.nodes)), m.fixedNodes()}
	for _, d := range m.steady.everyDevice() {
		p, _ := d.(*pipe)
		if l := d.base(); l.to != outside && (p != nil || passes(d)) {
			r.edges[l.from] = append(r.edges[l.from], edge{l.to, p})
			r.edges[l.to] = append(r.edges[l.to], edge{l.from, p})
		}
	}
	return r
}

// arrival is a node as a search reached it: from the arrival at index previous, along via.
type arrival struct {
	node     int
	distance float64
	previous int
	via      *pipe
}

// from lists the nodes that can be reached, nearest first, by Dijkstra's method.
func (r routes) from(start int, length func(*pipe) float64) []arrival {
	var reached []arrival
	done := map[int]bool{}
	farthestFirst := func(a, b arrival) int { return cmp.Compare(b.distance, a.distance) }
	for queue := []arrival{{node: start}}; len(queue) > 0; {
		here := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		if done[here.node] {
			continue
		}
		done[here.node], reached = true, append(reached, here)
		if here.node < r.fixed && here.node != start {
			continue
		}
		for _, e := range r.edges[here.node] {
			next := arrival{e.to, here.distance, len(reached) - 1, e.pipe}
			if e.pipe != nil {
				next.distance += length(e.pipe)
			}
			at, _ := slices.BinarySearchFunc(queue, next, farthestFirst)
			queue = slices.Insert(queue, at, next)
		}
	}
	return reached
}

// pathTo lists the pipes from a search's start to its arrival number k.
func pathTo(reached []arrival, k int) []*pipe {
	var path []*pipe
	for ; k > 0; k = reached[k].previous {
		if reached[k].via != nil {
			path = append(path, reached[k].via)
		}
	}
	slices.Reverse(path)
	return path
}
