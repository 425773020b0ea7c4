// Package unit reads numbers and units as people write them, and converts them to SI.
package unit

import (
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"ariete/solver"
)

// Conversion turns a value in some unit to SI: value·Factor + Shift.
type Conversion struct{ Factor, Shift float64 }

// ToSI converts a value.
func (c Conversion) ToSI(value float64) float64 { return value*c.Factor + c.Shift }

// Dimension is a kind of quantity and its units. The first is that of a bare number.
type Dimension struct {
	Name  string
	units []definition
}

type definition struct {
	spellings string // separated by "|", the usual one first
	Conversion
	pascals  bool // Factor gives pascals, to be turned into metres of the site's water
	absolute bool
}

func of(spellings string, factor float64) definition {
	return definition{spellings: spellings, Conversion: Conversion{Factor: factor}}
}

func pascals(spellings string, factor float64, absolute bool) definition {
	return definition{spellings, Conversion{Factor: factor}, true, absolute}
}

// Exact by definition, in SI.
const (
	inch           = 0.0254
	foot           = 12 * inch
	pound          = 0.45359237
	kilogramForce  = 9.80665
	poundForce     = pound * kilogramForce
	imperialGallon = 4.54609e-3
	day            = 86400.0

	// Gallon is the US gallon in m³.
	Gallon = 231 * inch * inch * inch
	// PSI is in pascals.
	PSI = poundForce / (inch * inch)
)

var heads = []definition{
	of("m|mH2O|mWC|mca|mCE|mWS|metres|meters", 1), of("ft|ftH2O|feet|'", foot),
	pascals("bar|barg|bars", 1e5, false), pascals("kPa|kPag", 1e3, false), pascals("psi|psig", PSI, false),
	pascals("MPa|MPag", 1e6, false), pascals("Pa", 1, false), pascals("mbar|hPa", 100, false),
	pascals("kgf/cm2|kg/cm2", kilogramForce*1e4, false), pascals("atm", 101325, false), of("cm|cmH2O", 0.01), of("mm|mmH2O", 0.001),
}

// The dimensions.
var (
	Number   = &Dimension{"number", []definition{of("", 1)}}
	Fraction = &Dimension{"fraction", []definition{of("|pu|fraction", 1), of("%|percent|pct", 0.01)}}
	Length   = &Dimension{"length", []definition{
		of("m|metres|meters|mAOD|masl", 1), of("mm", 1e-3), of("cm", 0.01), of("km", 1e3), of("um|μm", 1e-6),
		of(`in|inch|inches|"`, inch), of("ft|feet|'|LF", foot), of("mi|mile|miles", 5280*foot),
	}}
	Area   = &Dimension{"area", []definition{of("m2", 1), of("cm2", 1e-4), of("ft2|sq ft", foot*foot), of("in2", inch*inch)}}
	Volume = &Dimension{"volume", []definition{of("m3", 1), of("L|litres|liters", 1e-3), of("ft3|cu ft", foot*foot*foot), of("gal|gallons", Gallon)}}
	Flow   = &Dimension{"flow", []definition{
		of("m3/s|cms|m3/sec|m3/seg", 1), of("L/s|lps|L/sec|L/seg", 1e-3), of("m3/h|m3/hr|m3h|cmh|Nm3/h", 1.0/3600), of("gpm|gal/min|USgpm", Gallon/60),
		of("L/min|lpm", 1e-3/60), of("L/h", 1e-3/3600), of("m3/min", 1.0/60), of("m3/d|m3/day|cmd", 1/day), of("ML/d|mld", 1e3/day),
		of("cfs|ft3/s|scfs", foot*foot*foot), of("cfm|ft3/min|scfm", foot*foot*foot/60), of("mgd", 1e6*Gallon/day),
		of("igpm", imperialGallon/60), of("imgd", 1e6*imperialGallon/day),
	}}
	Velocity     = &Dimension{"velocity", []definition{of("m/s", 1), of("km/s", 1e3), of("ft/s|fps", foot)}}
	Acceleration = &Dimension{"acceleration", []definition{of("m/s2", 1), of("ft/s2", foot)}}
	Time         = &Dimension{"time", []definition{
		of("s|sec|secs|second|seconds", 1), of("ms|msec|milliseconds", 1e-3), of("us|μs", 1e-6), of("ns", 1e-9),
		of("min|mins|minute|minutes", 60), of("h|hr|hour|hours", 3600), of("d|day|days", day),
	}}
	// Head is a difference of pressure, and Pressure is gauge. Both come out in metres of the site's water.
	Head     = &Dimension{"head", heads}
	Pressure = &Dimension{"pressure", slices.Concat(heads, []definition{
		pascals("bara|bar abs", 1e5, true), pascals("kPaa|kPa abs", 1e3, true), pascals("psia|psi abs", PSI, true),
		{spellings: "m abs", Conversion: Conversion{Factor: 1}, absolute: true},
	})}
	Modulus = &Dimension{"modulus", []definition{
		of("Pa", 1), of("GPa", 1e9), of("MPa|N/mm2", 1e6), of("kPa", 1e3), of("psi", PSI), of("ksi", 1e3*PSI), of("kgf/cm2", kilogramForce*1e4),
	}}
	Temperature = &Dimension{"temperature", []definition{
		of("°C|C|degC|oC", 1),
		{spellings: "°F|F|degF|oF", Conversion: Conversion{5.0 / 9, -32 * 5.0 / 9}},
		{spellings: "K", Conversion: Conversion{1, -273.15}},
	}}
	Density   = &Dimension{"density", []definition{of("kg/m3", 1), of("g/cm3", 1e3), of("lb/ft3", pound/(foot*foot*foot))}}
	Viscosity = &Dimension{"viscosity", []definition{of("m2/s", 1), of("cSt|mm2/s", 1e-6), of("ft2/s", foot*foot)}}
	// Rotation comes out in rpm.
	Rotation = &Dimension{"rotation", []definition{of("rpm|1/min|r/min|rev/min|min-1", 1), of("rad/s", 30/math.Pi), of("rev/s|rps", 60)}}
	Torque   = &Dimension{"torque", []definition{of("N m", 1), of("kN m", 1e3), of("kgf m", kilogramForce), of("lbf ft|lb ft|ft lb|ft lbf", poundForce*foot)}}
	// Inertia takes a weight for its mass, as data sheets do in GD² and WR².
	Inertia = &Dimension{"inertia", []definition{
		of("kg m2|kgf m2", 1), of("lb ft2|lbf ft2|lbm ft2", pound*foot*foot), of("lb in2", pound*inch*inch),
		of("N m2", 1/kilogramForce), of("t m2", 1e3), of("slug ft2", poundForce*foot),
	}}
	// Kv and Cv, a valve's flow at a loss of 1 bar and of 1 psi, keep their own units.
	Kv    = &Dimension{"kv", []definition{of("m3/h|m3/hr", 1)}}
	Cv    = &Dimension{"cv", []definition{of("gpm|USgpm|gal/min", 1)}}
	Angle = &Dimension{"angle", []definition{of("deg|°", 1), of("rad", 180/math.Pi)}}
	Bytes = &Dimension{"size", []definition{
		of("B|bytes", 1), of("MB", 1e6), of("GB", 1e9), of("kB", 1e3), of("TB", 1e12), of("KiB", 1<<10), of("MiB", 1<<20), of("GiB", 1<<30),
	}}
)

