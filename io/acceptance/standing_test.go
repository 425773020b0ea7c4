package acceptance

import (
	"flag"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/plant"
)

var steadyFor = flag.Duration("steady", 10*time.Minute, "how long TestSteadyRunningIsQuiet runs, in the plant's time")

func vesselStation(t testing.TB, edits ...string) *config.Station {
	t.Helper()
	data, err := os.ReadFile("testdata/vessel.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return stationFrom(t, string(data), edits...)
}

// tally counts records without keeping them.
type tally struct {
	notGood, events int
	alarms          []string
}

func (*tally) Forecast(agent.Forecast) {}
func (c *tally) Event(agent.Event)     { c.events++ }
func (c *tally) Alarm(a agent.Alarm)   { c.alarms = append(c.alarms, a.Clock.String()+" "+a.Message) }

func (c *tally) Now(now agent.Now) {
	if now.Quality != agent.Good {
		c.notGood++
	}
}

func TestSteadyRunningIsQuiet(t *testing.T) {
	for name, station := range map[string]*config.Station{
		"bare main":   riverLift(t, valveWith("position: 0.5")...), // part open, so that the valve's reading is noisy too
		"with vessel": vesselStation(t),
	} {
		t.Run(name, func(t *testing.T) {
			tr, sink := newTrial(t, station, plant.Options{Refine: 1, Noise: 4}), &tally{}
			watcher, err := agent.New(station.Agent, agent.Options{Sink: sink})
			if err != nil {
				t.Fatal(err)
			}
			if err := watcher.Replay(t.Context(), time.Now(), tr.Samples(*steadyFor)); err != nil {
				t.Fatal(err)
			}
			runs, due := watcher.Snapshot().Counters.Forecasts, uint64(*steadyFor/station.Agent.Forecast.Every)
			t.Logf("%v: %d alarms, %d events, %d predictions run of %d forecasts published", *steadyFor, len(sink.alarms), sink.events, runs, due)
			if len(sink.alarms)+sink.events+sink.notGood > 0 {
				t.Errorf("%+v", sink)
			}
			if runs > due/10 {
				t.Errorf("%d predictions were run while nothing moved", runs)
			}
		})
	}
}

func TestAVesselThatLosesAirRaisesTheContingencyAlarm(t *testing.T) {
	for _, gauge := range []string{"vessel.level: {bus: plc, holding: 4, scale: 0.001, offset: 100.5, unit: m}", "vessel.gas_volume: {bus: plc, holding: 4, scale: 0.001}"} {
		station := vesselStation(t, "vessel.level: {bus: plc, holding: 4, scale: 0.001, offset: 100.5, unit: m}", gauge)
		tr := newTrial(t, station, plant.Options{})
		if err := tr.Leak("vessel", 1.6, 600); err != nil {
			t.Fatal(err)
		}
		var truth [2]float64 // the lowest pressure of a real power failure: a minute before the alarm, and a minute after
		failPower := func(at time.Duration) float64 {
			twin := newTrial(t, station, plant.Options{}, switchAt("P1.running", at.Seconds(), 0), switchAt("P2.running", at.Seconds(), 0))
			if err := twin.Leak("vessel", 1.6, 600); err != nil {
				t.Fatal(err)
			}
			if err := twin.Advance(at + 30*time.Second); err != nil {
				t.Fatal(err)
			}
			return twin.lowest
		}
		w := (&watch{}).replay(t, station, tr.Samples(500*time.Second))
		alarm := w.once(t, "raised", "vapour_contingency.main.power-failure")
		truth[0], truth[1] = failPower(alarm.Clock-time.Minute), failPower(alarm.Clock+time.Minute)
		t.Logf("at %v: %s A real failure gives %.1f m a minute before, and %.1f m a minute after.", alarm.Clock, alarm.Message, truth[0], truth[1])

		limit := station.Network.Site.VapourPressure() + station.Agent.Alarms.VapourMargin
		if truth[0] < limit || truth[1] > limit || !strings.Contains(alarm.Message, "air charge of vessel") {
			t.Errorf("the alarm is at the wrong time, or says the wrong thing")
		}
		if now := w.nowAt(alarm.Clock.Seconds()); now.Quality != agent.Good || math.Abs(now.Lowest.Pressure-w.nowAt(5).Lowest.Pressure) > 0.3 {
			t.Errorf("the station was not running normally: %s, %+v", now.Quality, now.Lowest)
		}
		w.never(t, "vapour.", "vapour_forecast", "signal", "model_mismatch")
		if len(w.events) > 0 {
			t.Error(w.story())
		}
	}
}

func TestTheOtherLimitsHaveAlarms(t *testing.T) {
	t.Run("low_pressure", func(t *testing.T) {
		w := replayLog(t, riverLift(t, "    rating:", "    min_pressure: 15 m\n    rating:"), columns(t, "soft-stop"))
		// The true trace first falls below 15 m between 58 and 59 s.
		if alarm := w.once(t, "raised", "low_pressure.main"); math.Abs(alarm.Clock.Seconds()-58.5) > 1.5 || !strings.Contains(alarm.Message, "main 1.6 km") {
			t.Error(w.story())
		}
	})
	t.Run("npsh", func(t *testing.T) {
		// 13.1 m is available with the sump at 102 m, so 11.5 m is passed at 100.4 m.
		station := riverLift(t, "inertia: 15}", "inertia: 15, npsh_required: 11.5}")
		tr := newTrial(t, station, plant.Options{}, ramp("sump.level", 0, 20, 100))
		w := (&watch{}).replay(t, station, tr.Samples(25*time.Second))
		if alarm := w.once(t, "raised", "npsh."); alarm.ID != "npsh.P1" || math.Abs(alarm.Clock.Seconds()-16.3) > 1 {
			t.Error(w.story())
		}
	})
	t.Run("storage_level", func(t *testing.T) {
		// A tenth of the vessel's height below its top is 103.74 m.
		station := vesselStation(t, ", contingencies: [power-failure]", "")
		tr := newTrial(t, station, plant.Options{})
		if err := tr.Leak("vessel", 1.5, 150); err != nil {
			t.Fatal(err)
		}
		w := (&watch{}).replay(t, station, tr.Samples(150*time.Second))
		if alarm := w.once(t, "raised", "storage_level.vessel"); math.Abs(alarm.Clock.Seconds()-134) > 4 || !strings.Contains(alarm.Message, "Recharge") {
			t.Error(w.story())
		}
	})
}
