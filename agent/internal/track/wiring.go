package track

import (
	"fmt"

	"ariete/solver"
)

// wiring gives each signal its shape, and each element with signals its driver.
type wiring struct {
	*Tracker
	model   *solver.Model
	initial *solver.State
	byName  map[string]*signal
}

func (w wiring) input(element, quantity string) input {
	id, _ := w.model.Lookup(element + "." + quantity)
	return input{id: id, Variable: w.model.Variables()[id]}
}

// take gives the signal of a variable a shape, and the value to stand on until it is heard. It is nil where the
// station has no such signal.
func (w wiring) take(element, quantity string, shape shape, standIn float64) *signal {
	s := w.byName[element+"."+quantity]
	if s == nil {
		return nil
	}
	delete(w.byName, s.spec.Variable)
	noise := 1e-3 * shape.scale // until the signal has shown its own
	s.shape, s.quantity, s.fed, s.noise = shape, quantity, standIn, noise*noise
	return s
}

func (w wiring) attach(element string, d driver, signals ...*signal) {
	unit := &unit{element: element, driver: d}
	for _, s := range signals {
		if s != nil {
			unit.signals = append(unit.signals, s)
			w.unitOf[s] = unit
		}
	}
	w.units = append(w.units, unit)
}

func (w wiring) wire() error {
	network := w.model.Network()
	for _, v := range network.Valves {
		if err := w.valve(v.Name, v.StrokeTime); err != nil {
			return err
		}
	}
	for _, turbine := range network.Turbines {
		if err := w.valve(turbine.Name, 0); err != nil {
			return err
		}
	}
	for _, p := range network.Pumps {
		w.pump(p)
	}
	for _, reservoir := range network.Reservoirs {
		w.boundary(reservoir.Name, "level", levelShape(w.model.BelievableLevels(reservoir.Name)))
	}
	for _, junction := range network.Junctions {
		if w.byName[junction.Name+".demand"] != nil {
			w.boundary(junction.Name, "demand", demandShape(network, junction.Demand))
		}
	}
	for _, s := range w.signals { // what is left is a sensor
		name := s.spec.Variable
		if w.byName[name] == nil {
			continue
		}
		id, ok := w.model.Lookup(name)
		if !ok {
			return fmt.Errorf("signal %q: the model has no such variable", name)
		}
		v := w.model.Variables()[id]
		w.take(v.Element, v.Quantity, sensorShape(w.model, v), 0)
	}
	return nil
}

func (w wiring) valve(name string, strokeTime float64) error {
	in := w.input(name, "position")
	initial, shape := w.initial.Value(in.id), positionShape(strokeTime)
	position, target := w.take(name, "position", shape, initial), w.take(name, "target", targetShape(shape), initial)
	opened, closed := w.take(name, "opened", switchShape(), 0), w.take(name, "closed", switchShape(), 0)
	if position == nil && strokeTime == 0 {
		position, target = target, nil // with nothing better, it is where it was told to be
	}
	switch {
	case position != nil:
		position.limits = limits{opened, closed}
		w.attach(name, &valve{in, position, target, opened, closed, strokeTime}, position, target, opened, closed)
	case target == nil && opened == nil && closed == nil:
	case strokeTime == 0:
		return fmt.Errorf("%q has limit switches but no position signal, so it needs a stroke_time", name)
	default:
		w.attach(name, newReckoned(in, target, opened, closed, strokeTime, initial), target, opened, closed)
	}
	return nil
}

func (w wiring) pump(spec solver.Pump) {
	name := spec.Name
	p := &pump{
		input: w.input(name, "speed"), running: w.input(name, "running"), shaft: w.input(name, "shaft_speed"),
		top: max(1, spec.Speed), wasOn: spec.Running,
	}
	running := w.initial.Value(p.running.id)
	p.speed = w.take(name, "speed", speedShape(), spec.Speed*running)
	p.bit = w.take(name, "running", switchShape(), running)
	if p.speed == nil {
		p.speed = w.take(name, "target", speedShape(), spec.Speed*running)
	} else {
		p.target = w.take(name, "target", targetShape(speedShape()), spec.Speed)
	}
	if p.bit != nil {
		p.bit.rotor = p.speed
	}
	if p.speed != nil || p.bit != nil {
		w.attach(name, p, p.speed, p.bit, p.target)
	}
}

func (w wiring) boundary(name, quantity string, shape shape) {
	in := w.input(name, quantity)
	usual := w.initial.Value(in.id)
	if s := w.take(name, quantity, shape, usual); s != nil {
		w.attach(name, &boundary{in, s, usual}, s)
	}
}
