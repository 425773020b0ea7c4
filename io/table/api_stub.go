package table

import (
	"time"

	"ariete/agent"
)

// LogOptions settles what a log leaves ambiguous. The zero value suits most logs.
type LogOptions struct {
	Encoding, Decimal, Dates, TimeZone string
	Hold                               bool
}

// Log is a checked log, to be read once in order of time.
type Log struct {
	Start    time.Time     // the wall time at which Sample.At is zero
	Dated    bool          // false where the log gives no dates, so that Start lies in 1970
	Duration time.Duration // from the first sample to the last
	Warnings []string
}

// Next gives io.EOF after the last sample.
func (l *Log) Next() (agent.Sample, error) { panic("stub") }

// Close releases the file.
func (l *Log) Close() error { panic("stub") }
