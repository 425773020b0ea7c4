package agent

import (
	"math"

	"ariete/solver"
)

// This file makes the water in the model's vessels, towers and feed tanks follow their sensors. How much there is
// depends on the plant's past, which no model can know.

const (
	// gaugeTime is the time constant, in seconds, with which a level follows its sensor.
	gaugeTime = 2.0
	// A level is calm while it has not lately, over about stirTime seconds, moved by calmRate of its height a second.
	stirTime, calmRate = 10.0, 0.005
)

func (s *sensor) gaugesVessel() bool {
	return s.Kind == solver.KindAirVessel && (s.Quantity == "level" || s.Quantity == "gas_volume")
}

func (s *sensor) gaugesTank() bool {
	return (s.Kind == solver.KindSurgeTank || s.Kind == solver.KindFeedTank) && s.Quantity == "level"
}

func (s *sensor) gauges() bool { return s.gaugesVessel() || s.gaugesTank() }

// capacity is about how much water a gauged vessel or tank can hold.
func (s *sensor) capacity(state *solver.State) float64 {
	network := state.Model().Network()
	if s.gaugesVessel() {
		vessel := network.AirVessels[s.Index]
		return surface(vessel) * height(vessel)
	}
	tank, level := network.Tanks[s.Index], state.Value(s.id)
	return tank.Area.At(level) * max(level-*tank.Bottom, 1)
}

// followLevels keeps each gauged level true while it is calm. In a surge, a small error in timing would pass for
// a loss of air or water.
func (s *sensors) followLevels() {
	elapsed := s.live.at - s.gaugedAt
	s.gaugedAt = s.live.at
	state := s.live.state
	for i := range s.list {
		if one := &s.list[i]; one.gauges() {
			flow, _ := state.Model().Lookup(one.Element + ".flow")
			one.stir = max(one.stir*math.Exp(-elapsed/stirTime), math.Abs(state.Value(flow))/one.capacity(state))
		}
	}
	if !s.sight.Blind {
		s.gauge(state, s.live.at, 1-math.Exp(-elapsed/gaugeTime), func(one *sensor) bool { return one.gauges() && one.stir <= calmRate })
	}
}

// gauge moves the water that some sensors measure a share of the way to where they put it.
func (s *sensors) gauge(state *solver.State, t, share float64, chosen func(*sensor) bool) {
	for i := range s.list {
		one := &s.list[i]
		if !chosen(one) {
			continue
		}
		measured, ok := s.tracker.Reading(one.signal, t)
		if !ok || s.sight.Signals[one.signal].Fault != "" || s.estimator.Findings()[i].Rejected != "" {
			continue
		}
		levelID, _ := state.Model().Lookup(one.Element + ".level")
		level, change := state.Value(levelID), measured-state.Value(one.id)
		if one.Quantity == "gas_volume" {
			change /= -surface(state.Model().Network().AirVessels[one.Index])
		}
		if one.gaugesTank() {
			state.SetTankLevel(one.Index, level+share*change)
		} else {
			state.SetVesselLevel(one.Index, level+share*change)
		}
	}
}

func height(vessel solver.AirVessel) float64 {
	if vessel.Shape == solver.Vertical {
		return vessel.Length
	}
	return vessel.Diameter
}

// surface is the largest area of a vessel's water surface, so a volume over it never overshoots as a change of level.
func surface(vessel solver.AirVessel) float64 {
	if vessel.Shape == solver.Horizontal {
		return vessel.Diameter * vessel.Length
	}
	return math.Pi / 4 * vessel.Diameter * vessel.Diameter
}
