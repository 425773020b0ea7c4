package snapshot

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	// seepage ties an isolated junction to the heads beyond its shut links, in m³/s per m. It draws nothing
	// from them. A demand there sends the head far enough to open any link that could meet it.
	seepage = 1e-9
	// A link's slope, in m per m³/s, is kept above these in the matrix, which only slows the last digits.
	leastSlope, leastIsolatedSlope = 1e-6, 1e-2

	headTolerance = 1e-7 // m
	flowTolerance = 1e-9 // m³/s
)

// newton balances the network with its statuses fixed, and says whether it converged.
func (b *balance) newton() bool {
	const plainIterations, mostIterations = 25, 150
	b.impose()
	for iteration := range mostIterations {
		flows, excess, settled := b.linearise()
		if settled && iteration > 0 {
			return true
		}
		change, held := b.correct(excess)
		for i := range b.Heads {
			b.Heads[i] += change[i]
		}
		for k, l := range b.links {
			next := flows[k] + b.conductance[k]*(change[l.From]-change[l.To]) + held[k]
			// Newton's method can hop for ever over a corner of a curve. Short steps that stop at zero flow cannot.
			if iteration >= plainIterations && b.conducts(k) && iteration%3 != 0 {
				if next = (next + b.Flows[k]) / 2; next*b.Flows[k] < 0 {
					next = 0
				}
			}
			b.Flows[k] = next
		}
	}
	return false
}

// impose sets the heads and flows that the statuses dictate, and forgets any that have run away.
func (b *balance) impose() {
	for i, node := range b.nodes {
		if !(math.Abs(b.Heads[i]) < 2e4) {
			b.Heads[i] = node.Head
		}
	}
	for k, l := range b.links {
		if !(math.Abs(b.Flows[k]) < 1e4*l.Guess) {
			b.Flows[k] = l.Guess
		}
		switch held, _ := l.ends(); {
		case b.Statuses[k] == Shut:
			b.Flows[k] = 0
		case b.Statuses[k] != Regulating:
		case l.holdsHead():
			b.Heads[held] = l.Setting
		default:
			b.Flows[k] = l.Setting
		}
	}
}

// linearise fills the conductances and the matrix. It gives the flow that each link's tangent passes at the present
// heads, and what those flows leave over at each node. settled says that the present values are a solution.
func (b *balance) linearise() (flows, excess []float64, settled bool) {
	flows, excess = make([]float64, len(b.links)), make([]float64, len(b.nodes))
	imbalance := make([]float64, len(b.nodes))
	settled = true
	b.matrix.clear()
	for k, l := range b.links {
		drop := b.Heads[l.From] - b.Heads[l.To]
		flows[k], b.conductance[k] = b.Flows[k], 0
		if b.conducts(k) {
			loss, slope := l.Loss(b.Flows[k])
			if slope = max(slope, leastSlope); b.Isolated[l.From] {
				slope = max(slope, leastIsolatedSlope)
			}
			b.conductance[k] = 1 / slope
			flows[k] += (drop - loss) / slope
			settled = settled && (math.Abs(drop-loss) < headTolerance+1e-12*math.Abs(b.Heads[l.From]))
		}
		var coupling [2]float64
		for end, node := range [2]int{l.From, l.To} {
			into, seeping := float64(2*end-1), 0.0
			if coupling[end] = b.conductance[k]; !b.conducts(k) && b.Isolated[node] {
				coupling[end], seeping = seepage, seepage*drop
			}
			excess[node] += into * (flows[k] + seeping)
			imbalance[node] += into * (b.Flows[k] + seeping)
			b.matrix.addDiagonal(node, coupling[end])
		}
		if !b.known(l.From) && !b.known(l.To) {
			b.matrix.add(l.From, l.To, -min(coupling[0], coupling[1]))
		}
	}
	for i, node := range b.nodes {
		excess[i] -= b.demands[i]
		settled = settled && (node.Fixed || math.Abs(imbalance[i]-b.demands[i]) < flowTolerance)
		if b.known(i) {
			b.matrix.addDiagonal(i, 1)
		}
	}
	return flows, excess, settled
}

// correct solves for the changes in the heads, and in the flows of the links that hold a head. Each such link
// trades one unknown for another: its flow must balance the held node. Those few equations are solved densely,
// from the response of the heads to each flow, which keeps the large matrix symmetric.
func (b *balance) correct(excess []float64) (heads, flows []float64) {
	b.matrix.factor()
	flows = make([]float64, len(b.links))
	var held []int
	for i, k := range b.holder {
		if k >= 0 {
			held = append(held, i)
		}
	}
	if len(held) == 0 {
		return b.respond(excess), flows
	}
	response := mat.NewDense(len(held), len(held), nil)
	for column, node := range held {
		l := b.links[b.holder[node]]
		unit := make([]float64, len(b.nodes))
		unit[l.From], unit[l.To] = -1, 1
		response.SetCol(column, b.leftAt(held, unit))
	}
	var surplus mat.VecDense
	// A poor condition number is reported as an error along with the answer, which the next iteration judges.
	_ = surplus.SolveVec(response, mat.NewVecDense(len(held), b.leftAt(held, excess)))
	for row, node := range held {
		k := b.holder[node]
		flows[k] = -surplus.AtVec(row)
		excess[b.links[k].From] -= flows[k]
		excess[b.links[k].To] += flows[k]
	}
	return b.respond(excess), flows
}

// respond gives the change of each head that carries the inflows away.
func (b *balance) respond(inflows []float64) []float64 {
	change := make([]float64, len(inflows))
	for i, inflow := range inflows {
		if !b.known(i) {
			change[i] = inflow
		}
	}
	b.matrix.solve(change)
	return change
}

// leftAt gives how much of some inflows ends up at each of the held nodes.
func (b *balance) leftAt(held []int, inflows []float64) []float64 {
	change := b.respond(inflows)
	left := make([]float64, len(held))
	for row, node := range held {
		left[row] = inflows[node]
		for _, k := range b.at[node] {
			left[row] += b.conductance[k] * change[b.links[k].other(node)]
		}
	}
	return left
}
