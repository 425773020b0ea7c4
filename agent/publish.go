package agent

import (
	"math"
	"slices"
	"time"

	"ariete/solver"
)

// viewEvery is the pace at which the snapshot is renewed in real time.
const viewEvery = 40 * time.Millisecond

// publisher gathers the extremes of each interval into Now records, and keeps the snapshot fresh.
type publisher struct {
	*Agent
	due     time.Duration
	shownAt time.Duration

	// Over the steps since the last record that were not blind.
	interval spans
	worst    []solver.PipeExtremes
	stepped  bool
}

// view is a snapshot before it is put into maps, which is left to whoever asks. It is never changed.
type view struct {
	Snapshot
	values   []float64 // NaN where unknown
	interval spans
}

func newPublisher(a *Agent) *publisher {
	p := &publisher{Agent: a, interval: make(spans, len(a.live.values)), worst: make([]solver.PipeExtremes, len(a.live.extremes))}
	p.interval.empty()
	return p
}

func (p *publisher) stretch() {
	if p.sight.Blind {
		return
	}
	if !p.stepped {
		copy(p.worst, p.live.extremes)
	}
	p.stepped = true
	widen(p.worst, p.live.extremes)
	for i, span := range p.live.stretch {
		p.interval.take(i, span[0], span[1])
	}
}

func (p *publisher) tick() {
	switch {
	case p.now >= p.due:
		if p.due += p.config.PublishEvery; p.due <= p.now {
			p.due = p.now + p.config.PublishEvery
		}
		p.publish()
	case p.live.paced && p.now-p.shownAt >= viewEvery:
		p.show()
	}
}

// flush publishes what is left of the last interval.
func (p *publisher) flush() {
	if p.stepped {
		p.publish()
	}
}

func (p *publisher) publish() {
	p.outbox.post(p.show().now(p.sensors.names))
	p.stepped = false
	p.interval.empty()
}

// show renews the snapshot.
func (p *publisher) show() *view {
	v := &view{values: p.values(), interval: slices.Clone(p.interval)}
	v.Stamp, v.Counters = p.stamp(), p.counters
	v.Now = Now{Stamp: v.Stamp, Learnt: p.sensors.estimator.learnt()}
	worst := p.live.extremes
	if p.stepped {
		worst = p.worst
	}
	if low, high, nearest := p.judge.worstOf(worst); low >= 0 && (p.stepped || p.quality != Blind) {
		v.Now.Lowest, v.Now.Highest = p.judge.lowRecord(worst[low].Lowest), p.judge.highRecord(worst[high].Highest)
		if nearest >= 0 {
			v.Now.NearestRating = p.judge.highRecord(worst[nearest].Highest)
		}
	}
	if p.live.running {
		v.Now.Lag = p.live.lag()
	}
	if p.quality != Blind {
		v.Heads = make([]float64, len(p.config.Model.Places()))
		p.live.state.Heads(v.Heads)
	}
	v.Forecast = p.predictor.main.record
	for _, s := range p.predictor.contingencies {
		if s.record != nil {
			v.Contingencies = append(v.Contingencies, *s.record)
		}
	}
	v.Signals = make([]SignalStatus, len(p.sight.Signals))
	for i, health := range p.sight.Signals {
		v.Signals[i] = SignalStatus{Variable: p.config.Signals[i].Variable, Fault: health.Fault}
		if health.Seen {
			v.Signals[i].Value, v.Signals[i].Age = known(health.Value), known(p.now.Seconds()-health.Heard)
		}
	}
	p.shownAt = p.now
	p.view.Store(v)
	return v
}

// values leaves a blind agent only what its good signals say.
func (p *publisher) values() []float64 {
	values := slices.Clone(p.live.values)
	if p.quality != Blind {
		return values
	}
	for i := range values {
		values[i] = math.NaN()
	}
	for i, health := range p.sight.Signals {
		if !health.Seen || health.Fault != "" {
			continue
		}
		if sensor := p.sensors.bySignal[i]; sensor != nil {
			values[sensor.column] = health.Value
		} else if id, ok := p.config.Model.Lookup(p.config.Signals[i].Variable); ok {
			values[id] = health.Value
		}
	}
	return values
}

func (v *view) now(names []string) Now {
	now := v.Now
	now.Values, now.Ranges = make(map[string]*float64, len(names)), make(map[string][2]float64, len(names))
	values := slices.Clone(v.values)
	for i, name := range names {
		span := v.interval[i]
		if now.Values[name] = nil; !math.IsNaN(values[i]) && !math.IsInf(values[i], 0) {
			now.Values[name] = &values[i]
			span = [2]float64{min(span[0], values[i]), max(span[1], values[i])}
		}
		if span[0] <= span[1] && !math.IsInf(span[1]-span[0], 0) {
			now.Ranges[name] = span
		}
	}
	return now
}

// Snapshot is at most a tick old, and never waits for the model. In a replay it is as old as the last Now record.
func (a *Agent) Snapshot() Snapshot {
	v := a.view.Load()
	snapshot := v.Snapshot
	snapshot.Now, snapshot.Alarms = v.now(a.sensors.names), *a.alarms.Load()
	switch {
	case snapshot.Quality == Blind:
		snapshot.Verdict = "blind"
	case slices.ContainsFunc(snapshot.Alarms, atRisk):
		snapshot.Verdict = "at_risk"
	case snapshot.Forecast == nil || snapshot.Forecast.Quality == Blind: // it has yet to look ahead
		snapshot.Verdict = "blind"
	default:
		snapshot.Verdict = "safe"
	}
	return snapshot
}

// worstOf finds the pipes with the lowest and the highest pressure, which are −1 in a network without pipes. nearest is
// the one with least room under its rating, or −1 where none has less than the highest's.
func (j *judge) worstOf(extremes []solver.PipeExtremes) (low, high, nearest int) {
	if len(extremes) == 0 {
		return -1, -1, -1
	}
	room := func(pipe int) float64 { return j.limits.Rating[pipe] - extremes[pipe].Highest.Pressure }
	for i, e := range extremes {
		if e.Lowest.Pressure < extremes[low].Lowest.Pressure {
			low = i
		}
		if e.Highest.Pressure > extremes[high].Highest.Pressure {
			high = i
		}
		if room(i) < room(nearest) {
			nearest = i
		}
	}
	if room(nearest) >= room(high) {
		nearest = -1
	}
	return low, high, nearest
}

func (j *judge) lowRecord(e solver.Extreme) *Extreme {
	return &Extreme{Pressure: e.Pressure, Pipe: j.pipes[e.Pipe].Name, Chainage: e.Chainage, Margin: known(e.Pressure - j.limits.Vapour)}
}

func (j *judge) highRecord(e solver.Extreme) *Extreme {
	return &Extreme{Pressure: e.Pressure, Pipe: j.pipes[e.Pipe].Name, Chainage: e.Chainage, Margin: known(j.limits.Rating[e.Pipe] - e.Pressure)}
}
