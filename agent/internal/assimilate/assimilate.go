// Package assimilate checks the live model against the plant's sensors, and corrects it by those that may.
package assimilate

import "ariete/solver"

// Sensor is a signal on one of the model's outputs.
type Sensor struct {
	Variable   int     // its id in the model
	Correct    bool    // it may change the model
	Tolerance  float64 // the lasting residual that is a mismatch; 0 derives one
	Resolution float64 // one count of its register; 0 for a float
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
}

// Estimator follows one live model. It is not safe for concurrent use.
type Estimator struct {
	model    *solver.Model
	findings []Finding
}

// New makes an estimator for a compiled model.
func New(model *solver.Model, options Options) *Estimator {
	return &Estimator{model: model, findings: make([]Finding, len(options.Sensors))}
}

// Model is the compiled model as varied by what has been learnt. The live state starts from it.
func (e *Estimator) Model() *solver.Model { return e.model }

// Step takes in the live state after one step, with a reading for each sensor, and returns the state to go on
// with. That has the same time, inputs and extremes, but it may be another state, of another variation of the
// model, with another time step.
func (e *Estimator) Step(live *solver.State, _ []Reading) *solver.State { return live }

// Interrupt says that the live state did not come from the last one by a step, or that its inputs are not known.
func (e *Estimator) Interrupt() {}

// Findings is indexed like the sensors, and is overwritten by Step.
func (e *Estimator) Findings() []Finding { return e.findings }

// Learnt gives the factors on the compiled wave speed and friction.
func (e *Estimator) Learnt() (waveSpeed, friction float64) { return 1, 1 }
