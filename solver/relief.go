package solver

import "math"

type reliefValve struct {
	spec     *ReliefValve
	at       *junction
	vapour   float64 // gauge pressure at a margin of 0
	capacity float64 // flow per root metre when fully open
	band     float64 // from shut to fully open; at least a centimetre, so that the law has a slope

	flow, opening *float64
	leastOpening  float64 // in this step
}

func (s *State) newReliefValve(spec *ReliefValve) *reliefValve {
	site := s.model.network.Site
	return &reliefValve{
		spec: spec, at: s.junctionAt(s.model.nodeOf[spec.At]), vapour: site.VapourPressure(),
		capacity: spec.DischargeCoefficient * circle(spec.Diameter) * math.Sqrt(2*site.Gravity),
		band:     math.Max(spec.FullOpenPressure-spec.SetPressure, 0.01),
		flow:     s.other.one(), opening: s.other.one(),
	}
}

func (r *reliefValve) prepare(s *State) {
	r.leastOpening = 0
	if r.spec.ClosingTime > 0 && !s.settling {
		r.leastOpening = math.Max(*r.opening-s.step/r.spec.ClosingTime, 0)
	}
}

func (r *reliefValve) lift(pressure float64) (opening, slope float64) {
	switch opening = (pressure - r.spec.SetPressure) / r.band; {
	case opening >= 1:
		return 1, 0
	case opening <= r.leastOpening:
		return r.leastOpening, 0
	}
	return opening, 1 / r.band
}

// Outflow is the discharge to the air.
func (r *reliefValve) Outflow(margin float64) (flow, slope float64) {
	pressure := margin + r.vapour
	opening, opens := r.lift(pressure)
	switch {
	case opening == 0 || pressure <= 0:
		return 0, 0
	case pressure < creep:
		slope = r.capacity * opening / math.Sqrt(creep)
		return slope * pressure, slope
	}
	root := math.Sqrt(pressure)
	return r.capacity * opening * root, r.capacity * (opens*root + opening/(2*root))
}

func (r *reliefValve) commit() {
	*r.flow, _ = r.Outflow(*r.at.margin)
	*r.opening, _ = r.lift(*r.at.margin + r.vapour)
}
