package agent

import (
	"fmt"
	"math"
	"time"

	"ariete/agent/internal/words"
	"ariete/solver"
)

const (
	// stall is a pause between ticks that is reported, and behind how late the model must be for predictions to be
	// dropped. Beyond hopeless it starts afresh. All are in seconds.
	stall    = 2.0
	behind   = 1.0
	hopeless = 30.0
	// slice is the most real time that one tick spends on steps, so that the loop goes on reporting while it catches up.
	slice = 50 * time.Millisecond
	// retryEvery spaces attempts to start a model that has no steady state.
	retryEvery = time.Second
	// unsureFor is how long outputs stay degraded after the model has lost its waves.
	unsureFor = 3 * time.Second
	// reportFor is how long an alarm about something momentary stays active.
	reportFor = 10 * time.Second
)

// live is the model that follows the plant.
type live struct {
	*Agent
	state   *solver.State
	running bool
	paced   bool    // it keeps real time, and is not a replay
	at      float64 // the time on the clock at which the state held

	values   []float64             // after the latest step: the model's variables, then each sensor's reading and residual
	stretch  spans                 // of the values, over the steps of the latest stretch
	extremes []solver.PipeExtremes // over the same steps

	retryAt, unsureUntil time.Duration
	rest                 rest
	// refinements is the times at which the start is still to be made again, from signals averaged for longer.
	refinements []float64
}

// spans holds the least and greatest of some values. A value that was never known has an empty span.
type spans [][2]float64

func (s spans) empty() {
	for i := range s {
		s[i] = [2]float64{math.Inf(1), math.Inf(-1)}
	}
}

// take ignores NaN, which stands for a value that is not known.
func (s spans) take(i int, least, greatest float64) {
	if least < s[i][0] {
		s[i][0] = least
	}
	if greatest > s[i][1] {
		s[i][1] = greatest
	}
}

func newLive(a *Agent) *live {
	model := a.config.Model
	l := &live{Agent: a, state: a.sensors.estimator.Model().NewState(), rest: newRest(model)}
	l.values = make([]float64, len(a.sensors.names))
	l.stretch = make(spans, len(l.values))
	l.extremes = make([]solver.PipeExtremes, len(model.Network().Pipes))
	return l
}

func (l *live) doubtful() bool { return l.now < l.unsureUntil || l.counters.Behind > behind }

// lag is how far the model is behind the plant, in seconds.
func (l *live) lag() float64 { return max(l.now.Seconds()-l.at, 0) }

// advance steps the model as far as it can without passing a time, and says whether it moved. pause is the time
// since the last tick.
func (l *live) advance(target float64, pause time.Duration) bool {
	defer func() { l.tracker.Pass(l.at) }()
	if !l.running {
		if l.at = target; !l.sight.Ready || l.now < l.retryAt {
			return false
		}
		l.start()
		return l.running
	}

	dt := l.state.Model().TimeStep()
	switch late := target - l.at - dt; {
	case late > hopeless:
		if l.paced {
			l.overrun(fmt.Sprintf("The model fell %s behind the plant, so it started afresh from the steady state. "+
				"A surge in that time was not followed. If this recurs, lengthen the time step or use a faster box.", words.Seconds(late)), "afresh")
		}
		l.at = target
		l.start()
		return true
	case l.paced && pause.Seconds() > stall:
		l.overrun(fmt.Sprintf("The agent stalled for %s, and is catching up without losing a step. If this recurs, find what else "+
			"is loading the box.", words.Seconds(pause.Seconds())), "stall")
	}

	l.refine()
	l.makeUp()
	before := l.counters.Steps
	l.run(target)
	l.counters.Behind = 0
	if l.running {
		l.counters.Behind = max(target-l.at-l.state.Model().TimeStep(), 0)
	}
	if l.counters.Behind > 0 {
		l.inbox.wake()
	}
	if l.counters.Behind > 2*stall {
		l.overrun("The model is behind the plant and catching up. Forecasts are dropped until it has. "+
			"If this lasts, lengthen the time step or use a faster box.", "stall")
	}
	return l.counters.Steps != before
}

func (l *live) overrun(message, gist string) { l.judge.passing("overrun", message, gist) }

