package forecast

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"ariete/agent/internal/rig"
	"ariete/solver"
)

// slam shuts the valve after 5 s.
var slam = solver.Scenario{Duration: 8.5, Actions: []solver.Action{{Variable: "V1.position", Law: solver.Ramp{Start: 5, Over: 0.05}}}}

func TestARunFindsJoukowskysRiseAndItsReflection(t *testing.T) {
	model := rig.Gravity(t, func(n *solver.Network) { n.Valves[0].RatedFlow *= 1.2 })
	id, _ := model.Lookup("end.pressure")
	outcome, err := Run(t.Context(), model.NewState(), slam, LimitsOf(model, 2), Options{Trace: []int{id}})
	if err != nil {
		t.Fatal(err)
	}
	line, peak := outcome.Pipes[0], 100+1000*1.2/9.80665
	if math.Abs(line.Highest.Pressure-peak) > 0.5 || line.Over.Chainage < 750 || math.Abs(line.Over.Time-5.1) > lookEvery {
		t.Errorf("the rise: %+v, first over the rating at %+v", line.Highest, line.Over)
	}
	if math.Abs(line.Vapour.Time-7.1) > lookEvery || outcome.Alarming() != line.Over.Time {
		t.Errorf("vapour should come 2L/a after the closure: %+v", line.Vapour)
	}
	if last := len(outcome.High) - 1; math.Abs(outcome.High[last]-peak) > 0.5 || math.Abs(outcome.Values[0][0]-100) > 1e-6 || len(outcome.Times) != len(outcome.Values[0]) {
		t.Errorf("the envelope ends at %.1f m, and the trace begins at %.1f m", outcome.High[last], outcome.Values[0][0])
	}
}

func TestARunEndsEarlyWhenItIsEnoughOrCancelled(t *testing.T) {
	model := rig.Gravity(t)
	state := model.NewState()
	_, err := Run(t.Context(), state, slam, LimitsOf(model, 2), Options{Enough: func(o *Outcome) bool { return o.Pipes[0].Over.Met() }})
	if err != nil || state.Time() > 5.5 {
		t.Errorf("it ran to %.1f s: %v", state.Time(), err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, model.NewState(), slam, LimitsOf(model, 2), Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestTheHorizonCoversTheSlowestSwing(t *testing.T) {
	long := func(n *solver.Network) { n.Pipes[0].Length = 20000 }
	tank := func(n *solver.Network) {
		n.Tanks = []solver.Tank{{Name: "shaft", At: "end", Area: solver.Curve{{0, 5}}}}
	}
	period := 2 * math.Pi * math.Sqrt(1000*5/(9.80665*0.19635))
	for want, model := range map[float64]*solver.Model{60: rig.Gravity(t), 6 * 40: rig.Gravity(t, long), 1.25 * period: rig.Gravity(t, tank)} {
		if got := Horizon(model); math.Abs(got-want) > 1.5 {
			t.Errorf("the horizon is %.0f s, not %.0f s", got, want)
		}
	}
}

func TestCopiesAreReused(t *testing.T) {
	var copies Copies
	state := rig.Gravity(t).NewState()
	if allocations := testing.AllocsPerRun(10, func() { copies.Return(copies.Of(state)) }); allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
	if other := rig.Gravity(t); copies.Of(other.NewState()).Model() != other {
		t.Error("a state of another model was lent")
	}
}

func TestALongRunsTraceKeepsThePeaksOfAFastWave(t *testing.T) {
	model := rig.Gravity(t, func(n *solver.Network) { n.Valves[0].RatedFlow /= 2 })
	id, _ := model.Lookup("end.pressure")
	long := slam
	long.Duration = 960 // 240 periods of the wave
	outcome, err := Run(t.Context(), model.NewState(), long, LimitsOf(model, 2), Options{Trace: []int{id}})
	if err != nil {
		t.Fatal(err)
	}
	values := outcome.Values[0]
	if len(values) > tracePoints+4 || !slices.IsSorted(outcome.Times) {
		t.Errorf("the times are %v", outcome.Times)
	}
	for i := 10; i+4 < len(values); i += 4 {
		if swing := slices.Max(values[i:i+4]) - slices.Min(values[i:i+4]); math.Abs(swing-1000/9.80665) > 2 {
			t.Fatalf("at %.0f s it swings by %.1f m", outcome.Times[i], swing)
		}
	}
}
