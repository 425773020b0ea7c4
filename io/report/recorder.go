// Package report turns a run into its result files.
//
// A Recorder sees the state after each step. It streams series.csv as it goes, and keeps only what does not
// grow with the run: the envelope, and histories thinned so that peaks survive. Close writes envelope.csv,
// summary.json and report.html from those.
package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/solver"
)

// Options describes a run.
type Options struct {
	Dir         string // made if it is absent
	Station     *config.Station
	Scenario    *solver.Scenario // what was simulated, or nil for a replay
	Log         string           // the path of the log that was replayed; a replay also gets alarms.csv
	LogWarnings []string         // about that log
	Every       time.Duration    // thins series.csv; 0 keeps every step
	Units       Units
	Version     string // of the program
}

const (
	seriesFile   = "series.csv"
	alarmsFile   = "alarms.csv"
	envelopeFile = "envelope.csv"
	summaryFile  = "summary.json"
	reportFile   = "report.html"
)

// Recorder follows a run and writes its files. It is not safe for concurrent use.
type Recorder struct {
	options Options
	model   *solver.Model

	columns  []string  // the model's variables, then each sensor's reading and residual
	values   []float64 // at the last step, like columns; NaN where unknown
	extremes []span    // like columns
	sensors  []*sensor

	series   *series
	alarms   *alarmLog
	envelope envelope
	pictures *pictures

	steps      int
	start, end float64
	unobserved float64 // s between start and end for which the model was not running
	restarts   uint64
	sequel     *sequel // of a scenario that ran to its end
}

// Create starts the files.
func Create(options Options) (*Recorder, error) {
	if options.Every < 0 {
		return nil, fmt.Errorf("--every is %v; give a positive time, such as 100ms", options.Every)
	}
	if err := prepareFolder(options); err != nil {
		return nil, err
	}
	r := &Recorder{options: options, model: options.Station.Model}
	for _, variable := range r.model.Variables() {
		r.columns = append(r.columns, variable.Name())
	}
	if options.Scenario == nil {
		r.addSensors()
	}
	r.values = make([]float64, len(r.columns))
	r.extremes = make([]span, len(r.columns))
	r.pictures = newPictures(r.model, len(r.columns), options.Scenario)

	var err error
	if r.series, err = newSeries(r.path(seriesFile), r.columns, options.Every.Seconds()); err != nil {
		return nil, err
	}
	if options.Scenario == nil {
		if r.alarms, err = newAlarmLog(r.path(alarmsFile)); err != nil {
			return nil, errors.Join(err, r.series.close())
		}
	}
	return r, nil
}

// prepareFolder makes the folder, and refuses one in which a result would replace the log being read.
func prepareFolder(options Options) error {
	if err := os.MkdirAll(options.Dir, 0o750); err != nil {
		return fmt.Errorf("cannot make the folder for the results: %w", err)
	}
	if log, err := os.Stat(options.Log); err == nil {
		for _, name := range []string{seriesFile, alarmsFile, envelopeFile, summaryFile, reportFile} {
			if result, err := os.Stat(filepath.Join(options.Dir, name)); err == nil && os.SameFile(log, result) {
				return fmt.Errorf("%s: the results would overwrite this log; choose another --out", options.Log)
			}
		}
	}
	return nil
}

func (r *Recorder) path(name string) string { return filepath.Join(r.options.Dir, name) }

// Observe takes in the state that held at a time, in seconds from the start. The state's own clock may
// differ from that, and may start again. A time that is not later than the last one is ignored.
func (r *Recorder) Observe(time float64, state *solver.State) {
	if r.steps == 0 {
		r.start = time
	} else if time <= r.end {
		return
	} else if step := state.Model().TimeStep(); time-r.end > max(2*step, 1) {
		r.unobserved += time - r.end - step
	}
	r.steps++
	r.end = time

	state.Values(r.values[:len(r.values)-2*len(r.sensors)])
	for _, s := range r.sensors {
		r.values[s.column] = s.at(time)
		r.values[s.column+1] = r.values[s.column] - r.values[s.variable]
	}
	for i, value := range r.values {
		r.extremes[i].take(time, value)
	}
	r.series.add(time, r.values)
	r.envelope.observe(time, state)
	r.pictures.observe(time, state, r.values)
}

// Alarm takes in a change of an alarm, announced at a time in seconds from the start.
func (r *Recorder) Alarm(time float64, alarm agent.Alarm) {
	if r.alarms != nil {
		r.alarms.add(time, alarm)
	}
}

// Restarted says how often a replay's model started again from the steady state, and so lost its waves.
func (r *Recorder) Restarted(times uint64) { r.restarts = times }

// Err is the first failure to write.
func (r *Recorder) Err() error {
	if r.series.err == nil && r.alarms != nil {
		return r.alarms.err
	}
	return r.series.err
}

// Close writes the remaining files. failure is why the run ended early, or nil. The error is a failure to write.
func (r *Recorder) Close(failure error) (*Summary, error) {
	if r.series.skipped {
		r.series.write(r.end, r.values)
	}
	err := r.series.close()
	if r.alarms != nil {
		err = errors.Join(err, r.alarms.close())
	}
	r.envelope.fold()
	summary := r.summarise(failure)
	return summary, errors.Join(err,
		writeFile(r.path(envelopeFile), func(w io.Writer) error { return r.envelope.writeCSV(w, r.model.Network()) }),
		writeFile(r.path(summaryFile), func(w io.Writer) error {
			encoder := json.NewEncoder(w)
			encoder.SetIndent("", "  ")
			return encoder.Encode(summary)
		}),
		writeFile(r.path(reportFile), func(w io.Writer) error { return r.writeHTML(w, summary) }),
	)
}

// span is the first, least and greatest of a variable.
type span struct {
	known     bool
	initial   float64
	low, high solver.Peak
}

// sameValue is how much a value must pass its record by to count as a new extreme, so that rounding
// noise does not move the time of a peak.
const sameValue = 1e-9

func (s *span) take(time, value float64) {
	switch {
	case !finite(value):
	case !s.known:
		*s = span{true, value, solver.Peak{Value: value, Time: time}, solver.Peak{Value: value, Time: time}}
	case value < s.low.Value-sameValue:
		s.low = solver.Peak{Value: value, Time: time}
	case value > s.high.Value+sameValue:
		s.high = solver.Peak{Value: value, Time: time}
	}
}

func finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }
