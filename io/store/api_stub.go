// Package store keeps a station's history, and its queue of records to deliver, in one SQLite file.
package store

// This file fixes the signatures that other packages build on. Its bodies are replaced by the store proper.

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"ariete/agent"
)

// ErrNotFound says that there is no such event, or no longer.
var ErrNotFound = errors.New("not in the store")

// Options says where a store is.
type Options struct {
	Dir     string
	MaxSize int64        // bytes; 0 is 1 GB
	Log     *slog.Logger // may be nil
}

// Store is an agent.Sink. Its methods may be called from any goroutine.
type Store struct{}

// Open opens or creates the store.
func Open(options Options) (*Store, error) { panic("stub") }

// Close writes what is waiting.
func (s *Store) Close() error { panic("stub") }

// Flush returns once everything handed over so far is on disk.
func (s *Store) Flush() error { panic("stub") }

// Now implements agent.Sink.
func (s *Store) Now(agent.Now) { panic("stub") }

// Forecast implements agent.Sink.
func (s *Store) Forecast(agent.Forecast) { panic("stub") }

// Alarm implements agent.Sink.
func (s *Store) Alarm(agent.Alarm) { panic("stub") }

// Event implements agent.Sink.
func (s *Store) Event(agent.Event) { panic("stub") }

// Besides the station's variables, a trend can be had of the extremes along all pipes.
const (
	LowestPressure  = "lowest_pressure"
	HighestPressure = "highest_pressure"
	VapourMargin    = "vapour_margin"
)

// Point is one variable over one interval of a trend.
type Point struct {
	Time    time.Time     `json:"time"`  // of the last record in the interval
	Value   float64       `json:"value"` // at Time
	Min     float64       `json:"min"`   // over every model step of the interval
	Max     float64       `json:"max"`
	Quality agent.Quality `json:"quality"` // the worst of the interval
}

// Trends is a set of time histories. An interval in which a variable was unknown has no point.
type Trends struct {
	Interval float64            `json:"interval"` // s that one point stands for; a step of over twice this is a gap
	Series   map[string][]Point `json:"series"`   // by variable, oldest first
}

// Trends gives at most points points of each variable between two times, thinned so that peaks survive.
func (s *Store) Trends(ctx context.Context, variables []string, from, to time.Time, points int) (Trends, error) {
	panic("stub")
}

// Events lists up to limit events, newest first and without waveforms. They come from before the
// given sequence number, or from the newest if that is 0.
func (s *Store) Events(ctx context.Context, before uint64, limit int) ([]agent.Event, error) {
	panic("stub")
}

// EventBySequence gives one event, or ErrNotFound. Its Waveform is nil if that was dropped for room.
func (s *Store) EventBySequence(ctx context.Context, sequence uint64) (agent.Event, error) {
	panic("stub")
}

// Alarms lists changes of alarms, as Events lists events.
func (s *Store) Alarms(ctx context.Context, before uint64, limit int) ([]agent.Alarm, error) {
	panic("stub")
}