// makeUp plays, ahead of the clock, what is left of strokes that the plant has finished. The model then holds their
// surge as it is by now, and not a stroke later.
func (l *live) makeUp() {
	plan := l.tracker.Arrears(l.at)
	if plan.Actions == nil {
		return
	}
	l.events.note(plan.Movements)
	began := time.Now()
	playback, err := l.state.Play(solver.Scenario{Duration: solver.LastChange(plan.Actions...), Actions: plan.Actions})
	for err == nil && !playback.Done() {
		if err = playback.Step(); l.paced && time.Since(began).Seconds() > behind {
			l.interrupt(l.at, l.at, []string{plan.Movements[0].Element}, err)
			return
		}
	}
	if err != nil {
		l.interrupt(l.at, l.at, nil, err)
		return
	}
	l.refinements = nil
	l.sensors.estimator.Interrupt()
}

// run makes the steps. Its stretches are short, so that the times of extremes are known well.
func (l *live) run(target float64) {
	const longestStretch = 0.25
	began, stretchFrom := time.Now(), l.at
	for n := 1; l.running && l.at+l.state.Model().TimeStep() <= target+1e-9; n++ {
		t := l.at + l.state.Model().TimeStep()
		jumped := l.tracker.Drive(t, l.state)
		var err error
		if jumped == nil {
			err = l.state.Step()
		}
		if jumped != nil || err != nil {
			l.interrupt(t, stretchFrom, jumped, err)
			stretchFrom = l.at
			continue
		}
		l.at = t
		l.counters.Steps++
		l.state = l.sensors.step(l.state, t)
		l.observe()
		if t-stretchFrom >= longestStretch {
			l.endStretch()
			stretchFrom = t
		}
		if l.paced && n%8 == 0 && time.Since(began) > slice {
			break
		}
	}
	if l.running && l.at > stretchFrom {
		l.endStretch()
	}
}

// interrupt starts again from the steady state, because signals have jumped or because a step had no solution.
func (l *live) interrupt(t, stretchFrom float64, jumped []string, failure error) {
	if failure == nil {
		if l.at > stretchFrom {
			l.endStretch()
		}
		l.log.Info("signals came back with other values, which the model took up from the steady state", "elements", words.List(jumped))
	} else {
		l.log.Error("the solver failed, and the model starts again from the steady state", "error", failure)
		l.judge.passing("solver", fmt.Sprintf("The solver failed %v. The model started again from the steady state, so a surge "+
			"under way is not followed. Check the station file near that element.", failure), "step")
	}
	l.at = t
	l.start()
}

// start settles the model on the present inputs.
func (l *live) start() {
	again := l.running || l.counters.Steps > 0
	err := l.settle()
	if err != nil { // it may be the spoilt state that has no solution, and not the inputs
		l.state.CopyFrom(l.state.Model().NewState())
		err = l.settle()
	}
	l.sensors.estimator.Interrupt()
	if l.running = err == nil; !l.running {
		l.retryAt = l.now + retryEvery
		l.events.finish()
		l.judge.passing("solver", fmt.Sprintf("The model has no steady state for the present signals (%v), so the agent is blind. "+
			"Check the signals against the plant.", err), "steady")
		return
	}
	if again {
		l.counters.Restarts++
		l.unsureUntil = l.now + unsureFor
	}
	l.refinements = []float64{l.at + 1, l.at + 2.5, l.at + 4.5}
	l.sensors.gauge(l.state, l.at, 1, (*sensor).gaugesVessel)
	l.sensors.read(l.at)
	l.state.ResetExtremes()
	l.stretch.empty()
	l.events.restart()
	l.rest.disturb()
	l.observe()
	l.endStretch()
}

func (l *live) settle() error {
	l.tracker.Start(l.at, l.state)
	l.sensors.gauge(l.state, l.at, 1, (*sensor).gaugesTank) // a tower sets the heads, whereas the heads set a vessel's charge
	return l.state.Settle()
}

// observe takes in the state as it now is.
func (l *live) observe() {
	l.state.Values(l.values)
	l.sensors.fill(l.values)
	for i, value := range l.values {
		l.stretch.take(i, value, value)
	}
	l.events.step()
	if l.options.OnStep != nil {
		l.options.OnStep(duration(l.at), l.state)
	}
}

// endStretch hands the extremes of the latest steps to all who need them.
func (l *live) endStretch() {
	l.state.Extremes(l.extremes)
	l.rest.observe(l.state, l.values)
	l.events.stretch()
	l.judge.stretch()
	l.publisher.stretch()
	l.sensors.followLevels()
	l.state.ResetExtremes()
	l.stretch.empty()
}
