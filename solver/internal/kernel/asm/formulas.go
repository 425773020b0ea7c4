package main

// The constants of plain.go, which derives these formulas and names their terms.
const (
	farSum    = 2.25
	farMargin = 8
	farSlope  = 64
	tiny      = 1e-100
)

// arrival is what reaches a vector of nodes: two characteristics, and the old gas volume over Span.
type arrival struct{ cp, bp, cm, bm, g *value }

// sweep is a routine over a Pipe. The vector at a cursor holds the nodes from one beyond it.
type sweep struct {
	*routine
	head, in, out, gas, vapour, low, high    row
	b, span, one, perSpan, content, unsigned *value
}

func newSweep(m machine) *sweep {
	r := &routine{m: m}
	s := &sweep{
		routine: r,
		head:    r.row("Pipe_Head"), in: r.row("Pipe_In"), out: r.row("Pipe_Out"), gas: r.row("Pipe_Gas"),
		vapour: r.row("Pipe_Vapour"), low: r.row("Pipe_Low"), high: r.row("Pipe_High"),
		b: r.constant(r.broadcast("Pipe_B")), span: r.constant(r.broadcast("Pipe_Span")),
		one: r.number(1), unsigned: r.constant(r.bits(1<<63 - 1)),
	}
	s.perSpan = r.constant(r.do(div, s.one, s.span))
	s.content = r.constant(r.do(mul, r.broadcast("Pipe_Content"), s.perSpan))
	return s
}

func interior(m machine) string {
	s := newSweep(m)
	friction := s.constant(s.broadcast("Pipe_R"))
	leave := func(c, b *value, sign operation, flows row, at cursor, shift int) {
		flow, size := s.load(flows, at, shift), new(value)
		if m.scalesInPlace() {
			size = b
		}
		s.loadInto(c, s.head, at, shift)
		s.set(c, sign, c, flow, s.b)
		s.set(size, abs, flow, s.unsigned)
		s.set(b, plus, s.b, size, friction)
	}
	s.loop(func(a arrival, at cursor) {
		leave(a.cp, a.bp, plus, s.out, at, 0)
		leave(a.cm, a.bm, minus, s.in, at, 2)
	})
	return s.assemble("interior", "(p *Pipe, last int)", 16)
}

func varying(m machine) string {
	s := newSweep(m)
	forward, backward, drag := s.row("forward+16(FP)"), s.row("backward+24(FP)"), s.row("drag+32(FP)")
	s.loop(func(a arrival, at cursor) {
		s.set(a.cp, sub, s.do(plus, s.load(s.head, at, 0), s.load(s.out, at, 0), s.b), s.operand(drag, at, 0))
		s.set(a.bp, add, s.b, s.operand(forward, at, 0))
		s.set(a.cm, add, s.do(minus, s.load(s.head, at, 2), s.load(s.in, at, 2), s.b), s.operand(drag, at, 2))
		s.set(a.bm, add, s.b, s.operand(backward, at, 2))
	})
	return s.assemble("varying", "(p *Pipe, last int, forward, backward, drag *float64)", 40)
}

// loop advances every node. It reads all that the next vector needs before it stores this one. That
// lets it work in place, and lets the last vector overlap the one before, so that no node is left over.
func (s *sweep) loop(characteristics func(arrival, cursor)) {
	mostSum := s.constant(s.do(mul, s.immediate(farSum), s.b))
	margin := s.do(plus, s.immediate(farMargin), s.do(mul, s.immediate(farSlope), s.content), mostSum)
	leastExcess := s.constant(s.do(mul, margin, mostSum))
	two, five, half, least := s.number(2), s.number(5), s.number(0.5), s.number(tiny)
	s.text(s.m.begin("last+8(FP)")...)
	a := arrival{keep(new(value)), keep(new(value)), keep(new(value)), keep(new(value)), keep(new(value))}
	arrive := func(at cursor) {
		characteristics(a, at)
		s.set(a.g, mul, s.perSpan, s.operand(s.gas, at, 1))
	}
	arrive(here)

	s.label("loop")
	head, in, out, v := new(value), new(value), new(value), new(value)
	sum := s.do(add, a.bp, a.bm)
	drive := s.do(plus, s.do(sub, a.cp, a.cm), a.g, a.bm)
	excess := s.do(minus, s.do(mul, s.do(sub, a.cp, s.operand(s.vapour, here, 1)), sum), a.bp, drive)
	cs := s.do(mul, sum, s.content)
	product := s.do(mul, a.bp, a.bm)
	s.jumpUnlessWithin(sum, mostSum, excess, leastExcess, "near")

	s.comment("Far from vapour: a series stands for the root.")
	both := s.do(div, s.one, s.do(mul, sum, excess))
	perExcess := s.do(mul, sum, both)
	first := s.do(mul, cs, perExcess)
	e := s.do(mul, s.do(mul, product, perExcess), first)
	factor := s.do(minus, s.one, s.do(minus, s.one, s.do(minus, two, e, five), e), e)
	s.set(v, mul, first, factor)
	s.set(in, mul, s.do(minus, drive, v, a.bm), s.do(mul, excess, both))
	s.set(out, add, in, s.do(sub, v, a.g))
	s.set(head, minus, a.cp, a.bp, in)

	s.aside = true
	s.label("near")
	s.comment("Near vapour: the root itself.")
	larger, guarded, sumProduct := in, out, head // borrowed until the results are known, or AVX2 runs out of registers
	middle := s.do(mul, s.do(abs, excess, s.unsigned), half)
	s.set(larger, add, middle, s.do(sqrt, s.do(plus, s.do(mul, cs, product), middle, middle)))
	s.set(guarded, add, larger, least)
	s.set(sumProduct, mul, sum, product)
	all := s.do(div, s.one, s.do(mul, sumProduct, guarded))
	perLarger, perBoth := sumProduct, guarded
	s.set(perLarger, mul, sumProduct, all)
	s.set(perBoth, mul, guarded, all)
	perProduct := s.do(mul, sum, perBoth)
	s.set(v, pick, excess, least, s.do(mul, larger, perProduct), s.do(mul, cs, perLarger))
	above := s.do(mul, product, s.do(pick, excess, least, s.do(mul, perLarger, s.content), s.do(mul, larger, perBoth)))
	s.set(head, add, above, s.operand(s.vapour, here, 1))
	s.set(in, mul, s.do(sub, a.cp, head), s.do(mul, a.bm, perProduct))
	s.set(out, mul, s.do(sub, head, a.cm), s.do(mul, a.bp, perProduct))
	s.text(s.m.jump("solved")...)
	s.aside = false

	s.label("solved")
	s.text(s.m.lookAhead()...)
	arrive(next)
	s.store(head, s.head, here, 1)
	s.store(in, s.in, here, 1)
	s.store(out, s.out, here, 1)
	s.store(s.do(mul, v, s.span), s.gas, here, 1)
	s.widen(lesser, head, s.low)
	s.widen(greater, head, s.high)
	s.text(s.m.repeat("loop")...)
}
