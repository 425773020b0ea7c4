package calibrate_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ariete/solver"
	"ariete/solver/calibrate"
)

// line is a reservoir, two pipes of different bore, and a valve to a lower reservoir.
func line() solver.Network {
	return solver.Network{
		Options:    solver.Options{TimeStep: 0.025},
		Reservoirs: []solver.Reservoir{{Name: "high", Level: 120}, {Name: "low", Level: 60}},
		Junctions:  []solver.Junction{{Name: "joint"}, {Name: "end"}},
		Pipes: []solver.Pipe{
			{Name: "upper", From: "high", To: "joint", Length: 1500, Diameter: 0.5, WaveSpeed: 1000, FrictionFactor: 0.02},
			{Name: "lower", From: "joint", To: "end", Length: 1000, Diameter: 0.35, WaveSpeed: 1000, FrictionFactor: 0.02},
		},
		Valves: []solver.Valve{{Name: "V", From: "end", To: "low", RatedFlow: 0.2, RatedLoss: 40, Position: 1}},
	}
}

// single is the line's upper pipe alone.
func single() solver.Network {
	n := line()
	n.Junctions, n.Pipes = n.Junctions[1:], n.Pipes[:1]
	n.Pipes[0].To, n.Pipes[0].Diameter = "end", 0.35
	return n
}

func throttle(at, over float64) []solver.Action {
	return []solver.Action{{Variable: "V.position", Law: solver.Ramp{To: 0.6, Start: at, Over: over}}}
}

