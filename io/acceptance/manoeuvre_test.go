package acceptance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

// This file makes up manoeuvres, signals and PLCs for any station.

// kit is a set of signals that a station may have.
type kit string

const (
	measured kit = "measured" // positions, speeds and run bits
	targeted kit = "targets"  // those, and each set-point
	sparse   kit = "switches" // limit switches and run bits alone
)

// stationAt reads a station file, and leaves it without signals, contingencies or an ensemble.
func stationAt(t testing.TB, path string) *config.Station {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	station := stationFrom(t, string(data))
	station.Signals, station.Agent.Signals, station.Agent.Forecast.Contingencies = nil, nil, nil
	return station
}

// recompile takes in changes to a station's network.
func recompile(t testing.TB, station *config.Station) {
	t.Helper()
	model, err := solver.Compile(station.Network)
	if err != nil {
		t.Fatal(err)
	}
	station.Model, station.Agent.Model = model, model
}

// wire gives a station a kit of signals on every valve, turbine and pump, and a meter on each demand that is moved.
// count is the step of a position's register.
func wire(station *config.Station, signals kit, count float64, actions []solver.Action) {
	add := func(variable string, scale float64) {
		signal := config.Signal{Variable: variable, Bus: "plc", Table: config.Holding, Type: "int32", Order: "ABCD", Scale: scale, Factor: 1}
		station.Signals = append(station.Signals, signal)
		if scale == 1 {
			scale = 0
		}
		station.Agent.Signals = append(station.Agent.Signals, agent.Signal{Variable: variable, Resolution: scale})
	}
	for _, v := range station.Model.Variables() {
		switched := signals == sparse && (v.Kind == solver.KindPump || v.Kind == solver.KindValve && station.Network.Valves[v.Index].StrokeTime > 0 &&
			math.Mod(station.Network.Valves[v.Index].Position, 1) == 0)
		switch {
		case v.Quantity == "running":
			add(v.Name(), 1)
		case v.Quantity == "position" && switched:
			add(v.Element+".opened", 1)
			add(v.Element+".closed", 1)
		case v.Quantity == "position" || v.Quantity == "speed" && !switched:
			step := count
			if v.Quantity == "speed" {
				step = 1 / station.Network.Pumps[v.Index].RatedSpeed
			}
			if add(v.Name(), step); signals == targeted {
				add(v.Element+".target", step)
			}
		case v.Quantity == "demand" && slices.ContainsFunc(actions, func(a solver.Action) bool { return a.Variable == v.Name() }):
			add(v.Name(), max(math.Abs(station.Network.Junctions[v.Index].Demand), 0.01)/1000)
		}
	}
}

// manoeuvre is one seeded draw.
type manoeuvre struct {
	name    string
	signals kit
	plc     plant.Options
	actions []solver.Action
	// whole is the same with each movement going on to the end of its travel, which is all that an agent can assume
	// without a target. It is nil where no movement stops short.
	whole []solver.Action
	ends  float64
}

const manoeuvreBegins = 8.0

type dice struct{ *rand.Rand }

