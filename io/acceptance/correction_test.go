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
)

func comparing(t testing.TB) *config.Station { return unforeseeing(riverLift(t)) }

func correcting(t testing.TB) *config.Station {
	return unforeseeing(riverLift(t, "use: compare", "use: correct"))
}

func (w *watch) learnt() agent.Learnt { return *w.nows[len(w.nows)-1].Learnt }

func crestError(t testing.TB, w *watch, log string) float64 {
	truth := columns(t, log+".true")
	return w.rms("crest.pressure", truth["time"], truth["crest.pressure"])
}

// metresPerBar converts the logs' pressures.
const metresPerBar = 10.216

// spoilt is a log whose pressure sensor has a fault. Pressures are in metres.
func spoilt(t testing.TB, name string, fault func(at, pressure float64) float64) map[string][]float64 {
	log := columns(t, name)
	for i, at := range log["time"] {
		log["header.pressure"][i] = fault(at, log["header.pressure"][i]*metresPerBar) / metresPerBar
	}
	return log
}

func stuckFrom(start float64) func(at, pressure float64) float64 {
	held := 0.0
	return func(at, pressure float64) float64 {
		if at <= start {
			held = pressure
		}
		return held
	}
}

func TestOnlyAWrongFileRaisesAMismatch(t *testing.T) {
	w := replayLog(t, comparing(t), columns(t, "aged-main"))
	alarm := w.once(t, "raised", "model_mismatch.header")
	t.Logf("at %v: %s", alarm.Clock, alarm.Message)
	if len(w.changes("cleared", "model_mismatch")) > 0 || w.nows[0].Learnt != nil {
		t.Errorf("a sensor that only compares changed something:\n%s", w.story())
	}
	for _, name := range []string{"steady", "soft-stop", "throttle", "fast-closure", "power-failure"} {
		replayLog(t, comparing(t), columns(t, name)).never(t, "model_mismatch")
	}
}

func TestCorrectionMendsTheCrest(t *testing.T) {
	log := columns(t, "aged-main")
	w := replayLog(t, correcting(t), log)
	before, after := crestError(t, replayLog(t, comparing(t), log), "aged-main"), crestError(t, w, "aged-main")
	t.Logf("aged-main: %.3f m rms at the crest, from %.3f m; learnt %+v", after, before, w.learnt())
	if after > 0.75 {
		t.Errorf("the crest is %.2f m rms from the truth", after)
	}
	if learnt := w.learnt(); !within(learnt.WaveSpeed, 0.88, 0.02) || !within(learnt.Friction, 0.021/0.016, 0.05) {
		t.Errorf("learnt %+v", learnt)
	}
	w.never(t, "")
}

func TestCorrectionLeavesARightModelAlone(t *testing.T) {
	for _, name := range []string{"steady", "soft-stop", "throttle"} {
		w := replayLog(t, correcting(t), columns(t, name))
		rms := crestError(t, w, name)
		t.Logf("%s: %.3f m rms at the crest; learnt %+v", name, rms, w.learnt())
		if learnt := w.learnt(); rms > 0.25 || !within(learnt.WaveSpeed, 1, 0.02) || !within(learnt.Friction, 1, 0.05) {
			t.Errorf("%s: %.2f m rms at the crest, having learnt %+v", name, rms, learnt)
		}
		w.never(t, "model_mismatch", "signal", "vapour.", "overpressure.")
	}
}

func TestWhatWasLearntSurvivesARestart(t *testing.T) {
	log := columns(t, "aged-main")
	first := replayLog(t, correcting(t), log).learnt()
	station := correcting(t)
	w := &watch{follow: []string{"crest.pressure"}, memory: agent.Memory{Learnt: &first}}
	w.replay(t, station, inOrder(samplesOf(station, log)))
	if rms := crestError(t, w, "aged-main"); rms > 0.15 {
		t.Errorf("the crest is %.2f m rms from the truth after the restart", rms)
	}
}

