package table

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"ariete/agent"
	"ariete/io/internal/unit"
)

// Column is a signal that a log may hold.
type Column struct {
	Name     string
	Boolean  bool
	Optional bool // a log without it earns a warning, and not an error
	// Share marks a position or a speed, which is 1 when open or rated. Steady is its value in the station file.
	Share  bool
	Steady float64
	// StaleAfter is the longest gap that passes without a warning.
	StaleAfter time.Duration
	// Convert looks up a unit that the log names. The empty name is the signal's own. A boolean needs none.
	Convert func(name string) (unit.Conversion, bool)
}

func (c Column) conversion(name string) (unit.Conversion, bool) {
	if c.Boolean {
		return unit.Conversion{Factor: 1}, true
	}
	return c.Convert(name)
}

// LogOptions settles what a log leaves ambiguous. The zero value suits most logs.
type LogOptions struct {
	Encoding string // a code page, such as "windows-1251"
	Decimal  string // "point" or "comma"
	Dates    string // "dmy" or "mdy"
	TimeZone string // of times that name none, such as "Europe/Madrid" or "+01:00"; the default is UTC
	Hold     bool   // each value holds until the next
}

// holdInterval is how often a held value is repeated: the default pace of polling.
const holdInterval = 100 * time.Millisecond

// Log is a checked log, to be read once in order of time.
type Log struct {
	Start    time.Time     // the wall time at which Sample.At is zero: that of the first sample
	Dated    bool          // false where the log gives no dates, so that Start lies in 1970
	Duration time.Duration // from the first sample to the last
	Warnings []string

	first moment
	next  source
	files []*os.File
}

// OpenLog checks a whole log and opens it for streaming. It reads the file up to four times and holds little of it
// in memory. A sample's Signal is an index into columns.
func OpenLog(path string, columns []Column, options LogOptions) (*Log, error) {
	s := &scan{place: place(path), encoding: options.Encoding, names: newNames(columns), warnedAbsent: map[int]bool{}}
	if err := s.takeOptions(options); err != nil {
		return nil, err
	}
	log := &Log{}
	if err := log.open(s, options); err != nil {
		return nil, errors.Join(err, log.Close())
	}
	return log, nil
}

func (s *scan) takeOptions(options LogOptions) error {
	var known bool
	if s.mark, known = map[string]unit.Mark{"": unit.Either, "point": unit.Point, ".": unit.Point, "comma": unit.Comma, ",": unit.Comma}[strings.ToLower(options.Decimal)]; !known {
		return fmt.Errorf("--decimal must be point or comma, and is %q", options.Decimal)
	}
	if s.clock.dayFirst, known = map[string]bool{"": true, "dmy": true, "mdy": false}[strings.ToLower(options.Dates)]; !known {
		return fmt.Errorf("--dates must be dmy or mdy, and is %q", options.Dates)
	}
	s.clock.orderSure = options.Dates != ""
	var err error
	if s.clock.zone, err = findZone(options.TimeZone); err != nil {
		return fmt.Errorf("--time-zone must be a name such as Europe/Madrid or an offset such as +01:00, and is %q", options.TimeZone)
	}
	return nil
}

// takeTimeUnit reads what the header says of the times: their unit, as in "ms" or "epoch ms", or their zone.
func (s *scan) takeTimeUnit(zoneIsOpen bool) {
	if zone, err := findZone(s.timeUnit); err == nil {
		if zoneIsOpen && zone != time.Local {
			s.clock.zone = zone
		}
		return
	}
	for word := range strings.FieldsSeq(strings.ToLower(strings.NewReplacer("_", " ", ",", " ").Replace(s.timeUnit))) {
		if conversion, ok := inSeconds(word); ok {
			s.clock.unit, s.oddTimeUnit = conversion.Factor, false
			return
		}
		s.oddTimeUnit = s.oddTimeUnit || !isEpochWord(word)
	}
}

var isEpochWord = words("epoch|unix|posix|utc|local|relative|elapsed")

func (l *Log) open(s *scan, options LogOptions) error {
	if err := l.openFile(s); err != nil {
		var pathError *fs.PathError
		if errors.As(err, &pathError) && pathError.Path == string(s.place) {
			err = pathError.Err
		}
		return s.errorf(0, "the file cannot be read: %v", err)
	}
	if err := s.findLayout(); err != nil {
		return err
	}
	s.takeTimeUnit(options.TimeZone == "")
	if err := s.survey(); err != nil {
		return err
	}
	audit, checked, err := s.audit(options.Hold)
	if err != nil {
		return err
	}
	l.first, l.Start, l.Duration = audit.first, time.UnixMicro(int64(audit.first)).UTC(), audit.last.sub(audit.first)
	l.Dated, l.Warnings = checked.clock.kind == dated || checked.clock.epoch || checked.clock.serial, s.warnings

	rows, err := s.newPass()
	if err != nil {
		return err
	}
	if l.next = rows.next; !audit.inOrder {
		if l.next, err = sorted(l.next, audit.newestFirst(), l.scratch); err != nil {
			return err
		}
	}
	if audit.spreadsRepeated {
		l.next, l.Duration = spread(l.next, audit.tick, len(s.columns)), l.Duration+audit.tick.sub(0)
	}
	if l.next = lastOfEach(l.next); options.Hold {
		l.next = held(l.next, span(holdInterval), len(s.columns))
	}
	return nil
}

// openFile makes the log readable more than once. What comes through a pipe is copied to a scratch file.
func (l *Log) openFile(s *scan) error {
	file, err := os.Open(string(s.place))
	if err != nil {
		return err
	}
	l.files = append(l.files, file)
	info, err := file.Stat()
	switch {
	case err != nil:
		return err
	case info.Mode().IsRegular():
		s.file, s.size = file, info.Size()
		return nil
	case info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) == 0:
		return errors.New("it is a folder or a device")
	}
	copied, err := l.scratch()
	if err == nil {
		s.file = copied
		s.size, err = io.Copy(copied, file)
	}
	return err
}

// scratch makes a file that has no name, so that nothing is left behind however the program ends.
func (l *Log) scratch() (*os.File, error) {
	file, err := os.CreateTemp("", "ariete-log-")
	if err == nil {
		l.files = append(l.files, file)
		_ = os.Remove(file.Name()) // Windows refuses, and keeps it with its other temporary files
	}
	return file, err
}

// Next gives the samples in order of time, in SI, and then io.EOF.
func (l *Log) Next() (agent.Sample, error) {
	r, err := l.next()
	if err != nil {
		return agent.Sample{}, err
	}
	sample := agent.Sample{Signal: int(r.Signal), At: r.At.sub(l.first), Value: r.Value}
	if r.Fault {
		sample.Fault = "the log has no value"
	}
	return sample, nil
}

// Close releases the files.
func (l *Log) Close() error {
	var errs []error
	for _, file := range l.files {
		errs = append(errs, file.Close())
	}
	l.files = nil
	return errors.Join(errs...)
}
