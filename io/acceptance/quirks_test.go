package acceptance

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/plant"
	"ariete/solver"
)

// quirk is how a real instrument differs from the simulated plant's. It changes a sample of a variable.
type quirk func(tr *trial, variable string, sample *agent.Sample)

func (tr *trial) value(variable string) float64 {
	id, _ := tr.State().Model().Lookup(variable)
	return tr.State().Value(id)
}

// flicker is a noise that holds for a quarter of a second, as a register does.
func flicker(sample *agent.Sample) float64 {
	return rand.New(rand.NewPCG(uint64(sample.At/(250*time.Millisecond)), uint64(sample.Signal))).NormFloat64() //nolint:gosec // it must be repeatable
}

func on(suffix string, change func(tr *trial, element string, sample *agent.Sample)) quirk {
	return func(tr *trial, variable string, sample *agent.Sample) {
		if element, ok := strings.CutSuffix(variable, suffix); ok {
			change(tr, element, sample)
		}
	}
}

var (
	noisyEnds = on(".position", func(_ *trial, _ string, s *agent.Sample) {
		s.Value = max(math.Round(1000*s.Value+1.5*flicker(s))/1000, 0)
	})
	shortSpan  = on(".position", func(_ *trial, _ string, s *agent.Sample) { s.Value = 0.004 + 0.99*s.Value })
	roughSpeed = on(".speed", func(tr *trial, pump string, s *agent.Sample) {
		s.Value = math.Abs(tr.value(pump+".running") + 0.006*flicker(s))
	})
	tachometer = on(".speed", func(tr *trial, pump string, s *agent.Sample) {
		s.Value = math.Round(1480*tr.value(pump+".shaft_speed")) / 1480
	})
	setPoint = on(".speed", func(tr *trial, pump string, s *agent.Sample) { s.Value = tr.value(pump + ".running") })
	earlyBit = on(".running", func(_ *trial, _ string, s *agent.Sample) {
		if s.At > seconds(13.5) {
			s.Value = 1
		}
	})
	lossy = func(_ *trial, _ string, s *agent.Sample) {
		if flicker(s) > 1.3 {
			s.Fault = "timed out"
		}
	}
)

// hunting is a control loop that never quite settles.
type hunting struct{ by, period float64 }

func (h hunting) At(t, start float64) float64 { return start + h.by*math.Sin(2*math.Pi*t/h.period) }

