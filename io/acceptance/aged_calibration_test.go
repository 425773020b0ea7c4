package acceptance

import (
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/plant"
	"ariete/solver"
	"ariete/solver/calibrate"
)

// coverage counts the values that calibration gave, and those whose interval held the truth.
type coverage struct{ given, held, asked float64 }

func (y *coverage) add(e calibrate.Estimate, factor float64) {
	y.asked++
	if truth := factor * e.File; e.Unknown == "" {
		y.given, y.held = y.given+1, y.held+count(e.Low <= truth && truth <= e.High)
	}
}

// survey is one way in which a plant differs from its file, and in which it is logged.
type survey struct {
	waveSpeed, friction float64
	zero                float64 // the first sensor's error, in Scales
	plc                 plant.Options
}

var surveys = []survey{
	{0.7, 1.8, 0, plant.Options{}},
	{1.2, 0.7, 0, plant.Options{Noise: 5}},
	{0.9, 1, 1.5, plant.Options{}},
	{1.08, 1.2, 0, plant.Options{Refresh: time.Second}},
	{0.95, 1.1, 0, plant.Options{Refresh: time.Second, Poll: time.Second}},
}

func (c instrumented) calibrated(t testing.TB, s survey, seed uint64) calibrate.Result {
	t.Helper()
	station := c.station(t, "compare")
	s.plc.Seed, s.plc.Refine, s.plc.Perturb = seed, 4, age(station, s.waveSpeed, s.friction)
	id, _ := station.Model.Lookup(c.sensors[0])
	zero := s.zero * calibrate.Scale(station.Model.NewState(), id)
	next := misread(newTrial(t, station, s.plc, c.actions...).Samples(seconds(c.seconds)), len(c.inputs), func(_, v float64) float64 { return v + zero })
	result, err := agent.Calibrate(t.Context(), station.Agent, next, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// misread gives one signal a fault.
func misread(next func() (agent.Sample, error), signal int, fault func(at, value float64) float64) func() (agent.Sample, error) {
	return func() (agent.Sample, error) {
		sample, err := next()
		if err == nil && sample.Signal == signal {
			sample.Value = fault(sample.At.Seconds(), sample.Value)
		}
		return sample, err
	}
}

func TestCalibrationWorksFromAnySensor(t *testing.T) {
	if testing.Short() {
		t.Skip("each fit is hundreds of simulations")
	}
	for i, s := range surveys[:4] {
		c := instrumentedStations[i]
		pipe := c.calibrated(t, s, 1).Pipes[0]
		var y coverage
		y.add(pipe.WaveSpeed, s.waveSpeed)
		y.add(pipe.Friction, s.friction)
		if y.held != 2 || !within(pipe.WaveSpeed.High, pipe.WaveSpeed.Low, 0.1) || !within(pipe.Friction.High, pipe.Friction.Low, 0.1) {
			t.Errorf("%s, %+v: got %+v", c.name, s, pipe)
		}
	}
}

func TestCalibrationIsNotMisledByACavity(t *testing.T) {
	if testing.Short() {
		t.Skip("each fit is hundreds of simulations")
	}
	for _, actions := range [][]solver.Action{{ramp("V1.position", 10, 20, 0)}, {switchAt("P1.running", 10, 0), switchAt("P2.running", 10, 0)}} {
		c := instrumented{inputs: riverLiftInputs, sensors: []string{"header.pressure"}, actions: actions, seconds: 50}
		result := c.calibrated(t, survey{waveSpeed: 1.2, friction: 0.7}, 2)
		var waveSpeed, friction coverage
		waveSpeed.add(result.Pipes[0].WaveSpeed, 1.2)
		friction.add(result.Pipes[0].Friction, 0.7)
		if waveSpeed.held != waveSpeed.given || friction.held != 1 || !strings.Contains(strings.Join(result.Warnings, " "), "vapour pressure") {
			t.Errorf("got %+v", result)
		}
	}
}

// BenchmarkCalibrationIntervals counts how often the intervals hold the truth. Run it with -benchtime 1x.
func BenchmarkCalibrationIntervals(b *testing.B) {
	for _, c := range instrumentedStations {
		b.Run(c.name, func(b *testing.B) {
			var waveSpeed, friction coverage
			var seed uint64
			for b.Loop() {
				for _, s := range surveys {
					seed++
					for _, pipe := range c.calibrated(b, s, seed).Pipes {
						waveSpeed.add(pipe.WaveSpeed, s.waveSpeed)
						friction.add(pipe.Friction, s.friction)
					}
				}
			}
			b.ReportMetric(friction.asked, "pipes")
			b.ReportMetric(waveSpeed.given, "speeds")
			b.ReportMetric(waveSpeed.held, "speeds-held")
			b.ReportMetric(friction.given, "frictions")
			b.ReportMetric(friction.held, "frictions-held")
		})
	}
}
