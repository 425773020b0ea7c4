package ensemble_test

import (
	"context"
	"math"
	"reflect"
	"sync"
	"testing"
	"time"

	"ariete/agent/internal/ensemble"
	"ariete/solver"
)

const (
	head, velocity, gravity = 100.0, 1.0, 9.80665
	bore                    = 0.5
)

// joukowsky is a frictionless pipe whose valve shuts at once: the head swings by a·V/g each way.
func joukowsky(t *testing.T, friction float64) (*solver.State, solver.Scenario) {
	t.Helper()
	model, err := solver.Compile(solver.Network{
		Options:    solver.Options{TimeStep: 0.05},
		Reservoirs: []solver.Reservoir{{Name: "lake", Level: head}, {Name: "tail", Level: 50}},
		Junctions:  []solver.Junction{{Name: "end"}},
		Pipes:      []solver.Pipe{{Name: "line", From: "lake", To: "end", Length: 1000, Diameter: bore, WaveSpeed: 1000, FrictionFactor: friction}},
		Valves:     []solver.Valve{{Name: "V", From: "end", To: "tail", RatedFlow: velocity * math.Pi / 4 * bore * bore, RatedLoss: 50, Position: 1}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return model.NewState(), solver.Scenario{Duration: 3.5, Actions: []solver.Action{{Variable: "V.position", Law: solver.Constant(0)}}}
}

func finish(t *testing.T, run *ensemble.Run) ensemble.Result {
	t.Helper()
	for i := range run.Members() {
		run.Member(t.Context(), i)
	}
	result, err := run.Result()
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestBandsAndProbabilityFollowJoukowsky(t *testing.T) {
	const spread, z95 = 0.1, 1.645
	state, closure := joukowsky(t, 0)
	result := finish(t, ensemble.New(ensemble.Options{WaveSpeed: spread}).Start(state, closure, 200))
	rise := 1000 * velocity / gravity
	for i, z := range []float64{-z95, 0, z95} {
		if want := head + rise*math.Exp(spread*z); math.Abs(result.Highest[i]-want) > 0.3 {
			t.Errorf("percentile %d of the highest pressure is %.2f m, want %.2f m", i, result.Highest[i], want)
		}
	}
	room := head - state.Model().Network().Site.VapourPressure()
	want := math.Erfc(math.Log(room/rise)/spread/math.Sqrt2) / 2
	if math.Abs(result.VapourProbability-want) > 0.01 || result.PipeProbability[0] != result.VapourProbability {
		t.Errorf("the probability of vapour is %g, and in the pipe %g; want %.3f", result.VapourProbability, result.PipeProbability, want)
	}
}

func TestMembersAreCentredOnWhatWasLearnt(t *testing.T) {
	state, closure := joukowsky(t, 0)
	slow, err := state.Model().Vary(solver.Variation{WaveSpeed: 0.8})
	if err != nil {
		t.Fatal(err)
	}
	e := ensemble.New(ensemble.Options{WaveSpeed: 0.1})
	finish(t, e.Start(state, closure, 32))
	if got, want := finish(t, e.Start(slow.NewState(), closure, 32)).Highest[1], head+800*velocity/gravity; math.Abs(got-want) > 0.3 {
		t.Errorf("the median peak is %.2f m, want %.2f m", got, want)
	}
}

func TestMembersOfOtherFrictionStartAtRest(t *testing.T) {
	state, _ := joukowsky(t, 0.08)
	e := ensemble.New(ensemble.Options{WaveSpeed: 0.1, Friction: 0.3})
	early, late := finish(t, e.Start(state, solver.Scenario{Duration: 0.01}, 16)), finish(t, e.Start(state, solver.Scenario{Duration: 30}, 16))
	for i := range early.Low {
		if math.Abs(early.Low[i]-late.Low[i]) > 1e-6 || math.Abs(early.High[i]-late.High[i]) > 1e-6 {
			t.Fatalf("place %d went from %g–%g m to %g–%g m with nothing moving", i, early.Low[i], early.High[i], late.Low[i], late.High[i])
		}
	}
	if early.Lowest[2]-early.Lowest[0] < 1 {
		t.Errorf("friction made no band: %v", early.Lowest)
	}
}

func TestTheOrderOfJobsChangesNothing(t *testing.T) {
	state, closure := joukowsky(t, 0.02)
	options := ensemble.Options{WaveSpeed: 0.1, Friction: 0.2}
	run := ensemble.New(options).Start(state, closure, 16)
	var jobs sync.WaitGroup
	for i := run.Members() - 1; i >= 0; i-- {
		jobs.Go(func() { run.Member(t.Context(), i) })
	}
	jobs.Wait()
	got, err := run.Result()
	if want := finish(t, ensemble.New(options).Start(state, closure, 16)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestAnUnfinishedRunGivesNoProbability(t *testing.T) {
	state, closure := joukowsky(t, 0)
	run := ensemble.New(ensemble.Options{WaveSpeed: 0.1}).Start(state, closure, 16)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for i := range run.Members() {
		if i == 12 {
			cancel()
		}
		run.Member(ctx, i)
	}
	if result, err := run.Result(); err == nil {
		t.Errorf("got %+v without the members of the highest wave speed", result)
	}
}

func TestSizeAndPaceFollowTheBudget(t *testing.T) {
	const each, period, longest = time.Millisecond, time.Second, 10 * time.Second
	for _, c := range []struct{ most, budget, members, pace int }{
		{0, 1000, 32, 1}, {0, 23, 20, 1}, {100, 1000, 100, 1}, {5, 6, 5, 1}, {0, 4, 12, 3}, {6, 3, 6, 2}, {0, 1, 0, 1}, {0, -1, 0, 1},
	} {
		members, pace := ensemble.New(ensemble.Options{Most: c.most}).Fit(time.Duration(c.budget)*each, each, period, longest)
		if members != c.members || pace != time.Duration(c.pace)*period {
			t.Errorf("%+v: got %d members every %v", c, members, pace)
		}
	}
}
