package agent

import (
	"math"

	"ariete/agent/internal/assimilate"
	"ariete/solver"
)

// sensors is the signals on the model's outputs.
type sensors struct {
	*Agent
	estimator *estimator
	list      []sensor
	bySignal  map[int]*sensor
	readings  []assimilate.Reading
	// names is the model's variables, and then each sensor's _measured and _residual.
	names    []string
	gaugedAt float64
}

type sensor struct {
	solver.Variable
	id, signal int
	column     int // of its _measured in names
	// least and greatest are of its raw samples since the alarms were last judged.
	least, greatest float64
	// Where it reads a pressure or a head on a pipe: which pipe and where. Otherwise pipe is −1.
	pipe            int
	chainage, datum float64
	// stir is how fast its tank's or vessel's level has lately moved, in heights a second.
	stir float64
}

func newSensors(a *Agent) *sensors {
	model := a.config.Model
	s := &sensors{Agent: a, estimator: newEstimator(a.config, a.options.Memory.Learnt), bySignal: map[int]*sensor{}}
	for _, v := range model.Variables() {
		s.names = append(s.names, v.Name())
	}
	steady := model.NewState()
	for _, signal := range s.estimator.signals {
		name := a.config.Signals[signal].Variable
		id, _ := model.Lookup(name)
		one := sensor{Variable: model.Variables()[id], id: id, signal: signal, column: len(s.names)}
		one.forget()
		one.locate(steady)
		s.list, s.names = append(s.list, one), append(s.names, name+"_measured", name+"_residual")
	}
	for i := range s.list {
		s.bySignal[s.list[i].signal] = &s.list[i]
	}
	s.readings = make([]assimilate.Reading, len(s.list))
	return s
}

func (s *sensor) forget() { s.least, s.greatest = math.Inf(1), math.Inf(-1) }

// locate finds the pipe whose limits a sensor answers to. At a junction that is the one with the lowest rating.
// A junction with no pipe has only vapour pressure to answer to.
func (s *sensor) locate(steady *solver.State) {
	model := steady.Model()
	s.pipe = -1
	if !s.readsPressure() {
		return
	}
	if pressure, ok := model.Lookup(s.Element + ".pressure"); ok {
		s.datum = steady.Value(s.id) - steady.Value(pressure)
	}
	network, lowest := model.Network(), math.Inf(1)
	for i, pipe := range network.Pipes {
		rating := math.MaxFloat64
		if pipe.Rating != nil {
			rating = *pipe.Rating
		}
		switch {
		case s.Kind == solver.KindProbe:
			if probe := network.Probes[s.Index]; probe.Pipe == pipe.Name {
				s.pipe, s.chainage = i, probe.Chainage
			}
		case pipe.From == s.Element && rating < lowest:
			s.pipe, s.chainage, lowest = i, 0, rating
		case pipe.To == s.Element && rating < lowest:
			s.pipe, s.chainage, lowest = i, pipe.Length, rating
		}
	}
}

func (s *sensor) readsPressure() bool {
	return (s.Kind == solver.KindJunction || s.Kind == solver.KindProbe) && (s.Quantity == "pressure" || s.Quantity == "head")
}

// sampled keeps the extremes of the raw samples, so that joining them hides no peak.
func (s *sensors) sampled(sample Sample) {
	if one := s.bySignal[sample.Signal]; one != nil {
		one.least, one.greatest = min(one.least, sample.Value), max(one.greatest, sample.Value)
		s.publisher.interval.take(one.column, sample.Value, sample.Value)
	}
}

// read finds what each sensor says of a time.
func (s *sensors) read(t float64) {
	for i := range s.list {
		signal := s.list[i].signal
		value, ok := s.tracker.Reading(signal, t)
		health := &s.sight.Signals[signal]
		s.readings[i] = assimilate.Reading{Value: value, Raw: health.Value, Valid: ok && health.Fault == ""}
	}
}

// step compares the state after a step with the sensors, and gives the state to go on with.
func (s *sensors) step(state *solver.State, t float64) *solver.State {
	if len(s.list) == 0 {
		return state
	}
	s.read(t)
	if s.sight.Blind {
		s.estimator.Interrupt()
		return state
	}
	state = s.estimator.Step(state, s.readings)
	if eased := s.estimator.Eased(); eased != nil {
		s.events.detector.Rebase(eased)
	}
	return state
}

// fill adds the readings and residuals to the model's values.
func (s *sensors) fill(values []float64) {
	for i := range s.list {
		one, measured := &s.list[i], math.NaN()
		if s.readings[i].Valid {
			measured = s.readings[i].Value
		}
		values[one.column], values[one.column+1] = measured, measured-values[one.id]
	}
}

// doubtful says that the model and a sensor disagree, so that one of them is wrong.
func (s *sensors) doubtful() bool {
	for _, finding := range s.estimator.Findings() {
		if finding.Mismatch != "" || finding.Rejected != "" {
			return true
		}
	}
	return false
}
