// Package register converts between a signal's value and its words on the wire. The poller decodes with it and the
// simulated plant encodes with it. A coil or a discrete input is one word that holds 0 or 1.
package register

import (
	"fmt"
	"math"
	"math/bits"
	"strings"

	"ariete/io/config"
)

// Orders lists the byte orders. A is the most significant byte of a 32-bit value. For 16 and 64 bits, an order means
// the same two swaps: of the words, and of the bytes within each.
var Orders = [...]string{"ABCD", "CDAB", "BADC", "DCBA"}

// IsBit says whether a table holds single bits.
func IsBit(table config.Table) bool { return table == config.Coil || table == config.Discrete }

// IsFloat says whether a signal is an IEEE 754 number.
func IsFloat(s config.Signal) bool { return strings.HasPrefix(s.Type, "float") }

// Quantity is what follows the last dot of a signal's variable.
func Quantity(s config.Signal) string { return s.Variable[strings.LastIndexByte(s.Variable, '.')+1:] }

// IsBoolean says whether a signal is on or off.
func IsBoolean(s config.Signal) bool {
	quantity := Quantity(s)
	return quantity == "running" || quantity == "opened" || quantity == "closed"
}

// Width is the number of words that a signal takes.
func Width(s config.Signal) int {
	switch {
	case strings.HasSuffix(s.Type, "64"):
		return 4
	case strings.HasSuffix(s.Type, "32"):
		return 2
	}
	return 1
}

// Decode gives a signal's value in its own unit, or says why its words hold none.
func Decode(s config.Signal, words []uint16) (value float64, fault string) {
	pattern := join(s, words)
	raw := number(s, pattern)
	for _, code := range s.NoValue {
		if isCode(s, pattern, code) {
			return 0, fmt.Sprintf("no-value code 0x%0*X", 4*Width(s), pattern)
		}
	}
	if s.Bit != nil {
		raw = float64(pattern >> *s.Bit & 1)
	}
	if s.Invert {
		raw = truth(raw == 0)
	}
	value = raw*s.Scale + s.Offset
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Sprintf("not a number (0x%0*X)", 4*Width(s), pattern)
	}
	if IsBoolean(s) {
		value = truth(value != 0)
	}
	return value, ""
}

// Encode writes a value in the signal's unit into its words, rounded and clamped as a PLC would.
// A signal with a bit leaves the other bits alone.
func Encode(s config.Signal, value float64, words []uint16) {
	raw := (value - s.Offset) / s.Scale
	if s.Invert {
		raw = truth(math.Abs(raw) < 0.5)
	}
	size := 16 * Width(s)
	var pattern uint64
	switch {
	case IsBit(s.Table):
		pattern = uint64(truth(raw >= 0.5))
	case s.Bit != nil:
		pattern = join(s, words)&^(1<<*s.Bit) | uint64(truth(raw >= 0.5))<<*s.Bit
	case s.Type == "float32":
		pattern = uint64(math.Float32bits(float32(raw)))
	case s.Type == "float64":
		pattern = math.Float64bits(raw)
	case strings.HasPrefix(s.Type, "int"):
		limit := math.Ldexp(1, size-1)
		pattern = uint64(int64(min(max(math.Round(raw), -limit), math.Nextafter(limit, 0))))
	default:
		pattern = uint64(min(max(math.Round(raw), 0), math.Nextafter(math.Ldexp(1, size), 0)))
	}
	for i := range Width(s) {
		words[place(s, i)] = swapBytes(s, uint16(pattern>>(size-16*(i+1))))
	}
}

// Raw is the number that a signal's words hold, before its bit, scale and offset.
func Raw(s config.Signal, words []uint16) float64 { return number(s, join(s, words)) }

// join puts a signal's bytes in order of significance.
func join(s config.Signal, words []uint16) (pattern uint64) {
	for i := range Width(s) {
		pattern = pattern<<16 | uint64(swapBytes(s, words[place(s, i)]))
	}
	return pattern
}

// place is where the i-th most significant word stands on the wire.
func place(s config.Signal, i int) int {
	if s.Order == "CDAB" || s.Order == "DCBA" {
		return Width(s) - 1 - i
	}
	return i
}

func swapBytes(s config.Signal, word uint16) uint16 {
	if (s.Order == "BADC" || s.Order == "DCBA") && !IsBit(s.Table) {
		return bits.ReverseBytes16(word)
	}
	return word
}

func number(s config.Signal, pattern uint64) float64 {
	switch {
	case s.Type == "float32":
		return float64(math.Float32frombits(uint32(pattern)))
	case s.Type == "float64":
		return math.Float64frombits(pattern)
	case strings.HasPrefix(s.Type, "int"):
		return signed(s, pattern)
	}
	return float64(pattern)
}

func signed(s config.Signal, pattern uint64) float64 {
	spare := 64 - 16*Width(s)
	return float64(int64(pattern<<spare) >> spare)
}

// isCode matches a no-value code however the manual writes it: 0x8000 or −32768, 0xFFFF or −1, and for a float
// its value or its bits.
func isCode(s config.Signal, pattern uint64, code float64) bool {
	switch s.Type {
	case "float32":
		// Small whole numbers are values: as bits they would be subnormal, which no manual means.
		return float32(code) == math.Float32frombits(uint32(pattern)) || code >= 1<<23 && code == float64(pattern)
	case "float64":
		return code == math.Float64frombits(pattern) || code >= 1<<52 && code == float64(pattern)
	}
	return code == float64(pattern) || code == signed(s, pattern)
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
