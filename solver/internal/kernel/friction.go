package kernel

import "math"

// Term is one exponential of the unsteady-friction convolution: each step, its head loss over one
// reach is multiplied by Decay, and gains Weight times the change of flow.
type Term struct{ Decay, Weight float64 }

// Convolve advances every term at every node, and sets drag to their sum. flow holds the mean of in
// and out from one call to the next. memory holds a number for each term at each node, in an order
// of the kernel's own: start it at zero, and only ever copy it whole. terms is not empty.
func Convolve(in, out, flow, drag, memory []float64, terms []Term) {
	n := len(in) - 1
	_, _, _, _ = out[n], flow[n], drag[n], memory[len(in)*len(terms)-1]
	done := 0
	switch k := chosen.fitting(len(in)); k {
	case twin:
		twinConvolve(in, out, flow, drag, memory, terms)
		return
	case plain:
	default:
		done = len(in) &^ (k.lanes() - 1)
		k.convolve(&in[0], &out[0], &flow[0], &drag[0], &memory[0], &terms[0], &terms[len(terms)-1], done-k.lanes())
	}
	for i := done; i <= n; i++ {
		mean := (in[i] + out[i]) / 2
		change, sum, held := mean-flow[i], 0.0, memory[i*len(terms):][:len(terms)]
		for k, term := range terms {
			held[k] = tiny + term.Weight*change + term.Decay*held[k]
			sum += held[k]
		}
		flow[i], drag[i] = mean, sum
	}
}

// Line is one straight piece of a table of resistance: Base + Slope·|Q|, for |Q| between Least and
// Most. Least is not negative.
type Line struct{ Least, Most, Base, Slope float64 }

// Straight sets backward from in and forward from out, from the first node on, while both flows stay
// on the line, and gives the number of nodes done. It may stop up to Widest − 1 nodes early.
// Neighbouring nodes nearly always share a piece, so that this spares most of the look-ups.
func Straight(in, out, backward, forward []float64, line *Line) (done int) {
	out, backward, forward = out[:len(in)], backward[:len(in)], forward[:len(in)]
	if k := chosen.fitting(len(in)); k != twin && k != plain {
		return k.straight(&in[0], &out[0], &backward[0], &forward[0], line, len(in)-k.lanes())
	}
	for i := range in {
		up, down := math.Abs(in[i]), math.Abs(out[i])
		if !(line.Least < up && up < line.Most && line.Least < down && down < line.Most) {
			return i
		}
		backward[i], forward[i] = line.Base+line.Slope*up, line.Base+line.Slope*down
	}
	return len(in)
}

// Widest is the most nodes that any kernel takes at once. Rows are fastest where their node 1 lies
// at a multiple of this many numbers in memory.
const Widest = int(avx512)
