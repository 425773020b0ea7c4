package plant_test

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

// riverLift is the station of the reference logs, with further signals.
func riverLift(t *testing.T, signals ...string) *config.Station {
	t.Helper()
	const path = "../testdata/logs/station.yaml"
	data, err := os.ReadFile(path)
	must(t, err)
	text := strings.Replace(string(data), "signals:\n", strings.Join(append([]string{"signals:"}, signals...), "\n  ")+"\n", 1)
	station, err := config.Parse(path, []byte(text))
	must(t, err)
	return station
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rig is a plant whose signals and variables can be read by name.
type rig struct {
	*plant.Plant
	t       *testing.T
	station *config.Station
}

func build(t *testing.T, station *config.Station, options plant.Options) rig {
	t.Helper()
	p, err := plant.New(station, options)
	must(t, err)
	return rig{p, t, station}
}

func (r rig) runTo(seconds float64) {
	r.t.Helper()
	must(r.t, r.Advance(time.Duration(seconds*float64(time.Second))))
}

func (r rig) signal(name string) float64 {
	return r.Read()[slices.IndexFunc(r.station.Signals, func(s config.Signal) bool { return s.Variable == name })].Value
}

func (r rig) truth(name string) float64 {
	id, ok := r.State().Model().Lookup(name)
	if !ok {
		r.t.Fatalf("no variable %s", name)
	}
	return r.State().Value(id)
}

func drain(t *testing.T, next func() (agent.Sample, error)) (samples []agent.Sample) {
	t.Helper()
	for {
		sample, err := next()
		if errors.Is(err, io.EOF) {
			return samples
		}
		must(t, err)
		samples = append(samples, sample)
	}
}

// The reference is another program's plant, in which the main has aged and one pump slows.
func TestAPerturbedPlantFollowsTheReferenceTrace(t *testing.T) {
	file, err := os.Open("../testdata/logs/aged-main.true.csv")
	must(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	must(t, err)
	column := func(row []string, name string) float64 {
		value, err := strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)
		must(t, err)
		return value
	}
	station := riverLift(t)
	r := build(t, station, plant.Options{Perturb: func(n *solver.Network) { n.Pipes[0].WaveSpeed, n.Pipes[0].FrictionFactor = 880, 0.021 }})
	if station.Network.Pipes[0].WaveSpeed != 1000 {
		t.Error("the station's own network was changed")
	}
	if r.State().Model().Nodes() < 2*station.Model.Nodes()-2 {
		t.Errorf("%d nodes are no finer than the agent's %d", r.State().Model().Nodes(), station.Model.Nodes())
	}
	r.PlayAt(10*time.Second, solver.Scenario{Actions: []solver.Action{{Variable: "P2.speed", Law: solver.Ramp{To: 0.8, Over: 6}}}})
	for _, row := range rows[1:] {
		r.runTo(column(row, "time"))
		if got, want := r.truth("header.head"), column(row, "header.head"); math.Abs(got-want) > 0.3 {
			t.Fatalf("at %s s the header is at %.2f m, want %.2f", row[0], got, want)
		}
	}
}

func TestSamplesAreSteppedRoundedAndJittered(t *testing.T) {
	r := build(t, riverLift(t), plant.Options{Refresh: time.Second})
	must(t, r.Move("V1.position", 0.5, 20))
	var changes, intervals []float64
	var last agent.Sample
	for _, s := range drain(t, r.Samples(20*time.Second)) {
		if s.Signal != 0 {
			continue
		}
		if counts := s.Value * 1000; math.Abs(counts-math.Round(counts)) > 1e-9 {
			t.Fatalf("%v is no whole number of 0.1 %%", s.Value)
		}
		if lag := (s.Value - (1 - s.At.Seconds()/40)) * 40; lag < -0.1 || lag > 1.1 {
			t.Fatalf("at %v the position is %.2f s old", s.At, lag)
		}
		if s.At > 0 {
			intervals = append(intervals, (s.At - last.At).Seconds())
			if s.Value != last.Value {
				changes = append(changes, s.At.Seconds())
			}
		}
		last = s
	}
	if len(changes) < 19 || len(changes) > 20 {
		t.Errorf("the register changed at %.1f", changes)
	}
	if mean, spread := stat.MeanStdDev(intervals, nil); math.Abs(mean-0.1) > 0.005 || spread < 0.005 {
		t.Errorf("polled every %.3f ± %.3f s", mean, spread)
	}
	if r.Time() != 20*time.Second {
		t.Errorf("the plant stopped at %v", r.Time())
	}
}

func TestTheSeedDecidesTheNoise(t *testing.T) {
	station := riverLift(t)
	run := func(options plant.Options) []agent.Sample {
		return drain(t, build(t, station, options).Samples(time.Minute))
	}
	if !slices.Equal(run(plant.Options{Seed: 1}), run(plant.Options{Seed: 1})) || slices.Equal(run(plant.Options{Seed: 1}), run(plant.Options{Seed: 2})) {
		t.Error("a run does not follow from its seed")
	}
	for noise, want := range map[float64]float64{plant.NoNoise: 0, 0: 0.1, 3: 0.3} {
		var pressures []float64
		for _, s := range run(plant.Options{Noise: noise}) {
			if station.Signals[s.Signal].Variable == "header.pressure" {
				pressures = append(pressures, s.Value)
			}
		}
		if spread := stat.StdDev(pressures, nil); math.Abs(spread-want) > 0.2*want+1e-4 {
			t.Errorf("with Noise %v the pressure's deviation is %.3f m, want %v", noise, spread, want)
		}
	}
}

func TestATrippedDriveReportsNothingWhileItsRotorCoasts(t *testing.T) {
	station := riverLift(t)
	r := build(t, station, plant.Options{Refresh: 50 * time.Millisecond, RunBitDelay: 300 * time.Millisecond})
	failure, err := station.Scenario("power-failure")
	must(t, err)
	r.PlayAt(time.Second, failure)
	r.runTo(0.99)
	if speed := r.signal("P1.speed"); math.Abs(speed-1) > 0.01 {
		t.Errorf("before the trip the speed is %v", speed)
	}
	r.runTo(1.2)
	if r.signal("P1.speed") != 0 || r.truth("P1.shaft_speed") < 0.8 || r.signal("P1.running") != 1 {
		t.Errorf("0.2 s after: speed %v, shaft %v, run bit %v", r.signal("P1.speed"), r.truth("P1.shaft_speed"), r.signal("P1.running"))
	}
	if r.runTo(1.45); r.signal("P1.running") != 0 {
		t.Error("the run bit is still set")
	}
}

func TestLimitSwitchesAndTargetsFollowATwoWayStroke(t *testing.T) {
	r := build(t, riverLift(t,
		"V1.opened: {bus: plc, holding: 20, bit: 0}",
		"V1.closed: {bus: plc, holding: 20, bit: 1, invert: true}",
		`V1.target: {bus: plc, input: 0, unit: "%"}`,
		"P1.target: {bus: plc, input: 1, unit: rpm}",
	), plant.Options{})
	must(t, r.Play(solver.Scenario{Actions: []solver.Action{
		{Variable: "V1.position", Law: solver.Points{{2, 1}, {6, 0.3}, {10, 0}, {12, 0}, {16, 0.6}}},
		{Variable: "P1.speed", Law: solver.Ramp{To: 0.75, Start: 4, Over: 10}},
	}}))
	for _, want := range [][5]float64{{1, 1, 0, 1, 1}, {3, 0, 0, 0, 1}, {11, 0, 1, 0, 0.75}, {13, 0, 0, 0.6, 0.75}} {
		r.runTo(want[0])
		for i, name := range []string{"V1.opened", "V1.closed", "V1.target", "P1.target"} {
			if got := r.signal(name); math.Abs(got-want[i+1]) > 1e-9 {
				t.Errorf("at %v s %s is %v, want %v", want[0], name, got, want[i+1])
			}
		}
	}
	must(t, r.Hold("V1.position"))
	if r.runTo(20); math.Abs(r.truth("V1.position")-0.15) > 1e-9 || math.Abs(r.signal("V1.target")-0.15) > 1e-9 {
		t.Errorf("held at %v, with the target %v", r.truth("V1.position"), r.signal("V1.target"))
	}
}

func TestALeakRaisesTheLevelAndMakesNoWave(t *testing.T) {
	station, err := config.Load("../testdata/cases/air-vessel/station.yaml")
	must(t, err)
	r := build(t, station, plant.Options{})
	level, pressure := r.truth("vessel.level"), r.truth("header.pressure")
	must(t, r.Leak("vessel", 0.5, 20))
	for _, at := range []float64{10, 20, 30} {
		r.runTo(at)
		if rise := r.truth("vessel.level") - level; math.Abs(rise-min(at, 20)/40) > 1e-3 || math.Abs(r.truth("header.pressure")-pressure) > 1e-3 {
			t.Errorf("at %v s the level has risen %.4f m and the pressure %.4f m", at, rise, r.truth("header.pressure")-pressure)
		}
	}
	for name, err := range map[string]error{"top": r.Leak("top", 1, 1), "header.head": r.Move("header.head", 1, 1), "V9.position": r.Hold("V9.position")} {
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("working %s: %v", name, err)
		}
	}
}
