package acceptance

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

var plants = flag.Int("plants", 200, "how many plants the ensemble's bands are held against")

// drawn makes a plant whose uncertain values come from a station's stated uncertainty. It goes by way of the network,
// as a station file would, and not by the ensemble's own variations.
func drawn(station *config.Station, seed uint64) func(*solver.Network) {
	random, u := rand.New(rand.NewPCG(seed, 7)), station.Agent.Uncertainty
	factor := func(spread float64) float64 { return math.Exp(spread * random.NormFloat64()) }
	waveSpeed, friction, inertia, gas := factor(u.WaveSpeed), factor(u.Friction), factor(u.Inertia), factor(u.GasCharge)
	steady := station.Model.NewState()
	return func(n *solver.Network) {
		age(station, waveSpeed, friction)(n)
		n.Options.TimeStep /= waveSpeed // so that whole reaches do not round the draw
		for i := range n.Pumps {
			n.Pumps[i].Inertia = inertia * station.Model.Network().Pumps[i].Inertia
		}
		for i := range n.AirVessels {
			id, _ := station.Model.Lookup(n.AirVessels[i].Name + ".gas_volume")
			n.AirVessels[i].GasVolume = gas * steady.Value(id)
		}
	}
}

// contingent is what the agent says of a scenario while the station runs as its file has it.
func contingent(t testing.TB, station *config.Station, scenario solver.Scenario) (agent.Forecast, *watch) {
	t.Helper()
	station.Agent.Forecast.Ensemble, station.Agent.Forecast.Contingencies = 0, []solver.Scenario{scenario}
	w := (&watch{}).replay(t, station, newTrial(t, station, plant.Options{Noise: plant.NoNoise}).Samples(12*time.Second))
	for _, forecast := range slices.Backward(w.forecasts) {
		if forecast.Scenario == scenario.Name && forecast.Bands != nil {
			return forecast, w
		}
	}
	t.Fatalf("%s never had bands", scenario.Name)
	return agent.Forecast{}, nil
}

func (tr *trial) run(t testing.TB, duration float64) *trial {
	t.Helper()
	if err := tr.Advance(seconds(duration)); err != nil {
		t.Fatal(err)
	}
	return tr
}

// withVessel is the example rising main, with no sensor to say how much gas its vessel holds.
func withVessel(t testing.TB) *config.Station {
	c := instrumentedNamed(t, "a vessel, and a pump that stops and starts")
	c.sensors = nil
	return c.station(t, "")
}

func inBand(value float64, band [3]float64) bool { return band[0] <= value && value <= band[2] }

var (
	oneTrips   = solver.Scenario{Name: "one-trips", Duration: 30, Actions: []solver.Action{switchAt("P2.running", 0, 0)}}
	powerFails = solver.Scenario{Name: "power-fails", Duration: 60, Actions: []solver.Action{switchAt("P1.running", 0, 0), switchAt("P2.running", 0, 0)}}
	// marginal closes the valve just about fast enough to bring the crest to vapour pressure.
	marginal = solver.Scenario{Name: "marginal", Duration: 40, Actions: []solver.Action{ramp("V1.position", 0, 4, 0.13)}}
)

func TestTheBandsHoldNineInTenPlants(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates hundreds of plants")
	}
	for name, c := range map[string]struct {
		station  *config.Station
		scenario solver.Scenario
	}{
		"one pump of two trips":           {comparing(t), oneTrips},
		"a valve all but shuts":           {comparing(t), marginal},
		"the power fails behind a vessel": {withVessel(t), powerFails},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			forecast, _ := contingent(t, c.station, c.scenario)
			var uncapped, low, high float64
			for seed := range uint64(*plants) {
				tr := newTrial(t, c.station, plant.Options{Perturb: drawn(c.station, seed)}, c.scenario.Actions...).run(t, c.scenario.Duration)
				if !math.IsInf(tr.vapourAt, 1) {
					continue
				}
				uncapped++
				low += count(inBand(tr.lowest, forecast.Bands.Lowest))
				high += count(inBand(tr.highest, forecast.Bands.Highest))
			}
			low, high = 100*low/uncapped, 100*high/uncapped
			boiled := 1 - uncapped/float64(*plants)
			t.Logf("%.1f and %.1f hold %.1f %% of the lowest and %.1f %% of the highest pressures of %.0f plants; vapour was given %.2f, and came in %.2f",
				forecast.Bands.Lowest, forecast.Bands.Highest, low, high, uncapped, *forecast.VapourProbability, boiled)
			if !(low >= 85 && low <= 95 && high >= 85 && high <= 95) {
				t.Error("that is not 85 to 95 %")
			}
			if math.Abs(*forecast.VapourProbability-boiled) > 0.1 {
				t.Error("the probability is far out")
			}
		})
	}
}

