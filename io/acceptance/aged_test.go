package acceptance

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/configs"
	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

// instrumented is a station with one set of sensors, and something that happens to it.
type instrumented struct {
	name, example string // without an example, it is the station of the logs
	inputs        []string
	sensors       []string
	unseen        string // a pressure without a sensor
	actions       []solver.Action
	seconds       float64
}

var (
	riverLiftInputs = []string{"V1.position", "P1.speed", "P2.speed", "P1.running", "P2.running"}
	slowOnePump     = []solver.Action{ramp("P2.speed", 10, 6, 0.8)}
	stopAndStart    = []solver.Action{{Variable: "P2.running", Law: solver.Points{{15, 0}, {90, 1}}}}
	branchedInputs  = []string{"duty.running", "trim.running", "trim.speed", "inlet-valve.position"}
	branchedActions = []solver.Action{ramp("inlet-valve.position", 15, 3, 0.15), ramp("trim.speed", 50, 3, 0.7)}
)

var instrumentedStations = []instrumented{
	{"a pressure along the main", "", riverLiftInputs, []string{"crest.pressure"}, "header.pressure", slowOnePump, 100},
	{"a pressure behind the valve", "", riverLiftInputs, []string{"nozzle.pressure"}, "crest.pressure", slowOnePump, 100},
	{"a flow in the main", "", riverLiftInputs, []string{"main.flow"}, "crest.pressure", slowOnePump, 100},
	{"a pump's flow and a pressure", "", riverLiftInputs, []string{"P1.flow", "header.pressure"}, "crest.pressure", slowOnePump, 100},
	{
		"a vessel, and a pump that stops and starts", "rising-main", []string{"P1.running", "P2.running", "P2.speed"},
		[]string{"knoll.pressure", "vessel.level"}, "header.pressure", stopAndStart, 180,
	},
	{
		"branches", "branched-main", branchedInputs, []string{"header.pressure", "inlet.pressure", "climb.flow"}, "fork.pressure",
		branchedActions, 120,
	},
	{
		"a surge shaft's level", "penstock", []string{"needle.position"}, []string{"shaft.level"}, "knee.pressure",
		[]solver.Action{ramp("needle.position", 20, 10, 0.6)}, 300,
	},
	{
		"a penstock's pressure", "penstock", []string{"needle.position"}, []string{"nozzle.pressure", "shaft.level"}, "reducer.pressure",
		[]solver.Action{ramp("needle.position", 20, 3, 0.8)}, 200,
	},
	{
		"towers", "plants-in-series", []string{"plant-1.speed", "plant-2.speed"}, []string{"tower-1.level", "tower-2.level"}, "suction-2.pressure",
		[]solver.Action{ramp("plant-1.speed", 20, 10, 0.95), ramp("plant-2.speed", 20, 10, 0.93)}, 400,
	},
}

func instrumentedNamed(t testing.TB, name string) instrumented {
	t.Helper()
	i := slices.IndexFunc(instrumentedStations, func(c instrumented) bool { return c.name == name })
	if i < 0 {
		t.Fatalf("there is no station with %s", name)
	}
	return instrumentedStations[i]
}

// station gives the hydraulics of the example these signals in place of its own.
func (c instrumented) station(t testing.TB, use string) *config.Station {
	t.Helper()
	data, err := os.ReadFile(logsDir + "station.yaml")
	if c.example != "" {
		data, err = configs.Files.ReadFile(c.example + ".yaml")
	}
	if err != nil {
		t.Fatal(err)
	}
	text, _, _ := strings.Cut(string(data), "\nmodbus:")
	text += "\nsignals:\n"
	units := map[string]string{"pressure": ", unit: m", "speed": `, unit: "%"`, "position": `, unit: "%"`}
	signal := func(name, more string) {
		text += "  " + name + ": {stale_after: 3 s" + units[name[strings.LastIndex(name, ".")+1:]] + more + "}\n"
	}
	for _, name := range c.inputs {
		signal(name, "")
	}
	for _, name := range c.sensors {
		signal(name, ", use: "+use)
	}
	return unforeseeing(stationFrom(t, text))
}

// unforeseeing spares a test the forecasts, which take most of a replay's time.
func unforeseeing(station *config.Station) *config.Station {
	station.Agent.Forecast.Horizon = time.Millisecond
	return station
}

// age multiplies every pipe's wave speed and friction.
func age(station *config.Station, waveSpeed, friction float64) func(*solver.Network) {
	return func(n *solver.Network) {
		for i, grid := range station.Model.Grid() {
			pipe := &n.Pipes[i]
			pipe.WaveSpeed *= waveSpeed
			pipe.FrictionFactor, pipe.Roughness, pipe.HazenWilliams, pipe.Manning = friction*grid.FrictionFactor, nil, 0, 0
		}
	}
}

// aged starts the plant of a station whose file is wrong.
func (c instrumented) aged(t testing.TB, station *config.Station, seed uint64, waveSpeed, friction float64) *trial {
	t.Helper()
	tr := newTrial(t, station, plant.Options{Seed: seed, Refine: 4, Perturb: age(station, waveSpeed, friction)}, c.actions...)
	tr.follow = []string{c.unseen}
	return tr
}

func within(value, truth, share float64) bool { return math.Abs(value/truth-1) <= share }