func TestLearningAtRestMakesNoWave(t *testing.T) {
	station := correcting(t)
	tr := newTrial(t, station, plant.Options{Perturb: age(station, 1, 1.6)})
	w := (&watch{follow: []string{"crest.pressure"}}).replay(t, station, tr.Samples(seconds(90)))
	crest, _ := station.Model.Lookup("crest.pressure")
	from, to := station.Model.NewState().Value(crest), tr.State().Value(crest)
	if low, high := slices.Min(w.values["crest.pressure"]), slices.Max(w.values["crest.pressure"]); low < from-0.25 || high > to+0.25 {
		t.Errorf("on its way from %.2f m to %.2f m the crest ranged from %.2f m to %.2f m", from, to, low, high)
	}
	if !within(w.learnt().Friction, 1.6, 0.05) || len(w.events) > 0 {
		t.Errorf("learnt %+v\n%s", w.learnt(), w.story())
	}
}

func TestAFaultySensorIsRejectedAndNamed(t *testing.T) {
	for name, c := range map[string]struct {
		log, says string
		fault     func(at, pressure float64) float64
	}{
		"frozen at rest":       {"steady", "stuck", stuckFrom(30)},
		"stuck from the start": {"soft-stop", "stuck", stuckFrom(0)},
		"stuck too high":       {"soft-stop", "stuck", func(_, _ float64) float64 { return 88 }},
		"blocked but noisy":    {"throttle", "stuck", func(at, _ float64) float64 { return 85.3 + 0.1*math.Sin(at*37) }},
		"spiking": {"steady", "spikes", func(at, p float64) float64 {
			if math.Mod(at, 9) > 8.7 {
				return p + 15
			}
			return p
		}},
		"spiking in a transient": {"soft-stop", "spikes", func(at, p float64) float64 {
			if math.Mod(at, 7) > 6.5 {
				return p - 40
			}
			return p
		}},
		"drifting up":             {"steady", "drifted", func(at, p float64) float64 { return p + 0.03*max(at-20, 0) }},
		"drifting from the start": {"steady", "drifted", func(at, p float64) float64 { return p - 0.1*at }},
		"drifting in a transient": {"throttle", "drifted", func(at, p float64) float64 { return p + 0.2*max(at-15, 0) }},
		"stepping":                {"steady", "drifted", func(at, p float64) float64 { return p + 4*math.Floor(min(at/40, 1)) }},
		"far out from the outset": {"steady", "drifted", func(_, p float64) float64 { return p + 20 }},
	} {
		t.Run(name, func(t *testing.T) {
			w := replayLog(t, correcting(t), spoilt(t, c.log, c.fault))
			learnt, truth := w.learnt(), columns(t, c.log+".true")
			worst := 0.0
			for i, at := range truth["time"] {
				worst = max(worst, math.Abs(w.at("crest.pressure", at)-truth["crest.pressure"][i]))
			}
			t.Logf("the crest is %.2f m rms and at most %.2f m out; learnt %+v\n%s", crestError(t, w, c.log), worst, learnt, w.story())
			named := slices.ContainsFunc(w.alarms, func(a agent.Alarm) bool {
				return a.Active && strings.Contains(a.Message, "header.pressure") && strings.Contains(a.Message, c.says)
			})
			if !named || !slices.Equal(learnt.Rejected, []string{"header.pressure"}) {
				t.Errorf("the sensor was not rejected as one that %s", c.says)
			}
			if !within(learnt.Friction, 1, 0.05) || !within(learnt.WaveSpeed, 1, 0.02) || worst > 2.5 {
				t.Error("the model was misled")
			}
			w.never(t, "vapour.", "overpressure.")
		})
	}
}

func TestAMendedSensorIsBelievedAgain(t *testing.T) {
	w := replayLog(t, correcting(t), spoilt(t, "steady", func(at, p float64) float64 {
		if at > 20 && at < 50 {
			return p + 5
		}
		return p
	}))
	if during, after := w.nowAt(45).Learnt.Rejected, w.learnt().Rejected; during == nil || after != nil {
		t.Errorf("rejected during the fault: %q; after it: %q", during, after)
	}
}

