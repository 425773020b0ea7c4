package acceptance

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

// operator acts on the first full advice: when, and at what rate the stroke then goes on.
type operator func(agent.Advice) (after, rate float64)

var operators = map[string]operator{
	"holds at once":            func(agent.Advice) (float64, float64) { return 0, 0 },
	"holds at the last moment": func(a agent.Advice) (float64, float64) { return *a.HoldWithin, 0 },
	"slows at once":            func(a agent.Advice) (float64, float64) { return 0, *a.SafeRate },
	"slows a little later":     func(a agent.Advice) (float64, float64) { return min(2, *a.HoldWithin), *a.SafeRate },
}

func TestAdviceThatIsFollowedKeepsThePlantWithinItsLimits(t *testing.T) {
	for name, c := range map[string]struct {
		path, variable string
		over           float64
		plc            plant.Options
	}{
		"a bare main":          {logsDir + "station.yaml", "V1.position", 20, plant.Options{Noise: 3}},
		"through a slow PLC":   {logsDir + "station.yaml", "V1.position", 30, plant.Options{Noise: 3, Refresh: time.Second}},
		"a penstock's rating":  {configsDir + "penstock.yaml", "needle.position", 10, plant.Options{}},
		"beyond an air vessel": {configsDir + "demo.yaml", "V1.position", 15, plant.Options{}},
	} {
		for habit, act := range operators {
			if testing.Short() && name != "a bare main" {
				continue
			}
			t.Run(fmt.Sprint(name, " ", habit), func(t *testing.T) {
				station, closure := stationAt(t, c.path), []solver.Action{ramp(c.variable, 3, c.over, 0)}
				wire(station, measured, 0.001, nil)
				if left := outcome(t, station, closure, c.over+30); min(left.aboveMargin, left.belowRating) > -1 {
					t.Fatalf("left alone it keeps %.1f m and %.1f m", left.aboveMargin, left.belowRating)
				}
				tr := newTrial(t, station, c.plc, closure...)
				advice, ends := follow(t, station, tr, c.variable, c.over, act)
				if err := tr.Advance(seconds(ends + settling(station))); err != nil {
					t.Fatal(err)
				}
				t.Logf("%s It kept %.1f m above the margin and %.1f m below the rating.", advice.Text, tr.aboveMargin, tr.belowRating)
				if tr.aboveMargin < 0 || tr.belowRating < 0 {
					t.Error("a limit was broken")
				}
			})
		}
	}
}

// follow runs an agent until it gives advice, and cues the operator's answer. It says when the stroke will then end.
func follow(t *testing.T, station *config.Station, tr *trial, variable string, over float64, act operator) (advice agent.Advice, ends float64) {
	t.Helper()
	w := &watch{}
	w.onForecast = func(f agent.Forecast) {
		if ends > 0 || f.Advice == nil || f.Advice.HoldWithin == nil || f.Advice.SafeRate == nil {
			return
		}
		advice = *f.Advice
		after, rate := act(advice)
		ends = f.Clock.Seconds() + after
		var law solver.Law = solver.Points{}
		at := seconds(ends)
		if rate > 0 {
			stroke := (1 - (ends-3)/over) / rate
			law, ends = solver.Ramp{Over: stroke}, ends+stroke
		}
		tr.PlayAt(at, solver.Scenario{Actions: []solver.Action{{Variable: variable, Law: law}}})
	}
	w.replay(t, station, tr.Samples(7*time.Second))
	if ends == 0 {
		t.Fatalf("no advice came:\n%s", w.story())
	}
	return advice, ends
}

func TestWhereNothingHelpsTheAdviceSaysSo(t *testing.T) {
	w := plainReplay(t, "power-failure")
	advice := w.forecastAt(11.5).Advice
	if advice == nil || advice.HoldIsSafe || advice.SafeRate != nil || !strings.HasPrefix(advice.Text, "Nothing that is moving can be held") {
		t.Errorf("%+v", advice)
	}
}

func TestTheSafeRateIsNearlyTheFastest(t *testing.T) {
	station := riverLift(t)
	tr := newTrial(t, station, plant.Options{}, ramp("V1.position", 3, 20, 0))
	_, ends := follow(t, station, tr, "V1.position", 20, func(a agent.Advice) (float64, float64) { return 0, 1.4 * *a.SafeRate })
	if err := tr.Advance(seconds(ends + 40)); err != nil {
		t.Fatal(err)
	}
	if tr.aboveMargin > 0 || math.IsInf(tr.aboveMargin, 0) {
		t.Errorf("1.4 times the safe rate still keeps %.1f m", tr.aboveMargin)
	}
}
