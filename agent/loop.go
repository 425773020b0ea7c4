package agent

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"
)

const (
	// tickEvery is the longest between ticks. Samples and finished predictions bring one at once.
	tickEvery = 100 * time.Millisecond
	// A replay ticks through the first longestGap of a hole in its log, and leaps over the rest.
	longestGap = 10 * time.Minute
	// wallJump is how far the wall clock must part from the monotonic one between ticks to be worth a line in the log.
	wallJump = 2 * time.Second
)

var errStarted = errors.New("an agent runs only once")

// Run keeps real time until the context ends.
func (a *Agent) Run(ctx context.Context) error {
	if a.started.Swap(true) {
		return errStarted
	}
	defer a.pool.Start(ctx)()
	a.begin(a.clock, false)
	timer := time.NewTimer(tickEvery)
	defer timer.Stop()
	for {
		a.tick(ctx, false)
		timer.Reset(tickEvery)
		select {
		case <-ctx.Done():
			a.end(ctx, false)
			return nil
		case <-a.inbox.woken:
		case <-timer.C:
		}
	}
}

// logClock is the time of a log.
type logClock struct {
	start time.Time
	at    atomic.Int64
}

func (c *logClock) Elapsed() time.Duration { return time.Duration(c.at.Load()) }

func (c *logClock) Wall() time.Time { return c.start.Add(c.Elapsed()) }

// Replay runs the same loop on recorded samples, in order of time, as fast as it can. next returns io.EOF at the end.
// start is the wall time at which Sample.At is zero. The same samples always give the same records.
func (a *Agent) Replay(ctx context.Context, start time.Time, next func() (Sample, error)) error {
	if a.started.Swap(true) {
		return errStarted
	}
	sample, err := next()
	clock := &logClock{start: start}
	clock.at.Store(int64(sample.At))
	a.begin(clock, true)
	for err == nil {
		at := clock.Elapsed()
		for err == nil && sample.At <= at {
			a.inbox.offer([]Sample{sample})
			sample, err = next()
		}
		a.tick(ctx, false)
		for t := at + tickEvery; err == nil && t+tickEvery/2 < sample.At && t < at+longestGap && ctx.Err() == nil; t += tickEvery {
			clock.at.Store(int64(t))
			a.tick(ctx, false)
		}
		if ctx.Err() != nil {
			err = ctx.Err()
		} else if err == nil {
			clock.at.Store(int64(sample.At))
		}
	}
	finished := errors.Is(err, io.EOF)
	a.end(ctx, finished)
	if finished {
		return nil
	}
	return err
}

func (a *Agent) begin(clock Clock, replay bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.clock, a.now, a.wall = clock, clock.Elapsed(), clock.Wall().UTC()
	a.tracker.Lenient, a.live.paced = replay, !replay
	a.tracker.Begin(a.now.Seconds())
	a.judge.began = a.now
}

// end closes what is open, so that neither a peak nor an event is lost. A log that has ended has no more samples to
// wait for, so the model runs on to its last.
func (a *Agent) end(ctx context.Context, logEnded bool) {
	if logEnded {
		a.tick(ctx, true)
	}
	a.mu.Lock()
	a.events.finish()
	a.publisher.flush()
	a.mu.Unlock()
	a.outbox.deliver()
}

// tick is one turn of the loop.
func (a *Agent) tick(ctx context.Context, last bool) {
	a.mu.Lock()
	samples, faults, dropped := a.inbox.take()
	pause := a.readClock()
	a.counters.Ticks++
	a.counters.DroppedSamples = dropped
	now := a.now.Seconds()

	for _, s := range samples {
		if s.Signal >= 0 && s.Signal < len(a.config.Signals) && a.tracker.Observe(s.Signal, min(s.At.Seconds(), now), s.Value, s.Fault) {
			a.sensors.sampled(s)
		}
	}
	a.sight = a.tracker.Check(now)
	target := a.tracker.Known(now)
	if last {
		target = now
	}
	if a.live.advance(target, pause) {
		a.sight = a.tracker.Check(now) // the model may have taken up signals that were away
	}
	a.grade()

	for _, f := range faults {
		a.judge.fault(f.name, f.message)
	}
	a.pool.Collect()
	a.predictor.schedule(ctx)
	a.pool.Collect()
	a.judge.tick()
	a.events.tick()
	a.publisher.tick()
	a.mu.Unlock()
	a.outbox.deliver()
}

// readClock gives the time since the last tick.
func (a *Agent) readClock() time.Duration {
	now, wall := max(a.clock.Elapsed(), a.now), a.clock.Wall().UTC()
	pause := now - a.now
	if jump := wall.Sub(a.wall) - pause; jump.Abs() > wallJump {
		a.log.Warn("the wall clock jumped; records take its new time, and the model is not affected", "by", jump.Round(time.Second))
	}
	a.now, a.wall = now, wall
	return pause
}

// grade decides how far this tick's records can be trusted.
func (a *Agent) grade() {
	quality := Good
	switch {
	case a.sight.Blind || !a.live.running:
		quality = Blind
	case a.sight.Degraded || a.live.doubtful() || a.sensors.doubtful() || a.predictor.doubtful():
		quality = Degraded
	}
	if quality != a.quality {
		a.log.Info("quality changed", "from", a.quality, "to", quality)
		if a.quality == Blind {
			a.predictor.hurry()
		}
		a.quality, a.publisher.due = quality, a.now
	}
}
