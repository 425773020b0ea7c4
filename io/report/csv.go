package report

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"strconv"

	"ariete/agent"
)

// stream is a file written row by row. It remembers its first failure.
type stream struct {
	file   *os.File
	buffer *bufio.Writer
	err    error
}

func newStream(path string) (stream, error) {
	file, err := os.Create(path) //nolint:gosec // the user names the folder
	if err != nil {
		return stream{}, err
	}
	return stream{file: file, buffer: bufio.NewWriterSize(file, 1<<16)}, nil
}

func (s *stream) row(cells ...string) {
	if s.err == nil {
		// Hiding the buffer's type keeps the CSV writer from flushing it at every row.
		s.err = csv.NewWriter(struct{ io.Writer }{s.buffer}).WriteAll([][]string{cells})
	}
}

func (s *stream) close() error {
	if s.err == nil {
		s.err = s.buffer.Flush()
	}
	return errors.Join(s.err, s.file.Close())
}

func writeFile(path string, write func(io.Writer) error) error {
	s, err := newStream(path)
	if err != nil {
		return err
	}
	s.err = write(s.buffer)
	return s.close()
}

// appendNumber writes twelve digits, which hold a head to well under a micrometre, and nothing for NaN.
func appendNumber(text []byte, value float64) []byte {
	switch {
	case !finite(value):
		return text
	case value == 0: // and −0
		return append(text, '0')
	}
	return strconv.AppendFloat(text, value, 'g', 12, 64)
}

func number(value float64) string { return string(appendNumber(nil, value)) }

// series is series.csv.
type series struct {
	stream
	every, due float64
	skipped    bool // the last step has no row
	line       []byte
}

func newSeries(path string, columns []string, every float64) (*series, error) {
	file, err := newStream(path)
	if err != nil {
		return nil, err
	}
	file.row(append([]string{"time"}, columns...)...)
	return &series{stream: file, every: every, due: math.Inf(-1)}, nil
}

// add writes the first step at or after each multiple of the interval.
func (s *series) add(time float64, values []float64) {
	const early = 1e-6 // of an interval, for a sum of steps that rounds down
	if s.skipped = time < s.due; s.skipped {
		return
	}
	if s.every > 0 {
		s.due = (math.Floor(time/s.every+early) + 1 - early) * s.every
	}
	s.write(time, values)
}

func (s *series) write(time float64, values []float64) {
	s.line = appendNumber(s.line[:0], time)
	for _, value := range values {
		s.line = appendNumber(append(s.line, ','), value)
	}
	s.line = append(s.line, '\n')
	if s.err == nil {
		_, s.err = s.buffer.Write(s.line)
	}
}

// alarmLog is alarms.csv, and what the verdict and the report keep of it.
type alarmLog struct {
	stream
	changes int
	first   [][]any                 // the first changes, as rows of the report
	raised  map[agent.AlarmKind]int // how often each kind was raised
	warning map[string]bool         // the forecast alarms that stand
	blind   bool
}

func newAlarmLog(path string) (*alarmLog, error) {
	file, err := newStream(path)
	if err != nil {
		return nil, err
	}
	file.row("time", "kind", "id", "active", "message")
	return &alarmLog{stream: file, raised: map[agent.AlarmKind]int{}, warning: map[string]bool{}}, nil
}

func (l *alarmLog) add(time float64, alarm agent.Alarm) {
	l.row(strconv.FormatFloat(time, 'f', 3, 64), string(alarm.Kind), alarm.ID, strconv.FormatBool(alarm.Active), alarm.Message)
	if l.changes++; len(l.first) < maxRows {
		l.first = append(l.first, []any{time, alarm.ID, alarm.Change, alarm.Message})
	}
	if alarm.Change == "raised" {
		l.raised[alarm.Kind]++
	}
	if delete(l.warning, alarm.ID); alarm.Active && (alarm.Kind == agent.VapourForecast || alarm.Kind == agent.OverpressureForecast) {
		l.warning[alarm.ID] = true
	}
	l.blind = l.blind || alarm.Quality == agent.Blind
}
