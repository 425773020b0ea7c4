// Package forecast runs a copy of the live state ahead through a scenario, and notes where and when it meets a limit.
// Forecasts, contingencies, what-ifs and the trials behind advice all go through Run.
package forecast

import (
	"context"
	"math"
	"time"

	"ariete/solver"
)

// Peak is an extreme pressure, and when it came.
type Peak struct {
	solver.Extreme
	Time float64
}

// Pipe is what a run found along one pipe. Times are seconds from the start of the run.
type Pipe struct {
	Lowest, Highest Peak
	// The first meeting with vapour pressure, with its margin and with the rating. Time is +Inf where there was none.
	Vapour, NearVapour, Over Peak
}

// Outcome is what a run found.
type Outcome struct {
	Pipes []Pipe
	Ends  []End // nil for a trial
	// Low and High are the head envelope, indexed like Model.Places, and Values the histories of Options.Trace at
	// Times. They are nil for a trial.
	Low, High []float64
	Times     []float64
	Values    [][]float64
}

// Options says how much of a run to keep.
type Options struct {
	Trace []int // the ids of the variables to follow
	// Enough makes the run a trial, which keeps no envelope and ends as soon as Enough says so.
	Enough func(*Outcome) bool
}

const (
	// Extremes are read every lookEvery seconds, which is how well their times are known, but no more often than
	// every fewestSteps steps where that would cost more than the steps do.
	lookEvery   = 0.2
	mostLooks   = 2000
	fewestSteps = 1
)

// Run plays a scenario on a state. With an error, the outcome covers the run up to there.
func Run(ctx context.Context, state *solver.State, scenario solver.Scenario, limits Limits, options Options) (*Outcome, error) {
	never := Peak{Time: math.Inf(1)}
	outcome := &Outcome{Pipes: make([]Pipe, len(limits.Rating))}
	for i := range outcome.Pipes {
		outcome.Pipes[i] = Pipe{Vapour: never, NearVapour: never, Over: never}
		outcome.Pipes[i].Lowest.Pressure, outcome.Pipes[i].Highest.Pressure = math.Inf(1), math.Inf(-1)
	}
	extremes := make([]solver.PipeExtremes, len(outcome.Pipes))
	state.ResetExtremes()
	state.Extremes(extremes)
	outcome.note(0, extremes, limits)
	tracer := tracer{Outcome: outcome, ids: options.Trace, span: 2 * scenario.Duration / tracePoints}
	tracer.look(0, state, true)
	var storages []solver.Storage
	if options.Enough == nil {
		storages = outcome.noteEnds(0, state, state.Model().Storages())
	}

	playback, err := state.Play(scenario)
	if err != nil {
		return outcome, err
	}
	steps := max(fewestSteps, int(max(lookEvery, scenario.Duration/mostLooks)/state.Model().TimeStep()))
	for !playback.Done() {
		for i := 0; i < steps && !playback.Done(); i++ {
			if err := playback.Step(); err != nil {
				return outcome, err
			}
			if i%256 == 255 && ctx.Err() != nil {
				break
			}
		}
		if err := ctx.Err(); err != nil {
			return outcome, err
		}
		t := playback.Elapsed()
		state.Extremes(extremes)
		outcome.note(t, extremes, limits)
		if options.Enough != nil && options.Enough(outcome) {
			break
		}
		tracer.look(t, state, playback.Done())
		storages = outcome.noteEnds(t, state, storages)
	}
	if options.Enough == nil {
		places := len(state.Model().Places())
		outcome.Low, outcome.High = make([]float64, places), make([]float64, places)
		state.HeadEnvelope(outcome.Low, outcome.High)
	}
	return outcome, nil
}

// note takes in the extremes of the run so far.
func (o *Outcome) note(t float64, extremes []solver.PipeExtremes, limits Limits) {
	for i, e := range extremes {
		pipe := &o.Pipes[i]
		pipe.Lowest.worsen(e.Lowest, t, pipe.Lowest.Pressure-e.Lowest.Pressure)
		pipe.Highest.worsen(e.Highest, t, e.Highest.Pressure-pipe.Highest.Pressure)
		pipe.Vapour.first(e.Lowest, t, e.Lowest.Pressure < limits.Boils())
		pipe.NearVapour.first(e.Lowest, t, e.Lowest.Pressure < limits.Alarming())
		pipe.Over.first(e.Highest, t, e.Highest.Pressure > limits.Rating[i])
	}
}

// worsen takes in an extreme that is worse by some metres. A hair's breadth does not move its time.
func (p *Peak) worsen(e solver.Extreme, t, by float64) {
	if by > 0.005 {
		p.Time = t
	}
	p.Extreme = e
}

func (p *Peak) first(e solver.Extreme, t float64, met bool) {
	if met && !p.Met() {
		*p = Peak{e, t}
	}
}

// Met says whether a limit was met at all.
func (p Peak) Met() bool { return !math.IsInf(p.Time, 1) }

// First is the earliest that any pipe met a limit, which of picks from a pipe.
func (o *Outcome) First(of func(Pipe) Peak) Peak {
	first := Peak{Time: math.Inf(1)}
	for _, pipe := range o.Pipes {
		if peak := of(pipe); peak.Time < first.Time {
			first = peak
		}
	}
	return first
}

// Lowest is the lowest pressure in any pipe.
func (o *Outcome) Lowest() (lowest Peak) {
	for i, pipe := range o.Pipes {
		if i == 0 || pipe.Lowest.Pressure < lowest.Pressure {
			lowest = pipe.Lowest
		}
	}
	return lowest
}

// Alarming is when a run first breaks the vapour margin or a rating, or +Inf.
func (o *Outcome) Alarming() float64 {
	first := math.Inf(1)
	for _, pipe := range o.Pipes {
		first = min(first, pipe.NearVapour.Time, pipe.Over.Time)
	}
	return first
}

// Horizon suits a network: long enough for several round trips of a wave, and a full swing of its slowest tank.
func Horizon(model *solver.Model) float64 {
	const shortest, longest = 60, 3600
	wave, storage := model.Periods()
	return math.Ceil(min(max(shortest, 6*wave, 1.25*storage, 10*model.TimeStep()), longest))
}

// Cost is roughly what a run of some seconds takes on a desktop's core. Unlike a measurement, it is always the same.
func Cost(model *solver.Model, seconds float64) time.Duration {
	const perNode, perVariable = 1.0, 15.0 // ns in each step
	step := perNode*float64(model.Nodes()) + perVariable*float64(len(model.Variables()))
	return time.Duration(step * seconds / model.TimeStep())
}
