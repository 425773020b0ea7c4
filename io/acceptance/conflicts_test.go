package acceptance

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/plant"
	"ariete/solver"
)

// These tests give the agent signals that contradict its station file, or one another.

var noSensor = []string{"  header.pressure: {bus: plc, holding: 10, type: float32, order: CDAB, unit: bar, use: compare}\n", ""}

// said is whether an alarm was announced with some words.
func (w *watch) said(id, words string) bool {
	return slices.ContainsFunc(w.alarms, func(a agent.Alarm) bool { return a.ID == id && strings.Contains(a.Message, words) })
}

func TestASlamIsFollowedOrElseOwnedUpTo(t *testing.T) {
	withSwitch := []string{"signals:\n", "signals:\n  V1.closed: {bus: plc, coil: 5}\n"}
	for name, c := range map[string]struct {
		edits    []string
		over     float64
		followed bool
	}{
		"seen on its way":          {nil, 0.5, true},
		"seen at its limit switch": {withSwitch, 0.01, true},
		"seen only shut":           {nil, 0.01, false},
		"ruled out by max_rate":    {[]string{"scale: 0.1,", "scale: 0.1, max_rate: 5,"}, 0.5, false},
	} {
		for _, at := range []float64{10, 10.1, 10.2} {
			station := riverLift(t, slices.Concat(noSensor, valveWith("stroke_time: 60 s"), c.edits)...)
			station.Agent.Forecast.Every = 5 * time.Second
			tr := newTrial(t, station, plant.Options{Refine: 1}, ramp("V1.position", at+0.02, c.over, 0))
			w := (&watch{follow: []string{lowestPressure}}).replay(t, station, tr.Samples(20*time.Second))
			switch {
			case c.followed && (math.Abs(w.firstVapour()-tr.vapourAt) > 0.5 || !w.said("signal.V1", "The model follows it")):
				t.Errorf("%s: vapour at %.2f s, and at %.2f s in the plant:\n%s", name, w.firstVapour(), tr.vapourAt, w.story())
			case !c.followed && (w.Snapshot().Counters.Restarts != 1 || !w.said("signal.V1", "a surge that the model does not show")):
				t.Errorf("%s:\n%s", name, w.story())
			}
		}
	}
}

func TestAStrokeThatIsOverIsMadeUpAtOnce(t *testing.T) {
	for name, c := range map[string]struct {
		edits []string
		says  string
	}{
		"far faster than its stroke time": {slices.Concat(limitSwitches, valveWith("stroke_time: 200 s")), "its stroke in 12 s"},
		"seen only when shut":             {slices.Concat([]string{positionSignal, "  V1.closed: {bus: plc, coil: 5}\n"}, valveWith("stroke_time: 12 s")), ""},
	} {
		station := riverLift(t, slices.Concat(noSensor, c.edits)...)
		tr := newTrial(t, station, plant.Options{Refine: 1}, ramp("V1.position", 5, 12, 0))
		w := (&watch{}).replay(t, station, tr.Samples(35*time.Second))
		if vapour := w.once(t, "raised", "vapour.main").Clock.Seconds(); math.Abs(vapour-max(tr.vapourAt, 17)) > 1 {
			t.Errorf("%s: the plant's vapour came at %.1f s:\n%s", name, tr.vapourAt, w.story())
		}
		if w.said("vapour_forecast.main", "Hold V1") || w.said("signal.V1", c.says) != (c.says != "") || strings.Count(w.events[0].Cause, "V1 closing") != 1 {
			t.Errorf("%s, after %s:\n%s", name, w.events[0].Cause, w.story())
		}
	}
}

func TestAValveFoundBetweenItsSwitchesIsWhereItArrives(t *testing.T) {
	station := riverLift(t, slices.Concat(noSensor, limitSwitches, valveWith("position: 0\n    stroke_time: 90 s"))...)
	tr := newTrial(t, riverLift(t, slices.Concat(noSensor, limitSwitches, valveWith("position: 0.9"))...), plant.Options{Refine: 1},
		ramp("V1.position", 0, 9, 1), switchAt("P1.running", 15, 0), switchAt("P2.running", 15, 0))
	w := (&watch{follow: []string{lowestPressure}}).replay(t, station, tr.Samples(25*time.Second))
	if w.nowAt(5).Quality != agent.Blind || math.Abs(w.firstVapour()-tr.vapourAt) > 0.5 {
		t.Errorf("vapour at %.1f s, and at %.1f s in the plant:\n%s", w.firstVapour(), tr.vapourAt, w.story())
	}
}

