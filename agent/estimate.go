package agent

import (
	"slices"

	"ariete/agent/internal/assimilate"
	"ariete/agent/internal/ensemble"
	"ariete/solver"
)

// estimator is the comparison with the plant, in the terms of the agent's signals and records.
type estimator struct {
	*assimilate.Estimator
	signals  []int // each sensor's index in Config.Signals
	names    []string
	corrects bool

	recording *recording // set only during a calibration
}

// newEstimator takes every signal on an output for a sensor. remembered may be nil.
func newEstimator(config Config, remembered *Learnt) *estimator {
	e := &estimator{}
	options := assimilate.Options{WaveSpeed: config.Uncertainty.WaveSpeed, Friction: config.Uncertainty.Friction}
	for i, signal := range config.Signals {
		id, ok := config.Model.Lookup(signal.Variable)
		if !ok || config.Model.Variables()[id].Input {
			continue
		}
		options.Sensors = append(options.Sensors, assimilate.Sensor{
			Variable: id, Correct: signal.Correct, Tolerance: signal.Tolerance, Resolution: signal.Resolution,
			Rejected: remembered != nil && slices.Contains(remembered.Rejected, signal.Variable),
		})
		e.signals, e.names = append(e.signals, i), append(e.names, signal.Variable)
		e.corrects = e.corrects || signal.Correct
	}
	if remembered != nil && e.corrects {
		options.Learnt = solver.Variation{WaveSpeed: remembered.WaveSpeed, Friction: remembered.Friction}
	}
	e.Estimator = assimilate.New(config.Model, options)
	return e
}

// learnt is nil where no sensor corrects the model.
func (e *estimator) learnt() *Learnt {
	if !e.corrects {
		return nil
	}
	var learnt Learnt
	learnt.WaveSpeed, learnt.Friction = e.Learnt()
	for i, finding := range e.Findings() {
		if finding.Rejected != "" {
			learnt.Rejected = append(learnt.Rejected, e.names[i])
		}
	}
	return &learnt
}

// newEnsemble is nil where the station file asks for none.
func newEnsemble(config Config) *ensemble.Ensemble {
	if config.Forecast.Ensemble < 0 {
		return nil
	}
	u := config.Uncertainty
	options := ensemble.Options{
		WaveSpeed: u.WaveSpeed, Friction: u.Friction, Inertia: u.Inertia, GasCharge: u.GasCharge,
		Most: config.Forecast.Ensemble,
	}
	for _, signal := range config.Signals {
		if id, ok := config.Model.Lookup(signal.Variable); ok {
			if v := config.Model.Variables()[id]; v.Kind == solver.KindAirVessel && v.Quantity != "flow" {
				options.Gauged = append(options.Gauged, v.Index)
			}
		}
	}
	return ensemble.New(options)
}

// withRisk is a copy of a forecast that carries an ensemble's result.
func withRisk(forecast Forecast, risk ensemble.Result) Forecast {
	forecast.VapourProbability = &risk.VapourProbability
	forecast.Bands = &Bands{Members: risk.Members, Lowest: risk.Lowest, Highest: risk.Highest}
	if forecast.Detail != nil {
		detail := *forecast.Detail
		detail.BandLow, detail.BandHigh = risk.Low, risk.High
		forecast.Detail = &detail
	}
	return forecast
}
