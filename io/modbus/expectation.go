package modbus

import (
	"math"
	"strings"

	"ariete/io/config"
	"ariete/io/internal/register"
	"ariete/solver"
)

// expectation is what a station file leads one to expect of a signal, in SI. The plant need not be in the
// file's steady state, so only a value outside the limits is a fault.
type expectation struct {
	steady, near float64 // a value within near of steady is just what was expected
	low, high    float64
	limits       string  // what low and high are, in words
	floor        float64 // for a level: the elevation of its tank's bottom, or of its reservoir's pipe
}

func expect(station *config.Station) []expectation {
	model := station.Model
	state := model.NewState()
	// The largest steady pressure and flow set the scale for all, since any one of them may be zero.
	pressure, flow := 20.0, 0.0
	for id, variable := range model.Variables() {
		switch variable.Quantity {
		case "pressure":
			pressure = max(pressure, state.Value(id))
		case "flow":
			flow = max(flow, math.Abs(state.Value(id)))
		}
	}
	for _, pump := range station.Network.Pumps {
		pressure = max(pressure, pump.RatedHead)
	}
	for _, pipe := range station.Network.Pipes {
		flow = max(flow, math.Pi/4*pipe.Diameter*pipe.Diameter) // at 1 m/s
	}

	expectations := make([]expectation, len(station.Signals))
	for i, signal := range station.Signals {
		steady := steadyValue(state, signal)
		e := expectation{steady: steady, limits: "a believable range"}
		switch register.Quantity(signal) {
		case "running", "opened", "closed":
			e.near, e.low, e.high = 0.5, 0, 1
		case "position":
			e.near, e.low, e.high = 0.05, -0.05, 1.05
		case "speed", "target":
			e.near, e.low, e.high = 0.1, -0.05, 1.5
		case "shaft_speed":
			e.near, e.low, e.high = 0.1, -2, 2
		case "pressure":
			e.near, e.low, e.high = 0.15*math.Abs(steady)+1, -station.Network.Site.BarometricHead-1, 3*pressure
		case "head", "head_rise", "npsh_margin":
			e.near, e.low, e.high = 0.1*pressure, steady-2*pressure, steady+2*pressure
		case "level":
			element := strings.TrimSuffix(signal.Variable, ".level")
			believable := model.BelievableLevels(element)
			e.near, e.low, e.high, e.floor = 2, believable[0], believable[1], floorOf(station, element)
		case "flow", "demand", "spill":
			e.near, e.low, e.high = 0.15*math.Abs(steady)+0.01*flow, -8*flow, 8*flow
		default:
			e.near, e.low, e.high = 0.15*math.Abs(steady), -100-10*math.Abs(steady), 100+10*math.Abs(steady)
		}
		if valid := station.Agent.Signals[i].Range; valid != nil {
			e.low, e.high, e.limits = valid[0], valid[1], "its range"
		}
		expectations[i] = e
	}
	return expectations
}

func floorOf(station *config.Station, element string) float64 {
	for _, reservoir := range station.Network.Reservoirs {
		if reservoir.Name == element {
			return reservoir.Elevation
		}
	}
	for _, storage := range station.Model.Storages() {
		if storage.Name == element {
			return storage.Bottom
		}
	}
	return 0
}

// steadyValue also knows the signals that are no variable of the model. It is NaN for anything else.
func steadyValue(state *solver.State, signal config.Signal) float64 {
	quantity := register.Quantity(signal)
	of := func(other string) float64 {
		if id, ok := state.Model().Lookup(strings.TrimSuffix(signal.Variable, quantity) + other); ok {
			return state.Value(id)
		}
		return math.NaN()
	}
	position := of("position")
	switch {
	case quantity == "opened":
		return math.Floor(position)
	case quantity == "closed":
		return math.Floor(1 - position)
	case quantity == "speed":
		return of("speed") * of("running") // a stopped drive reports 0
	case quantity != "target":
		return of(quantity)
	case math.IsNaN(position):
		return of("speed")
	}
	return position
}

// fit is how well a reading agrees with an expectation.
type fit int

const (
	impossible fit = iota
	possible
	expected
)

// vanishing says whether a number is less than any instrument resolves, as a float's scrambled bytes often are.
func vanishing(raw float64) bool { return raw != 0 && math.Abs(raw) < 1e-12 }

// judge decodes an answer as a signal, which may differ from the file's, and gives the value in its unit.
func (e expectation) judge(signal config.Signal, a answer) (fit, float64) {
	if a.err != nil {
		return impossible, 0
	}
	value, fault := register.Decode(signal, a.words)
	si := signal.ToSI(value)
	switch {
	case fault != "" || si < e.low || si > e.high || vanishing(register.Raw(signal, a.words)):
		return impossible, value
	case math.Abs(si-e.steady) <= e.near:
		return expected, value
	}
	return possible, value
}