func TestARunBitThatComesOnLateOrAgainStartsNothing(t *testing.T) {
	for name, off := range map[string][2]float64{"late": {0, 10}, "again": {9.4, 10}} {
		station := riverLift(t, slices.Concat(noSensor, []string{"inertia: 15}\nvalves", "inertia: 15, start_time: 30 s}\nvalves"})...)
		tr := newTrial(t, station, plant.Options{Refine: 1, Noise: 2})
		w := (&watch{}).replay(t, station, spoil(station, tr.Samples(14*time.Second), "P2.running", off[0], off[1], reading(0)))
		if shaft := w.nowAt(13).Values["P2.shaft_speed"]; shaft == nil || math.Abs(*shaft-1) > 0.01 {
			t.Errorf("%s: %+v", name, w.nowAt(13))
		}
		w.never(t, "vapour", "overpressure")
	}
}

func TestAValveThatNeverMadeItsStrokeHasNoneToTakeBack(t *testing.T) {
	station := riverLift(t, slices.Concat(noSensor, limitSwitches, valveWith("position: 0\n    stroke_time: 4 s"))...)
	station.Agent.Forecast.Every = 5 * time.Second
	tr := newTrial(t, station, plant.Options{Refine: 1})
	w := (&watch{}).replay(t, station, spoil(station, tr.Samples(40*time.Second), "V1.closed", 5, 25, reading(0)))
	if during, after := w.nowAt(24), w.nowAt(26.5); during.Quality != agent.Blind || after.Quality == agent.Blind || *after.Values["V1.position"] != 0 {
		t.Errorf("%s, and then %+v", during.Quality, after)
	}
	if slices.ContainsFunc(w.changes("raised", ""), func(a agent.Alarm) bool { return a.Clock > 25*time.Second }) {
		t.Error(w.story())
	}
}

func TestARunBitThatIsOffWhileThePumpTurns(t *testing.T) {
	for noise, quality := range map[float64]agent.Quality{2: agent.Blind, plant.NoNoise: agent.Degraded} {
		station := riverLift(t, noSensor...)
		tr := newTrial(t, station, plant.Options{Refine: 1, Noise: noise})
		w := (&watch{}).replay(t, station, spoil(station, tr.Samples(15*time.Second), "P2.running", 0, 15, reading(0)))
		if !w.said("signal.P2", "its run bit is off, but its speed reads") || w.nowAt(15).Quality != quality {
			t.Errorf("with a noise of %g it is %s:\n%s", noise, w.nowAt(15).Quality, w.story())
		}
	}
}

func TestADepthInPlaceOfALevelHidesNoTrip(t *testing.T) {
	station := riverLift(t, noSensor...)
	tr := newTrial(t, station, plant.Options{Refine: 1}, powerFailure...)
	w := (&watch{}).replay(t, station, spoil(station, tr.Samples(12*time.Second), "sump.level", 0, 12, reading(3)))
	if !w.said("signal.sump", "needs an offset). The station file's value stands in") {
		t.Error(w.story())
	}
	w.once(t, "raised", "vapour.main")
}

func TestASignalAlarmIsAnnouncedAgainWhenTheAgentTurnsBlind(t *testing.T) {
	station := riverLift(t)
	tr := newTrial(t, station, plant.Options{Refine: 1})
	w := (&watch{}).replay(t, station, spoil(station, tr.Samples(12*time.Second), "V1.position", 5, 12, reading(9)))
	if !strings.Contains(w.once(t, "raised", "signal.V1").Message, "stands in") || !strings.Contains(w.once(t, "updated", "signal.V1").Message, "blind") {
		t.Error(w.story())
	}
}