func TestInstrumentsWithQuirks(t *testing.T) {
	closure, slowClosure := []solver.Action{ramp("V1.position", 15, 20, 0)}, []solver.Action{ramp("V1.position", 15, 110, 0)}
	trip := []solver.Action{switchAt("P1.running", 15, 0), switchAt("P2.running", 15, 0)}
	start := []solver.Action{switchAt("P2.running", 15, 1)}
	bothOff := slices.Concat(secondPumpOff, []string{"inertia: 15}", "inertia: 15, running: false}"})
	for name, c := range map[string]struct {
		edits   []string
		quirk   quirk
		actions []solver.Action
		lead    float64 // 0 where it is safe
	}{
		"a noisy valve, open":                 {nil, noisyEnds, nil, 0},
		"a noisy valve, shut":                 {valveWith("position: 0"), noisyEnds, nil, 0},
		"a noisy valve, closing":              {nil, noisyEnds, closure, 15},
		"a noisy valve, closing slowly":       {nil, noisyEnds, slowClosure, 0},
		"a valve that never reads shut":       {nil, shortSpan, closure, 15},
		"the same, closing slowly":            {nil, shortSpan, slowClosure, 0},
		"rough speeds":                        {nil, roughSpeed, nil, 0},
		"rough speeds at a standstill":        {bothOff, roughSpeed, nil, 0},
		"rough speeds without run bits":       {slices.Concat(speedsOnly, secondPumpOff), roughSpeed, nil, 0},
		"rough speeds in a trip":              {speedsOnly, roughSpeed, trip, 1.5},
		"a tachometer in a trip":              {nil, tachometer, trip, 1.5},
		"a tachometer alone in a trip":        {speedsOnly, tachometer, trip, 1},
		"a speed that is only a set-point":    {secondPumpOff, setPoint, start, 0},
		"a run bit before the drive sets off": {secondPumpOff, earlyBit, start, 0},
		"a tenth of the polls lost":           {nil, lossy, closure, 15},
		"the same, at rest":                   {nil, lossy, nil, 0},
		"a valve that hunts":                  {valveWith("position: 0.6"), nil, []solver.Action{{Variable: "V1.position", Law: hunting{0.015, 8}}}, 0},
		"speeds that hunt": {nil, nil, []solver.Action{
			{Variable: "P1.speed", Law: hunting{0.01, 5}}, {Variable: "P2.speed", Law: hunting{0.01, 5}},
		}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			station := riverLift(t, c.edits...)
			station.Agent.Forecast.Every = 5 * time.Second
			tr := newTrial(t, station, plant.Options{Seed: 3}, c.actions...)
			tr.follow = []string{"header.head"}
			lasts := 60.0
			if strings.HasSuffix(name, "slowly") {
				lasts = 140
			}
			w := (&watch{follow: tr.follow}).replay(t, station, spoil(station, tr.Samples(seconds(lasts)), "", 0, lasts, func(s *agent.Sample) bool {
				if c.quirk != nil {
					c.quirk(tr, station.Signals[s.Signal].Variable, s)
				}
				return true
			}))
			peak, truth := slices.Max(w.values["header.head"]), slices.Max(tr.values["header.head"])
			lead := tr.vapourAt - w.firstRaised(agent.VapourForecast)
			t.Logf("peak %.1f m of %.1f m", peak, truth)
			if math.Abs(peak/truth-1) > 0.04 {
				t.Errorf("the header peaks at %.1f m, not %.1f m", peak, truth)
			}
			if c.lead == 0 {
				w.never(t, "")
			} else if w.never(t, "signal", "agent"); !(lead >= c.lead) {
				t.Errorf("warned %.1f s ahead:\n%s", lead, w.story())
			}
			if c.actions == nil && len(w.events) > 0 {
				t.Error(w.story())
			}
		})
	}
}

func TestStrayReadingsAtRestRaiseNothing(t *testing.T) {
	for _, variable := range []string{"V1.position", "P1.speed"} {
		for _, by := range []float64{-0.04, -0.1, -0.2, 0.1} {
			station := riverLift(t, valveWith("position: 0.25")...)
			tr := newTrial(t, station, plant.Options{Refine: 1, Noise: 2})
			w := (&watch{}).replay(t, station, spoil(station, tr.Samples(25*time.Second), variable, 10, 10.25, func(s *agent.Sample) bool {
				s.Value = math.Round(4*s.Value)/4 + by
				return true
			}))
			if len(w.alarms)+len(w.events) > 0 {
				t.Errorf("%s off by %g:\n%s", variable, by, w.story())
			}
		}
	}
}

func TestANoisyFlowMeterRaisesNothingFromItsFirstSample(t *testing.T) {
	const line = `
version: 1
station: metered
reservoirs: {lake: {level: 40, elevation: 0}}
junctions: {works: {elevation: 0, demand: 300 L/s}}
pipes: {line: {from: lake, to: works, length: 600, diameter: 500 mm, wave_speed: 1000, friction_factor: 0.02, rating: 8 bar}}
signals: {works.demand: {unit: L/s}}
`
	for seed := range uint64(20) {
		station := stationFrom(t, line)
		station.Agent.Forecast.Horizon = 20 * time.Second
		// A noise of 1.2 % is 1.9 m of Joukowsky head, and may pass an event's threshold of 3 m. Half of it must not.
		noise := float64(2 + seed%2*2)
		tr := newTrial(t, station, plant.Options{Seed: seed, Refine: 1, Noise: noise})
		if w := (&watch{}).replay(t, station, tr.Samples(20*time.Second)); len(w.alarms) > 0 || noise == 2 && len(w.events) > 0 {
			t.Errorf("seed %d:\n%s", seed, w.story())
		}
	}
}
