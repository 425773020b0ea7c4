package table

import (
	"time"

	"ariete/agent"
	"ariete/io/internal/unit"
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

// Column is a signal.
type Column struct {
	Name              string
	Boolean, Optional bool
	StaleAfter        time.Duration
	Convert           func(unit string) (unit.Conversion, bool)
}

// Field is a column of a small table.
type Field struct {
	Names   []string
	Convert func(unit string) (unit.Conversion, bool)
}

// Point is a row.
type Point struct {
	Line   int
	Values []float64
}

// ReadPoints reads a small table.
func ReadPoints(string, []byte, []Field) ([]Point, []string, error) { panic("stub") }

// OpenLog opens a log.
func OpenLog(string, []Column, LogOptions) (*Log, error) { panic("stub") }
