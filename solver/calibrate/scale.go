package calibrate

import (
	"math"

	"ariete/solver"
)

// Scale is the least difference between a sensor and the model that matters, in the variable's own unit. It is
// several times what a sound industrial instrument is out by, and it puts pressures, flows and levels on one footing.
func Scale(steady *solver.State, id int) float64 {
	model := steady.Model()
	v, size := model.Variables()[id], math.Abs(steady.Value(id))
	switch v.Quantity {
	case "head":
		if pressure, ok := model.Lookup(v.Element + ".pressure"); ok {
			return Scale(steady, pressure)
		}
		return 1
	case "pressure", "head_rise", "npsh_margin":
		return max(1, 0.01*size)
	case "flow", "spill":
		return 0.03 * max(size, usualFlow(model.Network(), v))
	case "velocity":
		return 0.03 * max(size, 1)
	case "level":
		return 0.25
	case "shaft_speed":
		return 0.03
	}
	return max(0.1*size, 0.01) // a volume
}

// usualFlow stands in for a flow meter's span where the steady flow is small or nothing.
func usualFlow(network *solver.Network, v solver.Variable) float64 {
	if v.Kind == solver.KindPump {
		return network.Pumps[v.Index].RatedFlow * float64(max(network.Pumps[v.Index].Count, 1))
	}
	own := v.Element
	if v.Kind == solver.KindProbe {
		own = network.Probes[v.Index].Pipe
	}
	const usualVelocity = 1.0 // m/s
	widest := 0.05
	for _, pipe := range network.Pipes {
		if pipe.Name == own {
			widest = pipe.Diameter
			break
		}
		widest = max(widest, pipe.Diameter)
	}
	return usualVelocity * math.Pi / 4 * widest * widest
}

// Interval is the time between the readings on a tape: often enough for the network's waves, and no more often than
// ten to a second where they are slow.
func Interval(model *solver.Model) float64 {
	wave, _ := model.Periods()
	if wave == 0 {
		wave = math.Inf(1)
	}
	return max(model.TimeStep(), min(0.1, wave/20))
}

// Range is the least and the greatest of some values. Start it with NoRange.
type Range struct{ Low, High float64 }

// NoRange holds nothing yet.
func NoRange() Range { return Range{math.Inf(1), math.Inf(-1)} }

// Add widens the range to hold a value. It ignores NaN.
func (r *Range) Add(value float64) {
	if value < r.Low {
		r.Low = value
	}
	if value > r.High {
		r.High = value
	}
}

// Width is 0 for an empty range.
func (r Range) Width() float64 { return max(r.High-r.Low, 0) }

// RangeOf ignores NaN.
func RangeOf(values []float64) Range {
	r := NoRange()
	for _, value := range values {
		r.Add(value)
	}
	return r
}