// BenchmarkForecastBands holds the band of a forecast that is made just after a power failure, from a PLC's samples and with
// the file's values, against what then happens to each plant. Run it with -benchtime 200x.
func BenchmarkForecastBands(b *testing.B) {
	const asked, horizon = 9, 60
	var seed uint64
	var uncapped, low, high float64
	for b.Loop() {
		seed++
		station := withVessel(b)
		station.Agent.Forecast.Ensemble, station.Agent.Forecast.Horizon = 0, horizon*time.Second
		tr := newTrial(b, station, plant.Options{Seed: seed, Perturb: drawn(station, seed)}, switchAt("P1.running", 6, 0), switchAt("P2.running", 6, 0))
		bands := (&watch{}).replay(b, station, tr.Samples(seconds(asked))).forecastAt(asked).Bands
		if bands == nil {
			b.Fatal("the forecast has no bands")
		}
		if tr.State().ResetExtremes(); math.IsInf(tr.run(b, asked+horizon).vapourAt, 1) {
			uncapped, low = uncapped+1, low+count(inBand(tr.lowest, bands.Lowest))
			high += count(inBand(tr.highest, bands.Highest))
		}
	}
	b.ReportMetric(uncapped, "uncapped")
	b.ReportMetric(100*low/uncapped, "%lowest")
	b.ReportMetric(100*high/uncapped, "%highest")
}

func count(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func TestTheFileSetsTheProbabilityThatAlarms(t *testing.T) {
	// With no margin, the file's own values pass this trip, and about a fifth of the members do not.
	for threshold, raised := range map[string]bool{"10 %": true, "50 %": false} {
		station := unforeseeing(riverLift(t, "forecast:", "alarms: {vapour_margin: 0 m, vapour_probability: "+threshold+"}\nforecast:"))
		forecast, w := contingent(t, station, oneTrips)
		if p := *forecast.VapourProbability; p < 0.1 || p > 0.4 || forecast.TimeToVapour != nil {
			t.Fatalf("the probability is %g, and the time to vapour %v", p, forecast.TimeToVapour)
		}
		if !raised {
			w.never(t, "")
		} else if alarm := w.once(t, "raised", "vapour_contingency.main.one-trips"); !strings.Contains(alarm.Message, "% chance of vapour pressure") {
			t.Errorf("the alarm says: %s", alarm.Message)
		}
	}
}

func TestTheFileStatesTheUncertainty(t *testing.T) {
	width := func(uncertainty string) float64 {
		station := unforeseeing(riverLift(t, "forecast:", "uncertainty: {"+uncertainty+"}\nforecast:"))
		forecast, _ := contingent(t, station, solver.Scenario{Name: "slows", Duration: 30, Actions: []solver.Action{ramp("P2.speed", 0, 2, 0.8)}})
		return forecast.Bands.Lowest[2] - forecast.Bands.Lowest[0]
	}
	none, narrow, wide := width("wave_speed: 0, friction: 0"), width("wave_speed: 4 %, friction: 0"), width("wave_speed: 8 %, friction: 0")
	if none > 0.01 || narrow < 0.5 || !within(wide, 2*narrow, 0.25) {
		t.Errorf("the band is %.2f m, %.2f m and %.2f m wide for 0, 4 and 8 %% of wave speed", none, narrow, wide)
	}
}

func TestTheEnsembleShrinksAndSlowsToItsBudget(t *testing.T) {
	last := math.MaxInt
	for _, budget := range []float64{1, 0.1, 0.01} {
		station := comparing(t)
		station.Agent.Forecast.CPUBudget = budget
		forecast, _ := contingent(t, station, solver.Scenario{Name: "long", Duration: 300, Actions: oneTrips.Actions})
		members := forecast.Bands.Members
		t.Logf("%d members for a budget of %g", members, budget)
		if members > last || budget == 1 && members != 32 || budget == 0.01 && members != 12 {
			t.Errorf("a budget of %g gave %d members", budget, members)
		}
		last = members
	}
}
