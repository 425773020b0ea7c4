package acceptance

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/plant"
	"ariete/solver"
)

// Edits that give the station of the logs other signals.
var (
	positionSignal = "  V1.position: {bus: plc, holding: 0, type: uint16, scale: 0.1, unit: \"%\"}\n"
	limitSwitches  = []string{positionSignal, "  V1.opened: {bus: plc, coil: 4}\n  V1.closed: {bus: plc, coil: 5}\n"}
	targetOnly     = []string{positionSignal, targetSignal}
	runBitsOnly    = []string{
		"  P1.speed: {bus: plc, holding: 1, type: uint16, unit: rpm}\n", "", "  P2.speed: {bus: plc, holding: 2, type: uint16, unit: rpm}\n", "",
	}
	speedsOnly = []string{"  P1.running: {bus: plc, coil: 0}\n", "", "  P2.running: {bus: plc, coil: 1}\n", ""}
	allTargets = []string{"signals:\n", "signals:\n" + targetSignal +
		"  P1.target: {bus: plc, holding: 5, unit: rpm}\n  P2.target: {bus: plc, holding: 6, unit: rpm}\n"}
	secondPumpOff = []string{"inertia: 15}\nvalves", "inertia: 15, running: false, start_time: 8 s}\nvalves"}
	powerFailure  = []solver.Action{switchAt("P1.running", 5, 0), switchAt("P2.running", 5, 0)}
)

func valveWith(key string) []string {
	return []string{"    loss_coefficient", "    " + key + "\n    loss_coefficient"}
}

func TestEachSetOfSignalsWarns(t *testing.T) {
	closure := []solver.Action{ramp("V1.position", 5, 20, 0)}
	for name, c := range map[string]struct {
		edits   []string
		actions []solver.Action
		lead    float64
		assumes string
	}{
		"limit switches":   {slices.Concat(limitSwitches, valveWith("stroke_time: 20 s")), closure, 17, "V1 keeps closing to 0 % at 5 %/s, by its stroke time"},
		"a target alone":   {slices.Concat(targetOnly, valveWith("stroke_time: 20 s")), closure, 17, "V1 keeps closing to 0 % at 5 %/s"},
		"position, target": {allTargets, closure, 15, "to its target of 0 %"},
		"run bits alone":   {runBitsOnly, powerFailure, 2, "P1 coasts down without power; P2 coasts down"},
		"speeds alone":     {speedsOnly, powerFailure, 1.5, "P1 coasts down without power; P2 coasts down"},
		"a steep ramp":     {nil, []solver.Action{ramp("P1.speed", 5, 6, 0), ramp("P2.speed", 5, 6, 0)}, 2, "P1 keeps slowing"},
		"several at once": {
			nil, []solver.Action{ramp("V1.position", 5, 15, 0), ramp("P1.speed", 5, 60, 0.9)}, 10, "; P1 keeps slowing",
		},
	} {
		t.Run(name, func(t *testing.T) {
			station := riverLift(t, c.edits...)
			station.Agent.Forecast.Every = time.Second
			tr := newTrial(t, station, plant.Options{Seed: 1}, c.actions...)
			w := (&watch{follow: []string{lowestPressure}}).replay(t, station, tr.Samples(28*time.Second))
			warning := w.once(t, "raised", "vapour_forecast.main")
			if lead := tr.vapourAt - warning.Clock.Seconds(); lead < c.lead || math.IsInf(lead, 1) {
				t.Errorf("warned %.1f s ahead:\n%s", lead, w.story())
			}
			if math.Abs(w.firstVapour()-tr.vapourAt) > 0.5 {
				t.Errorf("vapour at %.2f s in the model, and at %.2f s in the plant", w.firstVapour(), tr.vapourAt)
			}
			if assumes := w.forecastAt(min(tr.vapourAt-0.5, 12)).Assumes; !strings.Contains(assumes, c.assumes) {
				t.Errorf("the forecast assumes %q", assumes)
			}
			w.once(t, "raised", "vapour.main")
			w.never(t, "signal", "agent")
		})
	}
}

func TestManoeuvresAreFollowedThroughAnyPLC(t *testing.T) {
	const ms = time.Millisecond
	plcs := []plant.Options{
		{Refresh: 20 * ms}, {Refresh: time.Second}, {Refresh: time.Second, Noise: plant.NoNoise},
		{Refresh: 500 * ms, Poll: 250 * ms, Noise: 3}, {Poll: time.Second},
	}
	for name, c := range map[string]struct {
		edits  []string
		action solver.Action
	}{
		"an opening from shut":        {valveWith("position: 0"), ramp("V1.position", 5, 40, 1)},
		"an opening by switches":      {slices.Concat(limitSwitches, valveWith("position: 0\n    stroke_time: 200 s")), ramp("V1.position", 5, 200, 1)},
		"a pump start":                {secondPumpOff, switchAt("P2.running", 5, 1)},
		"a ramp to a target":          {allTargets, ramp("P2.speed", 5, 6, 0.8)},
		"a valve read to 1 %":         {[]string{"scale: 0.1,", "scale: 1,"}, ramp("V1.position", 5, 120, 0)},
		"a sump that is drawn down":   {nil, ramp("sump.level", 5, 20, 100)},
		"a pump start by its run bit": {slices.Concat(secondPumpOff, runBitsOnly), switchAt("P2.running", 5, 1)},
	} {
		for i, plc := range plcs {
			t.Run(fmt.Sprint(name, i), func(t *testing.T) {
				station := riverLift(t, c.edits...)
				station.Agent.Forecast.Every, plc.Seed = 10*time.Second, uint64(i)
				tr := newTrial(t, station, plc, c.action)
				tr.follow = []string{"header.head"}
				w := (&watch{follow: tr.follow}).replay(t, station, tr.Samples(40*time.Second))
				// An edge of a bit is known only to half a refresh, and the head may move by 3 m in a second.
				// Any change is known only to half a poll, and an opening from shut moves it by 12 m in a second.
				limit := 0.5
				if strings.Contains(name, " by ") {
					limit = 1.5
				} else if name == "an opening from shut" && plc.Poll > 0 {
					limit = 0.75
				}
				if rms := w.rms("header.head", tr.times, tr.values["header.head"]); rms > limit {
					t.Errorf("%.2f m rms from the truth", rms)
				}
				w.never(t, "vapour", "overpressure", "signal", "agent")
			})
		}
	}
}

