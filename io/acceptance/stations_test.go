package acceptance

import (
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"ariete/io/plant"
	"ariete/solver"
)

// easesOff says that a stroke starts fast and slows down, so that a forecast at its first rate is too gloomy.
func easesOff(scenario solver.Scenario) bool {
	ramp, _ := scenario.Actions[0].Law.(solver.Ramp)
	return ramp.Exponent > 1
}

// TestEveryScenarioOfEveryStationIsFollowed covers each kind of device and each method, live.
func TestEveryScenarioOfEveryStationIsFollowed(t *testing.T) {
	examples, _ := filepath.Glob(configsDir + "*.yaml")
	cases, _ := filepath.Glob("../testdata/cases/*/station.yaml")
	for _, path := range slices.Concat(examples, cases, []string{"testdata/turbine.yaml"}) {
		for _, scenario := range stationAt(t, path).Scenarios {
			station := stationAt(t, path)
			if scenario.Duration < 2 || len(scenario.Actions) == 0 || testing.Short() && !slices.Contains(examples, path) {
				continue // a laboratory's closure is over before any PLC has seen it
			}
			t.Run(station.Name+" "+scenario.Name, func(t *testing.T) {
				m := manoeuvre{signals: targeted, plc: plant.Options{Refresh: 100 * time.Millisecond, Noise: 2}}
				if scenario.Duration < 5 { // a stroke of 2 s needs a PLC to match
					m.plc.Refresh, m.plc.Poll = 10*time.Millisecond, 20*time.Millisecond
				}
				wire(station, m.signals, 0.001, scenario.Actions)
				station.Agent.Forecast.Every = 5 * time.Second
				tr := newTrial(t, station, m.plc)
				tr.PlayAt(seconds(manoeuvreBegins), scenario)
				for _, junction := range station.Network.Junctions {
					tr.follow = append(tr.follow, junction.Name+".head")
				}
				w := (&watch{follow: tr.follow}).replay(t, station, tr.Samples(seconds(manoeuvreBegins+min(scenario.Duration, 60))))
				w.never(t, "signal", "agent")

				worst, swing := 0.0, 0.0
				for _, name := range tr.follow {
					low, high := slices.Min(tr.values[name]), slices.Max(tr.values[name])
					worst, swing = max(worst, math.Abs(slices.Min(w.values[name])-low), math.Abs(slices.Max(w.values[name])-high)), max(swing, high-low)
				}
				verdict := ""
				for _, l := range limits {
					var s score
					if verdict += s.judge(t, l, m, station, tr, w); s.missed > 0 || s.wolf > 0 && (!easesOff(scenario) || w.changes("raised", string(l.live)+".") != nil) {
						t.Errorf("%s\n%s", verdict, w.story())
					}
				}
				t.Logf("extremes within %.2f m, of a swing of %.1f m; %s%d events", worst, swing, verdict, len(w.events))
				if *stories {
					t.Log("\n" + w.story())
				}
				if worst > 0.05*swing+0.3 || swing > 2*station.Agent.Events.Threshold && len(w.events) == 0 {
					t.Errorf("it was not followed:\n%s", w.story())
				}
			})
		}
	}
}
