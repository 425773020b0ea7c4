// Package plant simulates a station and its PLC, for the demo, for trying a station file, and for seeded campaigns.
//
// A Plant steps the station's network on a finer grid than the agent's. At each refresh it measures every signal with
// noise and rounds it into registers, which is all that an agent gets to see. It has no clock and no socket, and the
// same seed gives the same run. Serve puts one behind Modbus TCP, in real time.
package plant

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"ariete/io/config"
	"ariete/solver"
)

// NoNoise, as Options.Noise, leaves only the PLC's rounding and refresh.
const NoNoise = -1

// Options describes how the plant differs from its station file. The zero value is a typical PLC.
type Options struct {
	Seed    uint64
	Refine  int           // how many times finer than the agent's the grid is [2]
	Refresh time.Duration // how often the PLC updates its registers [250 ms]
	Poll    time.Duration // the mean pace of Samples, which jitters by a fifth [100 ms]
	// Noise multiplies the usual noise of the instruments [1], or is NoNoise.
	Noise float64
	// RunBitDelay is how much later than its speed a pump's run bit changes.
	RunBitDelay time.Duration
	// Perturb changes the plant's own copy of the network, as age and doubt do.
	Perturb func(*solver.Network)
	// OnStep sees the plant after each step, and may move its inputs.
	OnStep func(*Plant)
}

// Plant is a simulated station. It is not safe for concurrent use.
type Plant struct {
	station *config.Station
	options Options
	state   *solver.State
	random  *rand.Rand

	cues      []cue
	movements []movement
	leaks     []leak

	instruments []instrument
	nextRefresh time.Duration
}

// New starts a plant from the steady state of its station file.
func New(station *config.Station, options Options) (*Plant, error) {
	options.Refine = cmp.Or(options.Refine, 2)
	options.Refresh = cmp.Or(options.Refresh, 250*time.Millisecond)
	options.Poll = cmp.Or(options.Poll, 100*time.Millisecond)
	options.Noise = max(cmp.Or(options.Noise, 1), 0)
	if options.Refine < 0 || options.Refresh < 0 || options.Poll < 0 {
		return nil, fmt.Errorf("plant: refinement, refresh and poll must be above 0")
	}
	network, err := clone(station.Network)
	if err != nil {
		return nil, fmt.Errorf("plant: %w", err)
	}
	network.Options.TimeStep = station.Model.TimeStep() / float64(options.Refine)
	if options.Perturb != nil {
		options.Perturb(&network)
	}
	model, err := solver.Compile(network)
	if err != nil {
		return nil, fmt.Errorf("plant: %w", err)
	}
	p := &Plant{
		station: station,
		options: options,
		state:   model.NewState(),
		random:  rand.New(rand.NewPCG(options.Seed, 0)),
	}
	if err := p.fitInstruments(); err != nil {
		return nil, err
	}
	p.refresh()
	// A PLC's cycle has no reason to line up with a manoeuvre.
	p.nextRefresh = time.Duration(p.random.Int64N(int64(options.Refresh)))
	return p, nil
}

// clone copies a network with all its tables and optional parts.
func clone(network solver.Network) (copied solver.Network, err error) {
	data, err := json.Marshal(network)
	if err != nil {
		return copied, err
	}
	return copied, json.Unmarshal(data, &copied)
}

// State is the truth. Its variables have the same ids as the station's model, but its places are its own.
// The plant leaves its extremes alone, so they cover the whole run unless the caller resets them.
func (p *Plant) State() *solver.State { return p.state }

// Time is how long the plant has run.
func (p *Plant) Time() time.Duration { return duration(p.state.Time()) }

// Advance steps the plant as far as it can without passing a time.
func (p *Plant) Advance(until time.Duration) error {
	step := p.state.Model().TimeStep()
	for duration(p.state.Time()+step) <= until {
		if err := p.playCues(); err != nil {
			return err
		}
		p.drive(step)
		if err := p.state.Step(); err != nil {
			return fmt.Errorf("plant: %w", err)
		}
		if now := p.Time(); now >= p.nextRefresh {
			p.refresh()
			p.nextRefresh = now + p.options.Refresh - (now-p.nextRefresh)%p.options.Refresh
		}
		if p.options.OnStep != nil {
			p.options.OnStep(p)
		}
	}
	return nil
}

// duration rounds to a microsecond, so that a sum of steps lands on the time that it means.
func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds*1e6)) * time.Microsecond
}
