package track

import (
	"math"
	"strings"
	"testing"

	"ariete/agent/internal/rig"
	"ariete/solver"
)

// bench drives a model from signals that are polled, and refreshed, every tenth of a second.
type bench struct {
	*Tracker
	t       *testing.T
	state   *solver.State
	now, at float64
	sight   Sight
	jumps   []string
}

func newBench(t *testing.T, model *solver.Model, variables ...string) *bench {
	t.Helper()
	var specs []Spec
	for _, variable := range variables {
		specs = append(specs, Spec{Variable: variable, StaleAfter: 3})
	}
	tracker, err := New(model, specs)
	if err != nil {
		t.Fatal(err)
	}
	return &bench{Tracker: tracker, t: t, state: model.NewState()}
}

// run polls for some seconds. values gives a sample of each signal, or nil for silence.
func (b *bench) run(seconds float64, values func(since float64) []float64) {
	b.t.Helper()
	for began := b.now; b.now < began+seconds-1e-9; b.now += 0.1 {
		for i, value := range values(b.now - began) {
			b.Observe(i, b.now, value, "")
		}
		if b.now == 0 {
			b.Start(0, b.state)
		}
		for dt := b.state.Model().TimeStep(); b.at+dt <= b.Known(b.now); {
			b.at += dt
			jumped, next := b.Drive(b.at, b.state), b.state.Step
			if b.jumps = append(b.jumps, jumped...); jumped != nil {
				next = b.state.Settle
			}
			if err := next(); err != nil {
				b.t.Fatal(err)
			}
		}
		b.sight = b.Check(b.now)
	}
}

func steady(values ...float64) func(float64) []float64 {
	return func(float64) []float64 { return values }
}

func (b *bench) value(variable string) float64 {
	id, _ := b.state.Model().Lookup(variable)
	return b.state.Value(id)
}

func (b *bench) assumes(want string) {
	b.t.Helper()
	if got := b.Plan(b.at, b.state).Assumes(); !strings.HasPrefix(got, want) {
		b.t.Errorf("at %.1f s the plan is %q, not %q", b.now, got, want)
	}
}

func stroking(seconds float64) func(*solver.Network) {
	return func(n *solver.Network) { n.Valves[0].StrokeTime = seconds }
}

func TestAMovementGoesOnToItsTargetOrToItsEnd(t *testing.T) {
	for target, want := range map[float64]string{0.3: "at 5 %/s to its target of 30 %", 1: "at 5 %/s to 0 %"} {
		b := newBench(t, rig.Gravity(t), "V1.position", "V1.target")
		b.run(2, steady(1, 1))
		b.assumes("Every input stays")
		b.run(4, func(s float64) []float64 { return []float64{1 - 0.05*s, target} })
		b.assumes("V1 keeps closing " + want)

		// The plan starts at the model's time, so it covers the lag.
		law := b.Plan(b.at, b.state).Actions[0].Law
		if got, want := law.At(8-b.at, 0), 0.7; math.Abs(got-want) > 0.005 {
			t.Errorf("at 8 s the plan has %.3f, not %.3f", got, want)
		}
	}
}

func TestLimitSwitchesAreReckonedByTheStrokeTime(t *testing.T) {
	b := newBench(t, rig.Gravity(t, stroking(20)), "V1.opened", "V1.closed")
	b.run(2, steady(1, 0))
	b.run(10, steady(0, 0))
	b.assumes("V1 keeps closing to 0 % at 5 %/s, by its stroke time")
	if got, want := b.value("V1.position"), 1-(b.at-2)/20; math.Abs(got-want) > 0.01 {
		t.Errorf("the position is %.3f, not %.3f", got, want)
	}
	b.run(2, steady(1, 1))
	if !b.sight.Blind || len(b.sight.Faults) != 1 || !strings.Contains(b.sight.Faults[0].Cause, "both limit switches") {
		t.Errorf("%+v", b.sight)
	}
}

func TestARotorCoastsWhateverTheDriveSays(t *testing.T) {
	model := rig.Gravity(t, rig.Pumped)
	for _, bitLasts := range []float64{0, 0.3, 99} {
		b := newBench(t, model, "P1.speed", "P1.running")
		b.run(2, steady(1, 1))
		b.run(2, func(s float64) []float64 { return []float64{0, min(math.Ceil(max(bitLasts-s, 0)), 1)} })
		b.assumes("P1 coasts down")

		// The trip was first seen at 2 s, so it came within the poll and the refresh before that.
		truth := model.NewState()
		playback, _ := truth.Play(solver.Scenario{Duration: b.at - 1.9, Actions: []solver.Action{{Variable: "P1.running", Law: solver.Constant(0)}}})
		for !playback.Done() && playback.Step() == nil {
		}
		id, _ := model.Lookup("P1.shaft_speed")
		if got, want := b.value("P1.shaft_speed"), truth.Value(id); math.Abs(got-want) > 0.01 || want < 0.4 {
			t.Errorf("with the bit %g s late, the shaft turns at %.3f, not %.3f", bitLasts, got, want)
		}
	}
}

func TestASignalThatReturnsElsewhereIsAJumpAndNoMovement(t *testing.T) {
	for back, jumps := range map[float64]int{0.4: 1, 0.795: 0} {
		b := newBench(t, rig.Gravity(t), "V1.position")
		b.run(2, steady(0.8))
		b.run(3.5, steady())
		if !b.sight.Blind || !strings.HasPrefix(b.sight.Signals[0].Fault, "stale") {
			t.Errorf("%+v", b.sight)
		}
		b.run(12, steady(back))
		b.assumes("Every input stays")
		if len(b.jumps) != jumps || b.sight.Blind || math.Abs(b.value("V1.position")-back) > 1e-9 {
			t.Errorf("back at %g: jumps %v, position %g, %+v", back, b.jumps, b.value("V1.position"), b.sight)
		}
	}
}

func TestSignalsThatCannotBeUsedAreRefused(t *testing.T) {
	for want, variables := range map[string][]string{
		"given twice":         {"V1.position", "V1.position"},
		"no such variable":    {"V9.position"},
		"needs a stroke_time": {"V1.opened"},
	} {
		specs := make([]Spec, len(variables))
		for i, variable := range variables {
			specs[i].Variable = variable
		}
		if _, err := New(rig.Gravity(t), specs); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: %v", variables, err)
		}
	}
}
