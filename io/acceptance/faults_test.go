package acceptance

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

// spoil lets a function change each sample of the variables with a prefix between two times, or drop it.
func spoil(station *config.Station, next func() (agent.Sample, error), prefix string, from, to float64,
	change func(*agent.Sample) (keep bool),
) func() (agent.Sample, error) {
	return func() (agent.Sample, error) {
		for {
			sample, err := next()
			if err != nil || !strings.HasPrefix(station.Signals[sample.Signal].Variable, prefix) ||
				sample.At < seconds(from) || sample.At >= seconds(to) || change(&sample) {
				return sample, err
			}
		}
	}
}

func silence(*agent.Sample) bool { return false }

func failing(fault string) func(*agent.Sample) bool {
	return func(s *agent.Sample) bool { s.Fault = fault; return true }
}

func reading(value float64) func(*agent.Sample) bool {
	return func(s *agent.Sample) bool { s.Value = value; return true }
}

func TestASilentPLCBlindsTheAgentAndItsReturnInventsNoSurge(t *testing.T) {
	for name, meanwhile := range map[string][]solver.Action{
		"nothing changed":    nil,
		"the valve shut":     {ramp("V1.position", 12, 200, 0)},
		"the pumps stopped":  {ramp("P1.speed", 12, 200, 0), ramp("P2.speed", 12, 200, 0), switchAt("P1.running", 220, 0), switchAt("P2.running", 220, 0)},
		"one pump, new sump": {switchAt("P2.running", 12, 0), ramp("sump.level", 12, 100, 105)},
	} {
		t.Run(name, func(t *testing.T) {
			const lost, back = 10, 300
			station := riverLift(t)
			tr := newTrial(t, station, plant.Options{Refine: 1}, meanwhile...)
			w := (&watch{}).replay(t, station, spoil(station, tr.Samples(seconds(back+12)), "", lost, back, failing("timed out")))

			blind := w.nowAt(lost + 5)
			if blind.Quality != agent.Blind || blind.Values["header.pressure"] != nil || w.nowAt(lost+7).Lowest != nil {
				t.Errorf("5 s into the silence: %+v", blind)
			}
			if forecast := w.forecastAt(lost + 5); forecast.Quality != agent.Blind || forecast.Lowest != nil {
				t.Errorf("a blind forecast: %+v", forecast)
			}
			if message := w.once(t, "raised", "signal.V1").Message; !strings.Contains(message, "V1.position: timed out") {
				t.Error(message)
			}
			w.once(t, "cleared", "signal.V1")
			good := w.nowAt(back + 5)
			id, _ := station.Model.Lookup("main.flow")
			if good.Quality != agent.Good || math.Abs(*good.Values["main.flow"]-tr.State().Value(id)) > 0.01 {
				t.Errorf("5 s after the return: %s, %.3f m³/s", good.Quality, *good.Values["main.flow"])
			}
			w.never(t, "vapour", "overpressure", "agent")
			if len(w.events) > 0 {
				t.Error(w.story())
			}
		})
	}
}

func TestNoAlarmClearsWhileBlind(t *testing.T) {
	station := riverLift(t)
	tr := newTrial(t, station, plant.Options{}, ramp("V1.position", 5, 10, 0.5))
	w := (&watch{}).replay(t, station, spoil(station, tr.Samples(50*time.Second), "V1", 9, 40, silence))
	w.once(t, "raised", "vapour_forecast.main")
	if cleared := w.once(t, "cleared", "vapour_forecast.main"); cleared.Clock < 40*time.Second {
		t.Error(w.story())
	}
	if message := w.once(t, "raised", "signal.").Message; !strings.Contains(message, "V1.position: stale") {
		t.Error(message)
	}
	w.never(t, "vapour.", "overpressure.")
}

func TestAShortGapInAMovementIsBridged(t *testing.T) {
	station := riverLift(t)
	station.Agent.Forecast.Every = 5 * time.Second
	tr := newTrial(t, station, plant.Options{}, ramp("V1.position", 5, 24, 0.15))
	tr.follow = []string{"header.head"}
	w := (&watch{follow: tr.follow}).replay(t, station, spoil(station, tr.Samples(45*time.Second), "", 24.5, 27, silence))
	if rms := w.rms("header.head", tr.times, tr.values["header.head"]); rms > 0.25 {
		t.Errorf("%.2f m rms from the truth", rms)
	}
	w.never(t, "signal", "vapour.")
}