// experiment measures a plant that differs from its file, on a finer grid and with noise.
type experiment struct {
	file    func() solver.Network
	age     func(*solver.Network)
	actions []solver.Action
	seconds float64
	sensors []string
	seed    uint64
	spoil   func(sensor int, t, value float64) float64
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (e experiment) record() *calibrate.Recorder {
	const finer = 4
	model, aged := must(solver.Compile(e.file())), e.file()
	aged.Options.TimeStep = model.TimeStep() / finer
	if e.age != nil {
		e.age(&aged)
	}
	live, truth := model.NewState(), must(solver.Compile(aged)).NewState()
	scenario := solver.Scenario{Duration: e.seconds, Actions: e.actions}
	playLive, playTruth := must(live.Play(scenario)), must(truth.Play(scenario))
	var ids []int
	for _, name := range e.sensors {
		id, _ := model.Lookup(name)
		ids = append(ids, id)
	}
	recorder, readings := calibrate.NewRecorder(model, ids), make([]float64, len(ids))
	random := rand.New(rand.NewPCG(e.seed, 0))
	for !playLive.Done() {
		must(0, playLive.Step())
		for range finer {
			must(0, playTruth.Step())
		}
		for k, id := range ids {
			readings[k] = truth.Value(id) + 0.15*calibrate.Scale(live, id)*random.NormFloat64()
			if e.spoil != nil {
				readings[k] = e.spoil(k, live.Time(), readings[k])
			}
		}
		recorder.Step(live, readings)
	}
	return recorder
}

func (e experiment) fit(t *testing.T) calibrate.Result {
	t.Helper()
	result, err := e.record().Fit(t.Context(), calibrate.Options{Inertia: 0.15, GasCharge: 0.1})
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%+v", result)
	return result
}

func holds(e calibrate.Estimate, truth float64) bool { return e.Low <= truth && truth <= e.High }

func expect(t *testing.T, what string, e calibrate.Estimate, truth, share float64) {
	t.Helper()
	if math.Abs(e.Value/truth-1) > share || !holds(e, truth) {
		t.Errorf("%s is %+v, and truly %g", what, e, truth)
	}
}

func TestFindsWaveSpeedsFarFromTheFiles(t *testing.T) {
	for _, speed := range []float64{300, 640, 1400} {
		result := experiment{
			file: single, actions: throttle(5, 1), seconds: 60, sensors: []string{"end.pressure"},
			age: func(n *solver.Network) { n.Pipes[0].WaveSpeed, n.Pipes[0].FrictionFactor = speed, 0.028 },
		}.fit(t)
		expect(t, "wave speed", result.Pipes[0].WaveSpeed, speed, 0.01)
		expect(t, "friction", result.Pipes[0].Friction, 0.028, 0.03)
		if s := result.Sensors[0]; s.After > s.Before/5 {
			t.Errorf("the error only fell from %g to %g", s.Before, s.After)
		}
	}
}

func TestSteadyRunningTellsFrictionButNoWaveSpeed(t *testing.T) {
	pipe := experiment{
		file: single, seconds: 60, sensors: []string{"end.pressure"},
		age: func(n *solver.Network) { n.Pipes[0].WaveSpeed, n.Pipes[0].FrictionFactor = 800, 0.028 },
	}.fit(t).Pipes[0]
	expect(t, "friction", pipe.Friction, 0.028, 0.03)
	if pipe.WaveSpeed.Unknown == "" || pipe.WaveSpeed.Value != 0 {
		t.Errorf("steady running gave a wave speed: %+v", pipe.WaveSpeed)
	}
}

func TestStillWaterTellsNothing(t *testing.T) {
	shut := func() solver.Network { n := single(); n.Valves[0].Position = 0; return n }
	pipe := experiment{file: shut, seconds: 30, sensors: []string{"end.pressure"}}.fit(t).Pipes[0]
	if pipe.WaveSpeed.Unknown == "" || pipe.Friction.Unknown == "" {
		t.Errorf("still water gave a value: %+v", pipe)
	}
}

func TestTellsPipesApartWhereTheSensorsDo(t *testing.T) {
	pipes := experiment{
		file: line, actions: throttle(5, 1), seconds: 40, sensors: []string{"joint.pressure", "end.pressure", "V.flow"},
		age: func(n *solver.Network) {
			n.Pipes[0].WaveSpeed, n.Pipes[0].FrictionFactor = 750, 0.04
			n.Pipes[1].WaveSpeed, n.Pipes[1].FrictionFactor = 1250, 0.016
		},
	}.fit(t).Pipes
	expect(t, "upper wave speed", pipes[0].WaveSpeed, 750, 0.02)
	expect(t, "lower wave speed", pipes[1].WaveSpeed, 1250, 0.02)
	expect(t, "upper friction", pipes[0].Friction, 0.04, 0.06)
	expect(t, "lower friction", pipes[1].Friction, 0.016, 0.06)
}

func TestFitsPipesTogetherWhereTheSensorsCannotTellThemApart(t *testing.T) {
	withBranch := func() solver.Network {
		n := line()
		n.Junctions = append(n.Junctions, solver.Junction{Name: "blank"})
		n.Pipes = append(n.Pipes, solver.Pipe{Name: "branch", From: "joint", To: "blank", Length: 500, Diameter: 0.2, WaveSpeed: 1000, FrictionFactor: 0.02})
		return n
	}
	pipes := experiment{
		file: withBranch, seconds: 30, sensors: []string{"end.pressure"},
		age: func(n *solver.Network) { n.Pipes[0].FrictionFactor, n.Pipes[1].FrictionFactor = 0.026, 0.026 },
	}.fit(t).Pipes
	expect(t, "upper friction", pipes[0].Friction, 0.026, 0.03)
	if !slices.Equal(pipes[0].Friction.With, []string{"lower"}) {
		t.Errorf("upper was fitted with %q", pipes[0].Friction.With)
	}
	if pipes[2].Friction.Unknown == "" {
		t.Errorf("a branch without flow was given a friction: %+v", pipes[2].Friction)
	}
}

func TestFindsTheTransientInALongLog(t *testing.T) {
	result := experiment{
		file: single, actions: throttle(2500, 2), seconds: 3000, sensors: []string{"end.pressure"},
		age: func(n *solver.Network) { n.Pipes[0].WaveSpeed = 800 },
	}.fit(t)
	expect(t, "wave speed", result.Pipes[0].WaveSpeed, 800, 0.01)
	if result.Used > result.Seconds/3 {
		t.Errorf("%.0f s of %.0f were kept", result.Used, result.Seconds)
	}
}

func TestLeavesOutAStuckSensorAndRidesOutSpikes(t *testing.T) {
	result := experiment{
		file: single, actions: throttle(5, 1), seconds: 40, sensors: []string{"end.pressure", "V.flow"},
		age: func(n *solver.Network) { n.Pipes[0].WaveSpeed = 800 },
		spoil: func(sensor int, t, value float64) float64 {
			if sensor == 1 {
				return 0.2
			} else if math.Mod(t, 7) > 6.8 {
				return value + 60
			}
			return value
		},
	}.fit(t)
	expect(t, "wave speed", result.Pipes[0].WaveSpeed, 800, 0.01)
	expect(t, "friction", result.Pipes[0].Friction, 0.02, 0.03)
	if s := result.Sensors[0]; s.After > s.Before/5 || !strings.Contains(strings.Join(result.Warnings, " "), "spikes") {
		t.Errorf("the spiking sensor is %+v, with the warnings %q", s, result.Warnings)
	}
	if !strings.Contains(result.Sensors[1].LeftOut, "stuck") {
		t.Errorf("the stuck flow meter is %+v", result.Sensors[1])
	}
}

func TestAllowsForASensorWhoseZeroIsOut(t *testing.T) {
	result := experiment{
		file: single, actions: throttle(5, 1), seconds: 60, sensors: []string{"end.pressure"},
		age:   func(n *solver.Network) { n.Pipes[0].WaveSpeed = 900 },
		spoil: func(_ int, _, value float64) float64 { return value + 3 },
	}.fit(t)
	expect(t, "wave speed", result.Pipes[0].WaveSpeed, 900, 0.01)
	expect(t, "friction", result.Pipes[0].Friction, 0.02, 0.05)
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "end.pressure seems to be out by +3 m") {
		t.Errorf("the warnings are %q", result.Warnings)
	}
}

func TestGivesNoValueWhereNoneExplainsTheLog(t *testing.T) {
	result := experiment{
		file: single, actions: throttle(5, 1), seconds: 40, sensors: []string{"end.pressure"},
		spoil: func(_ int, t, value float64) float64 { return value + 30*math.Sin(t/3) },
	}.fit(t)
	if pipe := result.Pipes[0]; pipe.WaveSpeed.Unknown == "" || pipe.Friction.Unknown == "" || result.Warnings == nil {
		t.Errorf("got %+v", result)
	}
}

func TestRefusesALogWithoutReadings(t *testing.T) {
	silent := experiment{file: single, seconds: 10, sensors: []string{"end.pressure"}, spoil: func(int, float64, float64) float64 { return math.NaN() }}
	if _, err := silent.record().Fit(t.Context(), calibrate.Options{}); !errors.Is(err, calibrate.ErrNoReadings) {
		t.Errorf("got %v", err)
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	recorder := experiment{file: single, actions: throttle(5, 1), seconds: 30, sensors: []string{"end.pressure"}}.record()
	if _, err := recorder.Fit(ctx, calibrate.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
