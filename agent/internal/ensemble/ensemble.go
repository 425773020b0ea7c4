// Package ensemble runs a prediction many times, over the values that nobody knows well.
//
// Each member takes the live state over into a model of another wave speed, friction and inertia, changes the gas
// in its vessels, and plays the same scenario. The members' extremes give bands and a probability of vapour
// pressure. The package starts no goroutine: its caller spreads the members over the cores.
package ensemble

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"ariete/solver"
)

const (
	defaultSize = 32
	// fewest is the least size that Fit shrinks to. The extremes of fewer members do not span nine tenths of anything.
	fewest = 12
	// Sizes go in steps, so that the members, and with them the bands, do not change with every wobble of the load.
	sizeStep = 4
)

// Options holds the relative standard deviations of the uncertain values, and the ensemble's greatest size.
type Options struct {
	WaveSpeed, Friction, Inertia, GasCharge float64
	// Gauged lists the air vessels whose charge is followed from a level sensor, and so is not uncertain.
	Gauged []int
	Most   int // 0 is the default
}

// Ensemble makes runs. Its methods may be called from any goroutine.
type Ensemble struct {
	options Options

	mutex   sync.Mutex
	centre  *solver.Model // what members were varied from
	members []member
}

// member is one set of the uncertain values.
type member struct {
	model func() (*solver.Model, error) // made by the first job that needs it
	gas   float64
}

// New makes an ensemble.
func New(options Options) *Ensemble {
	options.Most = cmp.Or(options.Most, defaultSize)
	return &Ensemble{options: options}
}

// Fit is how many members fit in the budget of processor time that is earned in a period, where one run of the
// prediction costs each. Where too few fit to mean anything, it lengthens the period, so that a slow box gives its
// probability less often rather than never. There are no members where even the longest period is too short.
func (e *Ensemble) Fit(budget, each, period, longest time.Duration) (members int, pace time.Duration) {
	switch fit := budget / max(each, 1); {
	case budget <= 0:
		return 0, period
	case fit >= time.Duration(e.options.Most):
		return e.options.Most, period
	case fit >= fewest:
		return int(fit - fit%sizeStep), period
	}
	members = min(fewest, e.options.Most)
	if stretched := float64(period) * float64(members) * float64(each) / float64(budget); stretched <= float64(longest) {
		return members, time.Duration(stretched)
	}
	return 0, period
}

// around gives the members for a live model, so that they are centred on whatever it has learnt.
func (e *Ensemble) around(centre *solver.Model, size int) []member {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.centre == centre && len(e.members) == size {
		return e.members
	}
	o, learnt := e.options, centre.Variation()
	e.centre, e.members = centre, make([]member, size)
	for i, z := range design(size) {
		variation := solver.Variation{
			WaveSpeed: learnt.WaveSpeed * factor(o.WaveSpeed, z[0]),
			Friction:  learnt.Friction * factor(o.Friction, z[1]),
			Inertia:   learnt.Inertia * factor(o.Inertia, z[2]),
		}
		e.members[i] = member{
			model: sync.OnceValues(func() (*solver.Model, error) { return centre.Vary(variation) }),
			gas:   factor(o.GasCharge, z[3]),
		}
	}
	return e.members
}

// Run is one prediction's members.
type Run struct {
	start    *solver.State
	scenario solver.Scenario
	gauged   []int
	members  []member
	outcomes []outcome
}

// outcome is what one member found. low is nil unless it ran to the end.
type outcome struct {
	low, high []float64
	err       error
}

// Start copies the state. The same state, scenario and size always give the same result.
func (e *Ensemble) Start(from *solver.State, scenario solver.Scenario, size int) *Run {
	start := from.Model().NewState()
	start.CopyFrom(from)
	return &Run{
		start: start, scenario: scenario, gauged: e.options.Gauged,
		members: e.around(from.Model(), size), outcomes: make([]outcome, size),
	}
}

// Members counts the run's jobs.
func (r *Run) Members() int { return len(r.members) }

// Member runs one job. Jobs may run in any order, and at the same time.
func (r *Run) Member(ctx context.Context, i int) {
	state, err := r.play(ctx, r.members[i])
	if err != nil {
		r.outcomes[i].err = err
		return
	}
	places := len(state.Model().Places())
	low, high := make([]float64, places), make([]float64, places)
	state.HeadEnvelope(low, high)
	r.outcomes[i] = outcome{low: low, high: high}
}

func (r *Run) play(ctx context.Context, m member) (*solver.State, error) {
	model, err := m.model()
	if err != nil {
		return nil, err
	}
	state := model.NewState()
	state.Carry(r.start)
	for vessel := range model.Network().AirVessels {
		if m.gas != 1 && !slices.Contains(r.gauged, vessel) {
			state.ScaleGas(vessel, m.gas)
		}
	}
	state.ResetExtremes()
	playback, err := state.Play(r.scenario)
	for steps := 0; err == nil && !playback.Done(); steps++ {
		if steps%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		err = playback.Step()
	}
	return state, err
}
