//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func vectorKinds() []kind {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return nil
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return []kind{avx512, avx2}
	}
	return []kind{avx2}
}

// In each of these, last is the index at which the last vector starts. The calls are direct, since
// one through a function value would move its arguments to the heap.

func (k kind) interior(p *Pipe, last int) {
	if k == avx512 {
		interiorAVX512(p, last)
	} else {
		interiorAVX2(p, last)
	}
}

func (k kind) varying(p *Pipe, last int, forward, backward, drag *float64) {
	if k == avx512 {
		varyingAVX512(p, last, forward, backward, drag)
	} else {
		varyingAVX2(p, last, forward, backward, drag)
	}
}

func (k kind) least(a, b *float64, last int, start float64, lows, turns *[8]float64) {
	if k == avx512 {
		leastAVX512(a, b, last, start, lows, turns)
	} else {
		leastAVX2(a, b, last, start, lows, turns)
	}
}

func (k kind) convolve(in, out, flow, drag, memory *float64, terms, lastTerm *Term, last int) {
	if k == avx512 {
		convolveAVX512(in, out, flow, drag, memory, terms, lastTerm, last)
	} else {
		convolveAVX2(in, out, flow, drag, memory, terms, lastTerm, last)
	}
}

func (k kind) straight(in, out, backward, forward *float64, line *Line, last int) (done int) {
	if k == avx512 {
		return straightAVX512(in, out, backward, forward, line, last)
	}
	return straightAVX2(in, out, backward, forward, line, last)
}

//go:noescape
func interiorAVX2(p *Pipe, last int)

//go:noescape
func varyingAVX2(p *Pipe, last int, forward, backward, drag *float64)

//go:noescape
func leastAVX2(a, b *float64, last int, start float64, lows, turns *[8]float64)

//go:noescape
func interiorAVX512(p *Pipe, last int)

//go:noescape
func varyingAVX512(p *Pipe, last int, forward, backward, drag *float64)

//go:noescape
func leastAVX512(a, b *float64, last int, start float64, lows, turns *[8]float64)

//go:noescape
func convolveAVX2(in, out, flow, drag, memory *float64, terms, lastTerm *Term, last int)

//go:noescape
func convolveAVX512(in, out, flow, drag, memory *float64, terms, lastTerm *Term, last int)

//go:noescape
func straightAVX2(in, out, backward, forward *float64, line *Line, last int) (done int)

//go:noescape
func straightAVX512(in, out, backward, forward *float64, line *Line, last int) (done int)
