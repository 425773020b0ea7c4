package agent_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"ariete/agent"
	"ariete/agent/internal/rig"
	"ariete/solver"
)

// site runs an agent in real time as synctest makes it up. Its clocks can be made to jump.
type site struct {
	*agent.Agent
	t     *testing.T
	start time.Time
	stop  func()

	mutex          sync.Mutex
	stalled, shift time.Duration
	alarms         []agent.Alarm
	events         []agent.Event
	nows           []agent.Now
}

func (s *site) with(f func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	f()
}

func (s *site) Elapsed() (d time.Duration) {
	s.with(func() { d = time.Since(s.start) + s.stalled })
	return d
}

func (s *site) Wall() (t time.Time) {
	s.with(func() { t = time.Now().Add(s.stalled + s.shift) })
	return t
}

func (s *site) Forecast(agent.Forecast) {}
func (s *site) Now(now agent.Now)       { s.with(func() { s.nows = append(s.nows, now) }) }
func (s *site) Event(e agent.Event)     { s.with(func() { s.events = append(s.events, e) }) }
func (s *site) Alarm(a agent.Alarm)     { s.with(func() { s.alarms = append(s.alarms, a) }) }

func newSite(t *testing.T, memory agent.Memory, edits ...func(*agent.Config)) *site {
	t.Helper()
	config := agent.DefaultConfig()
	config.Model, config.Signals, config.Forecast.Ensemble = rig.Gravity(t), []agent.Signal{{Variable: "V1.position"}}, -1
	for _, edit := range edits {
		edit(&config)
	}
	s := &site{t: t, start: time.Now()}
	var err error
	if s.Agent, err = agent.New(config, agent.Options{Clock: s, Sink: s, Memory: memory}); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := s.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	s.stop = func() { cancel(); running.Wait() }
	t.Cleanup(s.stop)
	return s
}

// move polls the valve as it goes from one position to another.
func (s *site) move(from, to, seconds float64) {
	for t := 0.1; t < seconds+0.01; t += 0.1 {
		s.Offer(agent.Sample{At: s.Elapsed(), Value: from + (to-from)*min(t/seconds, 1)})
		time.Sleep(100 * time.Millisecond)
	}
	synctest.Wait()
}

func (s *site) listed(id string) agent.Alarm {
	s.t.Helper()
	alarms := s.Snapshot().Alarms
	i := slices.IndexFunc(alarms, func(a agent.Alarm) bool { return a.ID == id })
	if i < 0 {
		s.t.Fatalf("%s is not among %+v", id, alarms)
	}
	return alarms[i]
}

func TestAWallClockThatJumpsChangesOnlyTheLabels(t *testing.T) {
	var peaks, starts []float64
	for _, shift := range []time.Duration{0, -30 * 365 * 24 * time.Hour, time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite(t, agent.Memory{})
			s.move(1, 1, 10)
			s.move(1, 0.5, 1)
			s.with(func() { s.shift = shift })
			s.move(0.5, 0, 1)
			s.move(0, 0, 60)
			s.stop()
			if len(s.events) != 1 || slices.ContainsFunc(s.alarms, func(a agent.Alarm) bool { return a.Kind == agent.AgentFault || a.Kind == agent.SignalFault }) {
				t.Fatalf("%d events, and %+v", len(s.events), s.alarms)
			}
			if last := s.nows[len(s.nows)-1]; last.Time.Sub(s.Wall()).Abs() > time.Second || last.Quality != agent.Good {
				t.Errorf("the last record is %s, and of %v", last.Quality, last.Time)
			}
			peaks, starts = append(peaks, s.events[0].Highest.Pressure), append(starts, s.events[0].Start.Sub(s.start.Add(shift)).Seconds())
		})
	}
	if slices.Max(peaks)-slices.Min(peaks) > 0.01 || math.Abs(peaks[0]-202) > 4 || slices.Max(starts) > 10.5 || slices.Min(starts) < 9 {
		t.Errorf("peaks of %.2f m, starting at %.2f s", peaks, starts)
	}
}

