package calibrate

import (
	"context"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"ariete/solver"
)

// The two things that are fitted for each pipe.
const (
	waveSpeed = iota
	friction
	properties
)

// setting is one guess at the plant, as logarithms of factors on the file's values.
type setting struct {
	pipes        [properties][]float64
	inertia, gas float64
}

func (s setting) clone() setting {
	for p := range s.pipes {
		s.pipes[p] = slices.Clone(s.pipes[p])
	}
	return s
}

// trace is one sensor's valid readings in one episode.
type trace struct {
	episode, sensor int
	rows            []int // in the episode's readings
	first           int   // its place among all the fit's readings
}

// problem is a network and what was measured on it.
type problem struct {
	*Recorder
	given    [properties][]float64 // by pipe: the wave speed and the Darcy factor that the factors apply to
	timeStep float64               // at the given wave speeds
	progress func()
	traces   []trace
	measured []float64 // trace by trace
	times    []float64 // like measured, from the start of the episode
}

// part is a trace's share of any list that is laid out like the measurements.
func (t trace) part(all []float64) []float64 { return all[t.first : t.first+len(t.rows)] }

// travel is the time that a wave takes along a pipe at its given speed.
func (p *problem) travel(pipe int) float64 {
	if p.given[waveSpeed][pipe] == 0 {
		return 0
	}
	return p.model.Network().Pipes[pipe].Length / p.given[waveSpeed][pipe]
}

// meanOver averages values by pipe over some pipes, weighted by their travel time.
func (p *problem) meanOver(pipes []int, values []float64) float64 {
	sum, weight := 0.0, 0.0
	for _, i := range pipes {
		w := max(p.travel(i), 1e-9)
		sum, weight = sum+w*values[i], weight+w
	}
	return sum / weight
}

// stepFor scales the time step with the wave speeds. Where they all change together each pipe then keeps its
// reaches, and the results change smoothly.
func (p *problem) stepFor(s setting) float64 {
	return p.timeStep / math.Exp(p.meanOver(p.everyPipe(), s.pipes[waveSpeed]))
}

func (p *problem) everyPipe() []int {
	pipes := make([]int, len(p.given[friction]))
	for i := range pipes {
		pipes[i] = i
	}
	return pipes
}

// withFriction gives a pipe a Darcy factor in place of whatever described its friction.
func withFriction(pipe solver.Pipe, darcy float64) solver.Pipe {
	pipe.FrictionFactor, pipe.Roughness, pipe.HazenWilliams, pipe.Manning = darcy, nil, 0, 0
	return pipe
}

func (p *problem) compile(s setting, timeStep float64) (*solver.Model, error) {
	network := *p.model.Network()
	network.Options.TimeStep = timeStep
	network.Pipes, network.Pumps = slices.Clone(network.Pipes), slices.Clone(network.Pumps)
	for i, pipe := range network.Pipes {
		pipe.WaveSpeed *= math.Exp(s.pipes[waveSpeed][i])
		network.Pipes[i] = withFriction(pipe, p.given[friction][i]*math.Exp(s.pipes[friction][i]))
	}
	for i := range network.Pumps {
		network.Pumps[i].Inertia *= math.Exp(s.inertia)
	}
	return solver.Compile(network)
}

// simulation is a setting and what the sensors would have read with it.
type simulation struct {
	setting
	timeStep float64
	grid     []solver.PipeGrid
	modelled []float64 // like the measurements; nil where the setting has no solution
}

// simulate runs the settings side by side. With a timeStep of 0 each takes its own.
func (p *problem) simulate(ctx context.Context, timeStep float64, settings ...setting) []simulation {
	results := make([]simulation, len(settings))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range settings {
		group.Go(func() error {
			result := &results[i]
			result.setting, result.timeStep = s, timeStep
			if timeStep == 0 {
				result.timeStep = p.stepFor(s)
			}
			model, err := p.compile(s, result.timeStep)
			if err == nil {
				result.grid = model.Grid()
				result.modelled, err = p.follow(ctx, model, math.Exp(s.gas))
			}
			return err
		})
	}
	_ = group.Wait() // A guess with no solution is only a bad guess.
	for i := 0; p.progress != nil && i < len(settings); i++ {
		p.progress()
	}
	return results
}

// follow takes a model through every episode.
func (p *problem) follow(ctx context.Context, model *solver.Model, gas float64) ([]float64, error) {
	modelled := make([]float64, len(p.measured))
	for i, e := range p.kept {
		state := model.NewState()
		player := e.Play(state)
		if err := state.Settle(); err != nil {
			return nil, err
		}
		p.fill(state, e, gas)
		for steps := 0; player.noted < len(e.times); steps++ {
			if steps%1024 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if err := player.Step(); err != nil {
				return nil, err
			}
		}
		for _, t := range p.traces {
			if t.episode != i {
				continue
			}
			for j, row := range t.rows {
				modelled[t.first+j] = player.modelled[t.sensor][row]
			}
		}
	}
	return modelled, nil
}

// fill gives each air vessel its gas: what its own sensor saw at the start, or else the file's charge times gas.
func (p *problem) fill(state *solver.State, e *episode, gas float64) {
	const firstReadings = 10
	for vessel := range p.model.Network().AirVessels {
		k, sum, count := p.gauge(vessel), 0.0, 0.0
		for i := 0; k >= 0 && e.settling == 0 && i < min(firstReadings, len(e.times)); i++ {
			if value := e.readings[k][i]; !math.IsNaN(value) {
				sum, count = sum+value, count+1
			}
		}
		switch {
		case count > 0 && p.model.Variables()[p.sensors[k]].Quantity == "level":
			state.SetVesselLevel(vessel, sum/count)
		case count > 0 && sum > 0:
			state.ScaleGas(vessel, sum/count/state.Value(p.sensors[k]))
		case gas != 1:
			state.ScaleGas(vessel, gas)
		}
	}
}

// gauge finds the sensor of a vessel's level or gas volume, or gives −1.
func (p *problem) gauge(vessel int) int {
	return slices.IndexFunc(p.sensors, func(id int) bool {
		v := p.model.Variables()[id]
		return v.Kind == solver.KindAirVessel && v.Index == vessel && v.Quantity != "flow"
	})
}