const towerStation = `
version: 1
station: tower
solver: {time_step: 0.05}
reservoirs:
  well: {level: 10, elevation: 5}
junctions:
  header: {elevation: 5}
  foot: {elevation: 20, demand: 40 L/s}
pipes:
  main: {from: header, to: foot, length: 1500, diameter: 300 mm, wave_speed: 1000, friction_factor: 0.02}
pumps:
  P1: {from: well, to: header, rated_flow: 90 L/s, rated_head: 55, rated_speed: 1480 rpm, efficiency: 80 %, inertia: 3}
surge_tanks:
  tower: {at: foot, diameter: 8, bottom: 52, top: 62, level: 59}
feed_tanks:
  feed: {at: header, diameter: 2, bottom: 6, level: 10}
modbus:
  plc: {url: "tcp://127.0.0.1:5020"}
signals:
  P1.running: {coil: 0}
  tower.level: {holding: 0, scale: 0.01, unit: m}
  feed.level: {holding: 1, scale: 0.01, unit: m}
  header.pressure: {holding: 2, type: float32, unit: m}
`

func TestATowerThatRunsDryIsNamedAsTheCause(t *testing.T) {
	station := stationFrom(t, towerStation, "inertia: 3}", "inertia: 3, running: false}", "diameter: 8, bottom: 52, top: 62, level: 59", "diameter: 2, bottom: 52, top: 62, level: 53.5",
		"feed_tanks:\n  feed: {at: header, diameter: 2, bottom: 6, level: 10}\n", "", "  feed.level: {holding: 1, scale: 0.01, unit: m}\n", "",
		"foot: {elevation: 20", "foot: {elevation: 30", "signals:", "forecast: {horizon: 200 s}\nsignals:")
	w := (&watch{}).replay(t, station, newTrial(t, station, plant.Options{Refine: 1}).Samples(5*time.Second))
	if !w.said("vapour_forecast.main", "once tower is empty. Restore the supply to tower") || !strings.HasPrefix(strings.Join(w.forecastAt(5).Notes, ""), "tower is empty after") {
		t.Errorf("%v\n%s", w.forecastAt(5).Notes, w.story())
	}
}

func TestTheHighestPressureIsSoWhateverTheRatings(t *testing.T) {
	station := stationFrom(t, towerStation, "friction_factor: 0.02}", "friction_factor: 0.02, rating: 16 bar}\n"+
		"  spur: {from: foot, to: end, length: 200, diameter: 200 mm, wave_speed: 1000, friction_factor: 0.02, rating: 50 m}",
		"junctions:", "junctions:\n  end: {elevation: 25}")
	w := (&watch{}).replay(t, station, newTrial(t, station, plant.Options{Refine: 1}).Samples(3*time.Second))
	now, ahead := w.nowAt(3), w.forecastAt(3)
	for _, pair := range [][2]*agent.Extreme{{now.Highest, now.NearestRating}, {ahead.Highest, ahead.NearestRating}} {
		if highest, nearest := pair[0], pair[1]; highest.Pipe != "main" || nearest == nil || nearest.Pipe != "spur" || math.Abs(*nearest.Margin-11) > 0.5 {
			t.Errorf("the highest is %+v, and the nearest to its rating %+v", highest, nearest)
		}
	}
}

func TestTowersAndFeedTanksFollowTheirSensors(t *testing.T) {
	station := stationFrom(t, towerStation)
	// The plant's tower is lower than the file's, and falls while the model's would fill.
	tr := newTrial(t, stationFrom(t, towerStation, "level: 59", "level: 55", "bottom: 6, level: 10", "bottom: 6, level: 8"),
		plant.Options{Refine: 1}, solver.Action{Variable: "foot.demand", Law: solver.Constant(0.3)})
	tr.follow = []string{"tower.level", "feed.level"}
	w := (&watch{follow: tr.follow}).replay(t, station, tr.Samples(120*time.Second))
	for _, level := range tr.follow {
		if rms := w.rms(level, tr.times, tr.values[level]); rms > 0.05 {
			t.Errorf("%s is %.2f m rms from the truth", level, rms)
		}
	}
	w.never(t, "")
}
