package bench

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"ariete/io/config"
	"ariete/solver"
)

func riverLift(t *testing.T) *config.Station {
	t.Helper()
	station, err := config.Load("../testdata/logs/station.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return station
}

// prepare gives a trial whose clock moves by one tick each time that it is read.
func prepare(t *testing.T, options Options, tick time.Duration) *Trial {
	t.Helper()
	trial, err := Prepare(riverLift(t).Network, options)
	if err != nil {
		t.Fatal(err)
	}
	var now time.Duration
	trial.clock = func() time.Duration {
		now += tick
		return now
	}
	return trial
}

func TestRatesFollowFromTheClock(t *testing.T) {
	// A play is 3,000 steps of 20 ms, which is less than one batch, so it takes one tick.
	result, err := prepare(t, Options{}, 250*time.Millisecond).Run(t.Context(), time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	if result.Nodes != 201 || result.Runs != 5 || result.ReachedVapour || math.Abs(result.Simulated-60) > 1e-6 ||
		math.Abs(result.RealtimeFactor-240) > 1e-6 || math.Abs(result.NodeUpdatesPerSecond-201*3000*4) > 1e-3 {
		t.Errorf("%+v", result)
	}
}

func TestGentleManoeuvre(t *testing.T) {
	trial := prepare(t, Options{}, time.Second)
	state := trial.model.NewState()
	if _, whole, err := trial.play(t.Context(), state, time.Hour); !whole || err != nil {
		t.Fatal(whole, err)
	}
	for name, want := range map[string]float64{"V1.position": 0.5, "P1.speed": 0.9, "P2.speed": 0.9} {
		if id, _ := trial.model.Lookup(name); math.Abs(state.Value(id)-want) > 1e-9 {
			t.Errorf("%s ends at %v, not %v", name, state.Value(id), want)
		}
	}
}

func TestScenarioAndFriction(t *testing.T) {
	trip, err := riverLift(t).Scenario("power-failure")
	if err != nil {
		t.Fatal(err)
	}
	trip.Duration = 10
	result, err := prepare(t, Options{Scenario: &trip, Friction: solver.UnsteadyFriction}, time.Second).Run(t.Context(), time.Second)
	if err != nil || !result.ReachedVapour || result.Scenario != "power-failure" || result.Friction != "unsteady" || result.Runs != 1 {
		t.Errorf("%+v, %v", result, err)
	}
}

func TestLimitCutsAFineGridShort(t *testing.T) {
	result, err := prepare(t, Options{Nodes: new(10_000)}, time.Second).Run(t.Context(), 3*time.Second)
	if err != nil || result.Nodes != 10_000 || result.Runs != 1 || result.Simulated <= 0 || result.Simulated > 1 || result.RealtimeFactor <= 0 {
		t.Fatalf("%+v, %v", result, err)
	}
	var text strings.Builder
	if result.Print(&text); !strings.Contains(text.String(), "fitted in the time limit") {
		t.Errorf("the text does not say that the run was cut short:\n%s", &text)
	}
}

func TestInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := prepare(t, Options{}, time.Millisecond).Run(ctx, time.Hour); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestImpossibleNodeCounts(t *testing.T) {
	network := riverLift(t).Network
	for _, nodes := range []int{-5, 0, 1, mostNodes + 1} {
		if _, err := Prepare(network, Options{Nodes: &nodes}); err == nil || !strings.Contains(err.Error(), "takes from 2 to") {
			t.Errorf("%d nodes: %v", nodes, err)
		}
	}
	network.Options.Method = solver.Rigid
	if _, err := Prepare(network, Options{Nodes: new(100)}); err == nil || !strings.Contains(err.Error(), "needs the moc method") {
		t.Errorf("a rigid column: %v", err)
	}
}
