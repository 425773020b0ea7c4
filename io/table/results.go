package table

import (
	"slices"
	"strings"

	"ariete/io/internal/unit"
)

// derivation gives a signal's value from the number in its column, and from the rest of its row.
type derivation func(value float64, row []string) float64

// takeOwnResults lays out a file that Ariete wrote itself, such as an event's waveform or a series.csv, and says whether
// this is one. Such a file is in SI whatever the signals' units, and under a sensor's own name it holds the model's value.
func (s *scan) takeOwnResults() bool {
	columnOf := func(name string) int { return slices.Index(s.cells, name) }
	hasSuffix := func(suffix string) bool {
		return slices.ContainsFunc(s.cells, func(cell string) bool { return strings.HasSuffix(cell, suffix) })
	}
	hasUnit := func(c signalColumn) bool { return c.unit != "" }
	if s.cells[0] != "time" || !hasSuffix(".cavity_volume") || slices.ContainsFunc(s.signals, hasUnit) {
		return false
	}
	measured := hasSuffix("_measured")
	s.signals, s.qualities = nil, nil
	for i, signal := range s.columns {
		c := signalColumn{column: columnOf(signal.Name), signal: i, conversion: unit.Conversion{Factor: 1}}
		dot := strings.LastIndexByte(signal.Name, '.') + 1
		switch element, quantity := signal.Name[:dot], signal.Name[dot:]; {
		case quantity == "opened" || quantity == "closed":
			c.column, c.derive = columnOf(element+"position"), limitSwitch(quantity == "opened")
		case quantity == "speed" && columnOf(element+"running") != absent:
			c.derive = driveSpeed(columnOf(element + "running"))
		case signal.Optional && measured:
			c.column = columnOf(signal.Name + "_measured")
		}
		if c.column != absent {
			s.signals = append(s.signals, c)
		}
	}
	s.warn(s.header.line, "this file is one of Ariete's own results, so it is read in SI, and %s",
		map[bool]string{true: "each sensor from its _measured column", false: "its sensors are the model's values"}[measured])
	return true
}

// found says which signals have a column.
func (s *scan) found() []bool {
	found := make([]bool, len(s.columns))
	for _, c := range s.signals {
		found[c.signal] = true
	}
	return found
}

// limitSwitch is made at one end of a valve's travel.
func limitSwitch(atOpen bool) derivation {
	return func(position float64, _ []string) float64 {
		if atOpen && position >= 1 || !atOpen && position <= 0 {
			return 1
		}
		return 0
	}
}

// driveSpeed is 0 while the pump is stopped, where the results keep the speed that it would run at.
func driveSpeed(running int) derivation {
	return func(speed float64, row []string) float64 {
		if running < len(row) && row[running] == "0" {
			return 0
		}
		return speed
	}
}
