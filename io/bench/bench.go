// Package bench measures how fast this machine runs a station: the whole solver, on one thread, with
// the head envelope that a forecast keeps. Prepare lays the grid and picks the manoeuvre, and Run
// times it in CPU seconds, so that other work on the machine disturbs it little.
package bench

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"ariete/solver"
)

// mostNodes bounds Options.Nodes, at about 100 MB of state.
const mostNodes = 1_000_000

const (
	runs        = 5
	shortestRun = 200 * time.Millisecond
	// nodesPerLook is the work between two readings of the clock: a few milliseconds.
	nodesPerLook = 2_000_000
)

// Options changes what the station file says. The zero value changes nothing.
type Options struct {
	Scenario *solver.Scenario // in place of the gentle manoeuvre
	Nodes    *int             // the time step is chosen to give about this many
	Friction solver.Friction
}

// Trial is a model and the manoeuvre to time it through.
type Trial struct {
	model    *solver.Model
	scenario solver.Scenario
	kernel   string
	clock    func() time.Duration
}

// Prepare compiles the network with the options. Its error is a mistake in them.
func Prepare(network solver.Network, options Options) (*Trial, error) {
	kernel, err := solver.Kernel()
	if err != nil {
		return nil, err
	}
	if options.Friction != "" {
		network.Options.Friction = options.Friction
	}
	if options.Nodes != nil {
		if network.Options.TimeStep, err = stepFor(network, *options.Nodes); err != nil {
			return nil, err
		}
	}
	model, err := solver.Compile(network)
	if err != nil {
		return nil, err
	}
	scenario := gentle(model)
	if options.Scenario != nil {
		scenario = *options.Scenario
	}
	return &Trial{model, scenario, kernel, cpuTime}, nil
}

// stepFor gives the time step at which the pipes have about the given number of nodes between them.
func stepFor(network solver.Network, nodes int) (float64, error) {
	if method := network.Options.Method; method != "" && method != solver.MOC {
		return 0, fmt.Errorf("a node count needs the moc method, and this station uses %s", method)
	}
	if len(network.Pipes) == 0 {
		return 0, errors.New("a node count needs a pipe, and this station has none")
	}
	if fewest := 2 * len(network.Pipes); nodes < fewest || nodes > mostNodes {
		return 0, fmt.Errorf("the node count is %d; this station takes from %d to %d", nodes, fewest, mostNodes)
	}
	travel := 0.0
	for _, pipe := range network.Pipes {
		travel += pipe.Length / pipe.WaveSpeed
	}
	return travel / float64(nodes-len(network.Pipes)), nil
}

// gentle takes each valve to 50 % and each pump to 90 %. They move throughout, since a device at rest costs less.
func gentle(model *solver.Model) solver.Scenario {
	roundTrip, _ := model.Periods()
	scenario := solver.Scenario{Duration: max(60, 5*roundTrip, 10*model.TimeStep())}
	for _, v := range model.Variables() {
		ramp := solver.Ramp{Over: scenario.Duration}
		switch {
		case v.Kind == solver.KindValve && v.Quantity == "position":
			ramp.To = 0.5
		case v.Kind == solver.KindPump && v.Quantity == "speed":
			ramp.To = 0.9
		default:
			continue
		}
		scenario.Actions = append(scenario.Actions, solver.Action{Variable: v.Name(), Law: ramp})
	}
	return scenario
}

// Run gives the best of five runs, or of as many as end within the limit of CPU time. Each run plays
// the whole manoeuvre from the steady state, once or more. If not even one play ends within the
// limit, the result is that of its beginning.
func (t *Trial) Run(ctx context.Context, limit time.Duration) (Result, error) {
	steady, state := t.model.NewState(), t.model.NewState()
	deadline := t.clock() + limit
	var result Result
	var rates []float64 // steps a second
	var steps int
	var spent time.Duration
	for len(rates) < runs {
		state.CopyFrom(steady)
		start := t.clock()
		played, whole, err := t.play(ctx, state, deadline)
		if err != nil {
			return Result{}, err
		}
		end := t.clock()
		if whole || result.Simulated == 0 {
			result = t.describe(state)
			steps, spent = steps+played, spent+end-start
		}
		if spent >= shortestRun || end >= deadline && len(rates) == 0 {
			rates = append(rates, float64(steps)/max(spent, time.Microsecond).Seconds())
			steps, spent = 0, 0
		}
		if end >= deadline {
			break
		}
	}
	result.Runs = len(rates)
	result.NodeUpdatesPerSecond = slices.Max(rates) * float64(result.Nodes)
	result.RealtimeFactor = slices.Max(rates) * result.TimeStep
	return result, nil
}

// play runs the manoeuvre to its end, or to the deadline.
func (t *Trial) play(ctx context.Context, state *solver.State, deadline time.Duration) (steps int, whole bool, err error) {
	playback, err := state.Play(t.scenario)
	if err != nil {
		return 0, false, err
	}
	batch := 1 + nodesPerLook/(t.model.Nodes()+200) // the devices cost about as much as 200 nodes
	for {
		for range batch {
			if err := playback.Step(); err != nil {
				return 0, false, err
			}
			if steps++; playback.Done() {
				return steps, true, ctx.Err()
			}
		}
		if ctx.Err() != nil || t.clock() >= deadline {
			return steps, false, ctx.Err()
		}
	}
}
