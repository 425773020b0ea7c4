package config

import (
	"slices"
	"strings"

	"ariete/io/internal/unit"
)

// synonyms holds, by key or choice, what data sheets and other programs call it. They are suggested, and never accepted.
var synonyms = map[string]string{
	"npsh_required": "npshr npsh_r npsh3", "hazen_williams": "c c_factor c_value hw hw_c", "manning": "n", "friction_factor": "f darcy lambda",
	"loss_coefficient": "k zeta", "minor_loss": "k", "wave_speed": "a celerity", "diameter": "d id dia bore size", "elevation": "z el invert",
	"rating": "pn pressure_class pressure_rating max_pressure", "rated_speed": "rpm", "rated_head": "tdh", "rated_flow": "q capacity",
	"stroke_time": "travel_time closing_time closure_time", "start_time": "ramp_time", "at": "node junction", "unit_id": "slave slave_id device",
	"ductile_iron": "di dip dicl", "cast_iron": "ci cip", "hdpe": "pe pe80 pe100 polyethylene", "pvc": "upvc pvc_u c900",
	"grp": "frp gre fibreglass fiberglass", "asbestos_cement": "ac", "concrete": "pccp rcp", "float32": "real", "int16": "int", "uint16": "word",
}

// synonymOf gives the candidate for which a word is another name, or "".
func synonymOf(word string, candidates []string) string {
	for _, candidate := range candidates {
		if slices.Contains(strings.Fields(synonyms[candidate]), word) {
			return candidate
		}
	}
	return ""
}

// unlikeInUS holds the dimensions in which a bare number means something else to someone who works in feet.
// A pressure is never bare.
var unlikeInUS = []*unit.Dimension{
	unit.Length, unit.Head, unit.Area, unit.Volume, unit.Flow, unit.Velocity, unit.Acceleration,
	unit.Modulus, unit.Temperature, unit.Density, unit.Viscosity, unit.Torque, unit.Inertia,
}

// plainlySI holds the bare values that are no slip even among feet, as in a file that "ariete import" wrote: the earth's
// gravity, the viscosity of water, and the wave speed that it assumes.
var plainlySI = map[*unit.Dimension][2]float64{unit.Acceleration: {9.7, 10}, unit.Viscosity: {0, 2e-6}, unit.Velocity: {1000, 1000}}

// unitHabits notes how a file writes its quantities. A bare number is SI even among feet, where it is surely a slip.
type unitHabits struct {
	inFeet, bareLengths int // of the lengths and heads, which show what system the file is in
	bare                []bareNumber
}

type bareNumber struct {
	at     spot
	readIn string
}

func (h *unitHabits) note(at spot, d *unit.Dimension, value float64, c unit.Conversion, bare bool) {
	const foot = 0.3048
	switch isLength := d == unit.Length || d == unit.Head; {
	case value == 0 || !slices.Contains(unlikeInUS, d):
	case bare && value >= plainlySI[d][0] && value <= plainlySI[d][1]:
	case bare && isLength:
		h.bare, h.bareLengths = append(h.bare, bareNumber{at, "metres"}), h.bareLengths+1
	case bare:
		h.bare = append(h.bare, bareNumber{at, d.Bare()})
	case isLength && c.Factor > 0.999*foot && c.Factor < 1.001*foot:
		h.inFeet++
	}
}

// doubtBareNumbers warns once for each line and unit, in a file with at least half as many lengths in feet as bare ones.
func (r *reader) doubtBareNumbers() {
	if r.habits.inFeet == 0 || 2*r.habits.inFeet < r.habits.bareLengths {
		return
	}
	warned := map[bareNumber]bool{}
	for _, number := range r.habits.bare {
		if kind := (bareNumber{spot{line: number.at.line}, number.readIn}); !warned[kind] {
			warned[kind] = true
			r.warn(number.at, "has no unit, so it is read in %s, while this file uses feet; give it its unit", number.readIn)
		}
	}
}