// Speed is a pump's speed as a fraction of a rated speed in rpm.
func Speed(rated float64) *Dimension {
	speed := &Dimension{"speed", slices.Clone(Fraction.units)}
	for _, u := range Rotation.units {
		speed.units = append(speed.units, of(u.spellings, u.Factor/rated))
	}
	return speed
}

var punctuation = strings.NewReplacer(" ", "", "·", "", "⋅", "", "*", "", ".", "", "^", "", "-", "", "−", "", "(", "", ")", "")

// fold drops what varies between spellings of one unit: "kg·m²" and "KG M^2" are both "kgm2".
func fold(spelling string) string {
	return strings.ToLower(punctuation.Replace(norm.NFKC.String(spelling)))
}

// Find looks a unit up, in any letter case. The empty name is the unit of a bare number.
func (d *Dimension) Find(name string, site solver.Site) (Conversion, bool) {
	if name == "" {
		return d.units[0].Conversion, true
	}
	for _, same := range []func(string) bool{
		func(spelling string) bool { return spelling == name },
		func(spelling string) bool { return spelling != "" && fold(spelling) == fold(name) },
	} {
		for _, u := range d.units {
			for spelling := range strings.SplitSeq(u.spellings, "|") {
				if same(spelling) {
					return u.at(site), true
				}
			}
		}
	}
	return Conversion{}, false
}

func (u definition) at(site solver.Site) Conversion {
	c := u.Conversion
	if u.pascals {
		c.Factor /= site.PascalsPerMetre()
	}
	if u.absolute {
		c.Shift = -site.BarometricHead
	}
	return c
}

// Bare is the unit of a bare number, which is empty for a ratio.
func (d *Dimension) Bare() string {
	usual, _, _ := strings.Cut(d.units[0].spellings, "|")
	return usual
}

// Units lists the usual spelling of each unit.
func (d *Dimension) Units() []string {
	var names []string
	for _, u := range d.units {
		if usual, _, _ := strings.Cut(u.spellings, "|"); usual != "" {
			names = append(names, usual)
		}
	}
	return names
}
