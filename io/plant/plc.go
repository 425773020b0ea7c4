package plant

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/register"
	"ariete/solver"
)

// Standard deviations of the instruments' noise.
const (
	positionNoise = 0.0003 // of full travel
	speedNoise    = 0.0005 // of rated speed
	levelNoise    = 0.005  // m
	pressureNoise = 0.1    // m
	relativeNoise = 0.003  // of the reading, for flows and the rest
)

// seated is how near to its end of travel a valve makes its limit switch.
const seated = 0.002

// instrument is one signal, from the plant to its registers.
type instrument struct {
	signal  config.Signal
	measure func() float64 // SI, with noise
	words   [4]uint16      // as of the last refresh
	value   float64        // what they hold, in the signal's unit
}

func (p *Plant) fitInstruments() error {
	for _, signal := range p.station.Signals {
		measure, ok := p.measurer(signal)
		if !ok {
			return fmt.Errorf("plant: nothing gives the signal %q", signal.Variable)
		}
		p.instruments = append(p.instruments, instrument{signal: signal, measure: measure})
	}
	return nil
}

// measurer gives what a signal's instrument reports, which is not always the truth.
func (p *Plant) measurer(signal config.Signal) (measure func() float64, ok bool) {
	model, quantity := p.state.Model(), register.Quantity(signal)
	sibling := func(other string) (int, bool) {
		return model.Lookup(strings.TrimSuffix(signal.Variable, quantity) + other)
	}
	id, ok := model.Lookup(signal.Variable)
	switch quantity {
	case "target":
		if id, ok = sibling("position"); ok {
			return func() float64 { return min(max(p.target(id), 0), 1) }, true
		}
		id, ok = sibling("speed")
		return func() float64 { return max(p.target(id), 0) }, ok
	case "opened":
		id, ok = sibling("position")
		return func() float64 { return contact(p.state.Value(id) >= 1-seated) }, ok
	case "closed":
		id, ok = sibling("position")
		return func() float64 { return contact(p.state.Value(id) <= seated) }, ok
	case "running":
		return p.runBit(id), ok
	case "speed":
		// A drive reports what it commands: nothing once it has tripped, however long the rotor coasts.
		running, _ := sibling("running")
		shaft, _ := sibling("shaft_speed")
		return func() float64 {
			if p.state.Value(running) == 0 || p.state.Value(shaft) <= 0 {
				return 0
			}
			return max(p.state.Value(shaft)+p.noise(speedNoise), 0)
		}, ok
	case "position":
		return func() float64 {
			position := p.state.Value(id)
			if position > 0 && position < 1 { // an actuator reports its end stops exactly
				position = min(max(position+p.noise(positionNoise), 0), 1)
			}
			return position
		}, ok
	}
	if !ok {
		return nil, false
	}
	return p.sensor(id, model.Variables()[id]), true
}

func (p *Plant) sensor(id int, variable solver.Variable) func() float64 {
	absolute, relative := 0.0, 0.0
	switch variable.Quantity {
	case "level":
		absolute = levelNoise
	case "pressure", "head", "head_rise", "npsh_margin":
		absolute = pressureNoise
	case "shaft_speed":
		absolute = speedNoise
	default:
		relative = relativeNoise
	}
	return func() float64 {
		value := p.state.Value(id)
		return value + p.noise(absolute+relative*math.Abs(value))
	}
}

// runBit follows a pump's running input, RunBitDelay late.
func (p *Plant) runBit(id int) func() float64 {
	shown, differs, since := p.state.Value(id), false, time.Duration(0)
	return func() float64 {
		running := p.state.Value(id)
		if running != shown && !differs {
			since = p.Time()
		}
		if differs = running != shown; differs && p.Time()-since >= p.options.RunBitDelay {
			shown, differs = running, false
		}
		return shown
	}
}

func (p *Plant) noise(deviation float64) float64 {
	return p.options.Noise * deviation * p.random.NormFloat64()
}

func contact(made bool) float64 {
	if made {
		return 1
	}
	return 0
}

// refresh is one cycle of the PLC.
func (p *Plant) refresh() {
	for i := range p.instruments {
		in := &p.instruments[i]
		in.value = in.signal.FromSI(in.measure())
		if in.signal.Bus != "" { // one that is only logged has no register to be rounded into
			register.Encode(in.signal, in.value, in.words[:])
		}
	}
}

// Read polls every signal now, and gives what the PLC held at its last refresh.
func (p *Plant) Read() []agent.Sample { return p.read(nil, p.Time()) }

func (p *Plant) read(samples []agent.Sample, at time.Duration) []agent.Sample {
	for i := range p.instruments {
		in := &p.instruments[i]
		value, fault := in.value, ""
		if in.signal.Bus != "" {
			value, fault = register.Decode(in.signal, in.words[:])
		}
		samples = append(samples, agent.Sample{Signal: i, At: at, Value: in.signal.ToSI(value), Fault: fault})
	}
	return samples
}

// Samples gives the source that Agent.Replay takes. It advances the plant from one poll to the next as samples are
// asked for, and ends with io.EOF at a time on the plant's clock. Inputs may be moved between calls.
func (p *Plant) Samples(until time.Duration) func() (agent.Sample, error) {
	var polled []agent.Sample
	taken, nextPoll := 0, p.Time()
	return func() (agent.Sample, error) {
		for taken == len(polled) {
			if err := p.Advance(min(nextPoll, until)); err != nil {
				return agent.Sample{}, err
			}
			if nextPoll > until {
				return agent.Sample{}, io.EOF
			}
			polled, taken = p.read(polled[:0], nextPoll), 0
			nextPoll += time.Duration(float64(p.options.Poll) * (0.8 + 0.4*p.random.Float64()))
		}
		taken++
		return polled[taken-1], nil
	}
}
