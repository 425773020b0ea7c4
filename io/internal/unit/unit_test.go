package unit

import (
	"math"
	"strconv"
	"testing"

	"ariete/solver"
)

// site makes a metre of water 10 kPa, under 10 m of atmosphere.
var site = solver.Site{Gravity: 10, Density: 1000, BarometricHead: 10}

func read(d *Dimension, text string) (float64, bool) {
	digits, name := Split(text)
	number, isNumber := Parse(digits, Either)
	conversion, known := d.Find(name, site)
	return conversion.ToSI(number), isNumber && known
}

// The sizes are those of the units' definitions, and are part of the station file's meaning.
func TestEveryUnitHasItsSize(t *testing.T) {
	heads := map[string]float64{
		"m": 1, "ft": 0.3048, "bar": 10, "kPa": 0.1, "psi": 0.6894757, "MPa": 100, "Pa": 1e-4, "mbar": 0.01, "kgf/cm2": 9.80665, "atm": 10.1325, "cm": 0.01, "mm": 0.001,
		"bara": 0, "kPaa": -9.9, "psia": -9.3105243, "m abs": -9,
	}
	for d, sizes := range map[*Dimension]map[string]float64{
		Head: heads, Pressure: heads,
		Fraction: {"%": 0.01},
		Length:   {"m": 1, "mm": 1e-3, "cm": 0.01, "km": 1e3, "um": 1e-6, "in": 0.0254, "ft": 0.3048, "mi": 1609.344},
		Area:     {"m2": 1, "cm2": 1e-4, "ft2": 0.09290304, "in2": 6.4516e-4},
		Volume:   {"m3": 1, "L": 1e-3, "ft3": 0.02831685, "gal": 3.785412e-3},
		Flow: {
			"m3/s": 1, "L/s": 1e-3, "m3/h": 2.777778e-4, "gpm": 6.309020e-5, "L/min": 1.666667e-5, "L/h": 2.777778e-7, "m3/min": 0.01666667, "m3/d": 1.157407e-5,
			"ML/d": 0.01157407, "cfs": 0.02831685, "cfm": 4.719474e-4, "mgd": 0.04381264, "igpm": 7.576817e-5, "imgd": 0.05261678,
		},
		Velocity:     {"m/s": 1, "km/s": 1e3, "ft/s": 0.3048},
		Acceleration: {"m/s2": 1, "ft/s2": 0.3048},
		Time:         {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600, "d": 86400},
		Modulus:      {"Pa": 1, "GPa": 1e9, "MPa": 1e6, "kPa": 1e3, "psi": 6894.757, "ksi": 6894757, "kgf/cm2": 98066.5},
		Temperature:  {"°C": 1, "°F": -17.22222, "K": -272.15},
		Density:      {"kg/m3": 1, "g/cm3": 1000, "lb/ft3": 16.01846},
		Viscosity:    {"m2/s": 1, "cSt": 1e-6, "ft2/s": 0.09290304},
		Rotation:     {"rpm": 1, "rad/s": 9.549297, "rev/s": 60},
		Torque:       {"N m": 1, "kN m": 1000, "kgf m": 9.80665, "lbf ft": 1.355818},
		Inertia:      {"kg m2": 1, "lb ft2": 0.04214011, "lb in2": 2.926397e-4, "N m2": 0.1019716, "t m2": 1000, "slug ft2": 1.355818},
		Angle:        {"deg": 1, "rad": 57.29578},
		Bytes:        {"B": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12, "KiB": 1024, "MiB": 1048576, "GiB": 1073741824},
	} {
		for _, name := range d.Units() {
			if _, listed := sizes[name]; !listed {
				t.Errorf("%s has no size here", name)
			}
		}
		for name, want := range sizes {
			got, ok := read(d, "1 "+name)
			if absolute := want <= 0; d == Head && absolute {
				if ok {
					t.Errorf("a difference of pressure may be in %s", name)
				}
			} else if !ok || math.Abs(got-want) > 1e-6*math.Abs(want) {
				t.Errorf("1 %s is %v, want %v", name, got, want)
			}
		}
	}
}

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]float64{
		"1250.5": 1250.5, "1250,5": 1250.5, "1,250.5": 1250.5, "1.250,5": 1250.5, "1 250,5 m": 1250.5, "1'250.5": 1250.5, "1.2505E+3": 1250.5,
		"１２５０.５ｍ": 1250.5, "1.2505km": 1250.5, "1+250.5": 1250.5, "PK 1+250,5": 1250.5, "0+250.500": 250.5, "−3": -3, ".5": 0.5, "1.250": 1.25, "1,000,000": 1e6,
	} {
		if got, ok := read(Length, text); !ok || math.Abs(got-want) > 1e-9 {
			t.Errorf("%q is %v, %v; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", "m", "1,250", "1.2.3", "12+50", "1+2500", "1-2", "1/2 m", "0x10", "NaN", "inf", "1e999", "1 2", "3 kg"} {
		if got, ok := read(Length, text); ok {
			t.Errorf("%q is taken as %v", text, got)
		}
	}
}

// Whatever is read is finite, and what Go takes for a plain number has the same value here.
func FuzzQuantity(f *testing.F) {
	for _, seed := range []string{"1 250,5 m³/h", "-1.5e3kPa", "1,234.5", "PK 1+250", "16 bar(a)", "４ ㎞", "59 °F"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		digits, name := Split(text)
		for _, mark := range []Mark{Either, Point, Comma} {
			if value, ok := Parse(digits, mark); ok && (math.IsNaN(value) || math.IsInf(value, 0)) {
				t.Fatalf("%q is %v", text, value)
			}
		}
		for _, d := range []*Dimension{Flow, Pressure, Temperature} {
			if conversion, ok := d.Find(name, site); ok && !(conversion.Factor > 0) {
				t.Fatalf("%q converts by %v", name, conversion)
			}
		}
		want, err := strconv.ParseFloat(text, 64)
		if got, ok := read(Number, text); ok && err == nil && got != want {
			t.Fatalf("%q is %v, want %v", text, got, want)
		}
	})
}
