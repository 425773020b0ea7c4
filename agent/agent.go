// Package agent is the live loop: samples in, and the present state, forecasts, alarms and events out.
//
// One goroutine turns the loop, driven by a clock in Run and by a log in Replay. Each turn, or tick, gives the new
// samples to the tracker, steps the model as far as they vouch for, judges the alarms, starts the predictions that
// are due and hands records to the Sink. Predictions run on copies of the state, on other goroutines.
package agent

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"ariete/agent/internal/track"
	"ariete/agent/internal/work"
	"ariete/solver"
)

// The errors that a caller may want to tell apart.
var (
	ErrUnknownAlarm = errors.New("no such alarm is listed")
	ErrBlind        = errors.New("the agent is blind, so it has no state to start from")
	ErrBusy         = errors.New("too many what-ifs are waiting; try again shortly")
)

// Clock is the agent's time.
type Clock interface {
	Elapsed() time.Duration // monotonic
	Wall() time.Time
}

// SystemClock starts a clock at zero.
func SystemClock() Clock { return systemClock{time.Now()} }

type systemClock struct{ start time.Time }

func (c systemClock) Elapsed() time.Duration { return time.Since(c.start) }

func (systemClock) Wall() time.Time { return time.Now() }

// Options connects an agent to the outside.
type Options struct {
	Clock  Clock // Replay supplies its own
	Sink   Sink
	Log    *slog.Logger // may be nil
	Memory Memory
	// OnStep, if set, sees the live state after each step, and the time on the clock at which it held.
	// It runs inside the loop, so it must not call Acknowledge, Shelve or WhatIf.
	OnStep func(at time.Duration, state *solver.State)
}

// Agent watches one station. Its methods may be called from any goroutine.
type Agent struct {
	config  Config
	options Options
	log     *slog.Logger

	inbox   inbox
	outbox  outbox
	pool    *work.Pool
	view    atomic.Pointer[view]
	alarms  atomic.Pointer[[]Alarm]
	started atomic.Bool
	whatIfs whatIfs

	// mu is held for the whole of a tick, and guards all that follows.
	mu       sync.Mutex
	clock    Clock
	now      time.Duration
	wall     time.Time
	counters Counters
	tracker  *track.Tracker
	sight    track.Sight
	quality  Quality

	live      *live
	sensors   *sensors
	predictor *predictor
	judge     *judge
	events    *events
	publisher *publisher
}

// New makes an agent that is blind until its first samples.
func New(config Config, options Options) (*Agent, error) {
	if config.Model == nil {
		return nil, errors.New("the agent needs a model")
	}
	config.fill()
	a := &Agent{config: config, options: options, log: options.Log, clock: options.Clock, quality: Blind}
	if a.log == nil {
		a.log = slog.New(slog.DiscardHandler)
	}
	if a.clock == nil {
		a.clock = SystemClock()
	}
	a.inbox.woken = make(chan struct{}, 1)
	a.whatIfs.turn = make(chan struct{}, 1)
	a.outbox.sink = options.Sink
	a.pool = work.NewPool(config.Forecast.CPUBudget, a.inbox.wake)
	a.now, a.wall = a.clock.Elapsed(), a.clock.Wall().UTC()

	var err error
	if a.tracker, err = track.New(config.Model, config.specs()); err != nil {
		return nil, err
	}
	for _, scenario := range config.Forecast.Contingencies {
		if _, err := config.Model.NewState().Play(scenario); err != nil {
			return nil, fmt.Errorf("contingency: %w", err)
		}
	}
	a.sensors = newSensors(a)
	a.live = newLive(a)
	a.judge = newJudge(a)
	a.predictor = newPredictor(a)
	a.events = newEvents(a)
	a.publisher = newPublisher(a)
	a.tracker.Begin(a.now.Seconds())
	a.sight = a.tracker.Check(a.now.Seconds())
	a.publisher.show()
	return a, nil
}

// fill gives a default to each setting that cannot be zero.
func (c *Config) fill() {
	defaults := DefaultConfig()
	or := func(value *time.Duration, fallback time.Duration) {
		if *value <= 0 {
			*value = fallback
		}
	}
	or(&c.PublishEvery, defaults.PublishEvery)
	or(&c.Forecast.Every, defaults.Forecast.Every)
	or(&c.Forecast.ContingencyEvery, defaults.Forecast.ContingencyEvery)
	or(&c.Forecast.EnsembleEvery, defaults.Forecast.EnsembleEvery)
	or(&c.Alarms.MaxShelve, defaults.Alarms.MaxShelve)
	if c.Forecast.CPUBudget <= 0 {
		c.Forecast.CPUBudget = defaults.Forecast.CPUBudget
	}
	if c.Alarms.VapourProbability <= 0 {
		c.Alarms.VapourProbability = defaults.Alarms.VapourProbability
	}
	if c.Events.Threshold <= 0 {
		c.Events.Threshold = defaults.Events.Threshold
	}
}

func (c *Config) specs() []track.Spec {
	const staleAfter = 3 * time.Second
	specs := make([]track.Spec, len(c.Signals))
	for i, s := range c.Signals {
		if s.StaleAfter <= 0 {
			s.StaleAfter = staleAfter
		}
		specs[i] = track.Spec{
			Variable: s.Variable, StaleAfter: s.StaleAfter.Seconds(), Range: s.Range, MaxRate: s.MaxRate, Resolution: s.Resolution,
		}
	}
	return specs
}

// Offer hands over samples, such as those of one Modbus reply. It never blocks.
func (a *Agent) Offer(samples ...Sample) { a.inbox.offer(samples) }

// Fault raises the alarm agent.NAME, such as agent.disk, or clears it with an empty message. It never blocks.
func (a *Agent) Fault(name, message string) { a.inbox.fault(name, message) }

// Acknowledge marks an alarm as seen.
func (a *Agent) Acknowledge(id string) error {
	return a.operate(id, func() bool { return a.judge.book.Acknowledge(a.moment(), id) })
}

// Shelve puts an alarm aside for a while, or takes it back with a duration of 0.
func (a *Agent) Shelve(id string, duration time.Duration) error {
	if most := a.config.Alarms.MaxShelve; duration < 0 || duration > most {
		return fmt.Errorf("an alarm can be shelved for up to %v, not for %v", most, duration)
	}
	return a.operate(id, func() bool { return a.judge.book.Shelve(a.moment(), id, duration) })
}

// operate does an operator's action on an alarm between two ticks.
func (a *Agent) operate(id string, action func() (listed bool)) error {
	a.mu.Lock()
	a.wall = a.clock.Wall().UTC().Add(a.now - a.clock.Elapsed())
	listed := action()
	a.judge.list()
	a.mu.Unlock()
	a.outbox.deliver()
	if !listed {
		return fmt.Errorf("%q: %w", id, ErrUnknownAlarm)
	}
	return nil
}

func (a *Agent) stamp() Stamp { return Stamp{Time: a.wall, Quality: a.quality, Clock: a.now} }

// duration rounds to a microsecond, so that a sum of steps lands on the time that it means.
func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds*1e6)) * time.Microsecond
}

// known is a number for a record, in which what is not finite is unknown.
func known(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}
