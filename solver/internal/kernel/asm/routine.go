package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// operation is one vector instruction, or the few that stand for it. Its operands are a, b, c and d.
type operation int

const (
	move operation = iota
	add
	sub
	mul
	div
	sqrt
	abs     // a; b holds every bit but the sign, for machines that need it
	lesser  // b where a is NaN
	greater // b where a is NaN
	plus    // a + b·c, rounded once
	minus   // a − b·c, rounded once
	pick    // c where a < b, otherwise d
)

// cursor is one of the two general registers that hold an index into the rows.
type cursor int

const (
	here cursor = iota
	next
	start // no register: the index 0
)

// row is a general register that points to an array of float64.
type row int

// machine spells instructions in Go's assembly language. Vector operands are given as the names of
// registers or, on a machine with a constants frame, as addresses.
type machine interface {
	suffix() string
	lanes() int
	// registers lists those that a routine may use.
	registers() []string
	// slot is the place in the frame of the nth constant, or "" if constants stay in registers.
	slot(n int) string
	// scalesInPlace says whether plus and minus can overwrite b, as they always can a.
	scalesInPlace() bool

	// pointer loads a row from an argument, or from a field of the Pipe that is the first argument.
	pointer(r row, source string) []string
	// broadcast fills dst from an argument, a field of the Pipe or an immediate.
	broadcast(dst, source string) []string
	broadcastFrom(dst string, r row, shift int) []string
	// direct is an operand that reads a row, or "" if the machine has none.
	direct(r row, at cursor, shift int) string
	load(dst string, r row, at cursor, shift int) []string
	store(src string, r row, at cursor, shift int) []string
	compute(op operation, dst string, operands []string) []string
	// widen takes src into a row at the nodes of the vector here. It may overwrite scratch.
	widen(op operation, src string, r row, scratch string) []string
	// jumpUnlessWithin tests that a < b and c > d in every lane. It may overwrite scratch. d is not negative,
	// so a machine may set c to 0 where the first test fails, and go by the second.
	jumpUnlessWithin(operands []string, scratch, label string) []string
	jump(label string) []string

	// begin sets here to 0, and notes the index of the last vector from an argument.
	begin(last string) []string
	// lookAhead sets next one vector beyond here, but no further than the last.
	lookAhead() []string
	// repeat moves here to next and jumps to the label, unless here was the last.
	repeat(label string) []string
	// passLast moves here one vector beyond the last, and give stores here as a result.
	passLast() []string
	give(result string) []string
	// skip moves a row on by some numbers.
	skip(r row, count int) []string
	jumpUnlessBeyond(r, last row, label string) []string
	finish() []string
}

// value is a vector of float64.
type value struct {
	place string // its register, or its slot in the frame
	kept  bool   // it is first set before a loop and lives across its turns, so its register is never reused
}

type step struct {
	dst      *value
	operands []*value
	inPlace  bool // dst does best in the register of an operand that ends here
	aside    bool
	spell    func(dst string, operands []string) []string
}

// routine is one assembly function: straight code with forward jumps, inside loops.
type routine struct {
	m     machine
	steps []step
	rows  row
	slots int
	aside bool // the steps now being added are placed after the return, out of the usual path
}

func (r *routine) add(s step) {
	s.aside = r.aside
	r.steps = append(r.steps, s)
}

func (r *routine) text(lines ...string) {
	r.add(step{spell: func(string, []string) []string { return lines }})
}

func (r *routine) label(name string)   { r.text(name + ":") }
func (r *routine) comment(text string) { r.text("// " + text) }

func (r *routine) row(source string) row {
	r.rows++
	r.text(r.m.pointer(r.rows-1, source)...)
	return r.rows - 1
}

func (r *routine) define(spell func(dst string, operands []string) []string, operands ...*value) *value {
	dst := new(value)
	r.add(step{dst: dst, operands: operands, spell: spell})
	return dst
}

func (r *routine) broadcast(source string) *value {
	return r.define(func(dst string, _ []string) []string { return r.m.broadcast(dst, source) })
}

func (r *routine) broadcastFrom(from row, shift int) *value {
	return r.define(func(dst string, _ []string) []string { return r.m.broadcastFrom(dst, from, shift) })
}

func (r *routine) bits(pattern uint64) *value { return r.broadcast(fmt.Sprintf("$%#016x", pattern)) }

func (r *routine) immediate(x float64) *value {
	r.comment(fmt.Sprint(x))
	return r.bits(math.Float64bits(x))
}

func (r *routine) number(x float64) *value { return r.constant(r.immediate(x)) }