func TestAfterAStallTheAgentSaysWhatItDid(t *testing.T) {
	for stall, says := range map[time.Duration]string{2500 * time.Millisecond: "catching up", 20 * time.Second: "catching up", time.Hour: "afresh"} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite(t, agent.Memory{})
			s.move(1, 1, 5)
			s.with(func() { s.stalled = stall })
			position := 0.3 // it has moved meanwhile, unless the stall was too short for that
			if stall < 3*time.Second {
				position = 1
			}
			s.move(position, position, 1)
			if message := s.listed("agent.overrun").Message; !strings.Contains(message, says) {
				t.Errorf("after %v: %s", stall, message)
			}
			s.move(position, position, 15)
			now := s.Snapshot()
			if now.Verdict != "safe" || now.Quality != agent.Good || now.Now.Lag > 1 || *now.Now.Values["V1.position"] != position || s.listed("agent.overrun").Active {
				t.Errorf("after %v: %s, %s, %.1f s behind", stall, now.Verdict, now.Quality, now.Now.Lag)
			}
			s.stop()
			if len(s.events) > 0 || slices.ContainsFunc(s.alarms, func(a agent.Alarm) bool { return a.Priority == agent.High }) {
				t.Errorf("after %v, a surge was invented: %+v", stall, s.alarms)
			}
		})
	}
}

func TestAnAlarmAndItsShelfSurviveARestart(t *testing.T) {
	const id = "overpressure_contingency.line.slam"
	slam := func(c *agent.Config) {
		c.Forecast.Contingencies = []solver.Scenario{{Name: "slam", Actions: []solver.Action{{Variable: "V1.position", Law: solver.Constant(0)}}}}
	}
	synctest.Test(t, func(t *testing.T) {
		before := newSite(t, agent.Memory{}, slam)
		before.move(1, 1, 2)
		if err := errors.Join(before.Acknowledge(id), before.Shelve(id, time.Minute)); err != nil {
			t.Fatal(err)
		}
		if before.Shelve(id, 9*time.Hour) == nil || !errors.Is(before.Acknowledge("vapour.line"), agent.ErrUnknownAlarm) {
			t.Error("too long a shelf, or an unknown alarm, was accepted")
		}
		before.stop()
		last := before.listed(id)

		after := newSite(t, agent.Memory{Alarms: []agent.Alarm{last}, AlarmSequence: last.Sequence}, slam)
		after.move(1, 1, 50)
		if alarm := after.listed(id); alarm.Sequence != last.Sequence || !alarm.Active || !alarm.Acknowledged || alarm.ShelvedUntil == nil {
			t.Errorf("%+v", alarm)
		}
		after.move(1, 1, 15)
		if alarm := after.listed(id); alarm.Sequence != last.Sequence+1 || alarm.Acknowledged || alarm.ShelvedUntil != nil {
			t.Errorf("%+v", alarm)
		}

		// The scenario has been taken out of the station file.
		without := newSite(t, agent.Memory{Alarms: []agent.Alarm{last}})
		if without.move(1, 1, 40); without.listed(id).Active {
			t.Error("an alarm about nothing stays active")
		}
	})
}

func TestAWhatIfStartsFromThePresentUnlessThatIsUnknown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, agent.Memory{})
		slam := solver.Scenario{Actions: []solver.Action{{Variable: "V1.position", Law: solver.Ramp{Over: 1}}}}
		if _, err := s.WhatIf(t.Context(), slam); !errors.Is(err, agent.ErrBlind) || s.Snapshot().Verdict != "blind" {
			t.Error(err)
		}
		s.move(0.5, 0.5, 3)
		found, err := s.WhatIf(t.Context(), slam)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(found.Highest.Pressure-151) > 0.5 || found.Assumes != "From now, V1 goes to 0 % within 1 s; all else stays as it is." {
			t.Errorf("half the flow gives %.1f m. %s", found.Highest.Pressure, found.Assumes)
		}
		if snapshot := s.Snapshot(); len(snapshot.Alarms) > 0 || *snapshot.Now.Values["V1.position"] != 0.5 {
			t.Error("the what-if touched the live model")
		}
	})
}

func TestPredictionsComeAsSoonAsTheAgentSees(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, agent.Memory{}, func(c *agent.Config) {
			c.Forecast.Every = time.Minute
			c.Forecast.Contingencies = []solver.Scenario{{Name: "slam", Duration: 5, Actions: []solver.Action{{Variable: "V1.position", Law: solver.Constant(0)}}}}
		})
		time.Sleep(200 * time.Millisecond)
		for range 10 {
			s.move(1, 1, 0.1)
			if now := s.Snapshot(); now.Verdict == "safe" && (now.Forecast == nil || now.Forecast.Lowest == nil) {
				t.Errorf("safe with the forecast %+v", now.Forecast)
			}
		}
		if now := s.Snapshot(); now.Forecast.Lowest == nil || now.Contingencies[0].Lowest == nil {
			t.Errorf("after a second: %+v and %+v", now.Forecast, now.Contingencies)
		}
	})
}