func TestStartingInTheMiddle(t *testing.T) {
	for name, c := range map[string]struct {
		actions []solver.Action
		from    float64
		warns   bool
	}{
		"of a standstill":  {powerFailure, 3000, false},
		"of one pump":      {powerFailure[:1], 300, false},
		"of a slow speed":  {[]solver.Action{ramp("P1.speed", 0, 30, 0.9), ramp("P2.speed", 0, 30, 0.9)}, 300, false},
		"of a shut valve":  {[]solver.Action{ramp("V1.position", 0, 2000, 0)}, 2500, false},
		"of a closure":     {[]solver.Action{ramp("V1.position", 0, 20, 0)}, 8, true},
		"of a gentle ramp": {[]solver.Action{ramp("V1.position", 0, 200, 0)}, 100, false},
	} {
		t.Run(name, func(t *testing.T) {
			station := riverLift(t)
			tr := newTrial(t, station, plant.Options{Refine: 1}, c.actions...)
			if err := tr.Advance(seconds(c.from)); err != nil {
				t.Fatal(err)
			}
			id, _ := station.Model.Lookup("main.flow")
			w := (&watch{}).replay(t, station, tr.Samples(seconds(c.from+6)))
			if c.warns {
				w.once(t, "raised", "vapour_forecast.main")
			} else {
				w.never(t, "vapour", "overpressure", "signal", "agent")
			}
			last := w.nows[len(w.nows)-1]
			if flow := *last.Values["main.flow"]; math.Abs(flow-tr.State().Value(id)) > 0.01 || w.nows[0].Quality == agent.Blind {
				t.Errorf("%.3f m³/s against %.3f, first %s", flow, tr.State().Value(id), w.nows[0].Quality)
			}
		})
	}
}

func TestAValveThatStopsBetweenItsSwitchesBlindsTheAgent(t *testing.T) {
	station := riverLift(t, slices.Concat(limitSwitches, valveWith("stroke_time: 100 s"))...)
	station.Agent.Forecast.Every = 10 * time.Second
	tr := newTrial(t, station, plant.Options{}, ramp("V1.position", 5, 50, 0.5))
	w := (&watch{}).replay(t, station, tr.Samples(140*time.Second))
	if alarm := w.once(t, "raised", "signal.V1"); !strings.Contains(alarm.Message, "has not reached its limit switch") || alarm.Quality != agent.Blind {
		t.Errorf("%+v", alarm)
	}
}

func TestAMovementThatTurnsIsForecastAtOnce(t *testing.T) {
	station := riverLift(t)
	station.Agent.Forecast.Every = time.Minute
	tr := newTrial(t, station, plant.Options{}, solver.Action{Variable: "V1.position", Law: solver.Points{{5, 1}, {13, 0.6}, {17, 0.8}}})
	w := (&watch{}).replay(t, station, tr.Samples(22*time.Second))
	for at, assumes := range map[float64]string{4: "Every input stays", 6: "V1 keeps closing", 14: "V1 keeps opening", 18.5: "Every input stays"} {
		if got := w.forecastAt(at).Assumes; !strings.HasPrefix(got, assumes) {
			t.Errorf("at %g s the forecast assumes %q", at, got)
		}
	}
	w.once(t, "cleared", "vapour_forecast.main")
}

func TestAPumpThatOnlyWindmillsIsNoCause(t *testing.T) {
	station := riverLift(t, secondPumpOff...)
	station.Agent.Forecast.Every = 10 * time.Second
	tr := newTrial(t, station, plant.Options{Refine: 1}, switchAt("P1.running", 5, 0))
	if w := (&watch{}).replay(t, station, tr.Samples(30*time.Second)); len(w.events) != 1 || w.events[0].Cause != "P1 stopping" {
		t.Error(w.story())
	}
}

func TestTheDefaultHorizonCoversWhatFollowsAStroke(t *testing.T) {
	station := riverLift(t, "horizon: 60 s, every: 500 ms", "every: 5 s")
	tr := newTrial(t, station, plant.Options{}, ramp("V1.position", 5, 65, 0))
	w := (&watch{}).replay(t, station, tr.Samples(12*time.Second))
	if forecast := w.forecastAt(12); math.Abs(forecast.Clock.Seconds()+forecast.Horizon-130) > 8 || *forecast.TimeToVapour < 55 {
		t.Errorf("a horizon of %g s at %v", forecast.Horizon, forecast.Clock)
	}
	w.once(t, "raised", "vapour_forecast.main")
}
