package solver

import "testing"

func TestLaws(t *testing.T) {
	for _, c := range []struct {
		name string
		law  Law
		want [4]float64 // at 0.5, 2, 3 and 9 s, from an opening of 0.8
	}{
		{"constant", Constant(0.25), [4]float64{0.25, 0.25, 0.25, 0.25}},
		{"points", Points{{1, 1}, {5, 0.2}}, [4]float64{0.8, 0.8, 0.6, 0.2}},
		{"ramp", Ramp{To: 0.4, Start: 1, Over: 4}, [4]float64{0.8, 0.7, 0.6, 0.4}},
		{"power", Ramp{Start: 1, Over: 4, Exponent: 2}, [4]float64{0.8, 0.45, 0.2, 0}},
		{"polynomial", Polynomial{[]float64{1, 0, -0.04}, 4}, [4]float64{0.99, 0.84, 0.64, 0.36}},
		{"clamped", Polynomial{[]float64{2, -1}, 0}, [4]float64{1, 0, 0, 0}},
	} {
		n := spout()
		n.Valves = []Valve{{Name: "V", From: "end", To: "jet", RatedFlow: 0.01, RatedLoss: 100, Position: 0.8}}
		h := simulate(t, n, 9, Action{"V.position", c.law})
		for i, time := range [4]float64{0.5, 2, 3, 9} {
			near(t, c.name, h.at("V.position", time), c.want[i], 1e-9)
		}
	}
}

func TestBooleanPointsStep(t *testing.T) {
	h := simulate(t, riverLift(0.1), 3, Action{"P1.running", Points{{0, 1}, {2, 0}}})
	near(t, "just before", h.at("P1.running", 1.9), 1, 1e-9)
	near(t, "on time", h.at("P1.running", 2), 0, 1e-9)
}

func TestAScenarioMovesOnlyInputs(t *testing.T) {
	s := compile(t, riverLift(0)).NewState()
	for _, variable := range []string{"header.head", "V9.position"} {
		if _, err := s.Play(Scenario{Duration: 1, Actions: []Action{{variable, Constant(0)}}}); err == nil {
			t.Errorf("%s was accepted", variable)
		}
	}
}
