package main

import (
	"fmt"
	"strings"
)

// amd64 is AVX2 with FMA or, if wide, AVX-512 F and DQ. AX is scratch, BX is here, CX is next and DX the last index.
type amd64 struct{ wide bool }

var (
	amd64Rows    = []string{"SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15"}
	amd64Cursors = map[cursor]string{here: "BX", next: "CX"}
	amd64Names   = map[operation]string{
		add: "VADDPD", sub: "VSUBPD", mul: "VMULPD", div: "VDIVPD", abs: "VANDPD", lesser: "VMINPD", greater: "VMAXPD",
		plus: "VFMADD", minus: "VFNMADD",
	}
)

// The predicates LT_OQ and GT_OQ, which are false for NaN.
const lessThan, greaterThan = "$0x11", "$0x1e"

func (m amd64) suffix() string {
	if m.wide {
		return "AVX512"
	}
	return "AVX2"
}

func (m amd64) lanes() int {
	if m.wide {
		return 8
	}
	return 4
}

func (m amd64) registers() []string {
	if m.wide {
		return numbered("Z", 32)
	}
	return numbered("Y", 16)
}

func (m amd64) slot(n int) string {
	if m.wide {
		return ""
	}
	return fmt.Sprintf("%d(SP)", 32*n)
}

// Under AVX2, a and c may both be in the frame, and no instruction reads two addresses.
func (m amd64) scalesInPlace() bool { return m.wide }

func inMemory(operand string) bool { return strings.HasSuffix(operand, ")") }

// fetch reads a source with the given instruction.
func (amd64) fetch(mnemonic, source, dst string) []string {
	if isField(source) {
		return []string{"MOVQ p+0(FP), AX", line(mnemonic, source+"(AX)", dst)}
	}
	return []string{line(mnemonic, source, dst)}
}

func (m amd64) pointer(r row, source string) []string { return m.fetch("MOVQ", source, amd64Rows[r]) }

func (m amd64) broadcast(dst, source string) []string {
	switch low := "X" + dst[1:]; {
	case source[0] != '$':
		return m.fetch("VBROADCASTSD", source, dst)
	case m.wide:
		return []string{line("MOVQ", source, "AX"), line("VPBROADCASTQ", "AX", dst)}
	default:
		return []string{line("MOVQ", source, "AX"), line("VMOVQ", "AX", low), line("VBROADCASTSD", low, dst)}
	}
}

func (amd64) direct(r row, at cursor, shift int) string {
	if at == start {
		return fmt.Sprintf("%d(%s)", 8*shift, amd64Rows[r])
	}
	return fmt.Sprintf("%d(%s)(%s*8)", 8*shift, amd64Rows[r], amd64Cursors[at])
}

func (m amd64) broadcastFrom(dst string, r row, shift int) []string {
	return m.broadcast(dst, m.direct(r, start, shift))
}

func (m amd64) load(dst string, r row, at cursor, shift int) []string {
	return []string{line("VMOVUPD", m.direct(r, at, shift), dst)}
}

func (m amd64) store(src string, r row, at cursor, shift int) []string {
	return []string{line("VMOVUPD", src, m.direct(r, at, shift))}
}

// compute works round the rule that only an instruction's first operand, in Go's order, may be in memory.
func (m amd64) compute(op operation, dst string, v []string) []string {
	switch op {
	case move:
		if dst == v[0] {
			return nil
		}
		return []string{line("VMOVUPD", v[0], dst)}
	case sqrt:
		return []string{line("VSQRTPD", v[0], dst)}
	case plus, minus:
		if dst == v[1] {
			return []string{line(amd64Names[op]+"213PD", v[0], v[2], dst)}
		}
		return append(m.compute(move, dst, v), line(amd64Names[op]+"231PD", v[2], v[1], dst))
	case pick:
		if m.wide {
			return []string{line("VCMPPD", lessThan, v[1], v[0], "K1"), line("VBLENDMPD", v[2], v[3], "K1", dst)}
		}
		return []string{line("VCMPPD", lessThan, v[1], v[0], dst), line("VBLENDVPD", dst, v[2], v[3], dst)}
	default:
		if inMemory(v[0]) {
			return append(m.compute(move, dst, v), line(amd64Names[op], v[1], dst, dst))
		}
		return []string{line(amd64Names[op], v[1], v[0], dst)}
	}
}

// widen stores only the lanes that change, where there are masks. A branch round the store is slower
// than the store, since rounding noise on a resting pipe makes it unpredictable.
func (m amd64) widen(op operation, src string, r row, scratch string) []string {
	envelope := m.direct(r, here, 1)
	if m.wide {
		predicate := map[operation]string{lesser: lessThan, greater: greaterThan}[op]
		return []string{line("VCMPPD", predicate, envelope, src, "K2"), line("VMOVUPD", src, "K2", envelope)}
	}
	return append(m.compute(op, scratch, []string{src, envelope}), m.store(scratch, r, here, 1)...)
}

func (m amd64) jumpUnlessWithin(v []string, scratch, label string) []string {
	if m.wide {
		return []string{
			line("VCMPPD", lessThan, v[1], v[0], "K1"), line("VCMPPD", greaterThan, v[3], v[2], "K1", "K1"),
			"KORTESTB K1, K1", line("JCC", label),
		}
	}
	return []string{
		line("VCMPPD", lessThan, v[1], v[0], scratch), line("VANDPD", v[2], scratch, scratch),
		line("VCMPPD", greaterThan, v[3], scratch, scratch), line("VMOVMSKPD", scratch, "AX"), "CMPL AX, $15", line("JNE", label),
	}
}

func (amd64) jump(label string) []string { return []string{line("JMP", label)} }

func (amd64) begin(last string) []string { return []string{"XORL BX, BX", line("MOVQ", last, "DX")} }

func (m amd64) lookAhead() []string {
	return []string{fmt.Sprintf("LEAQ %d(BX), CX", m.lanes()), "CMPQ CX, DX", "CMOVQGT DX, CX"}
}

func (amd64) repeat(label string) []string {
	return []string{"CMPQ BX, DX", "MOVQ CX, BX", line("JLT", label)}
}

func (m amd64) passLast() []string { return []string{fmt.Sprintf("ADDQ $%d, BX", m.lanes())} }

func (amd64) give(result string) []string { return []string{line("MOVQ", "BX", result)} }

func (amd64) skip(r row, count int) []string {
	return []string{fmt.Sprintf("ADDQ $%d, %s", 8*count, amd64Rows[r])}
}

func (amd64) jumpUnlessBeyond(r, last row, label string) []string {
	return []string{line("CMPQ", amd64Rows[r], amd64Rows[last]), line("JLS", label)}
}

func (amd64) finish() []string { return []string{"VZEROUPPER", "RET"} }
