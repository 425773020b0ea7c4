package acceptance

import (
	"encoding/csv"
	"math"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
)

// columns reads one of the logs or true traces, with its times in seconds from the first.
func columns(t testing.TB, name string) map[string][]float64 {
	t.Helper()
	file, err := os.Open(logsDir + name + ".csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	table := map[string][]float64{}
	start, _ := time.Parse(time.RFC3339, rows[1][0])
	for _, row := range rows[1:] {
		for i, cell := range row {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				at, err := time.Parse(time.RFC3339, cell)
				if err != nil {
					t.Fatal(err)
				}
				value = at.Sub(start).Seconds()
			}
			table[rows[0][i]] = append(table[rows[0][i]], value)
		}
	}
	return table
}

func samplesOf(station *config.Station, log map[string][]float64) (samples []agent.Sample) {
	for row, at := range log["time"] {
		for i, signal := range station.Signals {
			samples = append(samples, agent.Sample{Signal: i, At: seconds(at), Value: signal.ToSI(log[signal.Variable][row])})
		}
	}
	return samples
}

func replayLog(t testing.TB, station *config.Station, log map[string][]float64) *watch {
	t.Helper()
	w := &watch{follow: []string{"header.head", "crest.pressure", lowestPressure}}
	return w.replay(t, station, inOrder(samplesOf(station, log)))
}

var replayed = map[string]*watch{}

// plainReplay is a log on its own station. Several tests look at each, and none may change it.
func plainReplay(t testing.TB, name string) *watch {
	t.Helper()
	if replayed[name] == nil {
		replayed[name] = replayLog(t, riverLift(t), columns(t, name))
	}
	return replayed[name]
}

func TestGentleLogsAreFollowed(t *testing.T) {
	for _, name := range []string{"steady", "soft-stop", "throttle"} {
		t.Run(name, func(t *testing.T) {
			w, truth := plainReplay(t, name), columns(t, name+".true")
			for _, variable := range []string{"header.head", "crest.pressure"} {
				rms := w.rms(variable, truth["time"], truth[variable])
				t.Logf("%s: %.3f m rms", variable, rms)
				if rms > 0.25 {
					t.Errorf("%s is %.2f m rms from the truth", variable, rms)
				}
			}
			if name != "throttle" {
				w.never(t, "")
			}
			w.never(t, "vapour.", "overpressure.", "signal", "model_mismatch", "agent")
		})
	}
}

func TestSurgesAreFollowed(t *testing.T) {
	lateBits := columns(t, "power-failure")
	for _, bit := range []string{"P1.running", "P2.running"} {
		lateBits[bit] = append([]float64{1, 1, 1}, lateBits[bit]...) // three rows are 0.3 s
	}
	for name, c := range map[string]struct {
		log          map[string][]float64
		vapour, peak float64
	}{
		"fast-closure":                  {columns(t, "fast-closure"), 28.75, 305.5},
		"power-failure":                 {columns(t, "power-failure"), 12.66, 292.1},
		"power-failure, run bits later": {lateBits, 12.66, 292.1},
	} {
		t.Run(name, func(t *testing.T) {
			w := replayLog(t, riverLift(t), c.log)
			peak, vapour := slices.Max(w.values["header.head"]), w.firstVapour()
			alarm := w.once(t, "raised", "vapour.main")
			t.Logf("peak %.1f m, vapour at %.2f s, announced at %.2f s\n%s", peak, vapour, alarm.Clock.Seconds(), w.story())
			if math.Abs(peak/c.peak-1) > 0.02 {
				t.Errorf("the header peaks at %.1f m, not %.1f m", peak, c.peak)
			}
			if math.Abs(vapour-c.vapour) > 0.3 {
				t.Errorf("first vapour at %.2f s, not %.2f s", vapour, c.vapour)
			}
			if late := alarm.Clock.Seconds() - c.vapour; late > 0.5 {
				t.Errorf("the alarm is %.2f s late", late)
			}
			if warned := w.once(t, "raised", "vapour_forecast.main"); warned.Clock.Seconds() > c.vapour-2 {
				t.Errorf("the warning came only at %v", warned.Clock)
			}
			w.once(t, "raised", "overpressure.main")
			w.never(t, "signal", "agent")
		})
	}
}

func TestFastClosureIsForetold(t *testing.T) {
	const began, vapour = 10, 28.75
	w := plainReplay(t, "fast-closure")
	warning := w.once(t, "raised", "vapour_forecast.main")
	if lead := vapour - warning.Clock.Seconds(); lead < 15 || !strings.Contains(warning.Message, "if V1 keeps closing. Hold V1") {
		t.Errorf("%.1f s ahead: %s", lead, warning.Message)
	}
	forecast := w.forecastAt(began + 2)
	foretold := forecast.Clock.Seconds() + *forecast.TimeToVapour
	t.Logf("warned %.1f s ahead; at 12 s, vapour is foretold for %.2f s. %s", vapour-warning.Clock.Seconds(), foretold, forecast.Assumes)
	if math.Abs(foretold-vapour) > 1.5 {
		t.Errorf("vapour is foretold for %.2f s", foretold)
	}
	if !strings.HasPrefix(forecast.Assumes, "V1 keeps closing at ") {
		t.Errorf("the forecast assumes %q", forecast.Assumes)
	}
	if advice := forecast.Advice; advice == nil || !advice.HoldIsSafe || advice.HoldWithin == nil || advice.SafeRate == nil {
		t.Errorf("advice: %+v", advice)
	}
	if late := w.forecastAt(vapour - 0.5).Advice; late == nil || late.HoldIsSafe {
		t.Errorf("half a second before the vapour, the advice is %+v", late)
	}
}

