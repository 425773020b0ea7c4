package kernel

import "math"

// The fast kernels make one division a node, where the twin makes three and takes a root.
//
// Let g and v be the old and new gas volumes and c the gas content, each over Span, and let
//
//	sum = bp + bm    product = bp·bm    drive = cp − cm + g·bm    excess = (cp − Vapour)·sum − bp·drive
//
// so that excess/sum is the vapour margin that the node would have if its gas vanished. Then
//
//	In = (drive − v·bm)/sum    Out = In + v − g    product·v² + excess·v − c·sum = 0
//
// With e = c·sum·product/excess², the root is v = (c·sum/excess)·(1 − e + 2e² − 5e³ + 14e⁴ − …).
// Where excess/sum exceeds farMargin + farSlope·c·sum, e is below 1/(16·farMargin·farSlope) = 2⁻¹³,
// and the first four terms give v to 3 parts in 10¹⁵. The test is made with farSum·B in place of
// sum, which all but the coarsest grids stay below. In a steel main it passes from a margin of 17 m.
const (
	farSum    = 2.25
	farMargin = 8 // m
	farSlope  = 64

	// tiny keeps a divisor from 0. It also keeps a fading memory from the subnormal numbers, on
	// which many processors are a hundred times slower.
	tiny = 1e-100
)

// plainSweep is Varying or, where drag is nil, Interior.
func plainSweep(p *Pipe, forward, backward, drag []float64) {
	head := p.Head
	n := len(head)
	in, out, gas, vapour, low, high := p.In[:n], p.Out[:n], p.Gas[:n], p.Vapour[:n], p.Low[:n], p.High[:n]
	perSpan := 1 / p.Span
	content := p.Content * perSpan
	mostSum := farSum * p.B
	leastExcess := (farMargin + farSlope*content*mostSum) * mostSum
	lastHead, lastOut := head[0], out[0]
	for i := 1; i < n-1; i++ {
		cp, cm := lastHead+p.B*lastOut, head[i+1]-p.B*in[i+1]
		var bp, bm float64
		if drag == nil {
			bp, bm = p.B+p.R*math.Abs(lastOut), p.B+p.R*math.Abs(in[i+1])
		} else {
			cp, bp = cp-drag[i-1], p.B+forward[i-1]
			cm, bm = cm+drag[i+1], p.B+backward[i+1]
		}
		lastHead, lastOut = head[i], out[i]

		g, sum, product := gas[i]*perSpan, bp+bm, bp*bm
		drive := cp - cm + g*bm
		excess, cs := (cp-vapour[i])*sum-bp*drive, content*sum
		var h, v float64
		if sum < mostSum && leastExcess < excess {
			both := 1 / (sum * excess)
			perExcess := sum * both
			first := cs * perExcess
			e := product * perExcess * first
			v = first * (1 - e*(1-e*(2-5*e)))
			flow := (drive - v*bm) * (excess * both)
			h, in[i], out[i] = cp-bp*flow, flow, flow+(v-g)
		} else {
			// The head comes from the margin here, so that rounding cannot take it below vapour.
			middle := math.Abs(excess) / 2
			larger := middle + math.Sqrt(middle*middle+cs*product)
			all := 1 / (sum * product * (larger + tiny))
			perLarger, perBoth := sum*product*all, (larger+tiny)*all
			perProduct := sum * perBoth
			if excess < tiny {
				h, v = vapour[i]+content*product*perLarger, larger*perProduct
			} else {
				h, v = vapour[i]+larger*product*perBoth, cs*perLarger
			}
			in[i], out[i] = (cp-h)*bm*perProduct, (h-cm)*bp*perProduct
		}
		head[i], gas[i] = h, v*p.Span
		if h < low[i] {
			low[i] = h
		}
		if h > high[i] {
			high[i] = h
		}
	}
}