func TestBadReadingsAreNamedAndMakeNoSurge(t *testing.T) {
	for name, c := range map[string]struct {
		edits    []string
		variable string
		lasts    float64
		change   func(*agent.Sample) bool
		cause    string
		quality  agent.Quality
	}{
		"a no-value code":     {nil, "V1.position", 6, failing("no-value code 0xFFFF"), "no-value code 0xFFFF", agent.Blind},
		"beyond all travel":   {nil, "V1.position", 6, reading(65.535), "out of range", agent.Blind},
		"not a number":        {nil, "P1.speed", 6, reading(math.NaN()), "not a number", agent.Blind},
		"outside its range":   {[]string{"offset: 99,", "offset: 99, range: [100, 104],"}, "sump.level", 6, reading(99), "out of range", agent.Degraded},
		"a swapped float":     {nil, "header.pressure", 6, reading(4e7), "out of range", agent.Degraded},
		"a dead run bit":      {nil, "P2.running", 6, silence, "stale", agent.Degraded},
		"a valve's glitch":    {nil, "V1.position", 0.2, reading(0), "straight back", agent.Degraded},
		"a speed's glitch":    {nil, "P1.speed", 0.2, reading(0), "straight back", agent.Degraded},
		"a run bit's glitch":  {nil, "P1.running", 0.2, reading(0), "straight back", agent.Degraded},
		"a level's leap":      {nil, "sump.level", 0.5, reading(130), "impossible jump", agent.Degraded},
		"faster than stroke":  {valveWith("stroke_time: 60 s"), "V1.position", 4, reading(0), "impossible jump", agent.Degraded},
		"faster than allowed": {[]string{"scale: 0.1,", "scale: 0.1, max_rate: 2,"}, "V1.position", 0.6, reading(0.9), "impossible jump", agent.Degraded},
	} {
		t.Run(name, func(t *testing.T) {
			station := riverLift(t, c.edits...)
			tr := newTrial(t, station, plant.Options{Refine: 1})
			w := (&watch{}).replay(t, station, spoil(station, tr.Samples(30*time.Second), c.variable, 10, 10+c.lasts, c.change))
			if message := w.once(t, "raised", "signal.").Message; !strings.Contains(message, c.variable+": ") || !strings.Contains(message, c.cause) {
				t.Error(message)
			}
			if during, after := w.nowAt(14.5).Quality, w.nowAt(30).Quality; during != c.quality || after != agent.Good {
				t.Errorf("%s during, and %s after", during, after)
			}
			w.once(t, "cleared", "signal.")
			w.never(t, "vapour", "overpressure", "agent")
			if len(w.events) > 0 {
				t.Error(w.story())
			}
		})
	}
}

func TestASensorRaisesAnAlarmWhateverTheModelSays(t *testing.T) {
	for id, pressure := range map[string]float64{"vapour.main": -10, "overpressure.main": 190} {
		station := riverLift(t)
		station.Agent.Alarms.OnDelay = 5 * time.Second
		tr := newTrial(t, station, plant.Options{Refine: 1})
		w := (&watch{}).replay(t, station, spoil(station, tr.Samples(20*time.Second), "header.pressure", 10, 10.13, reading(pressure)))
		if alarm := w.once(t, "raised", id); !strings.Contains(alarm.Message, "measured at header") || alarm.Clock > seconds(10.13) {
			t.Error(w.story())
		}
		w.once(t, "cleared", id)
		if !slices.ContainsFunc(w.nows, func(now agent.Now) bool {
			span := now.Ranges["header.pressure_measured"]
			return slices.Contains(span[:], pressure)
		}) {
			t.Error("the reading is missing from the records")
		}
		if now := w.nowAt(19); math.Abs(*now.Values["header.pressure_measured"]-*now.Values["header.pressure"]-*now.Values["header.pressure_residual"]) > 1e-9 {
			t.Errorf("the residual is not measured less modelled")
		}
	}
}

func TestALogWithFewRowsOrALongHoleIsReplayed(t *testing.T) {
	station := riverLift(t)
	station.Agent.Forecast.Every = 10 * time.Second
	log := columns(t, "soft-stop")
	for name, column := range log {
		log[name] = nil
		for rows := range slices.Chunk(column, 50) { // a row every 5 s
			log[name] = append(log[name], rows[0])
		}
	}
	log["time"][len(log["time"])-1] += 30 * 86400
	w := replayLog(t, station, log)
	if now := w.nowAt(80); now.Quality == agent.Blind || math.Abs(w.at("header.head", 40)-165.44) > 0.5 {
		t.Errorf("%s, with %.2f m at the header", now.Quality, w.at("header.head", 40))
	}
	w.never(t, "vapour", "overpressure", "agent")
}

func TestASurgeThatOnlyASensorSeesIsAnEvent(t *testing.T) {
	station := riverLift(t, positionSignal, "")
	tr := newTrial(t, station, plant.Options{}, ramp("V1.position", 20, 3, 0.15))
	w := (&watch{}).replay(t, station, tr.Samples(150*time.Second))
	if len(w.events) != 1 || !strings.Contains(w.events[0].Cause, "measured at header") {
		t.Fatal(w.story())
	}
	event := w.events[0]
	if start := event.Start.Sub(w.nows[0].Time).Seconds(); math.Abs(start-21.5) > 1.5 || slices.Min(event.Waveform.Trace.Values["header.pressure_measured"]) > 60 {
		t.Errorf("it starts at %.1f s: %+v", start, event)
	}
}

func TestANoisyFirstSampleLeavesNoErrorInATank(t *testing.T) {
	for seed := range uint64(4) {
		station := stationAt(t, configsDir+"plants-in-series.yaml")
		wire(station, measured, 0.001, nil)
		station.Agent.Forecast.Every = time.Minute
		tr := newTrial(t, station, plant.Options{Seed: seed, Refine: 1, Noise: 5})
		tr.follow = []string{"tower-1.level"}
		w := (&watch{follow: tr.follow}).replay(t, station, tr.Samples(12*time.Second))
		if miss := w.at("tower-1.level", 10) - tr.values["tower-1.level"][0]; math.Abs(miss) > 0.15 || len(w.alarms)+len(w.events) > 0 {
			t.Errorf("seed %d: %.2f m out\n%s", seed, miss, w.story())
		}
	}
}

func TestAnEventCarriesTheWorstQualityThatItWentThrough(t *testing.T) {
	station := riverLift(t)
	station.Agent.Forecast.Every = 10 * time.Second
	tr := newTrial(t, station, plant.Options{Refine: 1}, switchAt("P2.running", 5, 0))
	w := (&watch{}).replay(t, station, spoil(station, tr.Samples(40*time.Second), "V1", 10, 20, silence))
	if len(w.events) != 1 || w.events[0].Quality != agent.Blind || w.nowAt(40).Quality == agent.Blind {
		t.Errorf("%s at the end:\n%s", w.nowAt(40).Quality, w.story())
	}
}
