package solver

import "ariete/solver/internal/kernel"

// VapourTolerance is the margin, in metres, below which a place counts as being at vapour pressure.
// A gas cavity never quite reaches it.
const VapourTolerance = 0.1

// Extreme is a pressure at a place.
type Extreme struct {
	Place
	Pressure float64
}

// PipeExtremes is the lowest and highest pressure along one pipe. The vapour margin is
// Lowest.Pressure − Site.VapourPressure().
type PipeExtremes struct {
	Lowest, Highest Extreme
}

// Extremes fills dst, one entry per pipe, with the extremes over every step since ResetExtremes.
// The step keeps them at no extra cost; reading them costs about as much as a step.
func (s *State) Extremes(dst []PipeExtremes) {
	for i, p := range s.pipes {
		layout := p.layout
		low, lowAt := kernel.LeastDifference(p.Low, layout.elevation)
		high, highAt := kernel.LeastDifference(layout.elevation, p.High)
		e := PipeExtremes{
			Extreme{Place{i, layout.chainageOf(lowAt), layout.elevation[lowAt]}, low},
			Extreme{Place{i, layout.chainageOf(highAt), layout.elevation[highAt]}, -high},
		}
		for k := range layout.corners {
			at := &layout.corners[k]
			if pressure := at.of(p.Low) - at.elevation; pressure < e.Lowest.Pressure {
				e.Lowest = Extreme{Place{i, at.chainage, at.elevation}, pressure}
			}
			if pressure := at.of(p.High) - at.elevation; pressure > e.Highest.Pressure {
				e.Highest = Extreme{Place{i, at.chainage, at.elevation}, pressure}
			}
		}
		dst[i] = e
	}
}

// HeadEnvelope fills low and high, indexed like Places, over every step since ResetExtremes.
func (s *State) HeadEnvelope(low, high []float64) {
	for _, p := range s.pipes {
		p.layout.spread(low, p.Low)
		p.layout.spread(high, p.High)
	}
}

// ResetExtremes starts the extremes again from the present heads.
func (s *State) ResetExtremes() {
	for _, p := range s.pipes {
		copy(p.Low, p.Head)
		copy(p.High, p.Head)
	}
}

// CavityVolume is the volume of all cavities now, in m³, without the air that air valves let in.
func (s *State) CavityVolume() float64 {
	total := 0.0
	for _, p := range s.elastic {
		for _, volume := range p.gas[s.clock.parity] {
			total += volume
		}
	}
	for i := range s.junctions {
		total += s.junctions[i].cavity(s)
	}
	return total
}
