// Package rig is the station on which the agent's packages are tested.
package rig

import (
	"testing"

	"ariete/solver"
)

// Rating is that of the pipe, in metres.
const Rating = 130.0

// Gravity is a lake at 100 m that feeds 1 m/s through "line", 1 km without friction at 1000 m/s, and through the
// linear valve V1 to the air. Shutting V1 within 2 s raises its 100 m by Joukowsky's 102 m. edits change the network.
func Gravity(t testing.TB, edits ...func(*solver.Network)) *solver.Model {
	t.Helper()
	const area = 0.19635 // of 500 mm
	network := solver.Network{
		Site: solver.SiteAt(0, 20), Options: solver.Options{TimeStep: 0.05},
		Reservoirs: []solver.Reservoir{{Name: "lake", Level: 100}},
		Junctions:  []solver.Junction{{Name: "end"}},
		Outlets:    []solver.Outlet{{Name: "jet"}},
		Pipes:      []solver.Pipe{{Name: "line", From: "lake", To: "end", Length: 1000, Diameter: 0.5, WaveSpeed: 1000, Rating: new(Rating)}},
		Valves:     []solver.Valve{{Name: "V1", From: "end", To: "jet", RatedFlow: area, RatedLoss: 100, Position: 1}},
	}
	for _, edit := range edits {
		edit(&network)
	}
	model, err := solver.Compile(network)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// Pumped puts the pump P1 between the lake, which is now at 10 m, and the line.
func Pumped(network *solver.Network) {
	network.Reservoirs[0].Level, network.Pipes[0].From = 10, "header"
	network.Junctions = append(network.Junctions, solver.Junction{Name: "header"})
	network.Pumps = []solver.Pump{{
		Name: "P1", From: "lake", To: "header", Count: 1, RatedFlow: network.Valves[0].RatedFlow, RatedHead: 90, RatedSpeed: 1480,
		Efficiency: 0.8, Inertia: 30, CheckValve: true, Running: true, Speed: 1,
	}}
}
