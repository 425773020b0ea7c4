package main

// convolve covers whole vectors only. It walks through memory once, a vector for each term of each vector of nodes.
func convolve(m machine) string {
	r := &routine{m: m}
	in, out, flows, drags := r.row("in+0(FP)"), r.row("out+8(FP)"), r.row("flow+16(FP)"), r.row("drag+24(FP)")
	memory, lastTerm := r.row("memory+32(FP)"), r.row("lastTerm+48(FP)")
	half, floor := keep(r.immediate(0.5)), keep(r.immediate(tiny))
	r.text(m.begin("last+56(FP)")...)

	r.label("loop")
	flow := r.do(mul, r.do(add, r.load(in, here, 0), r.operand(out, here, 0)), half)
	change, drag := keep(r.do(sub, flow, r.operand(flows, here, 0))), keep(r.do(sub, half, half))
	r.store(flow, flows, here, 0)
	term := r.row("terms+40(FP)")

	r.label("term")
	fresh := r.do(plus, floor, change, r.broadcastFrom(term, 1))
	fresh = r.do(plus, fresh, r.broadcastFrom(term, 0), r.operand(memory, start, 0))
	r.store(fresh, memory, start, 0)
	r.set(drag, add, drag, fresh)
	r.text(m.skip(memory, m.lanes())...)
	r.text(m.skip(term, 2)...)
	r.text(m.jumpUnlessBeyond(term, lastTerm, "term")...)

	r.store(drag, drags, here, 0)
	r.text(m.lookAhead()...)
	r.text(m.repeat("loop")...)
	return r.assemble("convolve", "(in, out, flow, drag, memory *float64, terms, lastTerm *Term, last int)", 64)
}

// straight gives the index of the first vector that it left undone, or the length. Its last vector overlaps.
func straight(m machine) string {
	r := &routine{m: m}
	in, out, backward, forward := r.row("in+0(FP)"), r.row("out+8(FP)"), r.row("backward+16(FP)"), r.row("forward+24(FP)")
	line := r.row("line+32(FP)")
	least, most := keep(r.broadcastFrom(line, 0)), keep(r.broadcastFrom(line, 1))
	base, slope, unsigned := keep(r.broadcastFrom(line, 2)), keep(r.broadcastFrom(line, 3)), keep(r.bits(1<<63-1))
	r.text(m.begin("last+40(FP)")...)

	r.label("loop")
	up, down := r.do(abs, r.load(in, here, 0), unsigned), r.do(abs, r.load(out, here, 0), unsigned)
	r.jumpUnlessWithin(r.do(greater, up, down), most, r.do(lesser, up, down), least, "stop")
	r.store(r.do(plus, base, up, slope), backward, here, 0)
	r.store(r.do(plus, base, down, slope), forward, here, 0)
	r.text(m.lookAhead()...)
	r.text(m.repeat("loop")...)
	r.text(m.passLast()...)

	r.label("stop")
	r.text(m.give("done+48(FP)")...)
	return r.assemble("straight", "(in, out, backward, forward *float64, line *Line, last int) (done int)", 56)
}

// least covers whole vectors only. It leaves each lane's least difference below start in lows, and
// the number of the vector in which that first came in turns.
func least(m machine) string {
	r := &routine{m: m}
	a, b, lows, turns := r.row("a+0(FP)"), r.row("b+8(FP)"), r.row("lows+32(FP)"), r.row("turns+40(FP)")
	low, one := keep(r.broadcast("start+24(FP)")), r.number(1)
	turn, found := keep(r.broadcast("$0")), keep(r.broadcast("$0"))
	r.text(m.begin("last+16(FP)")...)
	r.label("loop")
	difference := r.do(sub, r.load(a, here, 0), r.load(b, here, 0))
	r.set(found, move, r.do(pick, difference, low, turn, found))
	r.set(low, lesser, difference, low)
	r.set(turn, add, turn, one)
	r.text(m.lookAhead()...)
	r.text(m.repeat("loop")...)
	r.store(low, lows, start, 0)
	r.store(found, turns, start, 0)
	return r.assemble("least", "(a, b *float64, last int, start float64, lows, turns *[8]float64)", 48)
}
