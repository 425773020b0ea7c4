//go:build !purego

package kernel

// Every arm64 processor that Go runs on has NEON.
func vectorKinds() []kind { return []kind{neon} }

func (kind) interior(p *Pipe, last int) {
	interiorNEON(p, last)
}

func (kind) varying(p *Pipe, last int, forward, backward, drag *float64) {
	varyingNEON(p, last, forward, backward, drag)
}

func (kind) least(a, b *float64, last int, start float64, lows, turns *[8]float64) {
	leastNEON(a, b, last, start, lows, turns)
}

func (kind) convolve(in, out, flow, drag, memory *float64, terms, lastTerm *Term, last int) {
	convolveNEON(in, out, flow, drag, memory, terms, lastTerm, last)
}

func (kind) straight(in, out, backward, forward *float64, line *Line, last int) (done int) {
	return straightNEON(in, out, backward, forward, line, last)
}

//go:noescape
func interiorNEON(p *Pipe, last int)

//go:noescape
func varyingNEON(p *Pipe, last int, forward, backward, drag *float64)

//go:noescape
func leastNEON(a, b *float64, last int, start float64, lows, turns *[8]float64)

//go:noescape
func convolveNEON(in, out, flow, drag, memory *float64, terms, lastTerm *Term, last int)

//go:noescape
func straightNEON(in, out, backward, forward *float64, line *Line, last int) (done int)