func TestAStartInMidSurgeTeachesNothingFalse(t *testing.T) {
	for name, friction := range map[string]float64{"soft-stop": 1, "aged-main": 0.021 / 0.016} {
		for _, from := range []float64{13, 22, 33} {
			log := columns(t, name)
			first, _ := slices.BinarySearch(log["time"], from)
			for column := range log {
				log[column] = log[column][first:]
			}
			learnt := replayLog(t, correcting(t), log).learnt()
			if !within(learnt.Friction, friction, 0.05) || learnt.Rejected != nil {
				t.Errorf("%s from %g s: learnt %+v", name, from, learnt)
			}
		}
	}
}

// A vessel takes up the waves of the main, so a sensor beside it shows the friction and next to nothing of their speed.
func TestSensorsBehindAVesselLearnFrictionAndSpoilNothing(t *testing.T) {
	c := instrumentedNamed(t, "a vessel, and a pump that stops and starts")
	c.sensors, c.unseen = []string{"header.pressure", "vessel.level"}, "knoll.pressure"
	station := c.station(t, "correct")
	for _, friction := range []float64{1, 1.35} {
		tr := newTrial(t, station, plant.Options{Seed: 5, Refresh: time.Second, Perturb: age(station, 1, friction)}, c.actions...)
		learnt := (&watch{}).replay(t, station, tr.Samples(seconds(c.seconds))).learnt()
		if !within(learnt.WaveSpeed, 1, 0.02) || !within(learnt.Friction, friction, 0.05) || learnt.Rejected != nil {
			t.Errorf("with a friction of %g times the file's: learnt %+v", friction, learnt)
		}
	}
}

func TestCorrectionHidesNoAlarm(t *testing.T) {
	for _, log := range []string{"fast-closure", "power-failure"} {
		plain := replayLog(t, comparing(t), columns(t, log))
		for name, fault := range map[string]func(at, pressure float64) float64{
			"sound":  func(_, p float64) float64 { return p },
			"stuck":  stuckFrom(5),
			"timid":  func(_, p float64) float64 { return 85.3 + (p-85.3)/3 },
			"biased": func(at, p float64) float64 { return p + min(at/4, 6) },
		} {
			w := replayLog(t, correcting(t), spoilt(t, log, fault))
			for _, id := range []string{"vapour.main", "overpressure.main"} {
				want, got := plain.changes("raised", id), w.changes("raised", id)
				if len(got) == 0 || (got[0].Clock-want[0].Clock).Seconds() > 0.5 {
					t.Errorf("%s, with a %s sensor: %s is late or missing\n%s", log, name, id, w.story())
				}
			}
			if name == "sound" {
				w.never(t, "signal", "model_mismatch")
			}
		}
	}
}

func TestCorrectionWorksFromAnySensor(t *testing.T) {
	for _, c := range instrumentedStations {
		if testing.Short() && c.example != "" {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			miss := func(use string, waveSpeed, friction float64) (float64, *watch) {
				station := c.station(t, use)
				tr := c.aged(t, station, 1, waveSpeed, friction)
				w := (&watch{follow: tr.follow}).replay(t, station, tr.Samples(seconds(c.seconds)))
				return w.rms(c.unseen, tr.times, tr.values[c.unseen]), w
			}
			before, _ := miss("compare", 0.85, 1.35)
			after, w := miss("correct", 0.85, 1.35)
			t.Logf("%s: %.3f m rms, from %.3f m; learnt %+v", c.unseen, after, before, w.learnt())
			if after > before/2 || w.learnt().Rejected != nil {
				t.Errorf("correction did too little:\n%s", w.story())
			}
			before, w = miss("compare", 1, 1)
			w.never(t, "model_mismatch")
			after, w = miss("correct", 1, 1)
			t.Logf("with a right file: %.3f m rms, from %.3f m; learnt %+v", after, before, w.learnt())
			w.never(t, "model_mismatch", "signal")
			if after > before+0.1 {
				t.Error("correction spoilt a right model")
			}
		})
	}
}
