package configs_test

import (
	"io/fs"
	"testing"

	"ariete/configs"
	"ariete/io/config"
	"ariete/solver"
)

func load(t *testing.T, name string) *config.Station {
	t.Helper()
	data, err := configs.Files.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	station, err := config.Parse(name, data)
	if err != nil {
		t.Fatal(err)
	}
	return station
}

func TestNoExampleHasAWarning(t *testing.T) {
	names, _ := fs.Glob(configs.Files, "*.yaml")
	for _, name := range names {
		if station := load(t, name); len(station.Warnings) > 0 || len(station.Scenarios) == 0 {
			t.Errorf("%s has %d scenarios, and warns: %v", name, len(station.Scenarios), station.Warnings)
		}
	}
}

// run gives the last state of a scenario, and each variable's lowest and highest value.
func run(t *testing.T, model *solver.Model, scenario solver.Scenario) (state *solver.State, low, high []float64) {
	t.Helper()
	state = model.NewState()
	low, high = make([]float64, len(model.Variables())), make([]float64, len(model.Variables()))
	state.Values(low)
	state.Values(high)
	playback, err := state.Play(scenario)
	for err == nil && !playback.Done() {
		err = playback.Step()
		for id := range low {
			low[id], high[id] = min(low[id], state.Value(id)), max(high[id], state.Value(id))
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return state, low, high
}

// Each is a sound design: it keeps its limits in all of its scenarios, and needs the protection that it shows.
func TestTheDesignsKeepTheirLimits(t *testing.T) {
	for name, works := range map[string]map[string]float64{ // the least range of some variables
		"rising-main.yaml":      {"vessel.gas_volume": 1},
		"branched-main.yaml":    {"vessel.gas_volume": 1, "feeder.level": 0.5},
		"plants-in-series.yaml": {"tower-2.level": 5, "suction-tower.spill": 0.1},
		"penstock.yaml":         {"shaft.level": 10},
	} {
		t.Run(name, func(t *testing.T) {
			station := load(t, name)
			ranges := make([]float64, len(station.Model.Variables()))
			for _, scenario := range station.Scenarios {
				state, low, high := run(t, station.Model, scenario)
				keepsLimits(t, scenario.Name, state)
				for _, storage := range station.Model.Storages() {
					if low[storage.Level] < storage.Bottom+0.1 {
						t.Errorf("%s empties %s", scenario.Name, storage.Name)
					}
				}
				for id := range ranges {
					ranges[id] = max(ranges[id], high[id]-low[id])
				}
			}
			for variable, least := range works {
				if id, ok := station.Model.Lookup(variable); !ok || ranges[id] < least {
					t.Errorf("%s moves by %v, want %v or more", variable, ranges[id], least)
				}
			}
		})
	}
}

func keepsLimits(t *testing.T, scenario string, state *solver.State) {
	t.Helper()
	network := state.Model().Network()
	extremes := make([]solver.PipeExtremes, len(network.Pipes))
	state.Extremes(extremes)
	for i, pipe := range network.Pipes {
		floor := network.Site.VapourPressure() + 2
		if pipe.MinPressure != nil {
			floor = *pipe.MinPressure
		}
		if e := extremes[i]; e.Lowest.Pressure < floor || e.Highest.Pressure > *pipe.Rating {
			t.Errorf("%s takes %s from %.1f m to %.1f m", scenario, pipe.Name, e.Lowest.Pressure, e.Highest.Pressure)
		}
	}
}
