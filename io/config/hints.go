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

// lengthHabits notes how a file writes its lengths and heads. A bare number is metres even among feet, where it is surely a slip.
type lengthHabits struct {
	inFeet int
	bare   []spot
}

func (h *lengthHabits) note(at spot, d *unit.Dimension, value float64, c unit.Conversion, bare bool) {
	const foot = 0.3048
	switch {
	case d != unit.Length && d != unit.Head || value == 0:
	case bare:
		h.bare = append(h.bare, at)
	case c.Factor > 0.999*foot && c.Factor < 1.001*foot:
		h.inFeet++
	}
}

// doubtBareLengths warns once for each line that has a bare length, in a file with at least half as many in feet.
func (r *reader) doubtBareLengths() {
	if 2*r.lengths.inFeet < len(r.lengths.bare) {
		return
	}
	warned := map[int]bool{}
	for _, at := range r.lengths.bare {
		if !warned[at.line] {
			warned[at.line] = true
			r.warn(at, "has no unit, so it is read in metres, while this file uses feet; give it its unit")
		}
	}
}
