// Package assimilate checks the live model against the plant's sensors, and corrects it by those that may.
//
// Every sensor is compared with the model. Those that correct are first screened for faults, and then act in two ways.
// Each pulls the state beside it, gently, toward its own swings. And the recent past is played again to shadow models
// of other wave speed and friction: when one explains the readings better, the live state is eased over to it. Since
// a shadow is a true solution of the equations, that mends the places without a sensor, and makes no wave.
package assimilate

import (
	"math"

	"ariete/solver"
	"ariete/solver/calibrate"
)

// Sensor is a signal on one of the model's outputs.
type Sensor struct {
	Variable   int     // its id in the model
	Correct    bool    // it may change the model
	Tolerance  float64 // the lasting residual that is a mismatch; 0 derives one
	Resolution float64 // one count of its register; 0 for a float
	Rejected   bool    // it was not believed before the restart
}

// Reading is what a sensor says of the moment that the live state has reached.
type Reading struct {
	Value float64 // with the changes joined, and timed as the inputs are
	Raw   float64 // the latest sample, as it came
	Valid bool    // false while the signal is missing, stale or faulty
}

// Finding is the judgement of one sensor. Each text is a whole alarm message, fixed for as long as it stands.
type Finding struct {
	Mismatch string // empty unless the sensor and the model have a lasting disagreement
	Rejected string // empty unless a correcting sensor is no longer believed
}

// Options describes the sensors, and what was learnt before a restart.
type Options struct {
	Sensors []Sensor
	Learnt  solver.Variation
	// WaveSpeed and Friction are the relative standard deviations of the compiled values. They bound what is learnt.
	WaveSpeed, Friction float64
}

// Estimator follows one live model. It is not safe for concurrent use.
type Estimator struct {
	model    *solver.Model
	sensors  []*sensor
	findings []Finding
	learner  *learner // nil where no sensor corrects

	interval float64 // between two judgements
	since    float64 // the last
}

// New makes an estimator for a compiled model.
func New(model *solver.Model, options Options) *Estimator {
	e := &Estimator{model: model, findings: make([]Finding, len(options.Sensors)), interval: calibrate.Interval(model)}
	if len(options.Sensors) == 0 {
		return e
	}
	steady, corrects := model.NewState(), false
	for k, spec := range options.Sensors {
		e.sensors = append(e.sensors, newSensor(steady, spec, &e.findings[k]))
		corrects = corrects || spec.Correct
	}
	if corrects {
		e.learner = newLearner(model, e.sensors, options)
		e.model = e.learner.model
	}
	return e
}

// Model is the compiled model as varied by what has been learnt. The live state starts from it.
func (e *Estimator) Model() *solver.Model { return e.model }

// Step takes in the live state after one step, with a reading for each sensor, and returns the state to go on
// with. That has the same time, inputs and extremes, but it may be another state, of another variation of the
// model, with another time step.
func (e *Estimator) Step(live *solver.State, readings []Reading) *solver.State {
	dt := live.Model().TimeStep()
	if e.learner != nil {
		e.learner.follow(live)
	}
	if e.since += dt; e.since > e.interval-dt/2 {
		for k, s := range e.sensors {
			s.compare(live.Value(s.Variable), readings[k], e.learner != nil && e.learner.handover != nil, e.since)
		}
		if e.learner != nil {
			e.learner.judge(live, readings, e.since)
		}
		e.since = 0
	}
	if e.learner == nil {
		return live
	}
	if e.learner.margin > nudgeMargin {
		for k, s := range e.sensors {
			s.nudge(live, readings[k], dt)
		}
	}
	live = e.learner.work(live)
	e.model = live.Model()
	return live
}

// Interrupt says that the live state did not come from the last one by a step, or that its inputs are not known.
// What was found and learnt stands.
func (e *Estimator) Interrupt() {
	for _, s := range e.sensors {
		s.following = false
	}
	if e.learner != nil {
		e.learner.forget()
	}
}

// Eased is the change of head at each place that the last Step made in easing the state over to a better one, or nil.
// It is no movement of the plant.
func (e *Estimator) Eased() []float64 {
	if e.learner == nil {
		return nil
	}
	return e.learner.eased
}

// Findings is indexed like the sensors, and is overwritten by Step.
func (e *Estimator) Findings() []Finding { return e.findings }

// Learnt gives the factors on the compiled wave speed and friction.
func (e *Estimator) Learnt() (waveSpeed, friction float64) {
	v := e.model.Variation()
	return v.WaveSpeed, v.Friction
}

// approach moves a first-order lag of time constant tau toward a value, over a time dt.
func approach(lag *float64, value, dt, tau float64) { *lag += (value - *lag) * dt / (tau + dt) }

// lasted adds to a time while a condition holds, and starts it again when it does not.
func lasted(seconds *float64, holds bool, dt float64) float64 {
	if *seconds += dt; !holds {
		*seconds = 0
	}
	return *seconds
}

func clamp(x, limit float64) float64 { return math.Min(math.Max(x, -limit), limit) }
