package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"ariete/solver"
)

// vesselMain pumps through a main with a vessel at its foot and a probe between two nodes.
func vesselMain(t *testing.T) *solver.Model {
	t.Helper()
	model, err := solver.Compile(solver.Network{
		Options:    solver.Options{TimeStep: 0.05},
		Reservoirs: []solver.Reservoir{{Name: "sump", Level: 2}, {Name: "top", Level: 60}},
		Junctions:  []solver.Junction{{Name: "foot"}},
		Pipes:      []solver.Pipe{{Name: "main", From: "foot", To: "top", Length: 2000, Diameter: 0.4, WaveSpeed: 1000, FrictionFactor: 0.02}},
		Pumps: []solver.Pump{{
			Name: "P", From: "sump", To: "foot", RatedFlow: 0.2, RatedHead: 70, RatedSpeed: 1480, Efficiency: 0.8, Inertia: 5,
			CheckValve: true, Running: true, Speed: 1,
		}},
		AirVessels: []solver.AirVessel{{Name: "AV", At: "foot", Diameter: 1.5, Length: 4, GasVolume: 3, Polytropic: 1.2}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// largestSwing steps a state, and gives the widest range of head at any place.
func largestSwing(t *testing.T, s *solver.State, steps int) float64 {
	t.Helper()
	s.ResetExtremes()
	for range steps {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
	}
	places := len(s.Model().Places())
	low, high, widest := make([]float64, places), make([]float64, places), 0.0
	s.HeadEnvelope(low, high)
	for i := range low {
		widest = max(widest, high[i]-low[i])
	}
	return widest
}

func TestCarryToAnotherFrictionMakesNoWave(t *testing.T) {
	model := vesselMain(t)
	live := model.NewState()
	speed, _ := model.Lookup("P.speed")
	live.Set(speed, 0.95) // away from the file's own steady state
	rough, err := model.Vary(solver.Variation{WaveSpeed: 0.8, Friction: 1.6})
	if err != nil || live.Settle() != nil {
		t.Fatal(err)
	}
	copied, carried := rough.NewState(), rough.NewState()
	copied.CopyFrom(live)
	carried.Carry(live)
	if plain, eased := largestSwing(t, copied, 1000), largestSwing(t, carried, 1000); plain < 1 || eased > 1e-6 {
		t.Errorf("heads swing by %g m after a copy, and by %g m after Carry", plain, eased)
	}
}

func TestCarryKeepsAVesselAtItsLevel(t *testing.T) {
	model := vesselMain(t)
	rough, err := model.Vary(solver.Variation{Friction: 2})
	if err != nil {
		t.Fatal(err)
	}
	carried := rough.NewState()
	carried.Carry(model.NewState())
	if gas, _ := model.Lookup("AV.gas_volume"); math.Abs(carried.Value(gas)-3) > 1e-6 {
		t.Errorf("the higher pressure left %g m³ of the file's 3 m³ of gas", carried.Value(gas))
	}
}

func TestScaleGasMakesNoWave(t *testing.T) {
	s := vesselMain(t).NewState()
	s.ScaleGas(0, 0.8)
	gas, _ := s.Model().Lookup("AV.gas_volume")
	if swing := largestSwing(t, s, 1000); swing > 1e-6 || math.Abs(s.Value(gas)-2.4) > 1e-6 {
		t.Errorf("heads swing by %g m, with %g m³ of gas", swing, s.Value(gas))
	}
}

// Without friction, a mode that the nudge fed would grow for ever.
func TestNudgeCalmsEveryModeOfAFrictionlessPipe(t *testing.T) {
	model, err := solver.Compile(solver.Network{
		Options:    solver.Options{TimeStep: 0.05, Cavitation: solver.NoCavities},
		Reservoirs: []solver.Reservoir{{Name: "lake", Level: 100}},
		Junctions:  []solver.Junction{{Name: "end"}},
		Pipes:      []solver.Pipe{{Name: "line", From: "lake", To: "end", Length: 1000, Diameter: 0.4, WaveSpeed: 1000}},
		Probes:     []solver.Probe{{Name: "mid", Pipe: "line", Chainage: 370}},
	})
	if err != nil {
		t.Fatal(err)
	}
	demand, _ := model.Lookup("end.demand")
	for _, name := range []string{"end.pressure", "mid.head", "mid.flow", "mid.velocity", "line.flow"} {
		id, _ := model.Lookup(name)
		s, random := model.NewState(), rand.New(rand.NewPCG(1, 1))
		rest := s.Value(id)
		for range 80 {
			s.Set(demand, 0.003*random.NormFloat64())
			largestSwing(t, s, 1)
		}
		s.Set(demand, 0)
		before := largestSwing(t, s, 80)
		for range 40000 {
			s.Nudge(id, 0.3*(rest-s.Value(id)), 1)
			if err := s.Step(); err != nil {
				t.Fatal(err)
			}
		}
		if after := largestSwing(t, s, 80); after > before/2 {
			t.Errorf("%s: the swing went from %g m to %g m", name, before, after)
		}
	}
}