// between draws evenly in the logarithm.
func (d dice) between(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func oneOf[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// draw makes up a manoeuvre of one or two parts, and fits the station with its signals.
func draw(t testing.TB, station *config.Station, seed uint64) manoeuvre {
	t.Helper()
	const ms = time.Millisecond
	d := dice{rand.New(rand.NewPCG(seed, 4))} //nolint:gosec // it must be repeatable
	m := manoeuvre{signals: oneOf(d, measured, measured, targeted, sparse), plc: plant.Options{
		Seed: seed, Refine: 3, Refresh: oneOf(d, 50*ms, 100*ms, 250*ms, 250*ms, 500*ms, 1000*ms), Poll: oneOf(d, 100*ms, 100*ms, 200*ms, 500*ms),
		Noise: oneOf(d, plant.NoNoise, 1.0, 3, 5), RunBitDelay: oneOf(d, 0, 0, 300*ms),
	}}
	count := oneOf(d, 0.0001, 0.001, 0.001, 0.01)
	var parts []func(at float64)
	for _, v := range station.Model.Variables() {
		if v.Quantity == "position" {
			parts = append(parts, func(at float64) { m.stroke(d, station, v, at) })
		}
	}
	if len(station.Network.Pumps) > 0 {
		parts = append(parts, func(at float64) { m.pumps(d, station, at) })
	}
	for _, junction := range station.Network.Junctions {
		if junction.Demand != 0 && len(parts) == 0 {
			parts = append(parts, func(at float64) { m.move(d, junction.Name+".demand", junction.Demand, 0, at, d.between(2, 60)) })
		}
	}
	d.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	parts[0](manoeuvreBegins)
	if len(parts) > 1 && d.IntN(4) == 0 {
		parts[1](manoeuvreBegins + 10*d.Float64())
	}
	if slices.Equal(lawsOf(m.actions), lawsOf(m.whole)) {
		m.whole = nil
	}
	recompile(t, station)
	wire(station, m.signals, count, m.actions)
	m.name = fmt.Sprintf("seed %d: %s[%s to %g, refresh %v, poll %v, noise %g]", seed, m.name, m.signals, count, m.plc.Refresh, m.plc.Poll, max(m.plc.Noise, 0))
	return m
}

func lawsOf(actions []solver.Action) (laws []string) {
	for _, action := range actions {
		laws = append(laws, fmt.Sprint(action.Law))
	}
	return laws
}

// move ramps an input towards the end of its travel, which it would reach in some seconds. It may stop short.
func (m *manoeuvre) move(d dice, variables string, from, end, at, over float64) {
	share := 1.0
	if m.signals != sparse && d.IntN(5) < 2 {
		share = 0.15 + 0.8*d.Float64()
	}
	to := from + share*(end-from)
	for variable := range strings.SplitSeq(variables, "+") {
		m.actions, m.whole = append(m.actions, ramp(variable, at, share*over, to)), append(m.whole, ramp(variable, at, over, end))
	}
	m.name += fmt.Sprintf("%s %.2f to %.2f in %.1f s at %.1f s; ", variables, from, to, share*over, at)
	m.ends = max(m.ends, at+share*over)
}

// stroke shuts a valve or, now and then, opens it from shut.
func (m *manoeuvre) stroke(d dice, station *config.Station, v solver.Variable, at float64) {
	stroke, end := d.between(4, 120), 0.0
	var position *float64
	if v.Kind == solver.KindTurbine {
		position = &station.Network.Turbines[v.Index].Position
	} else {
		valve := &station.Network.Valves[v.Index]
		position, valve.StrokeTime = &valve.Position, 0
		if m.signals != measured { // the data sheet is a little out
			valve.StrokeTime = stroke * d.between(0.95, 1.05)
		}
	}
	if *position == 0 || d.IntN(5) == 0 {
		*position, end = 0, 1
	}
	m.move(d, v.Name(), *position, end, at, stroke*math.Abs(end-*position))
}

// pumps trips, slows or starts one pump or all.
func (m *manoeuvre) pumps(d dice, station *config.Station, at float64) {
	chosen := station.Network.Pumps
	if i := d.IntN(len(chosen)); d.IntN(5) < 2 {
		chosen = chosen[i : i+1]
	}
	switchAll := func(to float64) {
		for _, pump := range chosen {
			action := switchAt(pump.Name+".running", at, to)
			m.actions, m.whole = append(m.actions, action), append(m.whole, action)
			m.name += fmt.Sprintf("%s to %g at %.1f s; ", action.Variable, to, at)
			m.ends = max(m.ends, at+to*pump.StartTime)
		}
	}
	switch choice := d.IntN(6); {
	case choice == 0 || !chosen[0].Running:
		startTime := d.between(2, 30)
		for i := range chosen {
			chosen[i].Running, chosen[i].StartTime = false, startTime
		}
		m.name += fmt.Sprintf("in %.1f s, ", startTime)
		switchAll(1)
	case choice < 3 || m.signals == sparse:
		switchAll(0)
	default:
		var speeds []string
		for _, pump := range chosen {
			speeds = append(speeds, pump.Name+".speed")
		}
		m.move(d, strings.Join(speeds, "+"), chosen[0].Speed, 0, at, d.between(4, 120))
	}
}
