package register_test

import (
	"math"
	"slices"
	"testing"

	"ariete/io/config"
	"ariete/io/internal/register"
)

func signal(kind, order string) config.Signal {
	return config.Signal{Variable: "header.pressure", Table: config.Holding, Type: kind, Order: order, Scale: 1}
}

// The floats' words are those of Python's struct.pack.
func TestEveryTypeInEveryOrder(t *testing.T) {
	for _, c := range []struct {
		kind, order string
		words       []uint16
		value       float64
	}{
		{"uint16", "ABCD", []uint16{0xFFFE}, 65534},
		{"uint16", "CDAB", []uint16{0x1234}, 0x1234},
		{"uint16", "BADC", []uint16{0x3412}, 0x1234},
		{"int16", "ABCD", []uint16{0xFFFE}, -2},
		{"int16", "DCBA", []uint16{0xFEFF}, -2},
		{"uint32", "ABCD", []uint16{0xA1B2, 0xC3D4}, 0xA1B2C3D4},
		{"uint32", "CDAB", []uint16{0xC3D4, 0xA1B2}, 0xA1B2C3D4},
		{"uint32", "BADC", []uint16{0xB2A1, 0xD4C3}, 0xA1B2C3D4},
		{"uint32", "DCBA", []uint16{0xD4C3, 0xB2A1}, 0xA1B2C3D4},
		{"int32", "ABCD", []uint16{0xFFFE, 0x1DC0}, -123456},
		{"int32", "CDAB", []uint16{0x1DC0, 0xFFFE}, -123456},
		{"uint64", "ABCD", []uint16{0x0001, 0x0203, 0x0405, 0x0607}, 0x01020304050607},
		{"uint64", "CDAB", []uint16{0x0607, 0x0405, 0x0203, 0x0001}, 0x01020304050607},
		{"uint64", "BADC", []uint16{0x0100, 0x0302, 0x0504, 0x0706}, 0x01020304050607},
		{"uint64", "DCBA", []uint16{0x0706, 0x0504, 0x0302, 0x0100}, 0x01020304050607},
		{"int64", "ABCD", []uint16{0xFFFF, 0xFFFF, 0xFFFE, 0x1DC0}, -123456},
		{"float32", "ABCD", []uint16{0x42F6, 0xE979}, float64(float32(123.456))},
		{"float32", "CDAB", []uint16{0xE979, 0x42F6}, float64(float32(123.456))},
		{"float32", "BADC", []uint16{0xF642, 0x79E9}, float64(float32(123.456))},
		{"float32", "DCBA", []uint16{0x79E9, 0xF642}, float64(float32(123.456))},
		{"float64", "ABCD", []uint16{0x4009, 0x21FB, 0x5444, 0x2D18}, math.Pi},
		{"float64", "DCBA", []uint16{0x182D, 0x4454, 0xFB21, 0x0940}, math.Pi},
	} {
		s := signal(c.kind, c.order)
		if value, fault := register.Decode(s, c.words); value != c.value || fault != "" {
			t.Errorf("%s %s: %04X decodes to %v %q, want %v", c.kind, c.order, c.words, value, fault, c.value)
		}
		words := make([]uint16, register.Width(s))
		if register.Encode(s, c.value, words); !slices.Equal(words, c.words) {
			t.Errorf("%s %s: %v encodes to %04X, want %04X", c.kind, c.order, c.value, words, c.words)
		}
	}
}

func TestEncodeRoundsAndClamps(t *testing.T) {
	for _, c := range []struct {
		kind        string
		value, want float64
	}{
		{"uint16", 102.004, 102}, {"uint16", 102.006, 102.01}, {"uint16", 50, 99}, {"uint16", 1e9, 99 + 655.35},
		{"int16", -1e9, 99 - 327.68}, {"int16", 1e9, 99 + 327.67}, {"int32", 1e12, 99 + 21474836.47},
	} {
		s := signal(c.kind, "ABCD")
		s.Scale, s.Offset = 0.01, 99
		words := make([]uint16, 2)
		register.Encode(s, c.value, words)
		if got, _ := register.Decode(s, words); math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%s: %v reads back as %v, want %v", c.kind, c.value, got, c.want)
		}
	}
}

func TestBits(t *testing.T) {
	s := signal("uint32", "CDAB")
	s.Variable, s.Bit = "P1.running", new(17)
	words := []uint16{0x00FF, 0x0001}
	if value, _ := register.Decode(s, words); value != 0 {
		t.Errorf("bit 17 of 0x000100FF is %v", value)
	}
	if register.Encode(s, 1, words); !slices.Equal(words, []uint16{0x00FF, 0x0003}) {
		t.Errorf("setting bit 17 gives %04X", words)
	}
	s.Invert = true
	if value, _ := register.Decode(s, words); value != 0 {
		t.Errorf("a set bit, inverted, is %v", value)
	}
	status := signal("uint16", "ABCD")
	status.Variable = "P1.running"
	if value, _ := register.Decode(status, []uint16{4}); value != 1 {
		t.Errorf("a run register that holds 4 is %v", value)
	}
}

func TestNoValueCodesAndNaNAreFaults(t *testing.T) {
	for _, c := range []struct {
		kind  string
		code  float64
		words []uint16
		want  string
	}{
		{"uint16", 0xFFFF, []uint16{0xFFFF}, "no-value code 0xFFFF"},
		{"uint16", -1, []uint16{0xFFFF}, "no-value code 0xFFFF"},
		{"uint16", 0xFFFF, []uint16{0xFFFE}, ""},
		{"int16", 0x8000, []uint16{0x8000}, "no-value code 0x8000"},
		{"int16", -32768, []uint16{0x8000}, "no-value code 0x8000"},
		{"uint64", math.MaxUint64, []uint16{0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}, "no-value code 0xFFFFFFFFFFFFFFFF"},
		{"float32", -999.9, []uint16{0xC479, 0xF99A}, "no-value code 0xC479F99A"},
		{"float32", 0x7F7FFFFF, []uint16{0x7F7F, 0xFFFF}, "no-value code 0x7F7FFFFF"},
		{"float32", -1, []uint16{0x7FC0, 0x0000}, "not a number (0x7FC00000)"},
		{"float32", -1, []uint16{0xFF80, 0x0000}, "not a number (0xFF800000)"},
	} {
		s := signal(c.kind, "ABCD")
		s.NoValue = []float64{c.code}
		if _, fault := register.Decode(s, c.words); fault != c.want {
			t.Errorf("%s %04X with code %v: fault %q, want %q", c.kind, c.words, c.code, fault, c.want)
		}
	}
}