// constant keeps v for the whole routine: in the frame, on a machine that is short of registers.
func (r *routine) constant(v *value) *value {
	place := r.m.slot(r.slots)
	if place == "" {
		return keep(v)
	}
	r.slots++
	slot := &value{place: place, kept: true}
	r.set(slot, move, v)
	return slot
}

func keep(v *value) *value {
	v.kept = true
	return v
}

func (r *routine) do(op operation, operands ...*value) *value {
	dst := new(value)
	r.set(dst, op, operands...)
	return dst
}

// set is do for a value that is given in more than one place.
func (r *routine) set(dst *value, op operation, operands ...*value) {
	r.add(step{dst: dst, operands: operands, inPlace: op == plus || op == minus,
		spell: func(dst string, operands []string) []string { return r.m.compute(op, dst, operands) }})
}

func (r *routine) loadInto(dst *value, from row, at cursor, shift int) {
	r.add(step{dst: dst,
		spell: func(dst string, _ []string) []string { return r.m.load(dst, from, at, shift) }})
}

func (r *routine) load(from row, at cursor, shift int) *value {
	dst := new(value)
	r.loadInto(dst, from, at, shift)
	return dst
}

// operand is load for the last operand of the next operation, which some machines read straight from memory.
func (r *routine) operand(from row, at cursor, shift int) *value {
	if place := r.m.direct(from, at, shift); place != "" {
		return &value{place: place, kept: true}
	}
	return r.load(from, at, shift)
}

func (r *routine) store(v *value, to row, at cursor, shift int) {
	r.add(step{operands: []*value{v},
		spell: func(_ string, v []string) []string { return r.m.store(v[0], to, at, shift) }})
}

func (r *routine) jumpUnlessWithin(a, most, c, least *value, label string) {
	r.define(func(scratch string, v []string) []string { return r.m.jumpUnlessWithin(v, scratch, label) }, a, most, c, least)
}

// widen takes v into a row of the envelope, by lesser or greater.
func (r *routine) widen(op operation, v *value, envelope row) {
	r.define(func(scratch string, v []string) []string { return r.m.widen(op, v[0], envelope, scratch) }, v)
}

// allocate gives each value a register from its first step to its last.
func (r *routine) allocate() {
	lastUse := map[*value]int{}
	for i, s := range r.steps {
		for _, v := range append([]*value{s.dst}, s.operands...) {
			lastUse[v] = i
		}
	}
	free := r.m.registers()
	for i, s := range r.steps {
		ends := func(v *value) bool { return !v.kept && lastUse[v] == i }
		switch {
		case s.dst == nil || s.dst.place != "":
		case s.inPlace && ends(s.operands[0]):
			s.dst.place = s.operands[0].place
		case s.inPlace && ends(s.operands[1]) && r.m.scalesInPlace():
			s.dst.place = s.operands[1].place
		case len(free) == 0:
			panic(r.m.suffix() + " has too few registers")
		default:
			s.dst.place, free = free[0], free[1:]
		}
		for _, v := range s.operands {
			if ends(v) && (s.dst == nil || v.place != s.dst.place) && !slices.Contains(free, v.place) {
				free = slices.Insert(free, 0, v.place)
			}
		}
		if s.dst != nil && ends(s.dst) {
			free = slices.Insert(free, 0, s.dst.place)
		}
	}
}

func (r *routine) assemble(name, signature string, argumentBytes int) string {
	r.text(r.m.finish()...)
	r.allocate()
	name += r.m.suffix()
	parts := map[bool]string{}
	for _, s := range r.steps {
		dst, operands := "", []string{}
		if s.dst != nil {
			dst = s.dst.place
		}
		for _, v := range s.operands {
			operands = append(operands, v.place)
		}
		for _, line := range s.spell(dst, operands) {
			indent := "\t"
			if strings.HasSuffix(line, ":") {
				indent = "\n"
			}
			parts[s.aside] += indent + line + "\n"
		}
	}
	return fmt.Sprintf("// func %s%s\nTEXT ·%s(SB), NOSPLIT, $%d-%d\n%s%s",
		name, signature, name, r.slots*r.m.lanes()*8, argumentBytes, parts[false], parts[true])
}

// line spells one instruction.
func line(mnemonic string, operands ...string) string {
	return mnemonic + " " + strings.Join(operands, ", ")
}

// numbered lists prefix0, prefix1 and so on.
func numbered(prefix string, count int) (names []string) {
	for i := range count {
		names = append(names, fmt.Sprint(prefix, i))
	}
	return names
}

// isField says whether a source is a field of the Pipe, by its name in go_asm.h.
func isField(source string) bool { return strings.HasPrefix(source, "Pipe_") }
