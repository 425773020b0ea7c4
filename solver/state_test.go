package solver

import (
	"errors"
	"testing"
)

func run(t *testing.T, s *State, duration float64, actions ...Action) {
	t.Helper()
	play, err := s.Play(Scenario{Duration: duration, Actions: actions})
	for err == nil && !play.Done() {
		err = play.Step()
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestSettleGivesTheSteadyStateOfThePresentInputs(t *testing.T) {
	s := compile(t, riverLift(0)).NewState()
	run(t, s, 5, Action{"V1.position", Constant(0.3)}, Action{"P2.running", Constant(0)})
	if err := s.Settle(); err != nil {
		t.Fatal(err)
	}
	n := riverLift(0)
	n.Valves[0].Position, n.Pumps[1].Running = 0.3, false
	run(t, s, 10)
	near(t, "largest difference", largestDifference(headsOf(s), headsOf(compile(t, n).NewState())), 0, 1e-6)
	near(t, "time", s.Time(), 15, 0.1)
}

func TestShiftMovesToAnotherEquilibriumWithoutAWave(t *testing.T) {
	m := compile(t, riverLift(0))
	s, from, to := m.NewState(), m.NewState(), m.NewState()
	id, _ := m.Lookup("V1.position")
	s.Set(id, 0.2)
	to.Set(id, 0.2)
	if err := to.Settle(); err != nil {
		t.Fatal(err)
	}
	s.Shift(from, to, 1)
	run(t, s, 10)
	near(t, "largest difference", largestDifference(headsOf(s), headsOf(to)), 0, 1e-6)
}

func TestAVariationEqualsTheNetworkWithThoseValues(t *testing.T) {
	varied, err := compile(t, riverLift(0.02)).Vary(Variation{WaveSpeed: 0.8, Friction: 1.3, Inertia: 2})
	if err != nil {
		t.Fatal(err)
	}
	n := riverLift(0.025)
	n.Pipes[0].WaveSpeed, n.Pipes[0].FrictionFactor, n.Pumps[0].Inertia, n.Pumps[1].Inertia = 800, 0.016*1.3, 30, 30
	a, b := varied.NewState(), compile(t, n).NewState()
	run(t, a, 20, powerFailure[0])
	run(t, b, 20, powerFailure[0])
	near(t, "largest difference", largestDifference(headsOf(a), headsOf(b)), 0, 1e-6)
}

func TestExtremesAgreeWithTheFullEnvelope(t *testing.T) {
	s := compile(t, riverLift(0.03)).NewState()
	envelope := NewEnvelope(s)
	for range 1000 {
		run(t, s, 0.03, powerFailure...)
		envelope.Observe(s)
	}
	var lowest, highest Peak
	for _, place := range envelope.Places {
		lowest.lower(place.MinHead.Value-place.Elevation, 0)
		highest.raise(place.MaxHead.Value-place.Elevation, 0)
	}
	extremes := make([]PipeExtremes, 1)
	s.Extremes(extremes)
	near(t, "lowest", extremes[0].Lowest.Pressure, lowest.Value, 1e-6)
	near(t, "highest", extremes[0].Highest.Pressure, highest.Value, 1e-6)
}

func TestAStepWithoutASolutionNamesThePlaceAndTime(t *testing.T) {
	n := spout()
	n.Options.Cavitation, n.Junctions = NoCavities, append(n.Junctions, Junction{Name: "tap", Demand: 0.1})
	n.Outlets, n.Valves = nil, []Valve{{Name: "V", From: "end", To: "tap", RatedFlow: 1, RatedLoss: 1, Position: 1}}
	s := compile(t, n).NewState()
	play, err := s.Play(Scenario{Duration: 30, Actions: []Action{{"V.position", Points{{2, 0}}}}})
	for err == nil && !play.Done() {
		err = play.Step()
	}
	var failure *StepError
	if !errors.As(err, &failure) || failure.Element != "tap" || failure.Time < 2 {
		t.Errorf("got %v, want a failure at tap from 2 s", err)
	}
}