func TestWarningClearsWhenTheValveStops(t *testing.T) {
	const stopped = 34
	w := plainReplay(t, "throttle")
	w.once(t, "raised", "vapour_forecast.main")
	for _, raised := range w.changes("raised", "") {
		after := w.once(t, "cleared", raised.ID).Clock.Seconds() - stopped
		t.Logf("%s clears %.1f s after the valve stops", raised.ID, after)
		if after < 0 || after > 5 {
			t.Errorf("%s clears %.1f s after the valve stops", raised.ID, after)
		}
	}
}

const targetSignal = "  V1.target: {bus: plc, holding: 4, scale: 0.1, unit: \"%\"}\n"

func TestTargetPreventsTheWarning(t *testing.T) {
	for _, strokeTime := range []string{"", "    stroke_time: 30 s\n"} {
		for _, from := range []float64{0, 10, 11} {
			station := riverLift(t, "signals:\n", "signals:\n"+targetSignal, "    loss_coefficient", strokeTime+"    loss_coefficient")
			log := columns(t, "throttle")
			for _, at := range log["time"] {
				target := 100.0
				if at >= from {
					target = 20
				}
				log["V1.target"] = append(log["V1.target"], target)
			}
			w := replayLog(t, station, log)
			w.never(t, "")
			if assumes := w.forecastAt(20).Assumes; !strings.Contains(assumes, "to its target of 20 %") {
				t.Errorf("the forecast assumes %q", assumes)
			}
		}
	}
}

func TestEachTransientIsOneEvent(t *testing.T) {
	for name, cause := range map[string]string{
		"steady":        "",
		"soft-stop":     "P1 slowing from 100 % to 70 % and P2 slowing from 100 % to 70 %",
		"throttle":      "V1 closing from 100 % to 20 %",
		"fast-closure":  "V1 closing from 100 % to 0 %",
		"power-failure": "P1 stopping and P2 stopping",
	} {
		t.Run(name, func(t *testing.T) {
			w := plainReplay(t, name)
			if cause == "" && len(w.events) == 0 {
				return
			}
			if len(w.events) != 1 || w.events[0].Cause != cause {
				t.Fatalf("want one event of %q:\n%s", cause, w.story())
			}
			event := w.events[0]
			start := event.Start.Sub(w.nows[0].Time).Seconds()
			if math.Abs(start-10) > 1 {
				t.Errorf("it starts at %.2f s", start)
			}
			if lowest := slices.Min(w.values[lowestPressure]); math.Abs(event.Lowest.Pressure-lowest) > 0.01 {
				t.Errorf("its lowest is %+v, and the model's %.2f m", event.Lowest, lowest)
			}
			if surge := event.Lowest.Pressure < -10; surge != (event.CavityVolume > 1e-3) || surge != slices.Contains(event.Alarms, agent.Vapour) {
				t.Errorf("lowest %.1f m, cavity %g m³, alarms %v", event.Lowest.Pressure, event.CavityVolume, event.Alarms)
			}
			trace := event.Waveform.Trace
			if math.Abs(trace.Times[0]+5) > 0.05 || math.Abs(trace.Times[1]-trace.Times[0]-0.02) > 1e-6 {
				t.Errorf("the waveform begins %v", trace.Times[:2])
			}
			if peak := slices.Max(trace.Values["header.pressure"]) + 100; math.Abs(peak-slices.Max(w.values["header.head"])) > 0.1 {
				t.Errorf("the waveform peaks at %.2f m", peak)
			}
		})
	}
}

func TestNoPeakIsLostBetweenRecords(t *testing.T) {
	station := riverLift(t)
	station.Agent.PublishEvery = 7 * time.Second
	w := replayLog(t, station, columns(t, "power-failure"))
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, now := range w.nows {
		lowest, highest = min(lowest, now.Lowest.Pressure), max(highest, now.Ranges["header.head"][1])
	}
	if math.Abs(lowest-slices.Min(w.values[lowestPressure])) > 1e-6 || highest != slices.Max(w.values["header.head"]) {
		t.Errorf("the records hold %.3f m and %.3f m", lowest, highest)
	}
}

func TestReplayIsRepeatable(t *testing.T) {
	station := riverLift(t, "every: 500 ms", "every: 2 s, contingencies: [power-failure]")
	station.Agent.Forecast.Ensemble, station.Agent.Forecast.EnsembleEvery = 8, 20*time.Second
	a, b := replayLog(t, station, columns(t, "power-failure")), replayLog(t, station, columns(t, "power-failure"))
	if !reflect.DeepEqual([]any{a.nows, a.forecasts, a.alarms, a.events}, []any{b.nows, b.forecasts, b.alarms, b.events}) {
		t.Error("two replays of one log differ")
	}
	if last := a.forecasts[len(a.forecasts)-1]; last.VapourProbability == nil || last.Bands == nil {
		t.Errorf("the ensemble is missing from %+v", last)
	}
}
