package agent

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"ariete/agent/internal/assimilate"
	"ariete/solver"
	"ariete/solver/calibrate"
)

// ErrNoSensor is the error of calibrating a station whose signals only drive the model.
var ErrNoSensor = errors.New("calibration needs a sensor: a signal on an output, such as a junction's pressure")

// Calibrate fits the pipes' wave speed and friction to recorded samples, given as for Replay. The signals are
// tracked as they are live, so the values that it finds are those with which the live model agrees best.
// progress, unless it is nil, is called after each simulation.
func Calibrate(ctx context.Context, config Config, next func() (Sample, error), progress func()) (calibrate.Result, error) {
	config.Signals = slices.Clone(config.Signals)
	for i := range config.Signals {
		config.Signals[i].Correct = false
	}
	a, err := New(config, Options{})
	if err != nil {
		return calibrate.Result{}, err
	}
	var ids []int
	for _, sensor := range a.sensors.list {
		ids = append(ids, sensor.id)
	}
	if ids == nil {
		return calibrate.Result{}, ErrNoSensor
	}
	recording := &recording{Recorder: calibrate.NewRecorder(config.Model, ids), row: make([]float64, len(ids))}
	a.predictor.off, a.sensors.estimator.recording = true, recording
	if err := a.Replay(ctx, time.Time{}, next); err != nil {
		return calibrate.Result{}, err
	}
	return recording.Fit(ctx, calibrate.Options{Inertia: config.Uncertainty.Inertia, GasCharge: config.Uncertainty.GasCharge, Progress: progress})
}

// recording takes the place of the comparison during a calibration.
type recording struct {
	*calibrate.Recorder
	row []float64
}

// Step hands the state after a step to the estimator or to the recording, and returns the state to go on with.
func (e *estimator) Step(live *solver.State, readings []assimilate.Reading) *solver.State {
	if e.recording == nil {
		return e.Estimator.Step(live, readings)
	}
	for k, reading := range readings {
		if e.recording.row[k] = math.NaN(); reading.Valid {
			e.recording.row[k] = reading.Value
		}
	}
	e.recording.Step(live, e.recording.row)
	return live
}

// Interrupt says that the next state will not follow from the last by a step with known inputs.
func (e *estimator) Interrupt() {
	if e.Estimator.Interrupt(); e.recording != nil {
		e.recording.Interrupt()
	}
}
