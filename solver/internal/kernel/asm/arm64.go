package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// arm64 is NEON. R0 and R1 are scratch, R2 is here, R3 is next and R4 the last index.
type arm64 struct{}

var arm64Cursors = map[cursor]string{here: "R2", next: "R3"}

// Go's assembler has few of the vector floating-point instructions, so they are written as words.
// These are their encodings for two float64 lanes, with every register 0.
var neonWords = map[string]uint32{
	"fadd": 0x4e60d400, "fsub": 0x4ee0d400, "fmul": 0x6e60dc00, "fdiv": 0x6e60fc00,
	"fmla": 0x4e60cc00, "fmls": 0x4ee0cc00, "fminnm": 0x4ee0c400, "fmaxnm": 0x4e60c400,
	"fcmgt": 0x6ee0e400, "fabs": 0x4ee0f800, "fsqrt": 0x6ee1f800,
}

var neonNames = map[operation]string{
	add: "fadd", sub: "fsub", mul: "fmul", div: "fdiv", sqrt: "fsqrt", lesser: "fminnm", greater: "fmaxnm",
	plus: "fmla", minus: "fmls",
}

// word encodes an instruction whose registers are given in Arm's order, the destination first.
func word(name string, registers ...string) string {
	code, spelt := neonWords[name], []string{}
	for i, register := range registers {
		number, err := strconv.ParseUint(register[1:], 10, 5)
		if err != nil {
			panic(err)
		}
		code |= uint32(number) << []int{0, 5, 16}[i]
		spelt = append(spelt, fmt.Sprintf("v%d.2d", number))
	}
	return fmt.Sprintf("WORD $%#08x // %s", code, line(name, spelt...))
}

func (arm64) suffix() string      { return "NEON" }
func (arm64) lanes() int          { return 2 }
func (arm64) registers() []string { return numbered("V", 32) }
func (arm64) slot(int) string     { return "" }

func (arm64) scalesInPlace() bool            { return false }
func (arm64) direct(row, cursor, int) string { return "" }

func (arm64) row(r row) string { return fmt.Sprint("R", 5+int(r)) }

func (arm64) fetch(source, dst string) []string {
	if isField(source) {
		return []string{"MOVD p+0(FP), R0", line("MOVD", source+"(R0)", dst)}
	}
	return []string{line("MOVD", source, dst)}
}

func (m arm64) pointer(r row, source string) []string { return m.fetch(source, m.row(r)) }

func (m arm64) broadcast(dst, source string) []string {
	return append(m.fetch(source, "R0"), line("VDUP", "R0", dst+".D2"))
}

func (m arm64) broadcastFrom(dst string, r row, shift int) []string {
	return []string{fmt.Sprintf("ADD $%d, %s, R0", 8*shift, m.row(r)), line("VLD1R", "(R0)", "["+dst+".D2]")}
}

// address gives the operand for a row at a cursor and a shift, and what must come before it.
func (m arm64) address(r row, at cursor, shift int) (prepare []string, operand string) {
	if at == start {
		return nil, fmt.Sprintf("%d(%s)", 8*shift, m.row(r))
	}
	return []string{line("ADD", arm64Cursors[at]+"<<3", m.row(r), "R0")}, fmt.Sprintf("%d(R0)", 8*shift)
}

func (m arm64) load(dst string, r row, at cursor, shift int) []string {
	prepare, operand := m.address(r, at, shift)
	return append(prepare, line("FMOVQ", operand, strings.Replace(dst, "V", "F", 1)))
}

func (m arm64) store(src string, r row, at cursor, shift int) []string {
	prepare, operand := m.address(r, at, shift)
	return append(prepare, line("FMOVQ", strings.Replace(src, "V", "F", 1), operand))
}

func (m arm64) compute(op operation, dst string, v []string) []string {
	switch op {
	case move:
		if dst == v[0] {
			return nil
		}
		return []string{line("VMOV", v[0]+".B16", dst+".B16")}
	case abs:
		return []string{word("fabs", dst, v[0])}
	case plus, minus:
		return append(m.compute(move, dst, v), word(neonNames[op], dst, v[1], v[2]))
	case pick:
		return []string{word("fcmgt", dst, v[1], v[0]), line("VBSL", v[3]+".B16", v[2]+".B16", dst+".B16")}
	default:
		return []string{word(neonNames[op], append([]string{dst}, v...)...)}
	}
}

func (m arm64) widen(op operation, src string, r row, scratch string) []string {
	return slices.Concat(m.load(scratch, r, here, 1), m.compute(op, scratch, []string{src, scratch}), m.store(scratch, r, here, 1)[1:])
}

func (arm64) jumpUnlessWithin(v []string, scratch, label string) []string {
	return []string{
		word("fcmgt", scratch, v[1], v[0]), line("VAND", v[2]+".B16", scratch+".B16", scratch+".B16"),
		word("fcmgt", scratch, scratch, v[3]), line("VMOV", scratch+".D[0]", "R0"), line("VMOV", scratch+".D[1]", "R1"),
		"AND R1, R0", line("CBZ", "R0", label),
	}
}

func (arm64) jump(label string) []string { return []string{line("B", label)} }

func (arm64) begin(last string) []string { return []string{"MOVD ZR, R2", line("MOVD", last, "R4")} }

func (arm64) lookAhead() []string {
	return []string{"ADD $2, R2, R3", "CMP R4, R3", "CSEL GT, R4, R3, R3"}
}

func (arm64) repeat(label string) []string {
	return []string{"CMP R4, R2", "MOVD R3, R2", line("BLT", label)}
}

func (arm64) passLast() []string { return []string{"ADD $2, R2"} }

func (arm64) give(result string) []string { return []string{line("MOVD", "R2", result)} }

func (m arm64) skip(r row, count int) []string {
	return []string{fmt.Sprintf("ADD $%d, %s", 8*count, m.row(r))}
}

func (m arm64) jumpUnlessBeyond(r, last row, label string) []string {
	return []string{line("CMP", m.row(last), m.row(r)), line("BLS", label)}
}

func (arm64) finish() []string { return []string{"RET"} }
