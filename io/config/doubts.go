package config

import (
	"math"

	"ariete/solver"
)

// fastest is the highest likely velocity in a pipe.
const fastest = 15 // m/s

// doubtSteadyState warns of a steady state that can exist, but that nobody would design. It is usually the only
// sign of a level, a head or a flow in the wrong unit.
func (r *reader) doubtSteadyState(model *solver.Model) {
	const rounding = 1e-3 // m
	state, network := model.NewState(), model.Network()
	steady := func(variable string) float64 {
		id, _ := model.Lookup(variable)
		return state.Value(id)
	}
	head := func(node string) float64 {
		if e := r.elements[node]; e.kind == solver.KindOutlet {
			return e.number("elevation")
		}
		return steady(node + ".head")
	}
	extremes := make([]solver.PipeExtremes, len(network.Pipes))
	state.Extremes(extremes)
	for i, pipe := range network.Pipes {
		rec, low, high := r.elements[pipe.Name].record, extremes[i].Lowest, extremes[i].Highest
		if pipe.Rating != nil && high.Pressure > *pipe.Rating+rounding {
			rec.warn("rating", "is %.1f m, and the steady pressure is above it already: %.1f m at chainage %.0f m", *pipe.Rating, high.Pressure, high.Chainage)
		}
		if pipe.MinPressure != nil && low.Pressure < *pipe.MinPressure-rounding {
			rec.warn("min_pressure", "is %.1f m, and the steady pressure is below it already: %.1f m at chainage %.0f m", *pipe.MinPressure, low.Pressure, low.Chainage)
		}
		if velocity := math.Abs(steady(pipe.Name+".flow")) / circle(pipe.Diameter); velocity > fastest {
			r.warn(rec.spot, "the steady velocity is %.3g m/s; check the diameter, the flows and their units", velocity)
		}
	}
	for _, pump := range network.Pumps {
		if !pump.Running || pump.Speed == 0 {
			continue
		}
		const advice = "check from and to, the levels, the valves and the rated point"
		at, rise, lift := r.elements[pump.Name].spot, steady(pump.Name+".head_rise"), head(pump.To)-head(pump.From)
		switch share := steady(pump.Name+".flow") / (float64(pump.Count) * pump.RatedFlow * pump.Speed); {
		case share < 1e-6 && lift > rise+0.1:
			r.warn(at, "it runs but delivers nothing: it reaches %.1f m, and faces %.1f m; %s", rise, lift, advice)
		case rise < 0:
			r.warn(at, "it runs but adds no head: the water is driven through it at %.0f %% of its rated flow; %s", 100*share, advice)
		}
	}
}

// doubtInertia warns of a rotor that would stop at once, or never: an inertia in the wrong unit, or for the wrong machine.
func doubtInertia(rec *record, pump solver.Pump) {
	const shortest, longest = 0.02, 300 // s
	omega, torque := pump.RatedSpeed*math.Pi/30, pump.RatedTorque
	if rec.known("efficiency") {
		torque = rec.station.Network.Site.PascalsPerMetre() * pump.RatedFlow * pump.RatedHead / (pump.Efficiency * omega)
	}
	for _, name := range []string{"inertia", "gd2", "wr2"} {
		if runDown := pump.Inertia * omega / torque; rec.known(name) && torque > 0 && (runDown < shortest || runDown > longest) {
			rec.warn(name, "would take the pump to half speed in %.3g s after a trip, where 0.2 to 20 s is usual; check it, the rated point and their units", runDown)
		}
	}
}

// doubtDatum warns of an elevation that lies far below the one that it belongs above, as a depth or a height in its place does.
func doubtDatum(rec *record, name, other string, height float64) {
	const leeway = 20 // m
	if value := rec.number(name); rec.known(name) && value < height-leeway {
		rec.warn(name, "is %s m, far below %s at %s m; it is an elevation above the datum, and not a depth or a height", figure(value), other, figure(height))
	}
}
