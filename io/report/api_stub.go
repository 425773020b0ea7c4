// Package report turns a run into its result files.
package report

// This file fixes the signatures that other packages build on.

import (
	"io"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/solver"
)

// Units is the system in which a report opens. The CSV and JSON files are always SI.
type Units string

// The systems of units. The empty string means SI.
const (
	SI Units = "si"
	US Units = "us"
)

// Options describes a run.
type Options struct {
	Dir      string // made if it is absent
	Station  *config.Station
	Scenario *solver.Scenario // what was simulated, or nil for a replay
	Log      string           // the name of the log that was replayed; a replay also gets alarms.csv
	Every    time.Duration    // thins series.csv; 0 keeps every step
	Units    Units
	Version  string // of the program
}

// Recorder follows a run and writes its files. It is not safe for concurrent use.
type Recorder struct{}

// Create starts the files.
func Create(options Options) (*Recorder, error) { panic("stub") }

// Observe takes in the state that held at a time, in seconds from the start.
func (r *Recorder) Observe(time float64, state *solver.State) { panic("stub") }

// Measure takes in a sensor's reading, in SI.
func (r *Recorder) Measure(time float64, variable string, value float64) { panic("stub") }

// Alarm takes in a change of an alarm, announced at a time in seconds from the start.
func (r *Recorder) Alarm(time float64, alarm agent.Alarm) { panic("stub") }

// Err is the first failure to write.
func (r *Recorder) Err() error { panic("stub") }

// Close writes the remaining files. failure is why the run ended early, or nil.
func (r *Recorder) Close(failure error) (*Summary, error) { panic("stub") }

// Summary is summary.json.
type Summary struct{}

// Print writes the verdict for a terminal.
func (s *Summary) Print(w io.Writer) { panic("stub") }
