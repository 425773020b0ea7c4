package report

import "math"

// sensor holds the readings that the model, which runs behind them, has yet to reach.
type sensor struct {
	name             string
	variable, column int // the id of what it measures, and where its reading goes; the residual follows that
	staleAfter       float64
	readings         [][2]float64 // time and value
}

// maxReadings bounds a sensor's queue while the model is not running.
const maxReadings = 4096

func (r *Recorder) addSensors() {
	for _, signal := range r.options.Station.Agent.Signals {
		id, ok := r.model.Lookup(signal.Variable)
		if !ok || r.model.Variables()[id].Input {
			continue
		}
		r.sensors = append(r.sensors, &sensor{
			name: signal.Variable, variable: id, column: len(r.columns), staleAfter: signal.StaleAfter.Seconds(),
		})
		r.columns = append(r.columns, signal.Variable+"_measured", signal.Variable+"_residual")
	}
}

// Measure takes in a sensor's reading, in SI, in order of time. It ignores a variable that has no sensor.
func (r *Recorder) Measure(time float64, variable string, value float64) {
	for _, s := range r.sensors {
		if s.name == variable {
			s.readings = append(s.readings[max(0, len(s.readings)-maxReadings):], [2]float64{time, value})
		}
	}
}

// at is the last reading up to a time, or NaN if there is none or it is stale.
func (s *sensor) at(time float64) float64 {
	for len(s.readings) > 1 && s.readings[1][0] <= time {
		s.readings = s.readings[1:]
	}
	if len(s.readings) == 0 || s.readings[0][0] > time || time-s.readings[0][0] > s.staleAfter {
		return math.NaN()
	}
	return s.readings[0][1]
}
