package event

import (
	"math"
	"slices"
	"testing"

	"ariete/agent/internal/rig"
	"ariete/solver"
)

// record runs the line for some seconds, with its lake and its valve following laws and a sensor at the valve.
func record(t *testing.T, seconds float64, level, position solver.Law, sensor func(t float64) float64) (events []*Summary) {
	t.Helper()
	model := rig.Gravity(t)
	state, extremes := model.NewState(), make([]solver.PipeExtremes, 1)
	d := NewDetector(model, Options{Threshold: 3, Before: 5, Columns: 1, Sensors: 1})
	d.Restart(0, state)
	playback, err := state.Play(solver.Scenario{Duration: seconds, Actions: []solver.Action{
		{Variable: "lake.level", Law: level}, {Variable: "V1.position", Law: position},
	}})
	pressure, _ := model.Lookup("end.pressure")
	for err == nil && !playback.Done() {
		err = playback.Step()
		now := state.Time()
		if position.At(now, 1) != position.At(now-0.05, 1) {
			if summary := d.Moving(now, Cause{Key: "V1", Text: "V1 closing", Since: now}, state); summary != nil {
				events = append(events, summary)
			}
		}
		d.Step(now, []float64{state.Value(pressure)}, state)
		state.Extremes(extremes)
		if summary := d.Stretch(now, state, extremes); summary != nil {
			events = append(events, summary)
		}
		d.Sense(now, 0, solver.Extreme{Pressure: sensor(now)}, state)
		state.ResetExtremes()
	}
	if err != nil || d.Open() {
		t.Fatalf("error %v, and an event is open: %t", err, d.Open())
	}
	return events
}

func noSensor(float64) float64 { return math.NaN() }

var still = solver.Points{}

func TestASurgeThatRingsForEverIsOneEvent(t *testing.T) {
	events := record(t, 300, still, solver.Ramp{Start: 20, Over: 1}, noSensor)
	if len(events) != 1 {
		t.Fatalf("%d events", len(events))
	}
	e, rise := events[0], 1000/9.80665
	if math.Abs(e.Start-20) > 0.1 || e.End > 60 || !slices.Equal(e.Causes, []string{"V1 closing"}) || e.Sensor != -1 {
		t.Errorf("from %.1f s to %.1f s, by %v", e.Start, e.End, e.Causes)
	}
	if math.Abs(e.Highest[0].Pressure-100-rise) > 0.5 || math.Abs(e.Lowest.Pressure-100+rise) > 0.5 {
		t.Errorf("from %+v to %+v", e.Lowest, e.Highest)
	}
	w := e.Waveform
	if math.Abs(w.Times[0]+5) > 0.06 || len(w.Times) < int((e.End-e.Start+5)/0.05) || len(w.Frames) != len(w.FrameTimes) {
		t.Errorf("the waveform has %d rows from %.2f s", len(w.Times), w.Times[0])
	}
}

func TestTwoManoeuvresAreTwoEvents(t *testing.T) {
	for second, want := range map[float64]int{30: 1, 45: 2, 120: 2} {
		// The first slams the valve, and so leaves the line ringing.
		events := record(t, 200, still, solver.Points{{20, 1}, {21, 0.05}, {second, 0.05}, {second + 1, 1}}, noSensor)
		if len(events) != want || want == 2 && math.Abs(events[1].Start-second) > 0.1 {
			t.Errorf("%d events, with the second manoeuvre at %g s", len(events), second)
		}
	}
}

func TestDriftAndSpikesAreNoEvents(t *testing.T) {
	spiking := func(t float64) float64 {
		if math.Mod(t, 20) > 19.5 {
			return 0
		}
		return 100 - t/30
	}
	if events := record(t, 600, solver.Ramp{Over: 600, To: 80}, still, spiking); len(events) > 0 {
		t.Errorf("an event at %.1f s", events[0].Start)
	}
}

func TestASensorAloneMakesAnEvent(t *testing.T) {
	events := record(t, 150, still, still, func(t float64) float64 {
		if t < 40 {
			return 100
		}
		return 100 - 30*math.Exp((40-t)/10)*math.Sin((t-40)*math.Pi/4)
	})
	if len(events) != 1 || events[0].Sensor != 0 || math.Abs(events[0].Start-40) > 1 || math.Abs(events[0].Lowest.Pressure-75.2) > 0.5 {
		t.Fatalf("%d events", len(events))
	}
}
