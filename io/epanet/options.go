package epanet

import (
	"cmp"
	"strings"
)

// EPANET computes in feet, with constants of its own. Heads agree with it only if these are used.
const (
	foot        = 0.3048
	inch        = foot / 12
	cubicFoot   = foot * foot * foot
	gallon      = 231 * inch * inch * inch
	day         = 86400
	gravity     = 32.2 * foot
	psiPerMetre = 0.4333 / foot
	viscosity   = 1.1e-5 * foot * foot // m²/s
)

// flowUnit also settles the units of lengths and diameters.
type flowUnit struct {
	size float64 // m³/s
	us   bool
}

var flowUnits = map[string]flowUnit{
	"CFS":  {cubicFoot, true},
	"GPM":  {gallon / 60, true},
	"MGD":  {1e6 * gallon / day, true},
	"IMGD": {cubicFoot / 0.5382, true},
	"AFD":  {cubicFoot / 1.9837, true},
	"LPS":  {1e-3, false},
	"SI":   {1e-3, false},
	"LPM":  {1e-3 / 60, false},
	"MLD":  {1e3 / day, false},
	"CMS":  {1, false},
	"CMH":  {1.0 / 3600, false},
	"CMD":  {1.0 / day, false},
}

type formula string

const (
	hazenWilliams formula = "H-W"
	darcyWeisbach formula = "D-W"
	chezyManning  formula = "C-M"
)

// options holds [OPTIONS] and [TIMES]. The first fields are the SI sizes of the file's units.
type options struct {
	flow, length, diameter    float64
	pressure, emitterPressure float64 // metres of head
	us                        bool

	formula          formula
	viscosity        float64
	defaultPattern   string
	demandMultiplier float64
	emitterExponent  float64
	emitterBackflow  bool

	pressureDriven                    bool
	minimumPressure, requiredPressure float64 // m
	pressureExponent                  float64

	patternStep, patternStart, clock int64 // s
}

func readOptions(s *source, notes *notebook) options {
	o := options{
		formula: hazenWilliams, defaultPattern: "1", demandMultiplier: 1,
		emitterExponent: 0.5, emitterBackflow: true, pressureExponent: 0.5,
	}
	unit, pressureUnit, relativeViscosity, density := "", "", 1.0, 1.0
	for _, r := range s.sections["OPTIONS"] {
		switch {
		case len(r.fields) < 2:
		case r.is(0, "UNIT"):
			unit = r.choice(1, "CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMS", "CMH", "CMD", "SI")
		case r.is(0, "PRES") && !r.is(1, "EXP"):
			pressureUnit = r.choice(1, "PSI", "KPA", "METERS", "METRES", "BAR", "FEET")
		case r.is(0, "HEADL"):
			o.formula = formula(r.choice(1, "H-W", "D-W", "C-M"))
		case r.is(0, "VISC"):
			relativeViscosity = r.positive(1, "value")
		case r.is(0, "SPEC"):
			density = r.positive(len(r.fields)-1, "value")
		case r.is(0, "PATT"):
			o.defaultPattern = r.text(1)
		case !o.readDemandOption(r) && !isNumericalOption(r):
			notes.add(unknownOption, strings.Join(r.fields, " "))
		}
	}
	if unit == "" {
		notes.add(defaultUnits, "")
	}
	if density != 1 {
		notes.add(specificGravity, "")
	}
	o.setUnits(flowUnits[cmp.Or(unit, "GPM")], pressureUnit, density)
	// A value too small to be a ratio is the viscosity itself, in the file's units.
	o.viscosity = relativeViscosity * viscosity
	if relativeViscosity <= 1e-3 {
		o.viscosity = relativeViscosity * o.length * o.length
	}
	o.readTimes(s)
	return o
}

func (o *options) readDemandOption(r row) bool {
	switch {
	case r.is(0, "DEMA") && r.is(1, "MODEL"):
		o.pressureDriven = r.choice(2, "DDA", "PDA") == "PDA"
	case r.is(0, "DEMA"):
		o.demandMultiplier = r.notNegative(len(r.fields)-1, "multiplier")
	case r.is(0, "BACK"), r.is(0, "EMIT") && r.is(1, "BACK"):
		o.emitterBackflow = r.choice(2, "YES", "NO") == "YES"
	case r.is(0, "EMIT"):
		o.emitterExponent = r.positive(2, "exponent")
	case r.is(0, "PRES"):
		o.pressureExponent = r.positive(2, "exponent")
	case r.is(0, "MINI"):
		o.minimumPressure = r.notNegative(2, "pressure")
	case r.is(0, "REQ"):
		o.requiredPressure = r.notNegative(2, "pressure")
	default:
		return false
	}
	return true
}

// isNumericalOption knows the options that steer EPANET's iteration, its files or its water quality.
func isNumericalOption(r row) bool {
	for stem := range strings.FieldsSeq("TRIAL ACCU UNBAL CHECKF MAXCH DAMP HEADE FLOWCH HTOL QTOL RQTOL HYDR QUAL DIFF TOLER SEGM MAP VERI") {
		if r.is(0, stem) {
			return true
		}
	}
	return false
}

func (o *options) setUnits(unit flowUnit, pressureUnit string, density float64) {
	psi := 1 / (psiPerMetre * density)
	o.flow, o.us = unit.size, unit.us
	o.length, o.diameter, o.emitterPressure = 1, 1e-3, 1
	if o.us {
		o.length, o.diameter, o.emitterPressure = foot, inch, psi
	}
	sizes := map[string]float64{"PSI": psi, "KPA": psi / 6.895, "BAR": psi / 0.068948, "METERS": 1, "METRES": 1, "FEET": foot}
	o.pressure = cmp.Or(sizes[pressureUnit], o.emitterPressure)
	o.requiredPressure = max(o.requiredPressure, o.minimumPressure+0.1) * o.pressure
	o.minimumPressure *= o.pressure
}

func (o *options) readTimes(s *source) {
	for _, r := range s.sections["TIMES"] {
		switch {
		case r.is(0, "PATT") && r.is(1, "TIME"):
			o.patternStep = r.seconds(2)
		case r.is(0, "PATT") && r.is(1, "STAR"):
			o.patternStart = r.seconds(2)
		case r.is(0, "STAR") && r.is(1, "CLOCK"):
			o.clock = r.seconds(2) % day
		}
	}
	o.patternStep = cmp.Or(o.patternStep, 3600)
}

// choice reads field i as one of some keywords. After a mistake it gives the first.
func (r row) choice(i int, keywords ...string) string {
	for _, keyword := range keywords {
		if r.is(i, keyword) {
			return keyword
		}
	}
	r.fail("%s: found %q in place of one of %s", r.fields[0], r.text(i), strings.Join(keywords, ", "))
	return keywords[0]
}
